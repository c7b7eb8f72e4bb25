//! A concept's program: the instance's variables, its certain rows, and what the concept adds.

use robopt_methods::Halt;
use robopt_mip::{Linear, Program};
use robopt_model::{Error, Instance, Limits, Row, Stop};

use super::sum::Sum;

/// The most non-zeros of a counterpart that is exported.
const MOST_EXPORTED: usize = 20_000_000;

/// What a counterpart is built for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// A search. Rows that would be too many wait until a point breaks them.
    Lazy,
    /// A search, with all rows that can be listed.
    Complete,
    /// Another solver: linear, and with all its rows.
    Export,
}

/// A source of rows that are added only once a point breaks them.
pub(crate) trait Generator {
    /// Adds rows that `point`, which may be fractional, breaks.
    fn extend(
        &mut self,
        program: &mut Program,
        point: &[f64],
        limits: &Limits,
    ) -> Result<(), Error>;
}

/// A program whose first variables are an instance's, and whose objective is a concept's cost.
pub(crate) struct Counterpart<'a> {
    pub(crate) program: Program,
    pub(crate) generators: Vec<Box<dyn Generator + 'a>>,
    /// Whether the instance's binary variables alone settle a plan's cost.
    pub(crate) binaries_decide: bool,
    pub(crate) form: Form,
    pub(super) instance: &'a Instance,
    pub(super) has_cones: bool,
}

impl<'a> Counterpart<'a> {
    /// The instance's variables and its certain rows. A problem may need more variables to state its
    /// plans, so a concept numbers its own from [`Program::variable_count`].
    pub(crate) fn new(instance: &'a Instance, form: Form) -> Self {
        let mut counterpart = Self::without_rows(instance, form);
        for row in instance.rows().iter().filter(|row| row.coefficients().is_certain()) {
            counterpart.add_known_row(row, row.coefficients().nominal(), 0.0);
        }
        super::routes::complete_plan(&mut counterpart.program, instance);
        counterpart
    }

    /// The instance's variables alone.
    pub(crate) fn without_rows(instance: &'a Instance, form: Form) -> Self {
        let mut program = Program::default();
        for (j, variable) in instance.variables().iter().enumerate() {
            let name = if form == Form::Export { instance.variable_name(j) } else { "".into() };
            program.add_variable(name, *variable);
        }
        let binaries_decide = instance.variables().iter().all(|variable| variable.is_binary());
        Self { program, generators: Vec::new(), binaries_decide, form, instance, has_cones: false }
    }

    /// Adds `row` with known coefficients, leaving `margin` at each of its ends.
    pub(crate) fn add_known_row(&mut self, row: &Row, values: &[f64], margin: f64) {
        let (lower, upper) = self.ends(row);
        let sum = row_sum(row, values, 0);
        self.program.add_row(row.name(), sum, lower + margin, upper - margin);
    }

    /// The indices of the instance's binary variables.
    pub(crate) fn binaries(&self) -> Vec<usize> {
        let variables = self.instance.variables();
        (0..variables.len()).filter(|&j| variables[j].is_binary()).collect()
    }

    /// Whether `values · x + constant` is a whole number, and exactly so, for every plan.
    pub(crate) fn is_whole(&self, values: &[f64], constant: f64) -> bool {
        let whole = |value: f64| value.fract() == 0.0 && value.abs() < 1e12;
        let mut terms = values.iter().zip(self.instance.variables());
        whole(constant) && terms.all(|(&a, variable)| a == 0.0 || (variable.integer && whole(a)))
    }

    /// Checks, before they are built, that this many more non-zeros stay within the limit of size.
    pub(crate) fn reserve(&self, nonzeros: usize) -> Result<(), Halt> {
        let total = self.program.nonzeros().saturating_add(nonzeros);
        match self.form {
            Form::Export if total > MOST_EXPORTED => {
                Err(Halt::Failed(Error::NotApplicable(format!(
                    "the counterpart would have about {total} non-zeros, and the limit is {MOST_EXPORTED}"
                ))))
            }
            Form::Lazy | Form::Complete if total > Program::MOST_NONZEROS => {
                Err(Halt::Stopped(Stop::WorkLimit))
            }
            _ => Ok(()),
        }
    }

    /// What the method that solves it is called.
    pub(crate) fn method(&self) -> &'static str {
        let integers = self.instance.variables().iter().any(|variable| variable.integer);
        match (self.has_cones, self.generators.is_empty()) {
            (true, _) if integers => "outer approximation with general solvers",
            (true, _) => "cone counterpart with general solvers",
            (false, true) => "compact counterpart with general solvers",
            (false, false) => "scenario generation with general solvers",
        }
    }

    /// The ends of a row. An exported one has those that the user gave.
    pub(crate) fn ends(&self, row: &Row) -> (f64, f64) {
        match self.form {
            Form::Export => (row.lower(), row.upper()),
            _ => self.instance.row_limits(row),
        }
    }
}

/// The left side of `row` with known coefficients, on a copy of the variables that starts at `first`.
pub(crate) fn row_sum(row: &Row, values: &[f64], first: usize) -> Linear {
    Sum::of_row(row).linear(values, 1.0, first)
}
