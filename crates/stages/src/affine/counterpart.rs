//! The program whose points are plans with affine rules.

use robopt_mip::{Known, Linear, Program, Referee};
use robopt_model::{Error, Formula, Limits, Plan, Rule, Stop, Variable};

use super::branching::{Branching, Finish};
use crate::model::{Form, Model, Row, tidy};
use crate::protection::{Exposed, FREE, Protector, Slope};
use crate::run::{Appraisal, Found, Halt, Meter, Valued, caught};
use crate::set::{Cap, Set};
use crate::tolerances::{GAP, PROVEN, TIES, slack};

/// Slopes below a share of their variable's size are left out, if that changes nothing that counts.
/// The simplex method leaves the first share of a zero, and an interior-point method the others.
const CLEANINGS: [f64; 3] = [1e-10, 1e-8, 1e-6];

/// The most integer variables that are [branched](super::branching) on over cone programs, and the
/// most combinations of their values over linear ones.
const MOST_RELAXED: usize = 60;
const MOST_COMBINATIONS: f64 = 256.0;

/// The work that a cone program gets for each non-zero, where a proof can be done without. An
/// interior-point method needs less.
const CONIC_WORK: u64 = 100;

/// Values a plan on the original data.
pub(crate) type Valuer<'a> = &'a dyn Fn(&Plan, &Meter) -> Result<Appraisal, Halt>;

/// A program whose first variables are the model's own, at the centre of the set.
#[derive(Clone)]
pub(crate) struct Counterpart<'a> {
    model: &'a Model<'a>,
    set: &'a Set,
    pub(crate) program: Program,
    variables: Vec<Exposed>,
    /// The integer variables that the program leaves continuous, for a search of our own.
    relaxed: Vec<(usize, Variable)>,
}

impl<'a> Counterpart<'a> {
    /// The variables with their rules, and no rows yet. Unless it `may_relax` some integer variables
    /// to branch on them itself, the program is the whole problem.
    pub(crate) fn new(model: &'a Model<'a>, set: &'a Set, may_relax: bool) -> Self {
        let mut program = Program::default();
        let name = |j: usize| model.instance.variable_name(j);
        let integers = model.variables().iter().copied().enumerate().filter(|pair| pair.1.integer);
        let mut relaxed: Vec<_> = integers.collect();
        let is_few = match set.cap {
            Cap::Ball(_) => relaxed.len() <= MOST_RELAXED,
            Cap::None | Cap::Budget(_) => {
                relaxed.iter().map(|(_, own)| own.upper - own.lower + 1.0).product::<f64>()
                    <= MOST_COMBINATIONS
            }
        };
        if !(may_relax && is_few) || model.later.is_empty() {
            relaxed.clear();
        }
        let add = |(j, &(mut variable)): (usize, &Variable)| {
            variable.integer &= relaxed.is_empty();
            Exposed::fixed(program.add_variable(name(j), variable))
        };
        let mut variables: Vec<Exposed> = model.variables().iter().enumerate().map(add).collect();
        let mut protector = Protector { program: &mut program, set };
        for &j in &model.later {
            let Variable { lower, upper, .. } = model.variables()[j];
            let is_bounded = lower.is_finite() || upper.is_finite();
            for p in set.active().filter(|&p| model.knows(j, p) && lower < upper) {
                let name = format!("{}_per_{}", name(j), model.parameter_name(p));
                // In parts, a slope takes no further row to keep its variable within its bounds.
                let slope = if is_bounded && !set.is_tied(p) {
                    let (plus, minus) = protector.parts(&name);
                    Slope::Parts(plus, minus)
                } else {
                    Slope::Whole(Linear::from_terms([(
                        protector.program.add_variable(name, FREE),
                        1.0,
                    )]))
                };
                variables[j].slopes.insert(p, slope);
            }
            if !variables[j].slopes.is_empty() {
                protector.demand(&format!("{}_bound", name(j)), variables[j].clone(), lower, upper);
            }
        }
        Self { model, set, program, variables, relaxed }
    }

    /// The same with every row holding all over the set.
    pub(crate) fn guarded(model: &'a Model<'a>, set: &'a Set, may_relax: bool) -> Self {
        let mut counterpart = Self::new(model, set, may_relax);
        model.rows.iter().for_each(|row| counterpart.guard(row));
        counterpart
    }

    pub(super) fn guard(&mut self, row: &Row) {
        let sum = self.exposed(&row.form);
        self.protector().demand(row.name, sum, row.lower, row.upper);
    }

    pub(super) fn exposed(&self, form: &Form) -> Exposed {
        Exposed::of(form, self.set, |j| &self.variables[j])
    }

    pub(super) fn protector(&mut self) -> Protector<'_> {
        Protector { program: &mut self.program, set: self.set }
    }

    /// A sum that is at least the worst cost, and can be just that.
    pub(crate) fn worst_cost(&mut self) -> Linear {
        let mut cost = self.exposed(&self.model.objective);
        self.protector().largest("objective", &mut cost, 1.0)
    }

    pub(crate) fn nominal_cost(&self) -> Linear {
        let Exposed { nominal: mut cost, slopes } = self.exposed(&self.model.objective);
        for (p, slope) in slopes {
            cost.add(
                &slope.whole(),
                (self.model.nominal()[p] - self.set.centre[p]) / self.set.unit(p),
            );
        }
        cost
    }

    /// The plan with the least `objective`, which is the cost that `value` works out.
    pub(crate) fn minimise(
        &self,
        objective: &Linear,
        value: Valuer,
        meter: &Meter,
    ) -> Result<Found, Error> {
        let mut program = self.program.clone();
        program.minimise(objective.clone());
        self.branch(&program, None, &|program| self.solve(program, value, meter), meter)
    }

    fn method(&self) -> &'static str {
        if self.model.later.is_empty() { "static counterpart" } else { "affine counterpart" }
    }

    /// Hands `program` to `finish`, part by part if it has relaxed integer variables.
    fn branch(
        &self,
        program: &Program,
        ceiling: Option<f64>,
        finish: Finish,
        meter: &Meter,
    ) -> Result<Found, Error> {
        let node_work = self.is_conic().then(|| CONIC_WORK * (100 + program.nonzeros() as u64));
        match self.relaxed.is_empty() {
            true => finish(program.clone()),
            false => Branching { program, integers: &self.relaxed, ceiling, node_work }.search(
                finish,
                self.method(),
                meter,
            ),
        }
    }

    fn is_conic(&self) -> bool {
        matches!(self.set.cap, Cap::Ball(_))
    }

    fn solve(&self, program: Program, value: Valuer, meter: &Meter) -> Result<Found, Error> {
        let mut judge = Judge { counterpart: self, value, best: None };
        let ending = program.search(&mut judge, &meter.for_solver())?;
        let best = judge.best.filter(|_| ending.stop != Stop::Unbounded);
        Ok(Found::new(ending.stop, best, ending.bound.unwrap_or(f64::NEG_INFINITY), self.method()))
    }

    /// Of the plans that are as good in a first aim as a proven one, the best in a second. Each aim is
    /// an objective with its valuer.
    pub(crate) fn break_tie(
        &self,
        mut found: Found,
        first: (&Linear, Valuer),
        second: (&Linear, Valuer),
        meter: &Meter,
    ) -> Result<Found, Error> {
        let Some(best) = found.best.clone().filter(|_| found.stop == Stop::Proof) else {
            return Ok(found);
        };
        let allowed = best.cost + slack(0.5 * PROVEN, best.cost, best.size);
        let if_tied = |plan: &Plan, meter: &Meter| match first.1(plan, meter)? {
            Appraisal::Worth(valued) if valued.cost <= allowed => second.1(plan, meter),
            _ => Ok(Appraisal::defeated("it is worse in the first aim")),
        };
        let worth = |value: Valuer, plan: &Plan| {
            Ok::<_, Error>(
                caught(meter.with_grace(|meter| value(plan, meter)))?
                    .ok()
                    .and_then(Appraisal::worth),
            )
        };
        let finish = |program: Program| {
            let mut tied = Found::nothing(Stop::Proof, self.method());
            // The first optimum may owe a little to rounding, and an interior-point method needs room.
            for share in TIES.into_iter().skip(usize::from(self.is_conic())) {
                let mut capped = program.clone();
                capped.add_limit(
                    "tie",
                    first.0.clone(),
                    best.cost + slack(share, best.cost, best.size),
                );
                capped.minimise(second.0.clone());
                let work = CONIC_WORK * (100 + capped.nonzeros() as u64);
                let attempt = |meter: &Meter| self.solve(capped, &if_tied, meter);
                // Hardly more than a point is left of the cones, where tangents may never settle it.
                tied = if self.is_conic() { meter.up_to(work, attempt) } else { attempt(meter) }?;
                if tied.best.is_some() {
                    break;
                }
            }
            Ok(tied)
        };
        let mut program = self.program.clone();
        program.minimise(first.0.clone());
        let tied = self.branch(&program, Some(allowed), &finish, meter)?;
        if let Some(other) = tied.best {
            let own = worth(second.1, &best.plan)?;
            if own.is_none_or(|own| other.cost < own.cost - slack(GAP, own.cost, own.size))
                && let Some(better) = worth(first.1, &other.plan)?
            {
                found = Found::new(Stop::Proof, Some(better), found.bound, found.method);
            }
            if tied.stop == Stop::Proof {
                return Ok(found);
            }
        }
        found.notes.push(
            "the value is proven, but the choice among the plans that share it is not".into(),
        );
        Ok(found)
    }

    /// The plan of a point, with as few slopes as leave it feasible and as good.
    fn valued(&self, point: &[f64], value: Valuer, meter: &Meter) -> Result<Option<Valued>, Halt> {
        let (mut best, mut last): (Option<Valued>, _) = (None, None);
        let count = if self.is_conic() { CLEANINGS.len() } else { 1 };
        for &cleaning in [0.0].iter().chain(&CLEANINGS[..count]) {
            let plan = self.plan(point, cleaning);
            let is_near = |best: &Valued, next: &Valued| {
                (next.cost - best.cost).abs() <= slack(0.1 * GAP, best.cost, best.size)
            };
            if last.replace(plan.clone()).as_ref() != Some(&plan)
                && let Appraisal::Worth(next) = value(&plan, meter)?
                && best.as_ref().is_none_or(|best| is_near(best, &next))
            {
                best = Some(next);
            }
        }
        Ok(best)
    }

    fn plan(&self, point: &[f64], cleaning: f64) -> Plan {
        let within = |(value, variable): (&f64, &Variable)| {
            let value = value.clamp(variable.lower, variable.upper);
            (if variable.integer { value.round() } else { value }) + 0.0
        };
        let mut values: Vec<f64> = point.iter().zip(self.model.variables()).map(within).collect();
        tidy(&mut values, 0.01 * cleaning);
        let plan = Plan::new(values);
        if self.model.later.is_empty() {
            return plan;
        }
        let formula = |&j: &usize| {
            let slopes =
                self.variables[j].slopes.iter().map(|(&p, slope)| (p, slope.whole().value(point)));
            let slopes: Vec<_> = slopes.collect();
            let size =
                slopes.iter().fold(point[j].abs().max(1.0), |size, slope| size.max(slope.1.abs()));
            let kept = slopes.into_iter().filter(|slope| slope.1.abs() > cleaning * size);
            let terms: Vec<_> = kept.map(|(p, slope)| (p, slope / self.set.unit(p))).collect();
            let constant =
                terms.iter().fold(plan.values()[j], |sum, &(p, a)| sum - a * self.set.centre[p]);
            Formula {
                variable: j,
                constant: if constant.abs() > cleaning * size { constant } else { 0.0 },
                terms,
            }
        };
        let rule = Rule::new(self.model.later.iter().map(formula).collect());
        rule.apply(&plan, self.model.nominal()).with_rule(rule)
    }
}

/// Values each point of a counterpart on the original data, and keeps the best plan.
struct Judge<'a> {
    counterpart: &'a Counterpart<'a>,
    value: Valuer<'a>,
    best: Option<Valued>,
}

impl Referee for Judge<'_> {
    fn best(&self) -> Option<Known> {
        self.best.as_ref().map(Valued::known)
    }

    fn consider(&mut self, point: &[f64], limits: &Limits) -> Result<Option<Stop>, Error> {
        let valued = Meter::new(limits)
            .with_grace(|meter| self.counterpart.valued(point, self.value, meter));
        let keep = |valued| self.best = Valued::better(self.best.take(), valued);
        Ok(caught(valued)?.map(keep).err())
    }

    fn deciding(&self) -> Option<Vec<usize>> {
        None
    }
}
