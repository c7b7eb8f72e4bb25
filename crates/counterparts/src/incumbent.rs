//! The best plan and the best bound of a solve. Plans only get in by being valued.

use std::time::{Duration, Instant};

use robopt_model::{Error, Limits, Plan, Stop, WorstCase};

use crate::goal::Goal;

/// A plan's value under a concept, computed on the original data.
#[derive(Clone, Debug)]
pub(crate) struct Assessment {
    /// The regret, or the value times the sign of the sense. Lower is better.
    pub(crate) cost: f64,
    /// The size of the terms that the cost was computed from.
    pub(crate) size: f64,
    pub(crate) worst_case: Option<WorstCase>,
    /// Set if a sub-solve was cut short, so that the true cost may be lower.
    pub(crate) cut_short: Option<Stop>,
}

/// What a concept makes of a plan that obeys the certain constraints.
pub(crate) enum Verdict {
    Worth(Assessment),
    /// The concept does not allow the plan.
    Forbidden,
    /// A limit was reached before anything could be said.
    Unknown(Stop),
}

pub(crate) struct Incumbent {
    pub(crate) best: Option<(Plan, Assessment)>,
    /// No plan costs less. It is infinite if there is no plan.
    pub(crate) bound: f64,
    /// The longest time that valuing one plan took.
    pub(crate) slowest: Duration,
}

impl Incumbent {
    pub(crate) fn new() -> Self {
        Self { best: None, bound: f64::NEG_INFINITY, slowest: Duration::ZERO }
    }

    pub(crate) fn plan(&self) -> Option<&Plan> {
        self.best.as_ref().map(|(plan, _)| plan)
    }

    pub(crate) fn assessment(&self) -> Option<&Assessment> {
        self.best.as_ref().map(|(_, assessment)| assessment)
    }

    pub(crate) fn cost(&self) -> Option<f64> {
        self.assessment().map(|assessment| assessment.cost)
    }

    pub(crate) fn raise(&mut self, bound: f64) {
        self.bound = self.bound.max(bound);
    }

    /// Values `plan`, and keeps it if it is the best so far.
    pub(crate) fn offer(
        &mut self,
        goal: &dyn Goal,
        plan: Plan,
        limits: &Limits,
    ) -> Result<Verdict, Error> {
        let repeated = self.plan() == Some(&plan);
        if let Some(known) = self.assessment().filter(|known| repeated && known.cut_short.is_none())
        {
            return Ok(Verdict::Worth(known.clone()));
        }
        if goal.context().instance.certain_violation(&plan).is_some() {
            return Ok(Verdict::Forbidden);
        }
        let started = Instant::now();
        let verdict = goal.assess(&plan, limits)?;
        self.slowest = self.slowest.max(started.elapsed());
        if let Verdict::Worth(new) = &verdict
            && self
                .cost()
                .is_none_or(|cost| new.cost < cost || (repeated && new.cut_short.is_none()))
        {
            self.best = Some((plan, new.clone()));
        }
        Ok(verdict)
    }
}
