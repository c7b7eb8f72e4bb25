//! Budget and ellipsoid robustness over intervals, by branch and bound on the rows' multipliers.
//!
//! Once each uncertain row has its multiplier, what is left is the problem with known
//! data. Over a box of multipliers, each row's tangent is linear, so the solves at the corners bound
//! the whole box. The box with the lowest bound is split: in a row that the bounding plan breaks,
//! or else in the objective. For a budget this improves on Bertsimas and Sim, *Robust discrete
//! optimization and network flows* (2003), who solve once for every spread.

mod protection;
#[cfg(test)]
mod tests;

use itertools::Itertools;
use robopt_model::{Error, Harm, Instance, Kind, Limits, Plan, Region, Stop};
use robopt_uncertainty::dot;

use crate::found::{Found, Halt};
use crate::problem::{Data, Problem, RowData};
use protection::{Protection, Span};

use crate::tolerances::TIE;

const METHOD: &str = "multiplier search";
/// Each uncertain row doubles the corners of a box.
const MOST_ROWS: usize = 2;
/// The same for an ellipsoid on a problem that solves cheaply, where the other way is to cut cones.
const MOST_ROUND_ROWS: usize = 4;
const VARIABLES_PER_UNIT: usize = 15;

/// The best plan for a budget or an ellipsoid, if the method suits the instance.
///
/// It needs intervals on binary variables only, and few uncertain rows, each with one end.
pub fn solve(
    problem: &dyn Problem,
    region: Region,
    start: Option<&Plan>,
    limits: &Limits,
) -> Result<Option<Found>, Error> {
    let is_round = matches!(region, Region::Ellipsoid(_)) && problem.solves_cheaply();
    if problem.instance().uncertain_rows().len()
        > if is_round { MOST_ROUND_ROWS } else { MOST_ROWS }
    {
        return Ok(None);
    }
    let Some(mut protections) = protections(problem.instance(), region) else { return Ok(None) };
    protections[0].keeps_sign = !problem.takes_negative_costs();
    let spans = protections.iter().map(Protection::whole_span).collect();
    let open = vec![Node { spans, bound: f64::NEG_INFINITY, culprit: None }];
    let mut search = Search { problem, region, protections, limits, best: None, open, work: 0 };
    let stop = match search.run(start) {
        Ok(()) => Stop::Proof,
        // A tangent may be unbounded where the instance is not.
        Err(Halt::Stopped(Stop::Unbounded)) => return Ok(None),
        Err(Halt::Stopped(stop)) => stop,
        Err(Halt::Failed(error)) => return Err(error),
    };
    let instance = problem.instance();
    let cost = search.best.as_ref().map(|best| best.cost);
    let bound = search.open.iter().map(|node| node.bound).chain(cost).reduce(f64::min);
    let constant = instance.sense().sign() * instance.constant();
    let bound = bound.filter(|bound| bound.is_finite());
    Ok(Some(Found::new(stop, search.best.map(|best| best.plan), bound, METHOD).plus(constant)))
}

/// The protection of the objective, as a cost, and then that of each uncertain row.
fn protections(instance: &Instance, region: Region) -> Option<Vec<Protection>> {
    if instance.kind() != Kind::Intervals {
        return None;
    }
    let sense = instance.sense();
    let mut all =
        vec![Protection::new(instance.objective(), |j| j, sense.harm(), sense.sign(), region)];
    for row in instance.uncertain_rows() {
        let harm = match (row.lower().is_finite(), row.upper().is_finite(), row.has_shift()) {
            (false, true, false) => Harm::High,
            (true, false, false) => Harm::Low,
            _ => return None,
        };
        all.push(Protection::new(row.coefficients(), |i| row.columns()[i], harm, 1.0, region));
    }
    // A variable that can be negative is harmed by the other end, which may have a spread too.
    let signed = instance.variables().iter().any(|variable| variable.lower < 0.0);
    let binary =
        all.iter().flat_map(Protection::variables).all(|j| instance.variables()[j].is_binary());
    (binary && !signed).then_some(all)
}

/// A box of multipliers.
struct Node {
    spans: Vec<Span>,
    bound: f64,
    /// The plan that gives the bound, once the corners are solved.
    culprit: Option<Culprit>,
}

struct Culprit {
    /// The variables that are 1, which is all that a split needs to know.
    ones: Vec<usize>,
    verdict: Verdict,
}

#[derive(Clone, Copy)]
enum Verdict {
    /// The plan breaks the row with this protection.
    Breaks(usize),
    /// Its true cost, without the objective's constant.
    Costs(f64),
}

struct Best {
    plan: Plan,
    cost: f64,
    tie: f64,
}

struct Search<'a> {
    problem: &'a dyn Problem,
    region: Region,
    protections: Vec<Protection>,
    limits: &'a Limits,
    best: Option<Best>,
    /// The boxes that may hold a better plan, by falling bound.
    open: Vec<Node>,
    work: u64,
}

impl Search<'_> {
    fn run(&mut self, start: Option<&Plan>) -> Result<(), Halt> {
        if let Some(plan) = start {
            self.judge(plan);
            self.descend()?;
        }
        while let Some(node) = self.open.last().filter(|node| node.bound < self.cutoff()) {
            let boxes = match &node.culprit {
                Some(culprit) => self.split(&node.spans, culprit)?,
                None => vec![node.spans.clone()],
            };
            let (floor, before) = (node.bound, self.cutoff());
            let children: Vec<Node> =
                boxes.into_iter().map(|spans| self.bound(spans, floor)).try_collect()?;
            self.open.pop();
            for child in children.into_iter().filter(|child| child.culprit.is_some()) {
                let place = self.open.partition_point(|other| other.bound >= child.bound);
                self.open.insert(place, child);
            }
            if self.cutoff() < before {
                self.descend()?;
            }
        }
        self.open.clear();
        Ok(())
    }

    /// The cost that a plan must be below to count as better.
    fn cutoff(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.cost - best.tie)
    }

    /// Solves at the best plan's own multipliers, for as long as that gives a better one.
    fn descend(&mut self) -> Result<(), Halt> {
        while let Some(best) = &self.best {
            let at = self.protections.iter().map(|row| row.multiplier(&best.plan)).collect_vec();
            let (spans, before) =
                (at.iter().copied().map(Span::point).collect_vec(), self.cutoff());
            self.corner(&spans, &at, before)?;
            if self.cutoff() >= before {
                break;
            }
        }
        Ok(())
    }

    /// Solves the corners of a box, whose bound is known to be `floor` or more.
    fn bound(&mut self, spans: Vec<Span>, floor: f64) -> Result<Node, Halt> {
        let (mut bound, mut culprit) = (f64::INFINITY, None);
        for at in spans.iter().map(|span| span.ends()).multi_cartesian_product() {
            if let Some((cost, plan)) = self.corner(&spans, &at, bound.min(self.cutoff()))? {
                (bound, culprit) = (cost, Some(plan));
            }
        }
        Ok(Node { spans, bound: bound.max(floor), culprit })
    }

    /// The least cost under the tangents at one corner, if it is below `cutoff`.
    fn corner(
        &mut self,
        spans: &[Span],
        at: &[f64],
        cutoff: f64,
    ) -> Result<Option<(f64, Culprit)>, Halt> {
        if let Some(stop) = self.limits.reached(self.work) {
            return Err(Halt::Stopped(stop));
        }
        let tangent = |k: usize| self.protections[k].tangent(spans[k], at[k]);
        let ((costs, constant), rows) = (tangent(0), (1..at.len()).map(tangent).collect_vec());
        let rows = rows.iter().map(|(values, margin)| RowData { values, margin: *margin });
        let data = Data { costs: &costs, rows: rows.collect() };
        let found = self.problem.minimise_below(&data, cutoff - constant, self.limits)?;
        self.work += 2 + (costs.len() / VARIABLES_PER_UNIT) as u64;
        let below = found.plan.and_then(|plan| {
            let cost = dot(&costs, plan.values()) + constant;
            let judged = || Culprit { verdict: self.judge(&plan), ones: plan.support().collect() };
            (cost < cutoff).then(judged).map(|culprit| (cost, culprit))
        });
        if found.stop == Stop::Proof { Ok(below) } else { Err(Halt::Stopped(found.stop)) }
    }

    /// Values a plan on the original data, and keeps it if it is the best so far.
    fn judge(&mut self, plan: &Plan) -> Verdict {
        let (instance, region) = (self.problem.instance(), self.region);
        let mut rows = instance.uncertain_rows();
        if let Some(row) = rows.position(|row| instance.row_violation(row, plan, region).is_some())
        {
            return Verdict::Breaks(row + 1);
        }
        let (objective, sense) = (instance.objective(), instance.sense());
        let cost = sense.sign() * objective.worst(plan.values(), region, sense.harm()).value;
        if self.best.as_ref().is_none_or(|best| cost < best.cost) {
            let terms = plan.support().map(|j| (objective.nominal()[j] * plan.values()[j]).abs());
            let tie = TIE * (terms.sum::<f64>() + cost.abs());
            self.best = Some(Best { plan: plan.clone(), cost, tie });
        }
        Verdict::Costs(cost)
    }

    /// Two boxes that cover `spans`, cut where the tangents flatter `culprit`.
    fn split(&self, spans: &[Span], culprit: &Culprit) -> Result<Vec<Vec<Span>>, Halt> {
        let ties = |cost: f64| self.best.as_ref().is_some_and(|best| cost <= best.cost + best.tie);
        let (k, halves) = match culprit.verdict {
            Verdict::Costs(cost) if ties(cost) => {
                let len = self.problem.instance().variables().len();
                let plan = Plan::from_ones(len, culprit.ones.iter().copied());
                (0, self.protections[0].halves_around(spans[0], &plan))
            }
            Verdict::Costs(_) => (0, self.protections[0].halves(spans[0])),
            Verdict::Breaks(k) => (k, self.protections[k].halves(spans[k])),
        };
        let with = |half: Span| [&spans[..k], &[half], &spans[k + 1..]].concat();
        Ok(halves.ok_or(Halt::Stopped(Stop::Numerical))?.map(with).to_vec())
    }
}
