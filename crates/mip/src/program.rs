//! A minimisation over variables, linear rows and second-order cones.

use std::collections::HashSet;

use robopt_model::{Coefficients, Error, Instance, Row, Sense, Variable};

use crate::double_double::DoubleDouble;
use crate::tolerances::NEGLIGIBLE_COEFFICIENT;

/// A sum of multiples of variables, and a constant. A variable may appear more than once.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Linear {
    pub(crate) terms: Vec<(usize, f64)>,
    pub(crate) constant: f64,
}

impl Linear {
    /// The sum of these (variable, factor) terms.
    pub fn from_terms(terms: impl IntoIterator<Item = (usize, f64)>) -> Self {
        Self { terms: terms.into_iter().filter(|term| term.1 != 0.0).collect(), constant: 0.0 }
    }

    /// Adds `factor` times a variable.
    pub fn add_term(&mut self, variable: usize, factor: f64) {
        if factor != 0.0 {
            self.terms.push((variable, factor));
        }
    }

    /// Adds a number.
    pub fn add_constant(&mut self, constant: f64) {
        self.constant += constant;
    }

    /// Adds `factor` times another sum.
    pub fn add(&mut self, other: &Self, factor: f64) {
        for &(variable, coefficient) in &other.terms {
            self.add_term(variable, factor * coefficient);
        }
        self.constant += factor * other.constant;
    }

    /// The value of the sum where the variables take these values.
    ///
    /// # Panics
    /// If `point` lacks one of the variables.
    pub fn value(&self, point: &[f64]) -> f64 {
        self.terms.iter().map(|&(j, a)| a * point[j]).sum::<f64>() + self.constant
    }

    /// The value without the rounding errors of summing, which large terms that cancel would leave.
    pub(crate) fn precise_value(&self, point: &[f64]) -> DoubleDouble {
        let terms = self.terms.iter().filter(|term| point[term.0] != 0.0);
        terms.map(|&(j, a)| DoubleDouble::product(a, point[j])).sum::<DoubleDouble>()
            + self.constant.into()
    }

    /// The sum of the sizes of the terms at `point`, to which rounding errors are proportional.
    pub(crate) fn size(&self, point: &[f64]) -> f64 {
        self.terms.iter().map(|&(j, a)| (a * point[j]).abs()).sum()
    }

    /// The same sum with each variable listed once.
    fn merged(mut self) -> Self {
        self.terms.sort_by_key(|term| term.0);
        self.terms.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            if same {
                kept.1 += next.1;
            }
            same
        });
        self.terms.retain(|term| term.1 != 0.0);
        self
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Column {
    name: String,
    pub(crate) variable: Variable,
    /// Whether its bounds show the size of its values, so that it may be scaled by them.
    pub(crate) auxiliary: bool,
}

/// `lower ≤ sum ≤ upper`, where the sum has no constant.
#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    name: String,
    pub(crate) sum: Linear,
    pub(crate) lower: f64,
    pub(crate) upper: f64,
}

/// `lower ≤ terms ≤ upper`, as a solver gets it.
#[derive(Clone, Debug)]
pub(crate) struct Range {
    pub(crate) terms: Vec<(usize, f64)>,
    pub(crate) lower: f64,
    pub(crate) upper: f64,
}

/// `‖members‖₂ ≤ top`.
#[derive(Clone, Debug)]
pub(crate) struct Cone {
    pub(crate) top: usize,
    pub(crate) members: Vec<usize>,
    /// Once the cone is approximated, a variable for each member's square over the top.
    pub(crate) squares: Vec<usize>,
}

impl Cone {
    /// The top, and then the members.
    pub(crate) fn entries(&self) -> impl Iterator<Item = usize> + '_ {
        std::iter::once(self.top).chain(self.members.iter().copied())
    }

    pub(crate) fn norm(&self, point: &[f64]) -> f64 {
        self.members.iter().fold(0.0, |norm, &j| norm.hypot(point[j]))
    }
}

/// A minimisation. Variables are numbered from 0 in the order in which they are added.
///
/// Solving panics if a row, a cone or the objective uses a variable that was never added.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub(crate) columns: Vec<Column>,
    pub(crate) rows: Vec<Constraint>,
    pub(crate) cones: Vec<Cone>,
    pub(crate) objective: Linear,
    pub(crate) whole_optimum: bool,
    pub(crate) blur: f64,
    /// Whether a search can exclude any false point outright, through its binary variables.
    pub(crate) excludable: bool,
    /// The variables that should be branched on before the others.
    pub(crate) preferred: Vec<usize>,
    nonzeros: usize,
}

impl Program {
    /// The most non-zeros that a search hands to a solver, which needs about 200 bytes for each.
    pub const MOST_NONZEROS: usize = 2_500_000;

    /// A coefficient counts as 0 below this size, if it is also below this share of the largest beside
    /// it. Only the cost of a binary variable is always kept.
    pub const NEGLIGIBLE: f64 = NEGLIGIBLE_COEFFICIENT;

    /// Adds a variable and returns its number.
    pub fn add_variable(&mut self, name: impl Into<String>, variable: Variable) -> usize {
        self.columns.push(Column { name: name.into(), variable, auxiliary: false });
        self.columns.len() - 1
    }

    /// Adds a continuous variable that only serves a reformulation, and returns its number.
    ///
    /// Give the tightest bounds that are known. The variable is scaled by them.
    pub fn add_auxiliary(&mut self, name: impl Into<String>, lower: f64, upper: f64) -> usize {
        let variable = Variable::continuous(lower, upper.max(lower));
        self.columns.push(Column { name: name.into(), variable, auxiliary: true });
        self.columns.len() - 1
    }

    /// Demands `lower ≤ sum ≤ upper`. Either end may be infinite.
    pub fn add_row(&mut self, name: impl Into<String>, sum: Linear, lower: f64, upper: f64) {
        let (lower, upper) = (lower - sum.constant, upper - sum.constant);
        let sum = Linear { constant: 0.0, ..sum.merged() };
        self.nonzeros += sum.terms.len();
        self.rows.push(Constraint { name: name.into(), sum, lower, upper });
    }

    /// Demands `sum ≤ upper`.
    pub fn add_limit(&mut self, name: impl Into<String>, sum: Linear, upper: f64) {
        self.add_row(name, sum, f64::NEG_INFINITY, upper);
    }

    /// Demands that the Euclidean norm of the `members` be at most the variable `top`.
    pub fn add_cone(&mut self, top: usize, members: Vec<usize>) {
        self.cones.push(Cone { top, members, squares: Vec::new() });
    }

    /// Sets the objective.
    pub fn minimise(&mut self, objective: Linear) {
        self.objective = objective.merged();
    }

    /// Promises that any choice of the integer variables is at best worth a whole number, so that
    /// a better point is better by at least 1.
    pub fn promise_whole_values(&mut self) {
        self.whole_optimum = true;
    }

    /// Warns that the solvers cannot tell values apart that differ by less than `blur`.
    pub fn blur_values(&mut self, blur: f64) {
        self.blur = blur;
    }

    /// The number of variables, which is the number that the next one gets.
    pub fn variable_count(&self) -> usize {
        self.columns.len()
    }

    /// The number of non-zero coefficients in the rows.
    pub fn nonzeros(&self) -> usize {
        self.nonzeros
    }

    /// The least and the greatest value that the variables' bounds allow a sum.
    pub fn range(&self, sum: &Linear) -> (f64, f64) {
        sum.terms.iter().fold((sum.constant, sum.constant), |(least, greatest), &(j, a)| {
            let Variable { lower, upper, .. } = self.columns[j].variable;
            (least + (a * lower).min(a * upper), greatest + (a * lower).max(a * upper))
        })
    }

    /// The program as a certain model. With [`Sense::Max`] it maximises the negated objective.
    ///
    /// Where names clash, the later one gets underscores at its end.
    pub fn to_instance(&self, sense: Sense) -> Result<Instance, Error> {
        if !self.cones.is_empty() {
            return Err(Error::NotApplicable("a program with cones has no linear form".into()));
        }
        let mut costs = vec![0.0; self.columns.len()];
        for &(j, cost) in &self.objective.terms {
            costs[j] = sense.sign() * cost;
        }
        let row_names = distinct(self.rows.iter().map(|row| &row.name));
        let rows = self.rows.iter().zip(row_names).map(|(row, name)| {
            let (columns, values) = row.sum.terms.iter().copied().unzip();
            Row::new(name, columns, Coefficients::certain(values)?, row.lower, row.upper)
        });
        let variables = self.columns.iter().map(|column| column.variable).collect();
        let rows = rows.collect::<Result<_, _>>()?;
        Instance::model(sense, variables, Coefficients::certain(costs)?, rows)?
            .with_constant(sense.sign() * self.objective.constant + 0.0)?
            .with_variable_names(distinct(self.columns.iter().map(|column| &column.name)))
    }

    pub(crate) fn bounds(&self) -> Vec<Variable> {
        self.columns.iter().map(|column| column.variable).collect()
    }

    /// The bounds, with the integer variables fixed at their values in `point`.
    pub(crate) fn bounds_at(&self, point: &[f64]) -> Vec<Variable> {
        let at = |(column, &value): (&Column, &f64)| match column.variable.integer {
            true => Variable::integer(value, value),
            false => column.variable,
        };
        self.columns.iter().zip(point).map(at).collect()
    }

    /// Whether variable `j` is the user's own and not binary, so that its size is not known.
    pub(crate) fn is_general(&self, j: usize) -> bool {
        let Column { variable, auxiliary, .. } = &self.columns[j];
        !auxiliary && !variable.is_binary() && variable.lower < variable.upper
    }

    /// Whether all variables are binary, but for auxiliary ones whose errors a search can repair.
    pub(crate) fn is_binary(&self) -> bool {
        let plain =
            |j: usize| !self.is_general(j) && (self.excludable || !self.columns[j].auxiliary);
        (0..self.columns.len()).all(plain)
    }

    pub(crate) fn has_integers(&self) -> bool {
        self.columns.iter().any(|column| column.variable.integer)
    }
}

fn distinct<'a>(names: impl Iterator<Item = &'a String>) -> Vec<String> {
    let mut taken = HashSet::new();
    let unique = |name: &String| {
        let mut name = name.clone();
        while !taken.insert(name.clone()) {
            name.push('_');
        }
        name
    };
    names.map(unique).collect()
}
