//! The best values of the variables that are still open, once the data and the others are known.
//!
//! A small program is kept as a tableau, which each solve starts from. A general solver takes a
//! large one, and any that the tableau cannot settle.

use itertools::Itertools;
use robopt_internals::simplex::{Constraint, Simplex, Verdict};
use robopt_mip::{Linear, Program};
use robopt_model::{Stop, Variable};

use crate::model::{Model, Sum, plus, tidy};
use crate::run::{Halt, Meter};
use crate::tolerances::{DUST, GAP, LEEWAYS, WHOLE, slack};

/// The nodes that a search on the tableau gets before a general solver takes over.
const MOST_NODES: usize = 400;

/// A larger tableau is not worth building for one solve.
const MOST_COLD_ENTRIES: usize = 300_000;

/// The least cost of a linear relaxation, with the multipliers of the rows that prove it.
pub(crate) struct Relaxed {
    /// It is +∞ if there is no point, and −∞ if there is no best one.
    pub(crate) cost: f64,
    /// A general solver gives none.
    pub(crate) proof: Option<Proof>,
}

/// The multipliers of the rows.
pub(crate) struct Proof {
    /// What they prove: the cost or, without a point, a number that would have to be 0.
    pub(crate) value: f64,
    /// How fast that rises with a constant that is added to each row's left side.
    pub(crate) prices: Vec<f64>,
}

/// What is known of the best response.
pub(crate) struct Response {
    /// Where there is neither a best point nor a limit in the way, this is ±∞ as in [`Relaxed`].
    pub(crate) cost: f64,
    pub(crate) bound: f64,
    /// The values of the open variables.
    pub(crate) point: Option<Vec<f64>>,
    pub(crate) stop: Stop,
}

/// The program of the open variables, for one set of values of the parameters.
#[derive(Clone)]
pub(crate) struct Recourse {
    /// The open variables, by their numbers in the model.
    open: Vec<usize>,
    pub(crate) variables: Vec<Variable>,
    pub(crate) costs: Vec<f64>,
    /// The part of the cost that the other variables decide.
    pub(crate) settled_cost: Sum,
    /// The open part of each row that has one, with the row's own ends.
    pub(crate) rows: Vec<Constraint>,
    /// The rest of those rows.
    links: Vec<Sum>,
    /// Their numbers in the model.
    pub(crate) origins: Vec<usize>,
    pub(crate) tableau: Option<Simplex>,
}

impl Recourse {
    /// The program of the later variables.
    pub(crate) fn later(model: &Model, values: &[f64]) -> Self {
        Self::new(model, values, model.later.clone())
    }

    /// The program of the `open` variables, which are in rising order.
    pub(crate) fn new(model: &Model, values: &[f64], open: Vec<usize>) -> Self {
        let mut places = vec![None; model.variables().len()];
        open.iter().enumerate().for_each(|(place, &j)| places[j] = Some(place));
        let split = |mut sum: Sum| {
            let own = sum.terms.iter().filter_map(|&(j, a)| Some((places[j]?, a))).collect_vec();
            sum.terms.retain(|term| places[term.0].is_none());
            (own, sum)
        };
        let (own_costs, settled_cost) = split(model.objective.at(values));
        let mut costs = vec![0.0; open.len()];
        own_costs.into_iter().for_each(|(place, cost)| costs[place] = cost);
        let (mut rows, mut links, mut origins) = (Vec::new(), Vec::new(), Vec::new());
        let all_open = open.len() == places.len();
        for (i, row) in model.rows.iter().enumerate().filter(|(_, row)| row.adapts || all_open) {
            let (terms, link) = split(row.form.at(values));
            if !terms.is_empty() || all_open {
                rows.push(Constraint { terms, lower: row.lower, upper: row.upper });
                links.push(link);
                origins.push(i);
            }
        }
        let whole = |&j: &usize| match model.variables()[j] {
            Variable { lower, upper, integer: true, .. } if lower.ceil() <= upper.floor() => {
                Variable::integer(lower.ceil(), upper.floor())
            }
            variable => variable,
        };
        let variables = open.iter().map(whole).collect();
        Self { open, variables, costs, settled_cost, rows, links, origins, tableau: None }
    }

    /// The same program with every finite bound and end at 0. Its cost under some loads is the most
    /// that adding those loads can add to this program's cost, whatever it carries already.
    pub(crate) fn recession(&self) -> Self {
        let cone = |end: f64| if end.is_finite() { 0.0 } else { end };
        let variable = |v: &Variable| Variable::continuous(cone(v.lower), cone(v.upper));
        let row = |row: &Constraint| Constraint {
            terms: row.terms.clone(),
            lower: cone(row.lower),
            upper: cone(row.upper),
        };
        let (variables, rows) =
            (self.variables.iter().map(variable).collect(), self.rows.iter().map(row).collect());
        Self { variables, rows, tableau: None, ..self.clone() }
    }

    /// The number of entries in its tableau.
    pub(crate) fn entries(&self) -> usize {
        self.rows.len() * self.open.len()
    }

    /// What `x` adds to the left side of each row, and the size of the terms that it adds.
    pub(crate) fn loads(&self, x: &[f64]) -> Vec<(f64, f64)> {
        self.links.iter().map(|link| (link.value(x), link.size(x))).collect()
    }

    /// `x` with the open variables at `point`.
    pub(crate) fn completed(&self, x: &[f64], point: &[f64]) -> Vec<f64> {
        let mut all = x.to_vec();
        self.open.iter().zip(point).for_each(|(&j, value)| all[j] = value + 0.0);
        all
    }

    /// What a relaxation at `x` proves for every other choice of the settled variables: a bound on
    /// the whole cost or, if it had no point, a sum that must not be above 0.
    pub(crate) fn cut(&self, x: &[f64], relaxed: &Relaxed) -> Option<Sum> {
        let proof = relaxed.proof.as_ref()?;
        let (mut slopes, mut value) = (vec![0.0; x.len()], proof.value);
        if relaxed.cost.is_finite() {
            self.settled_cost.terms.iter().for_each(|&(j, cost)| slopes[j] = cost);
            value += self.settled_cost.value(x);
        }
        for (link, &price) in self.links.iter().zip(&proof.prices).filter(|pair| *pair.1 != 0.0) {
            link.terms.iter().for_each(|&(j, a)| slopes[j] = plus(slopes[j], price * a));
        }
        let terms = slopes.into_iter().enumerate().filter(|term| term.1 != 0.0).collect();
        let slope = Sum { terms, constant: 0.0 };
        Some(Sum { constant: value - slope.value(x), ..slope })
    }

    /// The ends of each row under some loads, each widened by a share of the row's size.
    pub(crate) fn ends(&self, loads: &[(f64, f64)], leeway: f64) -> Vec<(f64, f64)> {
        let ends = |(row, &(load, size)): (&Constraint, &(f64, f64))| {
            let room = |end: f64| {
                if end.is_finite() { leeway * end.abs().max(size).max(1.0) } else { 0.0 }
            };
            (row.lower - load - room(row.lower), row.upper - load + room(row.upper))
        };
        self.rows.iter().zip(loads).map(ends).collect()
    }

    /// The least cost of the open variables without integrality.
    pub(crate) fn relax(&mut self, loads: &[(f64, f64)], meter: &Meter) -> Result<Relaxed, Halt> {
        meter.check()?;
        let exact = self.relax_within(&self.ends(loads, 0.0), meter)?;
        if exact.cost < f64::INFINITY {
            return Ok(exact);
        }
        for leeway in LEEWAYS {
            let ends = self.ends(loads, leeway);
            let widening = ends.iter().zip(self.ends(loads, 0.0));
            let widening = widening.map(|(wide, narrow)| (wide.0 - narrow.0, wide.1 - narrow.1));
            let relief = |((below, above), &price): ((f64, f64), &f64)| match price {
                0.0 => 0.0,
                ..0.0 => price * below,
                _ => price * above,
            };
            let is_hopeless = exact.proof.as_ref().is_some_and(|Proof { value, prices }| {
                *value > widening.zip(prices).map(relief).sum()
            });
            if !is_hopeless
                && let lenient = self.relax_within(&ends, meter)?
                && lenient.cost < f64::INFINITY
            {
                return Ok(lenient);
            }
        }
        Ok(exact)
    }

    /// The same with the rows between these ends.
    pub(crate) fn relax_within(
        &mut self,
        ends: &[(f64, f64)],
        meter: &Meter,
    ) -> Result<Relaxed, Halt> {
        let verdict = self.solve_tableau(ends, meter);
        if let (Some(tableau), Verdict::Optimal | Verdict::Infeasible) = (&self.tableau, verdict) {
            let cost = if verdict == Verdict::Optimal { tableau.bound() } else { f64::INFINITY };
            let prices = (0..ends.len()).map(|i| -tableau.multiplier(i)).collect();
            return Ok(Relaxed { cost, proof: Some(Proof { value: tableau.bound(), prices }) });
        }
        self.tableau = None;
        let relaxed = self.variables.iter().map(|v| Variable::continuous(v.lower, v.upper));
        let answer = self.program(relaxed, ends).solve(&meter.for_solver())?;
        let cost = match answer.stop {
            Stop::Proof => answer.bound.filter(|_| answer.point.is_some()).unwrap_or(f64::INFINITY),
            Stop::Unbounded => f64::NEG_INFINITY,
            stop => return Err(Halt::Stopped(stop)),
        };
        Ok(Relaxed { cost, proof: None })
    }

    fn solve_tableau(&mut self, ends: &[(f64, f64)], meter: &Meter) -> Verdict {
        if self.entries() > Simplex::MOST_ENTRIES {
            return Verdict::Unsure;
        }
        let tableau = self.tableau.get_or_insert_with(|| {
            let bounds = self.variables.iter().map(|v| (v.lower, v.upper)).collect_vec();
            let mut tableau = Simplex::new(&bounds, &self.rows);
            tableau.set_costs(&self.costs);
            tableau
        });
        ends.iter().enumerate().for_each(|(i, &(lower, upper))| tableau.set_ends(i, lower, upper));
        solve_counted(tableau, meter)
    }

    fn program(&self, variables: impl Iterator<Item = Variable>, ends: &[(f64, f64)]) -> Program {
        let mut program = Program::default();
        variables.for_each(|variable| _ = program.add_variable("", variable));
        for (row, &(lower, upper)) in self.rows.iter().zip(ends) {
            program.add_row("", Linear::from_terms(row.terms.iter().copied()), lower, upper);
        }
        program.minimise(Linear::from_terms(self.costs.iter().copied().enumerate()));
        program
    }

    /// The best response to `x`, with the whole cost.
    pub(crate) fn respond(&mut self, x: &[f64], meter: &Meter) -> Result<Response, Halt> {
        meter.check()?;
        let loads = self.loads(x);
        let mut response = self.respond_within(&self.ends(&loads, 0.0), meter)?;
        for leeway in LEEWAYS {
            if response.cost == f64::INFINITY
                && response.stop == Stop::Proof
                && self.open.len() < x.len()
            {
                response = self.respond_within(&self.ends(&loads, leeway), meter)?;
            }
        }
        let settled = self.settled_cost.value(x);
        Ok(Response { cost: response.cost + settled, bound: response.bound + settled, ..response })
    }

    fn respond_within(&mut self, ends: &[(f64, f64)], meter: &Meter) -> Result<Response, Halt> {
        let is_quick = self.tableau.is_some() || self.entries() <= MOST_COLD_ENTRIES;
        let verdict = if is_quick { self.solve_tableau(ends, meter) } else { Verdict::Unsure };
        let mut search = Search { variables: self.variables.clone(), best: None, nodes: 0, meter };
        let settled = self.tableau.as_mut().is_some_and(|tableau| search.explore(tableau, verdict));
        let (stop, mut point, bound) = if settled {
            (Stop::Proof, search.best.map(|best| best.1), None)
        } else {
            let answer =
                self.program(self.variables.iter().copied(), ends).solve(&meter.for_solver())?;
            (answer.stop, answer.point.or(search.best.map(|best| best.1)), answer.bound)
        };
        point.iter_mut().for_each(|point| tidy(point, 0.1 * DUST));
        let cost = match &point {
            _ if stop == Stop::Unbounded => f64::NEG_INFINITY,
            Some(point) => self.costs.iter().zip(point).map(|(cost, value)| cost * value).sum(),
            None => f64::INFINITY,
        };
        let bound = if stop == Stop::Proof { cost } else { bound.unwrap_or(f64::NEG_INFINITY) };
        Ok(Response { cost, bound, point, stop })
    }
}

pub(crate) fn solve_counted(tableau: &mut Simplex, meter: &Meter) -> Verdict {
    let before = tableau.work();
    let verdict = tableau.solve();
    meter.count(1 + tableau.work() - before);
    verdict
}

/// A short depth-first branch and bound on a tableau, whose bounds it leaves as they were.
struct Search<'a> {
    variables: Vec<Variable>,
    best: Option<(f64, Vec<f64>)>,
    nodes: usize,
    meter: &'a Meter,
}

impl Search<'_> {
    /// Searches below a node that has just been solved. Returns whether that settled it.
    fn explore(&mut self, tableau: &mut Simplex, verdict: Verdict) -> bool {
        self.nodes += 1;
        let bound = tableau.bound();
        match verdict {
            Verdict::Infeasible => return true,
            Verdict::Unsure => return false,
            _ if self
                .best
                .as_ref()
                .is_some_and(|best| bound >= best.0 - slack(0.1 * GAP, best.0, 0.0)) =>
            {
                return true;
            }
            Verdict::Optimal => {}
        }
        let mut point = tableau.point();
        // A value that is only nearly whole is branched on too, since a large coefficient may weigh it.
        let fraction = |&j: &usize| (j, (point[j] - point[j].round()).abs());
        let integers = (0..point.len()).filter(|&j| self.variables[j].integer).collect_vec();
        let fractions = integers.iter().map(fraction).filter(|pair| pair.1 > WHOLE * WHOLE);
        let Some((j, _)) = fractions.max_by(|a, b| a.1.total_cmp(&b.1)) else {
            integers.iter().for_each(|&j| point[j] = point[j].round());
            self.best = Some((bound, point));
            return true;
        };
        let own = self.variables[j];
        let mut sides = [(own.lower, point[j].floor()), (point[j].ceil(), own.upper)];
        if point[j] - point[j].floor() > 0.5 {
            sides.reverse();
        }
        let settled = sides.into_iter().filter(|side| side.0 <= side.1).all(|(lower, upper)| {
            self.variables[j] = Variable::integer(lower, upper);
            tableau.set_bounds(j, lower, upper);
            self.nodes < MOST_NODES && {
                let verdict = solve_counted(tableau, self.meter);
                self.explore(tableau, verdict)
            }
        });
        self.variables[j] = own;
        tableau.set_bounds(j, own.lower, own.upper);
        settled
    }
}
