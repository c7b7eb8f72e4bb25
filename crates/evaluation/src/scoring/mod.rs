//! What a plan is worth: under the nominal data, at worst, and in each scenario or sample.
//!
//! Every framework takes its values from here, so this module alone knows how a plan meets its data.

mod cases;
mod responses;
mod rows;
mod sparse;

use std::time::{Duration, Instant};

use itertools::Itertools;
use rayon::prelude::*;
use robopt_model::{Kind, Plan, Region};

pub(crate) use self::cases::Cases;
pub(crate) use self::responses::adapts;
pub(crate) use self::rows::{margin, uses};
use self::sparse::Sparse;
use crate::Curve;
use crate::runner::Runner;

/// Cases are scored in batches of this many, so that those done before a deadline are the first.
const BATCH: usize = 32;
/// How long scoring may go on after Ctrl-C, so that a quick one is whole.
const GRACE: Duration = Duration::from_millis(100);

/// How a plan fares in one case.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Score {
    /// It keeps every constraint, and its objective has this value.
    Feasible(f64),
    /// It breaks one, and its objective has this value.
    Broken(f64),
    /// There is nothing that could be carried out.
    Void,
}

impl Score {
    /// The value, if the plan is feasible.
    pub(crate) fn value(self) -> Option<f64> {
        match self {
            Self::Feasible(value) => Some(value),
            Self::Broken(_) | Self::Void => None,
        }
    }

    /// The value, whatever the constraints do.
    pub(crate) fn objective(self) -> Option<f64> {
        match self {
            Self::Feasible(value) | Self::Broken(value) => Some(value),
            Self::Void => None,
        }
    }
}

/// The values of the feasible cases, in their order.
pub(crate) fn curve(scores: &[Score]) -> Curve {
    scores.iter().map(|score| score.value()).collect()
}

/// How a plan fares in a list of cases.
#[derive(Clone, Default)]
pub(crate) struct Record {
    pub(crate) scores: Vec<Score>,
    /// One for each uncertain row.
    pub(crate) breaches: Vec<Breaches>,
}

/// How a plan stands under the nominal data and at worst.
#[derive(Default)]
pub(crate) struct Standing {
    pub(crate) nominal: Option<f64>,
    pub(crate) worst: Option<f64>,
    /// How it fails under the nominal data.
    pub(crate) breaks: Option<String>,
    /// How it can fail, if only elsewhere.
    pub(crate) can_break: Option<String>,
    /// Why it is not known whether it can.
    pub(crate) worst_unknown: Option<String>,
}

/// The cases in which one row is broken.
#[derive(Clone, Copy, Default)]
pub(crate) struct Breaches {
    /// The sum of their weights.
    weight: f64,
    /// The weighted sum of the amounts by which it is.
    overrun: f64,
}

/// A plan's score in one case, and the uncertain rows that it breaks with the amounts.
type Visit = (Score, Vec<(usize, f64)>);

impl Runner<'_> {
    /// Whether a plan can turn out to be infeasible.
    pub(crate) fn has_risk(&self) -> bool {
        self.instance().has_uncertain_rows()
    }

    /// A plan's worst value over a region, whatever the constraints do.
    pub(crate) fn value(&self, plan: &Plan, region: Region) -> f64 {
        match self.instance().kind() {
            Kind::Parametric => self.solved_value(plan, region),
            _ => self.instance().worst(plan, region).value,
        }
    }

    pub(crate) fn standing(&self, plan: &Plan) -> Standing {
        if self.instance().kind() == Kind::Parametric {
            return self.solved_standing(plan);
        }
        let broken = |region| rows::broken_rule(self.instance(), plan, region);
        let [nominal, worst] =
            [Region::Nominal, Region::Whole].map(|at| Some(self.value(plan, at)));
        let breaks = broken(Region::Nominal);
        Standing {
            nominal,
            worst,
            can_break: broken(Region::Whole).filter(|_| breaks.is_none()),
            worst_unknown: None,
            breaks,
        }
    }

    /// Each plan's record. A deadline or Ctrl-C leaves all of them with the same first samples.
    pub(crate) fn score(&self, cases: &Cases, plans: &[&Plan]) -> Vec<Record> {
        if adapts(cases.instance) {
            return self.responses(cases, plans);
        }
        let firsts = plans.iter().map(|plan| plans.iter().take_while(|p| *p != plan).count());
        let firsts = firsts.collect_vec();
        let distinct = firsts.iter().copied().unique().collect_vec();
        let sparse = distinct.iter().map(|&p| Sparse::new(cases.instance, plans[p])).collect_vec();
        let in_case = |&k: &usize| {
            let scenario = cases.get(k);
            sparse.iter().map(|plan| plan.visit(cases.instance, &scenario)).collect_vec()
        };
        let breaches = vec![Breaches::default(); cases.instance.uncertain_rows().len()];
        let mut records = vec![Record { scores: Vec::new(), breaches }; distinct.len()];
        let (started, weights) = (Instant::now(), cases.weights());
        for batch in (0..cases.count()).collect_vec().chunks(BATCH) {
            let visits: Vec<Vec<Visit>> = batch.par_iter().map(in_case).collect();
            for (&k, visits) in batch.iter().zip(visits) {
                for (record, visit) in records.iter_mut().zip(visits) {
                    record.add(visit, weights[k]);
                }
            }
            let stopped = self.context.interrupt.is_raised() && started.elapsed() > GRACE;
            if cases.sampling.is_some() && (stopped || self.is_late()) {
                break;
            }
        }
        let own = |first: &usize| records[distinct.partition_point(|p| p < first)].clone();
        firsts.iter().map(own).collect()
    }
}

impl Record {
    fn add(&mut self, (score, broken): Visit, weight: f64) {
        self.scores.push(score);
        for (row, overrun) in broken {
            self.breaches[row].weight += weight;
            self.breaches[row].overrun += weight * overrun;
        }
    }
}
