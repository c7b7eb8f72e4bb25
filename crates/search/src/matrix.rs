//! A program laid out for the search: all rows in one list, read by variable.

use std::ops::Range;

use robopt_internals::CommonStep;

use crate::deviations::Deviations;
use crate::objective::Objective;
use crate::program::{Form, NO_CLIQUE, Program, Shape};
use crate::risk::Risk;
use crate::symmetry::Orbits;
use crate::tolerances::LARGEST_EXACT_SUM;

const UNLIMITED: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

/// A plan, as its ones in rising order, with its value.
#[derive(Clone, Debug)]
pub(crate) struct Incumbent {
    pub(crate) ones: Vec<u32>,
    pub(crate) value: f64,
}

/// The row `lower ≤ base + Σ coefficient × variable ≤ upper`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Row {
    pub(crate) lower: f64,
    pub(crate) upper: f64,
    pub(crate) base: f64,
    /// The sum of the sizes of the numbers that make up `base`.
    pub(crate) base_size: f64,
    /// Whether its sums are free of rounding.
    pub(crate) exact: bool,
    /// Whether it is the form of an objective or a cone, which cuts may refer to.
    pub(crate) is_form: bool,
}

/// A cone constraint on the values of some rows.
#[derive(Clone, Debug)]
pub(crate) struct ConeRows {
    pub(crate) rows: Range<usize>,
    pub(crate) radius: f64,
    pub(crate) upper: f64,
}

/// The rows are the objective's forms, the cones' forms, the constraints, and perhaps the
/// cardinality.
pub(crate) struct Matrix<'a> {
    pub(crate) program: &'a Program<'a>,
    pub(crate) objective: Objective,
    pub(crate) cones: Vec<ConeRows>,
    pub(crate) lines: Vec<Row>,
    /// The row that counts the ones in a plan, where that is worth branching on.
    pub(crate) cardinality: Option<usize>,
    /// For each variable, up to two rows that let at most one of their variables be 1.
    pub(crate) cliques: Vec<[u32; 2]>,
    pub(crate) orbits: Orbits,
    /// For a risk that is described by its tangents.
    pub(crate) deviations: Option<Deviations>,
    columns: Vec<Vec<(u32, f64)>>,
}

impl<'a> Matrix<'a> {
    pub(crate) fn new(program: &'a Program<'a>) -> Self {
        let (objective, cliques, columns) =
            (Objective::new(program), program.cliques(), vec![Vec::new(); program.variables()]);
        let mut matrix = Self {
            program,
            objective,
            cones: Vec::new(),
            lines: Vec::new(),
            cardinality: None,
            cliques,
            orbits: Orbits::new(program),
            deviations: None,
            columns,
        };
        if let Shape::Risk(risk) = &program.shape {
            matrix.add_risk(risk);
        } else {
            for form in &program.forms {
                matrix.add_form(form, program.sign, f64::INFINITY);
            }
        }
        for cone in &program.cones {
            let start = matrix.lines.len();
            for (k, form) in cone.forms.iter().enumerate() {
                matrix.add_form(form, 1.0, if k == 0 { cone.upper } else { f64::INFINITY });
            }
            matrix.cones.push(ConeRows {
                rows: start..matrix.lines.len(),
                radius: cone.radius,
                upper: cone.upper,
            });
        }
        for row in &program.constraints {
            let line = matrix.line(row.terms.iter().copied(), (row.lower, row.upper));
            matrix.push(line, row.terms.iter().copied());
        }
        let items = (0..program.variables()).filter(|&j| !program.is_indicator[j]);
        if items.clone().all(|j| matrix.cliques[j][0] == NO_CLIQUE) {
            let ones = items.map(|j| (j, 1.0));
            matrix.cardinality = Some(matrix.lines.len());
            matrix.push(matrix.line(ones.clone(), UNLIMITED), ones);
        }
        matrix
    }

    /// The rows that a variable appears in, with its coefficients.
    pub(crate) fn column(&self, variable: u32) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.columns[variable as usize].iter().map(|&(row, value)| (row as usize, value))
    }

    /// Whether the relaxation has to add cuts to describe the objective or a constraint.
    pub(crate) fn needs_cuts(&self) -> bool {
        self.objective.needs_cuts() || !self.cones.is_empty()
    }

    /// The plan with these ones, if on the original data it is feasible and beats `best`.
    pub(crate) fn better_plan(&self, mut ones: Vec<u32>, best: Option<f64>) -> Option<Incumbent> {
        ones.sort_unstable();
        let value = self.objective.value(&mut self.program.values(&ones));
        (best.is_none_or(|best| value < best) && self.program.admits(&ones))
            .then_some(Incumbent { ones, value })
    }

    pub(crate) fn is_indicator(&self, variable: u32) -> bool {
        self.program.is_indicator[variable as usize]
    }

    fn is_usable(&self, variable: usize) -> bool {
        self.program.fixed[variable] != Some(false)
    }

    /// Adds the mean of the forms, and then the forms of the tail or their deviations from the mean.
    fn add_risk(&mut self, risk: &Risk) {
        let program = self.program;
        let scenarios = || risk.probabilities().iter().enumerate().filter(|(_, p)| **p > 0.0);
        let mut mean = vec![0.0; program.variables()];
        let mut row = Row { is_form: true, exact: false, ..self.line([].into_iter(), UNLIMITED) };

        for (k, p) in scenarios() {
            let (own, values) = self.reduced(program.forms[k], program.sign, f64::INFINITY);
            mean.iter_mut().zip(&values).for_each(|(mean, value)| *mean += p * value);
            row.base += p * own.base;
            row.base_size += p * own.base_size;
        }

        self.push(row, mean.iter().copied().enumerate());
        for (k, _) in program.listed_tail() {
            self.add_form(program.forms[k], program.sign, f64::INFINITY);
        }
        if self.objective.needs_cuts() {
            let mut deviations = Deviations::new(program.forms.len(), program.variables());
            for (k, _) in scenarios() {
                let (own, mut values) = self.reduced(program.forms[k], program.sign, f64::INFINITY);
                values.iter_mut().zip(&mean).for_each(|(value, mean)| *value -= mean);
                deviations.set(k, own.base - row.base, &values);
            }
            self.deviations = Some(deviations);
        }
    }

    fn add_form(&mut self, form: Form, sign: f64, upper: f64) {
        let (row, values) = self.reduced(form, sign, upper);
        self.push(row, values.into_iter().enumerate());
    }

    /// A form, less what every plan pays in each group from which it takes exactly one
    /// variable. What is left shows the differences between plans, however large the data are.
    fn reduced(&self, form: Form, sign: f64, upper: f64) -> (Row, Vec<f64>) {
        let mut values: Vec<f64> = form.iter().map(|value| sign * value).collect();
        let mut line = Row {
            is_form: true,
            ..self.line(values.iter().copied().enumerate(), (f64::NEG_INFINITY, upper))
        };
        for group in
            self.program.constraints.iter().filter(|row| row.lower > 0.0 && row.is_clique())
        {
            let members = || group.terms.iter().map(|&(j, _)| j).filter(|&j| self.is_usable(j));
            let least = members().map(|j| values[j]).reduce(f64::min).unwrap_or(0.0);
            members().for_each(|j| values[j] -= least);
            line.base += least;
            line.base_size += least.abs();
        }
        // Whole numbers stay exact below 2⁵³.
        let total: f64 =
            (0..values.len()).filter(|&j| self.is_usable(j)).map(|j| values[j].abs()).sum();
        line.exact &= line.base_size + total < LARGEST_EXACT_SUM;
        (line, values)
    }

    /// A row whose limits, where they lie between two points of its grid, move to the inner one.
    fn line(
        &self,
        terms: impl Iterator<Item = (usize, f64)> + Clone,
        (mut lower, mut upper): (f64, f64),
    ) -> Row {
        let values = terms.filter(|&(j, _)| self.is_usable(j)).map(|(_, value)| value);
        let grid = CommonStep::of(values.clone());
        let exact = grid.is_some_and(CommonStep::is_exact);
        if let Some(grid) = grid {
            // A sum that rounds may fall just inside a limit that it equals.
            let rounding =
                if exact { 0.0 } else { f64::EPSILON * (values.clone().count() + 8) as f64 };
            let widening = rounding * values.map(f64::abs).sum::<f64>();
            lower = lower.max(grid.ceil(lower - widening) - widening);
            upper = upper.min(grid.floor(upper + widening) + widening);
        }
        Row { lower, upper, base: 0.0, base_size: 0.0, exact, is_form: false }
    }

    fn push(&mut self, line: Row, terms: impl Iterator<Item = (usize, f64)>) {
        for (j, value) in terms {
            if value != 0.0 && self.is_usable(j) {
                self.columns[j].push((self.lines.len() as u32, value));
            }
        }
        self.lines.push(line);
    }
}
