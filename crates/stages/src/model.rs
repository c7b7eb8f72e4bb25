//! An instance with parameters as a minimisation, whose rows are affine in the parameters.

use std::collections::HashMap;

use itertools::Itertools;
use robopt_mip::Linear;
use robopt_model::{Error, Instance, Parametric, Plan, Term, Variable, WorstCase};

use crate::run::Defeat;
use crate::tolerances::{CANCELLED, FEASIBLE};

/// The most parameters that a note lists.
const MOST_NAMES: usize = 12;

/// A sum of multiples of variables, and a constant.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sum {
    pub(crate) terms: Vec<(usize, f64)>,
    pub(crate) constant: f64,
}

impl Sum {
    pub(crate) fn value(&self, x: &[f64]) -> f64 {
        self.terms.iter().fold(self.constant, |sum, &(j, a)| sum + a * x[j])
    }

    /// The size of its largest term.
    pub(crate) fn size(&self, x: &[f64]) -> f64 {
        self.terms.iter().fold(self.constant.abs(), |size, &(j, a)| size.max((a * x[j]).abs()))
    }

    /// The same sum in a program, where each variable has the number that `column` gives.
    pub(crate) fn linear(&self, column: impl Fn(usize) -> usize) -> Linear {
        let mut linear = Linear::from_terms(self.terms.iter().map(|&(j, a)| (column(j), a)));
        linear.add_constant(self.constant);
        linear
    }
}

/// `factor × parameter`, times the variable of a term if it has one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Product {
    /// A place among the terms of the base.
    place: Option<usize>,
    pub(crate) variable: Option<usize>,
    pub(crate) parameter: usize,
    pub(crate) factor: f64,
}

/// A sum whose coefficients and constant are affine in the parameters.
#[derive(Clone, Debug, Default)]
pub(crate) struct Form {
    /// The sum where all parameters are 0. It lists every variable of the products.
    pub(crate) base: Sum,
    pub(crate) products: Vec<Product>,
}

impl Form {
    fn new(mut base: Sum, terms: &[Term], sign: f64) -> Self {
        let own = base.terms.iter().map(|term| term.0).zip(0..);
        let mut places: HashMap<usize, usize> = own.filter(|_| !terms.is_empty()).collect();
        let mut place = |j: usize| {
            *places.entry(j).or_insert_with(|| {
                base.terms.push((j, 0.0));
                base.terms.len() - 1
            })
        };
        let product = |term: &Term| Product {
            place: term.column.map(&mut place),
            variable: term.column,
            parameter: term.parameter,
            factor: sign * term.factor,
        };
        let products = terms.iter().map(product).collect();
        Self { base, products }
    }

    /// The sum where the parameters take these values.
    pub(crate) fn at(&self, values: &[f64]) -> Sum {
        let mut sum = self.base.clone();
        for Product { place, parameter, factor, .. } in &self.products {
            let entry = place.map_or(&mut sum.constant, |place| &mut sum.terms[place].1);
            *entry = plus(*entry, factor * values[*parameter]);
        }
        sum
    }

    /// What each unit of a parameter adds at `x`. A parameter may be listed more than once.
    pub(crate) fn slopes(&self, x: &[f64]) -> impl Iterator<Item = (usize, f64)> {
        let slope = |p: &Product| (p.parameter, p.factor * p.variable.map_or(1.0, |j| x[j]));
        self.products.iter().map(slope)
    }
}

/// `a + b`, or 0 if that is only what rounding leaves of them.
pub(crate) fn plus(a: f64, b: f64) -> f64 {
    if (a + b).abs() <= CANCELLED * b.abs() { 0.0 } else { a + b }
}

/// Moves each value to the nearest number of four decimals, if that changes it by no more than a share
/// of itself or of the largest value up to 1. That clears what rounding leaves of a 0 or a 53.5.
pub(crate) fn tidy(values: &mut [f64], share: f64) {
    let least = values.iter().fold(0.0, |largest, value| value.abs().max(largest)).min(1.0);
    for value in values {
        let short = (*value * 1e4).round() / 1e4 + 0.0;
        if (short - *value).abs() <= share * value.abs().max(least) {
            *value = short;
        }
    }
}

/// `lower ≤ form ≤ upper`.
#[derive(Clone, Debug)]
pub(crate) struct Row<'a> {
    pub(crate) name: &'a str,
    pub(crate) form: Form,
    pub(crate) lower: f64,
    pub(crate) upper: f64,
    /// Whether it has a later variable.
    pub(crate) adapts: bool,
}

/// Whether a value, whose largest term has this size, counts as lying between two ends.
pub(crate) fn meets(value: f64, size: f64, lower: f64, upper: f64) -> bool {
    let limit = value.max(lower).min(upper);
    (value - limit).abs() <= FEASIBLE * size.max(limit.abs()).max(1.0)
}

/// The instance as the solvers see it.
#[derive(Clone)]
pub(crate) struct Model<'a> {
    pub(crate) instance: &'a Instance,
    pub(crate) parametric: &'a Parametric,
    /// The cost to minimise.
    pub(crate) objective: Form,
    pub(crate) rows: Vec<Row<'a>>,
    /// The variables of stage 0.
    pub(crate) first: Vec<usize>,
    pub(crate) later: Vec<usize>,
}

impl<'a> Model<'a> {
    pub(crate) fn new(instance: &'a Instance) -> Option<Self> {
        let parametric = instance.parametric()?;
        let (base, sign, terms) = (parametric.base(), instance.sense().sign(), parametric.terms());
        let terms_of = |row: Option<usize>| {
            &terms[terms.partition_point(|t| t.row < row)..terms.partition_point(|t| t.row <= row)]
        };
        let costs = base.objective().nominal().iter().map(|cost| sign * cost).enumerate();
        let costs = Sum {
            terms: costs.filter(|term| term.1 != 0.0).collect(),
            constant: sign * base.constant(),
        };
        let row = |(i, row): (usize, &'a robopt_model::Row)| {
            let terms = row.columns().iter().copied().zip(row.coefficients().nominal().to_vec());
            let form =
                Form::new(Sum { terms: terms.collect(), constant: 0.0 }, terms_of(Some(i)), 1.0);
            let adapts = form.base.terms.iter().any(|term| parametric.adapts(term.0));
            Row { name: row.name(), form, lower: row.lower(), upper: row.upper(), adapts }
        };
        let (later, first) = (0..base.variables().len()).partition(|&j| parametric.adapts(j));
        Some(Self {
            instance,
            parametric,
            objective: Form::new(costs, terms_of(None), sign),
            rows: base.rows().iter().enumerate().map(row).collect(),
            first,
            later,
        })
    }

    /// The same model with no costs, which only asks whether there is a plan.
    pub(crate) fn aimless(&self) -> Self {
        Self { objective: Form::default(), ..self.clone() }
    }

    pub(crate) fn variables(&self) -> &'a [Variable] {
        self.instance.variables()
    }

    pub(crate) fn nominal(&self) -> &'a [f64] {
        self.parametric.parameters().nominal()
    }

    pub(crate) fn parameter_name(&self, parameter: usize) -> &'a str {
        &self.parametric.parameters().names()[parameter]
    }

    /// Whether variable `j` is decided after `parameter` is known.
    pub(crate) fn knows(&self, j: usize, parameter: usize) -> bool {
        self.parametric.parameters().stages()[parameter] <= self.parametric.stage(j)
    }

    pub(crate) fn has_integer_recourse(&self) -> bool {
        self.later.iter().any(|&j| self.variables()[j].integer)
    }

    /// Whether the later variables' own coefficients are certain.
    pub(crate) fn has_fixed_recourse(&self) -> bool {
        let mut columns = self.parametric.terms().iter().filter_map(|term| term.column);
        !columns.any(|j| self.parametric.adapts(j))
    }

    pub(crate) fn worst_case(&self, values: Vec<f64>) -> Option<WorstCase> {
        self.instance.scenario_with(values).ok().map(WorstCase::Values)
    }

    /// How a variable of stage 0 breaks its bounds or fails to be whole, if one does.
    pub(crate) fn misplaced(&self, x: &[f64]) -> Option<String> {
        self.first.iter().find_map(|&j| {
            let Variable { lower, upper, integer, .. } = self.variables()[j];
            let fits = meets(x[j], 0.0, lower, upper) && (!integer || x[j] == x[j].round());
            let name = || self.instance.variable_name(j);
            (!fits).then(|| format!("`{}` cannot take the value {}", name(), x[j]))
        })
    }

    /// The rule that a plan, just as it stands, breaks at these values of the parameters.
    pub(crate) fn violation(&self, plan: &Plan, values: &[f64]) -> Result<Option<String>, Error> {
        let scenario = self.instance.scenario_with(values.to_vec())?;
        let broken = self.instance.certain_violation(plan);
        Ok(broken
            .or_else(|| self.instance.scenario_violation(plan, &scenario))
            .map(|v| v.to_string()))
    }

    /// A failure at these values of the parameters.
    pub(crate) fn defeat(&self, why: &str, values: Vec<f64>) -> Defeat {
        Defeat { why: format!("at {}, {why}", self.describe(&values)), values: Some(values) }
    }

    /// A case in words: the parameters that are not nominal.
    pub(crate) fn describe(&self, values: &[f64]) -> String {
        let moved = (0..values.len()).filter(|&p| values[p] != self.nominal()[p]).collect_vec();
        let named = |&p: &usize| format!("`{}` = {}", self.parameter_name(p), values[p] as f32);
        let listed = moved.iter().take(MOST_NAMES).map(named).join(", ");
        match moved.len() {
            0 => "the nominal data".into(),
            count if count > MOST_NAMES => format!("{listed} and {} more", count - MOST_NAMES),
            count if count < values.len() => format!("{listed} and the others nominal"),
            _ => listed,
        }
    }
}
