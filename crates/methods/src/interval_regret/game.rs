//! Regret as a game: a plan is chosen, and then an adversary plan replies.
//!
//! The plan's loss is a sum over the variables, by who uses each. With the costs' good ends l and
//! bad ends h, and with a relative regret r that is to be beaten:
//!
//! | regret | the plan alone | both | the adversary alone |
//! |---|---|---|---|
//! | absolute | h | 0 | −l |
//! | relative, minimising | h | −r·l | −(1 + r)·l |
//! | relative, maximising | h | r·h | −(1 − r)·l |
//!
//! In the last two, a plan has a relative regret below r just if its loss is negative.

use robopt_model::{Error, Limits, Plan, Sense, Stop};
use robopt_subsolvers::Grid;

use crate::problem::{Data, Problem, RegretJob};
use crate::tolerances::{ROUNDING, TIE};

/// A step is too fine to tell from rounding if the data add up to more steps than this.
const MOST_STEPS: f64 = 1e15;

/// A problem's own way to find the plan that loses least in a game.
pub(crate) trait RegretSearch {
    /// What the method is called.
    fn name(&self) -> &'static str;

    /// Looks briefly for a better plan. Returns the work done.
    fn improve(&self, game: &Game, best: &mut Best) -> Result<u64, Error>;

    /// Finds the best plan, adding to `work`. Returns why it stopped, and a bound on the loss.
    fn prove(&self, game: &Game, best: &mut Best, work: &mut u64) -> Result<(Stop, f64), Error>;
}

/// What each variable adds to the loss.
pub(crate) struct Game<'a> {
    problem: &'a dyn Problem,
    pub(super) limits: &'a Limits,
    /// Added where the plan alone uses the variable.
    pub(super) own: Vec<f64>,
    /// Added where both do.
    pub(super) both: Vec<f64>,
    /// Taken off where the adversary alone does.
    pub(super) adversary: Vec<f64>,
    /// No loss is lower than this.
    pub(super) floor: f64,
    /// Every loss is a multiple of this.
    step: Option<f64>,
}

/// The best plan so far.
#[derive(Clone, Debug)]
pub(crate) struct Best {
    /// The variables that are 1.
    pub(super) ones: Vec<usize>,
    pub(super) loss: f64,
    /// The least gain that counts.
    gain: f64,
}

impl Best {
    /// Plans whose loss is not below this are no better.
    pub(super) fn cutoff(&self) -> f64 {
        self.loss - self.gain
    }

    /// Takes over `other` if it is better, and returns whether it is.
    pub(super) fn offer(&mut self, other: Self) -> bool {
        let better = other.loss < self.cutoff().min(self.loss);
        if better {
            *self = other;
        }
        better
    }
}

/// `bound`, less what rounding may have added to a sum of terms of this total size.
pub(super) fn safely(bound: f64, size: f64) -> f64 {
    bound - ROUNDING * size
}

impl<'a> Game<'a> {
    /// The game of the absolute regret, or that of beating the relative regret `to_beat`.
    pub(super) fn new(
        problem: &'a dyn Problem,
        job: &RegretJob,
        to_beat: f64,
        limits: &'a Limits,
    ) -> Self {
        let RegretJob { good, bad, least_optimum, .. } = *job;
        let times = |factor: f64, costs: &[f64]| costs.iter().map(|cost| factor * cost).collect();
        let (both, adversary) = match (least_optimum, problem.instance().sense()) {
            (None, _) => (vec![0.0; good.len()], good.to_vec()),
            (_, Sense::Min) => (times(-to_beat, good), times(1.0 + to_beat, good)),
            (_, Sense::Max) => (times(to_beat, bad), times(1.0 - to_beat, good)),
        };
        let (floor, step) = match least_optimum {
            Some(_) => (f64::NEG_INFINITY, None),
            None => {
                let sizes: Vec<f64> = good.iter().chain(bad).map(|cost| cost.abs()).collect();
                let total: f64 = sizes.iter().sum();
                let step = Grid::new(&sizes, total).ok().and_then(|grid| grid.step());
                (0.0, step.filter(|step| total / step <= MOST_STEPS))
            }
        };
        Self { problem, limits, own: bad.to_vec(), both, adversary, floor, step }
    }

    /// What variable `j` costs the adversary where the plan uses it too.
    pub(super) fn contested(&self, j: usize) -> f64 {
        self.own[j] - self.both[j]
    }

    pub(super) fn plan(&self, ones: &[usize]) -> Plan {
        Plan::from_ones(self.own.len(), ones.iter().copied())
    }

    /// The loss of a plan to the best reply, unless a limit comes first.
    pub(super) fn play(&self, ones: Vec<usize>) -> Result<Option<Best>, Error> {
        let mut costs = self.adversary.clone();
        for &j in &ones {
            costs[j] = self.contested(j);
        }
        let reply =
            self.problem.minimise(&Data { costs: &costs, rows: Vec::new() }, self.limits)?;
        let (Stop::Proof, Some(reply)) = (reply.stop, reply.plan) else { return Ok(None) };
        let plan = self.plan(&ones);
        let own =
            ones.iter().map(|&j| if reply.values()[j] == 0.0 { self.own[j] } else { self.both[j] });
        let adversary =
            reply.support().filter(|&j| plan.values()[j] == 0.0).map(|j| -self.adversary[j]);
        let (loss, size) = own
            .chain(adversary)
            .fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
        let gain = self.step.map_or(TIE * size, |step| step * (1.0 - TIE) - TIE * size);
        Ok(Some(Best { ones, loss, gain }))
    }

    /// Plays a plan, and keeps it if it is the best so far. Returns whether it could be played.
    pub(super) fn try_plan(&self, ones: Vec<usize>, best: &mut Best) -> Result<bool, Error> {
        Ok(ones == best.ones || self.play(ones)?.map(|played| best.offer(played)).is_some())
    }
}
