//! The cells that no good plan of a scenario takes.
//!
//! Where a scenario's optimum is near the target, its recovered plan is all but fixed, although the
//! linear relaxation cannot tell. Barring the other cells ties the plan made in advance to it.

use robopt_model::{Error, Limits};

use super::relaxation::Relaxation;
use super::task::Task;
use super::work::Meter;
use crate::problem::{Data, RowData};
use crate::tolerances::SOLVE_ROUNDING;

/// A scenario is probed if its optimum is within this many spreads of the cutoff.
const NEAR: f64 = 2.0;
/// The most costs that the solves for all backbones may read together.
const MOST_COSTS: usize = 1_000_000;
/// The work that one solve may take.
const WORK: u64 = 1000;

/// The least that a scenario's plans cost if they take one cell.
pub(super) struct Probe {
    pub(super) stage: usize,
    pub(super) cell: usize,
    pub(super) bound: f64,
}

/// Probes each cell of the scenarios whose `optima` are nearest to `cutoff`.
pub(super) fn probe(
    relaxation: &Relaxation,
    optima: &[f64],
    cutoff: f64,
    meter: &mut Meter,
) -> Result<Vec<Probe>, Error> {
    let (task, layout) = (relaxation.task, &relaxation.task.layout);
    let optimum = |stage: usize| optima[relaxation.scenarios[stage]];
    let near = |&stage: &usize| optimum(stage) > cutoff - NEAR * task.spread;
    let mut stages: Vec<usize> = (0..relaxation.scenarios.len()).filter(near).collect();
    stages.sort_by(|&a, &b| optimum(b).total_cmp(&optimum(a)));
    stages.truncate(MOST_COSTS / layout.cells() / layout.cells());
    let mut probes = Vec::new();
    for stage in stages {
        let k = relaxation.scenarios[stage];
        let reward = cutoff - optimum(stage) + task.spread;
        for cell in (0..layout.cells()).filter(|&cell| layout.is_allowed(cell)) {
            if meter.is_out() {
                return Ok(probes);
            }
            meter.spend(2000 + 50 * layout.cells() as u64);
            probes.push(Probe { stage, cell, bound: bound_with(task, k, cell, reward)? });
        }
    }
    Ok(probes)
}

/// A bound on the plans of scenario `k` that take `cell`, from one solve that rewards taking it.
fn bound_with(task: &Task, k: usize, cell: usize, reward: f64) -> Result<f64, Error> {
    let (layout, instance) = (&task.layout, task.layout.instance);
    let sign = instance.sense().sign();
    let mut costs: Vec<f64> =
        instance.objective().scenario(k).iter().map(|value| sign * value).collect();
    let refund = match layout.variables[cell] {
        Some(j) => {
            costs[j] -= reward;
            reward
        }
        None => {
            let slot = layout.variables.chunks(layout.options()).nth(cell / layout.options());
            slot.into_iter().flatten().flatten().for_each(|&j| costs[j] += reward);
            0.0
        }
    };
    let rows = instance
        .uncertain_rows()
        .map(|row| RowData { values: row.coefficients().scenario(k), margin: 0.0 });
    let data = Data { costs: &costs, rows: rows.collect() };
    let found = task.problem.minimise(&data, &Limits::default().with_work(WORK))?;
    let noise = SOLVE_ROUNDING * costs.iter().map(|cost| cost.abs()).sum::<f64>();
    Ok(found.bound.map_or(f64::NEG_INFINITY, |bound| bound + refund - noise))
}
