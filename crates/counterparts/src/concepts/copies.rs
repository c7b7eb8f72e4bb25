//! The counterpart of recovery: a copy of the variables for each scenario, which meets that
//! scenario's rows and stays near the plan.
//!
//! Of many scenarios, only those get a copy that turn out worst for some plan.

use std::cell::RefCell;

use robopt_methods::Halt;
use robopt_mip::{Linear, Program};
use robopt_model::{Error, Limits, Plan};

use crate::context::{Context, Values};
use crate::textbook::{Counterpart, Form, Generator, complete_copy, row_sum};

/// Up to this many scenarios get their copy at once, if they also fit into [`FEW_NONZEROS`].
const FEW: usize = 20;

const FEW_NONZEROS: usize = 500_000;

/// What the level, a variable that is minimised, stands above in every copy.
#[derive(Clone, Copy)]
pub(super) enum Aim<'a> {
    /// The cost without its constant, with this many changes at most.
    LeastCost { changes: usize },
    /// The changes, with a ceiling on each scenario's cost. Without binary variables, the ℓ₁ distance.
    FewestChanges { ceilings: &'a [f64] },
}

pub(super) struct Copies<'a> {
    context: &'a Context<'a>,
    cases: &'a [Values<'a>],
    /// The cases that were worst for the plans valued since the last look.
    worst_cases: &'a RefCell<Vec<usize>>,
    aim: Aim<'a>,
    level: usize,
    ends: Vec<(f64, f64)>,
    binaries: Vec<usize>,
    made: Vec<bool>,
}

impl<'a> Copies<'a> {
    /// Gives `counterpart` a copy for each of `cases`, now or once it is among the `worst_cases`.
    pub(super) fn add_to(
        counterpart: &mut Counterpart<'a>,
        context: &'a Context<'a>,
        cases: &'a [Values<'a>],
        worst_cases: &'a RefCell<Vec<usize>>,
        aim: Aim<'a>,
        level: usize,
    ) -> Result<(), Halt> {
        let (instance, count) = (context.instance, cases.len());
        let entries: usize = instance.rows().iter().map(|row| row.columns().len()).sum();
        let each = entries + 6 * instance.variables().len();
        let lazy = counterpart.form == Form::Lazy && (count > FEW || count * each > FEW_NONZEROS);
        counterpart.reserve(if lazy { each } else { count * each })?;
        let ends = instance.rows().iter().map(|row| counterpart.ends(row)).collect();
        let (binaries, made) = (counterpart.binaries(), vec![false; count]);
        let mut copies = Self { context, cases, worst_cases, aim, level, ends, binaries, made };
        if lazy {
            copies.add(&mut counterpart.program, worst_cases.borrow().last().map_or(0, |&k| k));
            counterpart.generators.push(Box::new(copies));
        } else {
            (0..count).for_each(|k| copies.add(&mut counterpart.program, k));
        }
        Ok(())
    }

    fn add(&mut self, program: &mut Program, k: usize) {
        if std::mem::replace(&mut self.made[k], true) {
            return;
        }
        let (context, case, instance) = (self.context, &self.cases[k], self.context.instance);
        let first = program.variable_count();
        for (j, variable) in instance.variables().iter().enumerate() {
            program.add_variable(format!("{}_s{k}", instance.variable_name(j)), *variable);
        }
        let mut uncertain = case.rows.iter();
        for (row, &(lower, upper)) in instance.rows().iter().zip(&self.ends) {
            let known = (!row.coefficients().is_certain()).then(|| uncertain.next()).flatten();
            let values = known.map_or(row.coefficients().nominal(), |values| values);
            let name = format!("{}_s{k}", row.name());
            program.add_row(name, row_sum(row, values, first), lower, upper);
        }
        complete_copy(program, instance, first, &format!("_s{k}"));
        let mut cost = context.linear_cost(&case.objective, first);
        let (name, per_change) = (format!("objective_s{k}"), context.problem.flips_per_change());
        match self.aim {
            Aim::LeastCost { changes } => {
                cost.add_term(self.level, -1.0);
                program.add_limit(name, cost, 0.0);
                let flips = self.flips(program, first, k);
                program.add_limit(format!("changes_s{k}"), flips, (changes * per_change) as f64);
            }
            Aim::FewestChanges { ceilings } => {
                program.add_limit(name, cost, ceilings[k] - context.constant());
                let difference = |j| Linear::from_terms([(j, 1.0), (first + j, -1.0)]);
                let mut changes = match self.binaries.is_empty() {
                    true => norm(program, (0..case.objective.len()).map(difference), k),
                    false => self.flips(program, first, k),
                };
                changes.add_term(self.level, -(per_change as f64));
                program.add_limit(format!("changes_s{k}"), changes, 0.0);
            }
        }
    }

    /// A sum that can be brought down to the flips from the plan to its copy.
    fn flips(&self, program: &mut Program, first: usize, k: usize) -> Linear {
        // |x − y| = 2·max(x − y, 0) − x + y needs only one row for each variable. Without one of the
        // two maxima it is max(y − x, 0), which counts additions alone.
        let times = if self.context.problem.counts_only_additions() { 1.0 } else { 2.0 };
        let mut flips = Linear::default();
        for &j in &self.binaries {
            let name = format!("dropped{j}_s{k}");
            let dropped = program.add_auxiliary(&name, 0.0, 1.0);
            let link = Linear::from_terms([(j, 1.0), (first + j, -1.0), (dropped, -1.0)]);
            program.add_limit(name, link, 0.0);
            flips.add(&Linear::from_terms([(dropped, times), (j, -1.0), (first + j, 1.0)]), 1.0);
        }
        flips
    }
}

impl Generator for Copies<'_> {
    fn extend(&mut self, program: &mut Program, _: &[f64], _: &Limits) -> Result<(), Error> {
        for k in self.worst_cases.take() {
            self.add(program, k);
        }
        Ok(())
    }
}

/// A sum that can be brought down to the ℓ₁ norm of `differences`.
fn norm(program: &mut Program, differences: impl Iterator<Item = Linear>, k: usize) -> Linear {
    let mut norm = Linear::default();
    for (j, mut difference) in differences.enumerate() {
        let name = format!("dropped{j}_s{k}");
        let dropped = program.add_auxiliary(&name, 0.0, program.range(&difference).1);
        norm.add(&difference, -1.0);
        norm.add_term(dropped, 2.0);
        difference.add_term(dropped, -1.0);
        program.add_limit(name, difference, 0.0);
    }
    norm
}

/// The program of the plan that is nearest to `plan`, in the ℓ₁ norm, among those that cost at most
/// `ceiling` in a case.
pub(super) fn nearest_within(
    context: &Context,
    plan: &Plan,
    case: &Values,
    ceiling: f64,
) -> Program {
    let mut counterpart = Counterpart::new(context.instance, Form::Complete);
    for (row, values) in context.instance.uncertain_rows().zip(&case.rows) {
        counterpart.add_known_row(row, values, 0.0);
    }
    let mut program = counterpart.program;
    let cost = context.linear_cost(&case.objective, 0);
    program.add_limit("objective", cost, ceiling - context.constant());
    let differences = plan.values().iter().enumerate().map(|(j, &value)| {
        let mut difference = Linear::from_terms([(j, -1.0)]);
        difference.add_constant(value);
        difference
    });
    let distance = norm(&mut program, differences, 0);
    program.minimise(distance);
    program
}

/// Only the binary variables bind a recovery. This gives the others their best nominal values.
pub(super) fn complete(context: &Context, plan: &mut Plan, limits: &Limits) -> Result<(), Error> {
    if !context.instance.variables().iter().all(|variable| variable.is_binary()) {
        let (nominal, quick) = (Values::nominal(context.instance), context.problem.quick(limits));
        if let Some(best) = context.recover(&nominal, plan, 0, &quick)?.plan {
            *plan = best;
        }
    }
    Ok(())
}
