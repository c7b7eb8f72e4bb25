//! Models that select binary variables under a few weighted rows, as a capital budget does.
//!
//! CBC's cuts gain little on such rows, and the dense search is many times faster. The cuts win
//! where the weighted rows are many and share few variables, so those models are left to CBC.

use robopt_methods::{Data, Found, Problem};
use robopt_model::{Error, Instance, Limits, Plan, Row, Sense, Stop, Structure, Variable};
use robopt_search::{Hints, Program, Shape};

use super::model::Model;
use crate::dense_rows;
use crate::tolerances::BINARY_ROUNDING;
use crate::tolerances::{MOST_SLACK, ROW_TOLERANCE};

const MOST_VARIABLES: usize = 1000;
/// The most weighted rows, and the most of them that leave out over half of the variables.
const MOST_WEIGHTED: usize = 30;
const MOST_SPARSE: usize = 5;
/// The most rows of logic, whose coefficients are ±1, and their most terms for each variable.
const MOST_LOGICAL: usize = 120;
const LOGIC_PER_VARIABLE: usize = 3;
/// The share of its terms by which rounding may move the sum of a row.
const ROUNDING: f64 = MOST_VARIABLES as f64 * f64::EPSILON;
/// The work of the first try of each method.
const TRIAL_WORK: u64 = 300_000;

pub(super) struct Selection<'a> {
    model: Model<'a>,
}

impl<'a> Selection<'a> {
    /// The model as a selection, if it is one.
    pub(super) fn of(instance: &'a Instance) -> Option<Self> {
        let (variables, rows) = (instance.variables(), instance.rows());
        let is_choice = |x: &Variable| x.is_binary() && x.lower.ceil() <= x.upper;
        let is_budget = |row: &Row| {
            row.columns().iter().copied().eq(0..variables.len())
                && !row.has_shift()
                && row.lower().is_infinite()
        };
        if variables.len() > MOST_VARIABLES
            || !variables.iter().all(is_choice)
            || !instance.uncertain_rows().all(is_budget)
        {
            return None;
        }
        let is_logical = |row: &&Row| {
            row.coefficients().is_certain()
                && row.coefficients().nominal().iter().all(|a| a.abs() == 1.0)
        };
        let (logical, weighted): (Vec<&Row>, Vec<&Row>) = rows.iter().partition(is_logical);
        let sparse = weighted.iter().filter(|row| 2 * row.columns().len() < variables.len());
        let logic: usize = logical.iter().map(|row| row.columns().len()).sum();
        let suits = (1..=MOST_WEIGHTED).contains(&weighted.len())
            && sparse.count() <= MOST_SPARSE
            && logical.len() <= MOST_LOGICAL
            && logic <= LOGIC_PER_VARIABLE * variables.len()
            && (!has_tolerance(instance) || rows.iter().all(is_sharp));
        suits.then_some(Self { model: Model { instance } })
    }

    fn program<'p>(&self, data: &Data<'p>) -> Result<Program<'p>, Error> {
        let shape = Shape::Largest { shifts: vec![0.0], scales: vec![1.0] };
        let mut program = Program::new(Sense::Min, vec![data.costs], shape)?;
        dense_rows::constrain(&mut program, self)?;
        for (row, known) in self.instance().uncertain_rows().zip(&data.rows) {
            let upper = self.row_limits(row).1 - known.margin;
            program.constrain(
                known.values.iter().copied().enumerate(),
                f64::NEG_INFINITY,
                upper,
            )?;
        }
        Ok(program)
    }
}

/// Whether plans may miss the instance's rows by a model's tolerance.
fn has_tolerance(instance: &Instance) -> bool {
    *instance.structure() == Structure::Model
}

/// Whether every plan that the search takes to meet `row` meets it within a model's tolerance.
fn is_sharp(row: &Row) -> bool {
    let (end, slack) = (row.lower().abs().min(row.upper().abs()), slack(row));
    let is_sharp_for = |values: &[f64]| {
        let sizes = || values.iter().map(|a| a.abs()).filter(|&a| a > 0.0);
        let rounding = (BINARY_ROUNDING * end).min(0.1 * sizes().fold(f64::INFINITY, f64::min));
        slack <= MOST_SLACK * sizes().sum::<f64>().min(1.0) + rounding
    };
    let mut scenarios = row.coefficients().scenarios().into_iter().flatten();
    is_sharp_for(row.coefficients().nominal()) && scenarios.all(|values| is_sharp_for(values))
}

/// How far a plan may seem to break `row`.
fn slack(row: &Row) -> f64 {
    let size: f64 = row.coefficients().nominal().iter().map(|a| a.abs()).sum();
    ROUNDING * size + ROW_TOLERANCE * size.min(1.0)
}

/// Searches `program`. If that takes long, `cbc` gets a short try too: the dense search has no way
/// of its own to a first plan, and cuts may yet settle the matter at once.
fn solve(
    program: &Program,
    cbc: impl FnOnce(&Limits) -> Result<Found, Error>,
    limits: &Limits,
) -> Result<Found, Error> {
    let trial = || {
        let share = limits.share(0.25);
        let work = share.work().map_or(TRIAL_WORK, |work| work.min(TRIAL_WORK));
        share.with_work(work)
    };
    let mut hints = Hints::default();
    let first = dense_rows::found(program.minimise(&hints, &trial()));
    if first.stop == Stop::Proof {
        return Ok(first);
    }
    let second = cbc(&trial())?;
    if second.stop == Stop::Proof {
        return Ok(second);
    }
    hints.plans.extend(first.plan.into_iter().chain(second.plan));
    hints.bound = first.bound;
    Ok(dense_rows::found(program.minimise(&hints, limits)))
}

impl Problem for Selection<'_> {
    fn instance(&self) -> &Instance {
        self.model.instance
    }

    fn suits_dense_search(&self) -> bool {
        true
    }

    fn row_limits(&self, row: &Row) -> (f64, f64) {
        match has_tolerance(self.instance()) {
            true => (row.lower() - slack(row), row.upper() + slack(row)),
            false => self.instance().row_limits(row),
        }
    }

    fn minimise(&self, data: &Data, limits: &Limits) -> Result<Found, Error> {
        self.minimise_below(data, f64::INFINITY, limits)
    }

    fn minimise_below(&self, data: &Data, cutoff: f64, limits: &Limits) -> Result<Found, Error> {
        let mut program = self.program(data)?;
        program.set_cutoff(cutoff);
        solve(&program, |limits| self.model.minimise(data, limits), limits)
    }

    fn recover(
        &self,
        data: &Data,
        plan: &Plan,
        changes: usize,
        limits: &Limits,
    ) -> Result<Found, Error> {
        let mut program = self.program(data)?;
        let values = plan.values().iter().map(|value| value.round());
        let most = changes as f64 - values.clone().sum::<f64>();
        program.constrain(
            values.map(|value| 1.0 - 2.0 * value).enumerate(),
            f64::NEG_INFINITY,
            most,
        )?;
        solve(&program, |limits| self.model.recover(data, plan, changes, limits), limits)
    }
}
