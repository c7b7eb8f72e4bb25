//! The scenario curve with recovery (section 4.5 of the paper): for K = 0, 1, …, the best value
//! within K changes of a plan in each scenario, sorted.
//!
//! The work goes one K at a time over all plans, so that a limit leaves whole curves. A scenario
//! is not solved again once a plan has reached its optimum.

use itertools::{Itertools, iproduct};
use robopt_model::{Error, Plan, Status};

use crate::ranking::{Rounding, badness, better, sorted};
use crate::runner::Runner;
use crate::scenario_curve::Optima;
use crate::scoring::Cases;
use crate::{Curve, Quality};

/// The most values that the curves of all entries may hold together.
const MOST_VALUES: usize = 10_000_000;

/// For each plan, the curve for each K. All plans have the same number of curves.
pub(crate) struct RecoveryCurves {
    pub(crate) curves: Vec<Vec<Curve>>,
    pub(crate) quality: Quality,
    /// What ended the work, if a limit did not.
    pub(crate) failure: Option<Error>,
}

/// The curves up to the K of the options, or else until every optimum is reached.
///
/// The `plans` are distinct, and each of the `entries` of the comparison will hold a copy of one's.
pub(crate) fn recovery_curves(
    runner: &Runner,
    cases: &Cases,
    plans: &[&Plan],
    entries: usize,
    optima: &Optima,
) -> RecoveryCurves {
    let (instance, most) = (runner.instance(), runner.options.max_recovery);
    let sense = instance.sense();
    let binaries = instance.variables().iter().filter(|variable| variable.is_binary()).count();
    let phase = runner.phase();
    let mut result = RecoveryCurves {
        curves: vec![Vec::new(); plans.len()],
        quality: if optima.proven { Quality::Exact } else { Quality::Unproven },
        failure: None,
    };
    let mut values = vec![vec![None; cases.count()]; plans.len()];
    let mut open = iproduct!(0..plans.len(), 0..cases.count()).collect_vec();
    for changes in 0..=most.unwrap_or(binaries) {
        runner.report("recovery curves", changes, most.map(|most| most + 1));
        if (changes + 1) * entries * cases.count() > MOST_VALUES {
            return RecoveryCurves { quality: Quality::CutShort, ..result };
        }
        let outcomes = phase.map(&open, |&(p, k)| {
            if phase.is_over() {
                return Err(None);
            }
            let outcome = runner.solver.recover(&cases.get(k), plans[p], changes, &phase.limits());
            let outcome = outcome.map_err(Some)?;
            let proven = matches!(outcome.status(), Status::Optimal | Status::Infeasible);
            let value = better(sense, outcome.value(), values[p][k]);
            // An empty entry claims that nothing is feasible, so it needs a proof.
            (proven || (value.is_some() && !phase.is_over())).then_some((value, proven)).ok_or(None)
        });
        for (&(p, k), outcome) in open.iter().zip(outcomes) {
            match outcome {
                Ok((value, proven)) => {
                    values[p][k] = value;
                    if !proven {
                        result.quality = Quality::Unproven;
                    }
                }
                Err(failure) => {
                    return RecoveryCurves { quality: Quality::CutShort, failure, ..result };
                }
            }
        }
        for (curves, values) in result.curves.iter_mut().zip(&values) {
            curves.push(sorted(sense, values.clone()));
        }
        let reached = |value, optimum| {
            Rounding::SUM.no_worse(&[badness(sense, value)], &[badness(sense, optimum)])
        };
        open.retain(|&(p, k)| {
            changes < binaries && !optima.values.get(k).is_some_and(|&o| reached(values[p][k], o))
        });
        if open.is_empty() && most.is_none() {
            break;
        }
    }
    result
}
