//! The master problem by a general solver: the extensive form, with copies added as they bind.

use itertools::Itertools;
use robopt_mip::{Known, Program, Referee};
use robopt_model::{Error, Limits, Stop};

use super::cases::Cases;
use crate::extensive::{Domain, Extensive, first_stage, first_values};
use crate::measure::Measure;
use crate::run::{Halt, Meter, caught};
use crate::tolerances::{GAP, slack};

/// The most copies that one point adds, where a single case decides the value.
const BATCH: usize = 3;

/// The cases that have had a copy, which the next solve starts with.
#[derive(Default)]
pub(super) struct Copies {
    binding: Vec<usize>,
}

impl Copies {
    /// Solves the master problem. Returns why that ended, and a bound.
    pub(super) fn run(&mut self, cases: &mut Cases, meter: &Meter) -> Result<(Stop, f64), Error> {
        if self.binding.is_empty() {
            self.binding = first_copies(cases);
        }
        loop {
            let (stop, bound) = self.search(cases, meter)?;
            // Cases that have no copy yet may put an end to the ray.
            if stop != Stop::Unbounded || self.binding.len() == cases.list.len() {
                return Ok((stop, bound));
            }
            self.binding = (0..cases.list.len()).collect();
        }
    }

    fn search(&mut self, cases: &mut Cases, meter: &Meter) -> Result<(Stop, f64), Error> {
        let mut program = first_stage(cases.model, cases.domain);
        let mut extensive = Extensive::new(cases.model, cases.measure, &mut program);
        extensive.add(&mut program, self.binding.iter().map(|&k| (k, &cases.list[k].values[..])));
        let mut judge =
            Judge { cases, extensive, binding: &mut self.binding, best: None, seen: None };
        judge.update();
        let ending = program.search(&mut judge, &meter.for_solver())?;
        let none = if ending.stop == Stop::Proof && judge.best.is_none() {
            f64::INFINITY
        } else {
            f64::NEG_INFINITY
        };
        Ok((ending.stop, ending.bound.unwrap_or(none)))
    }
}

/// Cases whose copies keep the measure from falling without end.
fn first_copies(cases: &Cases) -> Vec<usize> {
    let count = cases.list.len();
    match (cases.measure, cases.domain) {
        (Measure::Mean(_), _) | (_, Domain::Convex(_)) => (0..count).collect(),
        (Measure::Tail(probabilities, tail), _) => {
            let before = probabilities.iter().scan(0.0, |sum, probability| {
                *sum += probability;
                Some(*sum - probability)
            });
            (0..before.take_while(|covered| covered <= tail).count()).collect()
        }
        (Measure::Largest | Measure::Regret(_), _) => vec![0],
    }
}

struct Judge<'a, 'c> {
    cases: &'a mut Cases<'c>,
    extensive: Extensive<'c>,
    binding: &'a mut Vec<usize>,
    /// The least value that the best plan has had. A new case may since have raised it.
    best: Option<Known>,
    /// The last plan that was valued, with its costs.
    seen: Option<(Vec<f64>, Vec<f64>)>,
}

impl Judge<'_, '_> {
    fn update(&mut self) {
        if let Some(plan) = &self.cases.best
            && self.best.is_none_or(|best| plan.cost < best.value)
        {
            self.best = Some(plan.known());
        }
    }

    /// The cases without a copy that cost more than the point allows, the worst first.
    fn violated(&mut self, point: &[f64], meter: &Meter) -> Result<Vec<usize>, Halt> {
        let Some(level) = self.extensive.level(point) else { return Ok(Vec::new()) };
        let x = first_values(self.cases.model, point);
        let mut costs = match self.seen.take() {
            Some((seen, costs)) if seen == x => costs,
            _ => self.cases.relax_all(&x, meter)?,
        };
        if self.cases.hunt(&x, &costs, level, meter)? || costs.len() < self.cases.list.len() {
            costs = self.cases.relax_all(&x, meter)?;
        }
        let score = |k: usize| self.cases.measure.score(k, costs[k]);
        let lacking = (0..costs.len()).filter(|&k| self.extensive.copy(k).is_none());
        let violated = lacking.filter(|&k| score(k) > level + slack(0.1 * GAP, level, 0.0));
        let most =
            if self.cases.measure.is_largest() { BATCH } else { BATCH.max(self.binding.len() / 2) };
        Ok(violated.sorted_by(|&a, &b| score(b).total_cmp(&score(a))).take(most).collect())
    }
}

impl Referee for Judge<'_, '_> {
    fn best(&self) -> Option<Known> {
        self.best
    }

    fn consider(&mut self, point: &[f64], limits: &Limits) -> Result<Option<Stop>, Error> {
        let x = first_values(self.cases.model, point);
        let hints = |k: usize| Some(point.get(self.extensive.copy(k)?)?.to_vec());
        let offer = |meter: &Meter| self.cases.offer(&x, f64::INFINITY, &hints, meter);
        let costs = caught(Meter::new(limits).with_grace(offer))?;
        self.update();
        Ok(costs.map(|costs| self.seen = Some((x, costs))).err())
    }

    fn extend(
        &mut self,
        program: &mut Program,
        point: &[f64],
        limits: &Limits,
    ) -> Result<(), Error> {
        let violated = caught(self.violated(point, &Meter::new(limits)))?.unwrap_or_default();
        self.extensive.add(program, violated.iter().map(|&k| (k, &self.cases.list[k].values[..])));
        self.binding.extend(violated);
        Ok(())
    }

    fn deciding(&self) -> Option<Vec<usize>> {
        None
    }
}
