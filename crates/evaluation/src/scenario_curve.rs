//! The scenario curve and the sampled scenario curve (sections 4.3 and 4.4 of the paper): values
//! over listed scenarios or over samples, sorted worst first, beside the sorted optima.

use itertools::Itertools;
use robopt_model::{Error, Status};

use crate::ranking::better;
use crate::runner::Runner;
use crate::scoring::Cases;
use crate::{Curve, Quality};

/// The optimum of each case, in their order.
pub(crate) struct Optima {
    /// All of them, or the first ones if the work was cut short.
    pub(crate) values: Curve,
    /// Whether each of these values is proven, even if others are missing.
    pub(crate) proven: bool,
    pub(crate) quality: Quality,
    /// What ended the work, if a limit did not.
    pub(crate) failure: Option<Error>,
}

/// What the solver found for the first cases, each with whether it is proven.
pub(crate) struct Hindsight {
    found: Vec<(Option<f64>, bool)>,
    failure: Option<Error>,
}

/// Solves each case, until a limit or a failure.
pub(crate) fn hindsight(runner: &Runner, cases: &Cases) -> Hindsight {
    /// Cases are solved in batches, so that those done before a deadline are the first ones.
    const BATCH: usize = 64;
    let mut phase = runner.phase();
    phase.make_room_for(cases.count().min(10));
    let solve = |&k: &usize| {
        if phase.is_over() {
            return Err(None);
        }
        let outcome = runner.solver.best(&cases.get(k), &phase.limits()).map_err(Some)?;
        match outcome.status() {
            Status::Optimal | Status::Infeasible => Ok((outcome.value(), true)),
            Status::Unbounded => {
                Err(Some(Error::Failed("a scenario has no finite optimum".into())))
            }
            _ if phase.is_over() => Err(None),
            _ => Ok((outcome.value(), false)),
        }
    };
    let mut found = Vec::new();
    for batch in (0..cases.count()).collect_vec().chunks(BATCH) {
        runner.report("optimal curve", found.len(), Some(cases.count()));
        for answer in phase.map(batch, solve) {
            match answer {
                Ok(answer) => found.push(answer),
                Err(failure) => return Hindsight { found, failure },
            }
        }
    }
    Hindsight { found, failure: None }
}

impl Hindsight {
    /// The optima. The `known` values of plans stand in where an unproven solve found less.
    pub(crate) fn optima(self, cases: &Cases, known: &[Curve]) -> Optima {
        let sense = cases.instance.sense();
        let settle = |(k, &(value, proven)): (usize, &(Option<f64>, bool))| match proven {
            true => Some(value),
            // An empty entry claims that nothing is feasible, so it needs a proof.
            false => known.iter().fold(value, |best, plan| better(sense, best, plan[k])).map(Some),
        };
        let values =
            self.found.iter().take(cases.count()).enumerate().map_while(settle).collect_vec();
        let proven = self.found[..values.len()].iter().all(|&(_, proven)| proven);
        let quality = match proven {
            _ if values.len() < cases.count() => Quality::CutShort,
            true => Quality::Exact,
            false => Quality::Unproven,
        };
        Optima { values, proven, quality, failure: self.failure }
    }
}
