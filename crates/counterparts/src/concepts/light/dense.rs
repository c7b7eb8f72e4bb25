//! The least violation by the dense search.
//!
//! A sum of the rows' worst violations is the greatest of linear forms, one for each choice of rows
//! and of a case for each. Those of a single row are listed, and otherwise they come in as they bind.

use itertools::Itertools;
use robopt_methods::{Found, Halt};
use robopt_model::{Error, Harm, Limits, Plan, Region, Sense};
use robopt_search::{Program, Shape};

use super::violation::{Breach, LeastViolation, end, scale};
use crate::concepts::guarded::harmful_ends;
use crate::dense::generation::{self, Source};
use crate::dense_rows::{add_row, constrain, search_from};
use crate::goal::Goal;
use crate::incumbent::Verdict;

/// The most scenarios of a single row that are listed at once.
const FEW_SCENARIOS: usize = 60;

/// Solves `goal`, if the dense search suits its problem.
pub(super) fn solve(
    goal: &LeastViolation,
    start: Option<&Plan>,
    limits: &Limits,
) -> Result<Option<Found>, Error> {
    let rows = goal.context.instance.uncertain_rows().collect_vec();
    if !goal.context.problem.suits_dense_search() || rows.iter().any(|row| row.has_shift()) {
        return Ok(None);
    }
    let mut forms = Forms { goal, unit: scale(rows[0]), forms: Vec::new() };
    forms.add(&[]);
    match (&rows[..], rows[0].coefficients().scenarios()) {
        (&[row], Some(scenarios)) if scenarios.len() <= FEW_SCENARIOS => {
            let ends = [Harm::High, Harm::Low].into_iter().filter(|&to| end(row, to).is_finite());
            for (harm, values) in ends.cartesian_product(scenarios) {
                forms.add(&[Breach { row, harm, values: values.clone() }]);
            }
            forms.search(start, limits)
        }
        _ => generation::solve(&mut forms, start, limits),
    }
}

struct Forms<'a> {
    goal: &'a LeastViolation<'a>,
    /// The forms count in the first row's units, so that its coefficients stay as they are.
    unit: f64,
    /// Coefficients and a shift, with (coefficients · x − shift) / unit at most the violation.
    forms: Vec<(Vec<f64>, f64)>,
}

impl Forms<'_> {
    fn add(&mut self, breaches: &[Breach]) {
        let mut form = (vec![0.0; self.goal.context.instance.variables().len()], 0.0);
        for Breach { row, harm, values } in breaches {
            let factor = harm.sign() * (self.unit / scale(row));
            row.columns().iter().zip(values).for_each(|(&j, value)| form.0[j] += factor * value);
            form.1 += factor * end(row, *harm);
        }
        if !self.forms.contains(&form) {
            self.forms.push(form);
        }
    }
}

impl Source for Forms<'_> {
    fn examine(&mut self, plan: &Plan, limits: &Limits) -> Result<f64, Halt> {
        self.add(&self.goal.violation(plan).2);
        Ok(match self.goal.assess(plan, limits)? {
            Verdict::Worth(worth) => worth.cost,
            Verdict::Forbidden | Verdict::Unknown(_) => f64::INFINITY,
        })
    }

    fn count(&self) -> usize {
        self.forms.len()
    }

    fn search(&self, start: Option<&Plan>, limits: &Limits) -> Result<Option<Found>, Error> {
        let LeastViolation { context, cap, most } = *self.goal;
        let (instance, problem) = (context.instance, &*context.problem);
        let harmful = harmful_ends(instance, Region::Whole).objective;
        let (sense, scale, (forms, shifts)): (_, _, (Vec<&[f64]>, Vec<f64>)) = match most {
            None => (Sense::Min, self.unit, self.forms.iter().map(|f| (&f.0[..], f.1)).unzip()),
            Some(_) => {
                let listed = instance.objective().scenarios().into_iter().flatten();
                let costs = listed.map(Vec::as_slice).pad_using(1, |_| &harmful);
                (instance.sense(), 1.0, costs.map(|costs| (costs, -context.constant())).unzip())
            }
        };
        let scales = vec![scale; forms.len()];
        let mut program = Program::new(sense, forms, Shape::Largest { shifts, scales })?;
        constrain(&mut program, problem)?;
        for row in instance.uncertain_rows() {
            add_row(&mut program, problem, row, row.coefficients().nominal())?;
        }
        // Half of the slack that a plan is judged with covers the order of the terms.
        let mut limit = |values: &[f64], sign: f64, upper: f64| {
            let terms = values.iter().map(|value| sign * value).enumerate();
            program.constrain(terms, f64::NEG_INFINITY, upper + self.goal.slack(upper.abs()) / 2.0)
        };
        limit(instance.objective().nominal(), context.sign(), cap - context.constant())?;
        for (most, (values, shift)) in most.into_iter().cartesian_product(&self.forms[1..]) {
            limit(values, 1.0, shift + self.unit * most)?;
        }
        Ok(Some(search_from(&program, start, context.seed, limits)))
    }
}
