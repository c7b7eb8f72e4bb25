//! An uncertain instance, seen as variables, an objective and rows.

use std::borrow::Cow;
use std::collections::HashSet;
use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;

use robopt_uncertainty::Worst;

use crate::error::require;
use crate::{
    Coefficients, Error, Gap, Harm, Kind, Parametric, Plan, Region, Row, Structure, Variable,
};

/// Whether the objective is a cost or a gain.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Sense {
    /// Lower is better.
    Min,
    /// Higher is better.
    Max,
}

impl Sense {
    /// The factor, 1 or −1, that turns a value into one to minimise.
    pub fn sign(self) -> f64 {
        self.harm().sign()
    }

    /// The direction in which the objective gets worse.
    pub fn harm(self) -> Harm {
        match self {
            Self::Min => Harm::High,
            Self::Max => Harm::Low,
        }
    }
}

/// An optimisation problem with uncertain data.
///
/// Build one with [`Instance::assignment`], [`Instance::knapsack`], [`Instance::path`] or
/// [`Instance::model`].
///
/// Scenario k of every row happens together, and scenarios are never mixed with intervals.
#[derive(Clone, Debug, PartialEq)]
pub struct Instance {
    pub(crate) structure: Structure,
    sense: Sense,
    pub(crate) variables: Vec<Variable>,
    pub(crate) objective: Coefficients,
    constant: f64,
    pub(crate) rows: Vec<Row>,
    uncertain_rows: Vec<usize>,
    pub(crate) kind: Kind,
    pub(crate) scenario_count: usize,
    variable_names: Option<Vec<String>>,
    pub(crate) scenario_names: Option<Vec<String>>,
    pub(crate) probabilities: Option<Vec<f64>>,
    pub(crate) parametric: Option<Arc<Parametric>>,
    objective_name: Option<String>,
    pub(crate) gaps: Vec<Gap>,
}

impl Instance {
    /// Any linear or mixed-integer program. The objective has one coefficient for each variable.
    pub fn model(
        sense: Sense,
        variables: Vec<Variable>,
        objective: Coefficients,
        rows: Vec<Row>,
    ) -> Result<Self, Error> {
        let count = variables.len();
        require!(
            objective.len() == count,
            "the objective has {} coefficients for {count} variables",
            objective.len()
        );
        for (j, Variable { lower, upper, .. }) in variables.iter().enumerate() {
            require!(
                lower <= upper && *lower < f64::INFINITY && *upper > f64::NEG_INFINITY,
                "variable {j} must lie between {lower} and {upper}, which no number does"
            );
        }
        for row in &rows {
            let name = row.name();
            if let Some(j) = row.columns().iter().find(|&&j| j >= count) {
                return Err(Error::Invalid(format!(
                    "row `{name}` uses variable {j}, but there are only {count}"
                )));
            }
            if let Some(j) = row.repeated_column() {
                return Err(Error::Invalid(format!("row `{name}` lists variable {j} twice")));
            }
        }
        let (kind, scenario_count) = shared_uncertainty(&objective, &rows)?;
        Ok(Self {
            structure: Structure::Model,
            sense,
            variables,
            objective,
            constant: 0.0,
            uncertain_rows: (0..rows.len())
                .filter(|&i| !rows[i].coefficients().is_certain())
                .collect(),
            rows,
            kind,
            scenario_count,
            variable_names: None,
            scenario_names: None,
            probabilities: None,
            parametric: None,
            objective_name: None,
            gaps: Vec::new(),
        })
    }

    /// Sets the constant term of a model's objective.
    pub fn with_constant(self, constant: f64) -> Result<Self, Error> {
        require!(self.structure == Structure::Model, "only a model's objective has a constant");
        require!(self.parametric.is_none(), "set a model's constant before its parameters");
        require!(
            constant.abs() <= Coefficients::LARGEST,
            "the objective's constant is {constant}; expected a finite number"
        );
        Ok(Self { constant, ..self })
    }

    /// Names the variables of a model, the items of a knapsack or the arcs of a network.
    pub fn with_variable_names(self, names: Vec<String>) -> Result<Self, Error> {
        require!(
            !matches!(self.structure, Structure::Assignment(_)),
            "an assignment's pairs are named after its rows and columns"
        );
        require!(self.parametric.is_none(), "name a model's variables before giving it parameters");
        check_names(self.structure.variable_noun(), &names, self.variables.len())?;
        Ok(Self { variable_names: Some(names), ..self })
    }

    /// Says what the objective measures, in the user's own word, such as `NPV` or `Minutes`.
    #[must_use]
    pub fn with_objective_name(self, name: impl Into<String>) -> Self {
        Self { objective_name: Some(name.into()), ..self }
    }

    /// Says what a knapsack's weights measure, which becomes the name of its row.
    pub fn with_weight_name(mut self, name: impl Into<String>) -> Result<Self, Error> {
        require!(
            matches!(self.structure, Structure::Knapsack(_)),
            "only a knapsack has one weight"
        );
        self.rows[0].name = name.into();
        Ok(self)
    }

    /// Replaces the objective's coefficients. Whatever was said of the scenarios is dropped: their
    /// names, probabilities and gaps.
    pub fn with_objective(self, objective: Coefficients) -> Result<Self, Error> {
        let (given, count) = (objective.len(), self.variables.len());
        require!(given == count, "the objective has {given} coefficients for {count} variables");
        let (kind, scenario_count) = shared_uncertainty(&objective, &self.rows)?;
        let (scenario_names, probabilities, gaps) = Default::default();
        Ok(Self { objective, kind, scenario_count, scenario_names, probabilities, gaps, ..self })
    }

    /// Names the scenarios.
    pub fn with_scenario_names(self, names: Vec<String>) -> Result<Self, Error> {
        check_names("scenario", &names, self.scenario_count)?;
        Ok(Self { scenario_names: Some(names), ..self })
    }

    /// The same problem with each coefficient in the interval from its least to its greatest value,
    /// around the same nominal one.
    pub fn enclosing_intervals(&self) -> Result<Self, Error> {
        let parametric = self.parametric.clone().filter(|_| self.kind == Kind::Parametric);
        let boxed = Self { parametric, ..self.clone() }
            .map_uncertain(|row| Ok(row.enclosing_intervals()))?;
        Ok(Self { scenario_names: None, probabilities: None, gaps: Vec::new(), ..boxed })
    }

    /// Replaces the coefficients of the objective and of each row, where they are uncertain, by as
    /// many others that are uncertain too.
    pub(crate) fn map_uncertain(
        mut self,
        replace: impl Fn(Coefficients) -> Result<Coefficients, Error>,
    ) -> Result<Self, Error> {
        if let Some(parametric) = self.parametric() {
            let values = replace(parametric.parameters().values().clone())?;
            return self.with_parameter_values(parametric, values);
        }
        let of_rows = self.rows.iter_mut().map(|row| &mut row.coefficients);
        for coefficients in of_rows.chain([&mut self.objective]).filter(|c| !c.is_certain()) {
            let own = std::mem::replace(coefficients, Coefficients::certain(Vec::new())?);
            *coefficients = replace(own)?;
        }
        (self.kind, self.scenario_count) = shared_uncertainty(&self.objective, &self.rows)?;
        Ok(self)
    }

    /// Which problem this is.
    pub fn structure(&self) -> &Structure {
        &self.structure
    }

    /// Whether the objective is minimised or maximised.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// The variables.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The objective's coefficients, in the user's own sense.
    pub fn objective(&self) -> &Coefficients {
        &self.objective
    }

    /// The objective's constant term.
    pub fn constant(&self) -> f64 {
        self.constant
    }

    /// All constraints.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The constraints that are uncertain, in the order that a [`Scenario`](crate::Scenario) uses.
    pub fn uncertain_rows(&self) -> impl ExactSizeIterator<Item = &Row> + Clone {
        self.uncertain_rows.iter().map(|&i| &self.rows[i])
    }

    /// Whether any constraint is uncertain.
    pub fn has_uncertain_rows(&self) -> bool {
        !self.uncertain_rows.is_empty()
    }

    /// How the instance as a whole is uncertain.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The number of listed scenarios: 1 for a certain instance, and 0 for one with intervals.
    pub fn scenario_count(&self) -> usize {
        self.scenario_count
    }

    /// The names given to the variables or items, if any were.
    pub fn variable_names(&self) -> Option<&[String]> {
        self.variable_names.as_deref()
    }

    /// What the objective measures, if the user has a word of their own for it.
    pub fn objective_name(&self) -> Option<&str> {
        self.objective_name.as_deref()
    }

    /// The names given to the scenarios, if any were.
    pub fn scenario_names(&self) -> Option<&[String]> {
        self.scenario_names.as_deref()
    }

    /// What to call variable `index`: its own name, or one made from its position.
    ///
    /// # Panics
    /// If names were given and there is no such variable.
    pub fn variable_name(&self, index: usize) -> Cow<'_, str> {
        match (&self.structure, &self.variable_names) {
            (_, Some(names)) => Cow::from(&names[index]),
            (Structure::Assignment(assignment), None) => assignment.pair_name(index).into(),
            (Structure::Knapsack(_) | Structure::Projects(_), None) => {
                format!("item {index}").into()
            }
            (Structure::Model, None) => format!("x{index}").into(),
            (Structure::Path(network), None) => network.arc_name(index).into(),
        }
    }

    /// What to call scenario `index`: its own name, or one made from its position.
    pub fn scenario_name(&self, index: usize) -> Cow<'_, str> {
        name_or_position(self.scenario_names(), "scenario", index)
    }

    /// The worst objective value of `plan` over a region, whatever the constraints do.
    ///
    /// # Panics
    /// If the plan does not have one value for each variable, or if the instance is of the kind
    /// [`Kind::Parametric`] and the region is not the nominal one.
    pub fn worst(&self, plan: &Plan, region: Region) -> Worst {
        self.assert_separate_rows(region);
        let mut worst = self.objective.worst(plan.values(), region, self.sense.harm());
        worst.value += self.constant;
        worst
    }
}

/// The kind of uncertainty and the number of scenarios, which all uncertain rows must share.
fn shared_uncertainty(objective: &Coefficients, rows: &[Row]) -> Result<(Kind, usize), Error> {
    let named_rows = rows.iter().map(|row| (Some(row.name()), row.coefficients()));
    let mut uncertain =
        [(None, objective)].into_iter().chain(named_rows).filter(|(_, c)| !c.is_certain());
    let Some((first_name, first)) = uncertain.next() else {
        return Ok((Kind::Certain, 1));
    };
    let count = |coefficients: &Coefficients| coefficients.scenarios().map_or(0, <[_]>::len);
    let describe = |name: Option<&str>, coefficients: &Coefficients| {
        let place = name.map_or("the objective".to_owned(), |name| format!("row `{name}`"));
        match count(coefficients) {
            0 => format!("{place} has intervals"),
            1 => format!("{place} has 1 scenario"),
            scenarios => format!("{place} has {scenarios} scenarios"),
        }
    };
    for (name, other) in uncertain {
        require!(
            count(other) == count(first),
            "{} but {}; an instance has intervals throughout, or the same scenarios throughout",
            describe(first_name, first),
            describe(name, other)
        );
    }
    Ok((first.kind(), count(first)))
}

pub(crate) fn check_names(noun: &str, names: &[String], expected: usize) -> Result<(), Error> {
    require!(
        names.len() == expected,
        "there are {} {noun} names for {expected} {noun}s",
        names.len()
    );
    // Sorting hashes is several times faster than a set of a million names.
    let hasher = RandomState::new();
    let mut hashes: Vec<u64> = names.iter().map(|name| hasher.hash_one(name)).collect();
    hashes.sort_unstable();
    if hashes.windows(2).any(|pair| pair[0] == pair[1]) {
        let mut seen = HashSet::new();
        for name in names {
            require!(seen.insert(name), "two {noun}s are named `{name}`");
        }
    }
    Ok(())
}

pub(crate) fn name_or_position<'a>(
    names: Option<&'a [String]>,
    noun: &str,
    index: usize,
) -> Cow<'a, str> {
    names
        .and_then(|names| names.get(index))
        .map_or_else(|| format!("{noun} {index}").into(), Cow::from)
}
