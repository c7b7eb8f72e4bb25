//! CBC, for integer programs, and its simplex method Clp, for linear ones.
//!
//! good_lp builds the model, but CBC's own status is read: good_lp reports success after a time-out
//! with no solution, drops the solution at a node limit, and rounds limits up to whole seconds.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use coin_cbc::raw;
use good_lp::{Expression, ProblemVariables, SolverModel, variable};
use robopt_model::{Error, Limits, Stop};

use super::{Backend, Claim, Reply, Request, worker};
use crate::scaling::Scaled;
use crate::tolerances::{FINEST_INTEGRALITY, ROW_TOLERANCE, SIMPLEX_ACCURACY};

/// CBC keeps global state, so only one call runs at a time. `coin_cbc` has a lock of its own; this
/// one lets a call see, when its turn comes, how much time is left and whether it is still wanted.
static TURN: Mutex<()> = Mutex::new(());

/// CBC ignores its time limit on a program without integers. From this many non-zeros on, such a
/// program gets an idle integer variable, so that it cannot hold the lock long after its deadline.
const LONG_LP: usize = 100_000;

/// CBC's small depth-first search heeds no limit. It is only let loose on integer variables that
/// have at most this many values.
const NARROW_RANGE: f64 = 10_000.0;

/// Where CBC's defaults are changed for every program.
const SETTINGS: &[(&str, &str)] = &[
    // It counts CPU time by default, which runs slow on a busy machine.
    ("timeMode", "elapsed"),
    ("logLevel", "0"),
    ("slogLevel", "0"),
    // Preprocessing has tolerances of its own, which the scaling and coarsening do not cover.
    ("preprocess", "off"),
    // On small MIPLIB models and their counterparts, lighter cutting and branching is several
    // times faster. It also keeps the cuts that suffer most from rounding out of the tree.
    ("zeroHalfCuts", "off"),
    ("twoMirCuts", "off"),
    ("gomoryCuts", "root"),
    ("probingCuts", "root"),
    ("passCuts", "20"),
    ("strongBranching", "2"),
];

pub(super) struct Cbc;

impl Backend for Cbc {
    fn accuracy(&self) -> f64 {
        SIMPLEX_ACCURACY
    }

    fn solve(
        &self,
        scaled: &Arc<Scaled>,
        request: Request,
        limits: &Limits,
    ) -> Result<Reply, Error> {
        let (scaled, own_limits) = (Arc::clone(scaled), limits.clone());
        worker::attend(limits, move || call(&scaled, request, &own_limits))
    }
}

/// Solves `scaled`. This blocks, and may overrun the limits.
fn call(scaled: &Scaled, request: Request, limits: &Limits) -> Reply {
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(stop) = limits.reached(0) {
        return Reply::stopped(stop);
    }
    let mut model = build(scaled);
    let integers = scaled.variables.iter().any(|variable| variable.integer);
    let split = if integers { split_free_variables(&mut model, scaled) } else { Vec::new() };
    if !integers {
        add_probes(&mut model);
    }
    if !integers && scaled.nonzeros() < LONG_LP {
        return solve_linear(scaled, model);
    }
    if !integers {
        model.add_binary();
    }
    configure(&mut model, scaled, request);
    // CBC stops a little early, since its plan is lost if the caller has to walk away.
    let allowed =
        limits.time_left().map(|left| left - (left / 20).max(left.min(Duration::from_secs(1)) / 4));
    if let Some(allowed) = allowed {
        model.set_parameter("seconds", &allowed.as_secs_f64().min(1e8).to_string());
    }
    let started = Instant::now();
    let mut solved = model.to_raw();
    drop(model);
    solved.solve();
    let mut reply =
        read(scaled, &solved, allowed.is_some_and(|allowed| started.elapsed() >= allowed));
    if let Some(point) = &mut reply.point {
        let negative_parts = &solved.col_solution()[scaled.variables.len()..];
        split.iter().zip(negative_parts).for_each(|(&j, part)| point[j] -= part);
    }
    match reply.claim {
        _ if integers => reply,
        Claim::Optimal => Reply { duals: Some(duals(scaled, &solved)), ..reply },
        Claim::Infeasible | Claim::Unbounded => Reply { claim: Claim::NoOptimum, ..reply },
        _ => reply,
    }
}

fn build(scaled: &Scaled) -> coin_cbc::Model {
    let mut variables = ProblemVariables::new();
    let definitions = scaled.variables.iter().map(|given| {
        let defined = variable().min(given.lower).max(given.upper);
        if given.integer { defined.integer() } else { defined }
    });
    let handles: Vec<_> = definitions.map(|defined| variables.add(defined)).collect();
    let sum = |terms: &mut dyn Iterator<Item = (usize, f64)>| {
        let mut sum = Expression::default();
        terms.for_each(|(j, factor)| sum.add_mul(factor, handles[j]));
        sum
    };
    let objective = sum(&mut scaled.costs.iter().copied().enumerate());
    let mut problem = variables.minimise(objective).using(good_lp::coin_cbc);
    for row in &scaled.rows {
        problem.add_constraint(sum(&mut row.terms.iter().copied()).leq(0.0));
    }
    // good_lp has no rows with two ends.
    let mut model = std::mem::take(problem.as_inner_mut());
    for (handle, row) in model.rows().zip(&scaled.rows) {
        model.set_row_lower(handle, row.lower);
        model.set_row_upper(handle, row.upper);
    }
    model
}

/// Makes each free continuous variable the difference of itself and a new one, both 0 or more, and
/// returns their numbers. With free variables, CBC loses optima of well-scaled programs.
fn split_free_variables(model: &mut coin_cbc::Model, scaled: &Scaled) -> Vec<usize> {
    let mut negatives = vec![None; scaled.variables.len()];
    for ((j, x), column) in scaled.variables.iter().enumerate().zip(model.cols()) {
        if !x.integer && x.lower.is_infinite() && x.upper.is_infinite() {
            let negative = model.add_col();
            model.set_col_lower(column, 0.0);
            model.set_obj_coeff(negative, -scaled.costs[j]);
            negatives[j] = Some(negative);
        }
    }
    for (handle, row) in model.rows().zip(&scaled.rows) {
        for &(j, a) in &row.terms {
            if let Some(negative) = negatives[j] {
                model.set_weight(handle, negative, -a);
            }
        }
    }
    (0..negatives.len()).filter(|&j| negatives[j].is_some()).collect()
}

/// CBC's C interface has reduced costs but no duals. So each row gets a variable that is fixed at 0,
/// and whose reduced cost is the row's dual.
fn add_probes(model: &mut coin_cbc::Model) {
    for row in model.rows() {
        let probe = model.add_col();
        model.set_col_upper(probe, 0.0);
        model.set_weight(row, probe, -1.0);
    }
}

fn duals(scaled: &Scaled, solved: &raw::Model) -> Vec<f64> {
    solved.reduced_cost()[scaled.variables.len()..][..scaled.rows.len()].to_vec()
}

fn configure(model: &mut coin_cbc::Model, scaled: &Scaled, request: Request) {
    // CBC drops a whole node if a point counts as integer but breaks a row once it is rounded.
    let terms = scaled.rows.iter().flat_map(|row| &row.terms);
    let integer_terms = terms.filter(|term| scaled.variables[term.0].integer);
    let largest = integer_terms.map(|term| term.1.abs()).fold(1.0, f64::max);
    let integer_tolerance = (0.1 * ROW_TOLERANCE / largest).max(FINEST_INTEGRALITY);
    model.set_parameter("integerTolerance", &format!("{integer_tolerance:e}"));
    model.set_parameter("increment", &format!("{:e}", request.increment));
    model.set_parameters(SETTINGS.iter().copied());
    if scaled.variables.iter().any(|x| x.integer && x.upper - x.lower > NARROW_RANGE) {
        model.set_parameter("depthMiniBab", "-999");
    }
    if !request.rescale {
        model.set_parameter("scaling", "off");
    }
    if let Some(cutoff) = request.cutoff {
        model.set_parameter("cutoff", &format!("{cutoff:e}"));
        // The pump only finds a first plan.
        model.set_parameter("feasibilityPump", "off");
    }
    if let Some(nodes) = request.nodes {
        model.set_parameter("maxNodes", &nodes.min(i32::MAX as u64).to_string());
    }
}

fn solve_linear(scaled: &Scaled, model: coin_cbc::Model) -> Reply {
    let mut solved = model.to_raw();
    solved.solve();
    let work = 1000 + (scaled.rows.len() as u64) * scaled.iteration_work();
    if solved.is_proven_optimal() {
        let point = Some(solved.col_solution()[..scaled.variables.len()].to_vec());
        let duals = Some(duals(scaled, &solved));
        return Reply { point, duals, work, ..Reply::new(Claim::Optimal) };
    }
    // For a linear program, CBC says "infeasible" when it is unbounded too.
    let claim = match solved.is_proven_infeasible() {
        true => Claim::NoOptimum,
        false => Claim::Stopped(Stop::Numerical),
    };
    Reply { work, ..Reply::new(claim) }
}

fn read(scaled: &Scaled, solved: &raw::Model, out_of_time: bool) -> Reply {
    // CBC stands in huge numbers for "none".
    let number = |value: f64| (value.abs() < 1e30).then_some(value);
    let value = number(solved.obj_value());
    let claim = if out_of_time || solved.is_seconds_limit_reached() {
        // A relaxation that the clock cut short can pass for infeasible, so a late proof is none.
        Claim::Stopped(Stop::TimeLimit)
    } else if solved.is_node_limit_reached() {
        Claim::Stopped(Stop::WorkLimit)
    } else if solved.is_continuous_unbounded() {
        Claim::Unbounded
    } else if solved.is_proven_infeasible() {
        Claim::Infeasible
    } else if solved.is_proven_optimal() && value.is_some() {
        Claim::Optimal
    } else {
        Claim::Stopped(Stop::Numerical)
    };
    let cut_short = solved.is_seconds_limit_reached() || solved.is_node_limit_reached();
    let value = value.filter(|_| !solved.is_proven_infeasible() && claim != Claim::Unbounded);
    let bound = match claim {
        Claim::Optimal => value,
        _ if cut_short => number(solved.best_possible_value())
            .filter(|&bound| value.is_none_or(|value| bound < value)),
        _ => None,
    };
    let point = value.map(|_| solved.col_solution()[..scaled.variables.len()].to_vec());
    let iterations = u64::try_from(solved.iteration_count()).unwrap_or(0);
    Reply { point, bound, work: 5000 + iterations * scaled.iteration_work(), ..Reply::new(claim) }
}
