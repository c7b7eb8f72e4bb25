//! Absolute and relative regret over intervals, for the problems that have a search of their own.
//!
//! Both regrets are [games](game) between a plan and an adversary. The absolute regret is one game. The
//! relative regret is a short series of them, by the method of Dinkelbach, *On nonlinear fractional
//! programming* (1967): each asks whether any plan beats the best ratio so far.

mod assignment;
mod game;
mod knapsack;
#[cfg(test)]
mod tests;
mod tree;

use robopt_model::{Error, Limits, Plan, Stop};

pub(crate) use self::assignment::AssignmentSearch;
use self::game::{Game, RegretSearch};
pub(crate) use self::knapsack::KnapsackSearch;
use crate::found::{Found, Halt};
use crate::problem::{Data, Problem, RegretJob};

/// The plan with the least regret, by the problem's own `search`.
pub(crate) fn solve(
    problem: &dyn Problem,
    search: &dyn RegretSearch,
    job: &RegretJob,
    limits: &Limits,
) -> Result<Found, Error> {
    let plan = match job.start {
        Some(plan) => plan.clone(),
        // The best plan for the bad ends has a relative regret even if others gain nothing.
        None => match problem.minimise(&Data { costs: job.bad, rows: Vec::new() }, limits)? {
            Found { plan: Some(plan), .. } => plan,
            found => return Ok(Found { bound: None, ..found }),
        },
    };
    let mut run = Run { problem, job, search, limits, plan, bound: 0.0, work: 0 };
    let stop = match job.least_optimum {
        None => run.absolute()?,
        Some(least) => run.relative(least)?,
    };
    Ok(Found::new(stop, Some(run.plan), Some(run.bound), search.name()))
}

/// The best plan so far, and a bound on the least regret.
struct Run<'a> {
    problem: &'a dyn Problem,
    job: &'a RegretJob<'a>,
    search: &'a dyn RegretSearch,
    limits: &'a Limits,
    plan: Plan,
    bound: f64,
    work: u64,
}

impl Run<'_> {
    fn absolute(&mut self) -> Result<Stop, Error> {
        let game = Game::new(self.problem, self.job, 0.0, self.limits);
        let Some(mut best) = game.play(self.plan.support().collect())? else {
            return Ok(self.why_stopped());
        };
        self.work += self.search.improve(&game, &mut best)?;
        let (stop, loss) = self.search.prove(&game, &mut best, &mut self.work)?;
        (self.plan, self.bound) = (game.plan(&best.ones), loss.max(0.0));
        Ok(stop)
    }

    fn relative(&mut self, least_optimum: f64) -> Result<Stop, Error> {
        let mut to_beat = f64::INFINITY;
        loop {
            to_beat = match (self.job.regret_of)(&self.plan) {
                Ok(regret) if regret <= 0.0 => return Ok(Stop::Proof),
                Ok(regret) if regret < to_beat => regret,
                // Rounding made the last game take this plan for a better one.
                Ok(_) => return Ok(Stop::Numerical),
                Err(Halt::Stopped(stop)) => return Ok(stop),
                Err(Halt::Failed(error)) => return Err(error),
            };
            let game = Game::new(self.problem, self.job, to_beat, self.limits);
            let Some(mut best) = game.play(self.plan.support().collect())? else {
                return Ok(self.why_stopped());
            };
            let cutoff = best.cutoff();
            self.work += self.search.improve(&game, &mut best)?;
            // A better ratio makes the next game a sharper one, so the long search waits for that.
            let mut stop = self.limits.reached(self.work).unwrap_or(Stop::Proof);
            if best.loss >= cutoff {
                let loss;
                (stop, loss) = self.search.prove(&game, &mut best, &mut self.work)?;
                self.bound = self.bound.max(to_beat + loss.min(0.0) / least_optimum);
            }
            self.plan = game.plan(&best.ones);
            match stop {
                Stop::Proof if best.loss < cutoff => {}
                Stop::Proof => {
                    self.bound = to_beat;
                    return Ok(stop);
                }
                _ => return Ok(stop),
            }
        }
    }

    /// Why a solve for known data came back without a proof.
    fn why_stopped(&self) -> Stop {
        self.limits.reached(0).unwrap_or(Stop::WorkLimit)
    }
}
