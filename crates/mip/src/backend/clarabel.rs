//! Clarabel, an interior-point method for programs with cones and no integers.
//!
//! Clarabel is called directly: good_lp's back end for it has no cones, and reports an unbounded
//! program as solved.

use std::sync::Arc;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultInfo, DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT,
};
use robopt_model::{Error, Limits, Stop};

use super::{Backend, Claim, Reply, Request, worker};
use crate::scaling::Scaled;
use crate::tolerances::{INTERIOR_ACCURACY, INTERIOR_AIM};

pub(super) struct Clarabel;

impl Backend for Clarabel {
    fn accuracy(&self) -> f64 {
        INTERIOR_ACCURACY
    }

    fn solve(&self, scaled: &Arc<Scaled>, _: Request, limits: &Limits) -> Result<Reply, Error> {
        let (scaled, own_limits) = (Arc::clone(scaled), limits.clone());
        worker::attend(limits, move || call(&scaled, &own_limits))
    }
}

/// Rows of the form `limit − terms ∈ cone`, in the order of the cones.
#[derive(Default)]
struct Rows {
    rows: Vec<usize>,
    columns: Vec<usize>,
    values: Vec<f64>,
    limits: Vec<f64>,
    /// For each, the entry of [`Reply::duals`] that its multiplier adds to, and with what sign.
    sources: Vec<(Option<usize>, f64)>,
}

impl Rows {
    fn push(&mut self, source: Option<usize>, terms: &[(usize, f64)], sign: f64, limit: f64) {
        for &(j, a) in terms {
            self.rows.push(self.limits.len());
            self.columns.push(j);
            self.values.push(sign * a);
        }
        self.limits.push(sign * limit);
        self.sources.push((source, -sign));
    }
}

/// Solves `scaled`. Short of an optimum, the point need not be feasible. This blocks.
fn call(scaled: &Scaled, limits: &Limits) -> Reply {
    let count = scaled.variables.len();
    let (Rows { rows, columns, values, limits: ends, sources }, kinds) = constraints(scaled);
    let iteration_work = 100 + values.len() as u64;
    let matrix = CscMatrix::new_from_triplets(ends.len(), count, rows, columns, values);
    // An interior-point method does best with costs near 1.
    let unit = scaled.costs.iter().fold(f64::MIN_POSITIVE, |largest, cost| cost.abs().max(largest));
    let costs: Vec<f64> = scaled.costs.iter().map(|cost| cost / unit).collect();
    let quadratic = CscMatrix::zeros((count, count));
    let Ok(mut solver) = DefaultSolver::new(&quadratic, &costs, &matrix, &ends, &kinds, settings())
    else {
        return Reply::stopped(Stop::Numerical);
    };
    let watched = limits.clone();
    solver.set_termination_callback(move |info: &DefaultInfo<f64>| {
        watched.reached(u64::from(info.iterations) * iteration_work).is_some()
    });
    solver.solve();
    let solution = solver.solution;
    let work = u64::from(solution.iterations) * iteration_work;
    let mut duals = vec![0.0; scaled.dual_count()];
    for ((source, sign), multiplier) in sources.into_iter().zip(solution.z) {
        if let Some(i) = source {
            duals[i] += sign * unit * multiplier;
        }
    }
    let (x, duals) = (Some(solution.x), Some(duals));
    let reply = match solution.status {
        SolverStatus::Solved | SolverStatus::AlmostSolved => {
            Reply { point: x, duals, ..Reply::new(Claim::Optimal) }
        }
        SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => {
            Reply { duals, ..Reply::new(Claim::Infeasible) }
        }
        SolverStatus::DualInfeasible | SolverStatus::AlmostDualInfeasible => {
            Reply { ray: x, ..Reply::new(Claim::Unbounded) }
        }
        // It often stalls on its primal residual alone, and its duals give a bound all the same.
        _ => {
            let stop = limits.reached(work).unwrap_or(Stop::Numerical);
            Reply { point: x, duals, ..Reply::stopped(stop) }
        }
    };
    Reply { work, ..reply }
}

fn settings() -> DefaultSettings<f64> {
    DefaultSettings {
        verbose: false,
        // Shorter steps than the default keep the primal residual down on badly scaled models.
        max_step_fraction: 0.9,
        tol_feas: INTERIOR_AIM,
        tol_gap_abs: INTERIOR_AIM,
        tol_gap_rel: INTERIOR_AIM,
        reduced_tol_feas: INTERIOR_ACCURACY,
        reduced_tol_gap_abs: INTERIOR_ACCURACY,
        reduced_tol_gap_rel: INTERIOR_ACCURACY,
        ..DefaultSettings::default()
    }
}

fn constraints(scaled: &Scaled) -> (Rows, Vec<SupportedConeT<f64>>) {
    let units: Vec<[(usize, f64); 1]> = (0..scaled.variables.len()).map(|j| [(j, 1.0)]).collect();
    let bounds = units.iter().zip(&scaled.variables).map(|(x, v)| (None, &x[..], v.lower, v.upper));
    let numbered = scaled.rows.iter().enumerate();
    let ranges = numbered.map(|(i, row)| (Some(i), &row.terms[..], row.lower, row.upper));
    let (equalities, inequalities): (Vec<_>, Vec<_>) =
        bounds.chain(ranges).partition(|range| range.2 == range.3);
    let mut rows = Rows::default();
    for &(source, terms, _, upper) in &equalities {
        rows.push(source, terms, 1.0, upper);
    }
    for (source, terms, lower, upper) in inequalities {
        for (sign, end) in [(-1.0, lower), (1.0, upper)] {
            if end.is_finite() {
                rows.push(source, terms, sign, end);
            }
        }
    }
    let mut kinds = vec![
        SupportedConeT::ZeroConeT(equalities.len()),
        SupportedConeT::NonnegativeConeT(rows.limits.len() - equalities.len()),
    ];
    let mut sources = scaled.rows.len()..;
    for cone in &scaled.cones {
        for entry in cone {
            rows.push(sources.next(), &[(entry.variable, entry.factor)], -1.0, -entry.constant);
        }
        kinds.push(SupportedConeT::SecondOrderConeT(cone.len()));
    }
    (rows, kinds)
}
