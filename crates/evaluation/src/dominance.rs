//! Which entries another plan beats in the nominal value, the worst value and the risk.

use itertools::Itertools;
use robopt_model::Distribution;

use crate::draft::Draft;
use crate::ranking::Rounding;
use crate::runner::Runner;
use crate::scoring::adapts;
use crate::statistics::risk;

/// Names, for each dominated entry, a plan that dominates it and is not dominated itself.
///
/// Draws at the ends of intervals make a plan that covers most of one look no safer than a plan
/// that covers none of it. So a plan must then dominate under uniform draws as well.
pub(crate) fn mark(runner: &Runner, draft: &mut Draft) {
    let drawn = draft.entries.iter().map(|e| e.result.violation_probability.unwrap_or(0.0));
    let mut risks = vec![drawn.collect_vec()];
    let mut found = dominators(runner, draft, &risks);
    let at_ends = draft.cases.sampling.is_some_and(|s| s.distribution == Distribution::Endpoints);
    if at_ends && runner.has_risk() && found.iter().any(Option::is_some) {
        let (uniform, weights) = (draft.cases.drawn(Distribution::Uniform), draft.cases.weights());
        let mut records = runner.score(&uniform, &draft.plans()).into_iter();
        let records = draft.entries.iter().map(|entry| entry.plan.and_then(|_| records.next()));
        risks.push(records.map(|own| own.map_or(0.0, |own| risk(&own.scores, &weights))).collect());
        found = dominators(runner, draft, &risks);
    }
    for (entry, dominator) in draft.entries.iter_mut().zip(found) {
        entry.result.dominated_by = dominator;
    }
}

/// `risks` holds each entry's risk under each way of drawing.
fn dominators(runner: &Runner, draft: &Draft, risks: &[Vec<f64>]) -> Vec<Option<String>> {
    let (sign, rounding) = (runner.instance().sense().sign(), Rounding::of(runner.instance()));
    let entries = draft.entries.iter().map(|entry| &entry.result).collect_vec();
    // Where the nominal value is not the mean of the scenarios, that mean counts too.
    let by_mean = draft.cases.sampling.is_none()
        && (draft.comparison.problem.own_nominal || adapts(runner.instance()));
    let scores = |i: usize, risks: &[f64]| {
        // The worst that can happen to a plan that may break a rule is that it does.
        let worst = if entries[i].is_safe() { sign * entries[i].worst? } else { f64::INFINITY };
        let mean = entries[i].statistics.filter(|_| by_mean).map_or(0.0, |own| sign * own.mean);
        Some([sign * entries[i].nominal?, worst, risks[i], mean])
    };
    let dominates = |a: usize, b: usize| {
        let under = |risks: &Vec<f64>| {
            scores(a, risks).zip(scores(b, risks)).is_some_and(|(a, b)| rounding.dominates(&a, &b))
        };
        entries[a].breaks.is_none()
            && entries[a].same_as.is_none()
            && entries[b].same_as.as_ref() != Some(&entries[a].label)
            && risks.iter().all(under)
    };
    let all = 0..entries.len();
    let best = all.clone().filter(|&a| !all.clone().any(|b| dominates(b, a))).collect_vec();
    all.map(|b| best.iter().find(|&&a| dominates(a, b)).map(|&a| entries[a].label.clone()))
        .collect()
}
