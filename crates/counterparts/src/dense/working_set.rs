//! A min-max job with many lines, searched on the few that bind.
//!
//! Real scenarios tend to move together, so that a handful decide the optimum. Where they do not,
//! the working set soon grows large, and the search goes on with all lines.

use itertools::Itertools;
use robopt_methods::{Found, Halt};
use robopt_model::{Error, Limits, Plan, Stop};

use super::generation::{self, Source};
use crate::line::Line;
use crate::min_max::MinMax;

/// A job with up to this many lines is searched whole at once.
const FEW_LINES: usize = 60;
/// The most lines that come in for one plan, and in all.
const BATCH: usize = 3;
const MOST_LINES: usize = 100;
/// With more variables, setting up each round would cost more than the round.
const MOST_VARIABLES: usize = 5000;

/// Minimises the greatest of the job's lines.
pub(crate) fn solve(
    job: &MinMax,
    start: Option<&Plan>,
    limits: &Limits,
) -> Result<Option<Found>, Error> {
    let instance = job.context.instance;
    // Every round would hold each scenario of an uncertain row.
    if job.lines.len() <= FEW_LINES
        || instance.has_uncertain_rows()
        || instance.variables().len() > MOST_VARIABLES
    {
        return super::min_max(job, start, limits);
    }
    let first = job.lines.iter().position(|line| line.scale > 0.0);
    let mut set = WorkingSet { job, members: first.into_iter().collect() };
    let Some(part) = generation::solve(&mut set, start, &limits.share(0.25))? else {
        return Ok(None);
    };
    if part.stop == Stop::Proof {
        return Ok(Some(part));
    }
    let whole = super::min_max(job, part.plan.as_ref().or(start), limits)?;
    Ok(whole.map(|found| Found {
        bound: found.bound.into_iter().chain(part.bound).reduce(f64::max),
        ..found
    }))
}

struct WorkingSet<'a> {
    job: &'a MinMax<'a>,
    members: Vec<usize>,
}

impl Source for WorkingSet<'_> {
    fn examine(&mut self, plan: &Plan, _: &Limits) -> Result<f64, Halt> {
        let (lines, ones) = (&self.job.lines, plan.support().collect_vec());
        let sign = self.job.context.sign();
        // A line with no scale is a cap. Those that are broken rank first, by how much.
        let rank = |line: &Line| {
            let excess = ones.iter().fold(0.0, |sum, &j| sum + sign * line.values[j]) - line.shift;
            match line.scale {
                0.0 if excess > 0.0 => (f64::INFINITY, excess),
                0.0 => (f64::NEG_INFINITY, excess),
                scale => (excess / scale, 0.0),
            }
        };
        let ranks = lines.iter().map(rank).collect_vec();
        let order = |a: &usize, b: &usize| {
            ranks[*a].0.total_cmp(&ranks[*b].0).then(ranks[*a].1.total_cmp(&ranks[*b].1))
        };
        let mut worst = self.members.iter().copied().max_by(order).expect("a line has a scale");
        let beyond = (0..lines.len()).filter(|k| order(k, &worst).is_gt());
        let newcomers = beyond.k_largest_by(BATCH, order).collect_vec();
        worst = newcomers.first().copied().unwrap_or(worst);
        self.members.extend(newcomers);
        if self.members.len() > MOST_LINES.min(lines.len() / 2) {
            return Err(Halt::Stopped(Stop::WorkLimit));
        }
        Ok(ranks[worst].0)
    }

    fn count(&self) -> usize {
        self.members.len()
    }

    fn search(&self, start: Option<&Plan>, limits: &Limits) -> Result<Option<Found>, Error> {
        let lines = self.members.iter().map(|&k| self.job.lines[k]).collect();
        super::min_max(&MinMax { context: self.job.context, lines }, start, limits)
    }
}
