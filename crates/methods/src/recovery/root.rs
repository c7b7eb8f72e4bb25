//! The relaxation of the whole problem, solved with care, and the plans that it suggests.

use robopt_model::{Error, Limits};

use super::ascent::{Ascent, Goal, Prices};
use super::relaxation::Relaxation;
use super::task::Task;
use super::work::Meter;
use crate::problem::{Data, RowData};

/// The best prices found for all plans, and their bound.
pub(super) struct Root {
    pub(super) bound: f64,
    pub(super) prices: Prices,
    /// The cheapest plan at these prices, what each cell costs it, and the relaxation's solution.
    choice: Vec<usize>,
    scores: Vec<f64>,
    cells: Vec<f64>,
}

impl Root {
    pub(super) fn new(relaxation: &Relaxation, cutoff: f64, meter: &mut Meter) -> Self {
        let mut ascent = Ascent::new(relaxation);
        let (domain, mut prices) = (relaxation.domain(&[], cutoff), ascent.first_prices(cutoff));
        let goal = Goal { target: cutoff, most_rounds: 20_000, window: 300, least_gain: 0.002 };
        let bound = ascent.run(&domain, &mut prices, goal, meter);
        Self {
            bound,
            prices,
            choice: ascent.best.choice,
            scores: ascent.best.scores,
            cells: ascent.cells,
        }
    }

    /// The allowed plan that is nearest to the relaxation's solution, and the cheapest at its prices.
    pub(super) fn roundings(&self, task: &Task, limits: &Limits) -> Result<Vec<Vec<usize>>, Error> {
        let (layout, instance) = (&task.layout, task.layout.instance);
        let mut costs = vec![0.0; instance.variables().len()];
        for (variable, part) in layout.variables.iter().zip(&self.cells) {
            if let Some(j) = *variable {
                costs[j] = -(100.0 * part).round();
            }
        }
        let nominal = instance.uncertain_rows().map(|row| row.coefficients().nominal());
        let data = Data {
            costs: &costs,
            rows: nominal.map(|values| RowData { values, margin: 0.0 }).collect(),
        };
        let nearest = task.problem.minimise(&data, &task.problem.quick(limits))?;
        let plans =
            nearest.plan.map(|plan| layout.choice(&plan)).into_iter().chain([self.choice.clone()]);
        Ok(plans.filter(|choice| task.admits(choice)).collect())
    }

    /// The cells that a plan of cost `cutoff` or less may take.
    pub(super) fn open_cells(&self, task: &Task, cutoff: f64) -> Vec<bool> {
        let layout = &task.layout;
        let least: Vec<f64> = layout.cells_of(&self.choice).map(|cell| self.scores[cell]).collect();
        let is_open = |cell: usize| {
            layout.is_allowed(cell)
                && self.bound + self.scores[cell] - least[cell / layout.options()] <= cutoff
        };
        (0..layout.cells()).map(is_open).collect()
    }
}

/// A bound that uses every scenario, for when the relaxation cannot hold them all: the least mean
/// cost, less the most that the changes can save on average.
pub(super) fn mean_bound(
    task: &Task,
    meter: &mut Meter,
    limits: &Limits,
) -> Result<Option<f64>, Error> {
    let (layout, instance) = (&task.layout, task.layout.instance);
    if instance.has_uncertain_rows() {
        return Ok(None);
    }
    let (mut costs, mut saving, mut size) = (vec![0.0; instance.variables().len()], 0.0, 0.0);
    let share = 1.0 / layout.scenarios() as f64;
    let used: Vec<usize> = (0..layout.cells())
        .filter(|&cell| layout.is_allowed(cell))
        .filter_map(|cell| layout.variables[cell])
        .collect();
    let free_cell = if layout.variables.contains(&None) {
        (0.0, 0.0)
    } else {
        (f64::INFINITY, f64::NEG_INFINITY)
    };
    for k in 0..layout.scenarios() {
        meter.spend(2 * used.len() as u64);
        if meter.is_out() {
            return Ok(None);
        }
        let (values, (mut least, mut most)) = (instance.objective().scenario(k), free_cell);
        for &j in &used {
            let cost = instance.sense().sign() * values[j];
            costs[j] += share * cost;
            (least, most) = (least.min(cost), most.max(cost));
        }
        saving += share * task.changes as f64 * (most - least);
        size += share * layout.slots() as f64 * most.max(-least);
    }
    let noise = 4.0 * (layout.scenarios() + layout.slots()) as f64 * f64::EPSILON * size;
    let found = task
        .problem
        .minimise(&Data { costs: &costs, rows: Vec::new() }, &task.problem.quick(limits))?;
    Ok(found.bound.map(|bound| bound - saving - noise))
}
