//! Models whose rows share uncertain parameters, and whose variables may wait for them.

mod dependence;
mod parameters;
mod rule;
mod rule_view;
mod stages;

use std::sync::Arc;

use self::dependence::Dependence;
pub use self::dependence::Term;
pub use self::parameters::Parameters;
pub use self::rule::{Formula, Rule};
pub use self::rule_view::{FormulaView, RuleView};
pub use self::stages::{Policy, Stages};
use crate::error::require;
use crate::{Coefficients, Error, Instance, Kind, Plan, Row, Scenario, Structure, Variable};

/// The most names that a message lists.
const MOST_NAMES: usize = 8;

/// How a model depends on its parameters, and when its variables are decided.
#[derive(Clone, Debug, PartialEq)]
pub struct Parametric {
    base: Arc<Instance>,
    parameters: Parameters,
    terms: Vec<Term>,
    stages: Stages,
    /// The objective's, if it has terms, and then each such row's, in order.
    dependences: Vec<Dependence>,
    /// The variable, fixed at 1, that carries the parameters which stand alone in the objective.
    unit: Option<usize>,
}

impl Instance {
    /// Makes a certain model depend on parameters, by adding `terms` to it.
    ///
    /// The result has the kind [`Kind::Parametric`], unless nothing adapts and an ordinary instance
    /// says the same: then it has that one's kind, and every concept applies. If a parameter stands
    /// alone in the objective, the model gains a last variable that is fixed at 1 and never shown.
    ///
    /// ```
    /// use robopt_model::{Coefficients, Instance, Parameters, Row, Sense, Stages, Term, Variable};
    ///
    /// // Order now at 2 or rush later at 5, so that order + rush − demand ≥ 0.
    /// let variables = vec![Variable::continuous(0.0, f64::INFINITY); 2];
    /// let supply = Coefficients::certain(vec![1.0, 1.0])?;
    /// let meet = Row::new("meet", vec![0, 1], supply, 0.0, f64::INFINITY)?;
    /// let costs = Coefficients::certain(vec![2.0, 5.0])?;
    /// let instance = Instance::model(Sense::Min, variables, costs, vec![meet])?.with_parameters(
    ///     Parameters::intervals(vec!["demand".into()], vec![80.0], vec![120.0])?,
    ///     vec![Term::new(Some(0), None, 0, -1.0)],
    ///     Stages::new(vec![0, Stages::LAST]),
    /// )?;
    /// assert_eq!(instance.at(&instance.nominal_scenario())?.rows()[0].lower(), 100.0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn with_parameters(
        mut self,
        parameters: Parameters,
        mut terms: Vec<Term>,
        stages: Stages,
    ) -> Result<Self, Error> {
        require!(
            self.structure == Structure::Model && self.kind() == Kind::Certain,
            "only a certain model can be given parameters"
        );
        dependence::tidy(&mut terms, &self, &parameters)?;
        let mut stages = stages.settled(self.variables().len(), &parameters)?;
        let mut unit = None;
        for term in terms.iter_mut().filter(|term| term.row.is_none() && term.column.is_none()) {
            term.column = Some(*unit.insert(self.variables().len()));
        }
        if unit.is_some() {
            self = self.with_unit_variable()?;
            stages.of_variables.push(0);
        }
        let dependences = Dependence::all(&self, &terms);
        Parametric { base: Arc::new(self), parameters, terms, stages, dependences, unit }.checked()
    }

    fn with_unit_variable(&self) -> Result<Self, Error> {
        // Concepts ask whether all variables are binary, or none. This one changes neither answer.
        let integer = self.variables().iter().any(Variable::is_binary);
        let variables =
            [self.variables(), &[Variable { lower: 1.0, upper: 1.0, integer }]].concat();
        let objective = Coefficients::certain([self.objective().nominal(), &[0.0]].concat())?;
        let mut names: Vec<String> =
            (0..self.variables().len()).map(|j| self.variable_name(j).into_owned()).collect();
        let mut name = "constant".to_owned();
        while names.contains(&name) {
            name.push('_');
        }
        names.push(name);
        Self::model(self.sense(), variables, objective, self.rows().to_vec())?
            .with_constant(self.constant())?
            .with_variable_names(names)
    }

    /// The parameters and stages, if the model was given any.
    pub fn parametric(&self) -> Option<&Parametric> {
        self.parametric.as_deref()
    }

    /// The scenario in which the parameters take these values, which need not lie in their set.
    pub fn scenario_with(&self, values: Vec<f64>) -> Result<Scenario, Error> {
        let parametric = self
            .parametric()
            .ok_or_else(|| Error::Invalid("the instance has no parameters".into()))?;
        let (given, count) = (values.len(), parametric.parameters.len());
        require!(given == count, "the scenario has {given} values for {count} parameters");
        Ok(parametric.scenario(Coefficients::certain(values)?.nominal().to_vec()))
    }

    /// The certain model that this instance is in one of its scenarios.
    pub fn at(&self, scenario: &Scenario) -> Result<Self, Error> {
        let (objective, given) = (scenario.objective().to_vec(), scenario.rows().to_vec());
        let checked = Scenario::new(self, objective, given)?;
        let mut given = checked.rows().iter();
        let known = |row: &Row| {
            let Some(values) = (!row.coefficients().is_certain()).then(|| given.next()).flatten()
            else {
                return Ok(row.clone());
            };
            let (values, shift) = values.split_at(row.columns().len());
            let (values, shift) =
                (Coefficients::certain(values.to_vec())?, shift.first().unwrap_or(&0.0));
            Row::new(
                row.name(),
                row.columns().to_vec(),
                values,
                row.lower() + shift,
                row.upper() + shift,
            )
        };
        let rows = self.rows().iter().map(known).collect::<Result<_, _>>()?;
        self.sibling(Coefficients::certain(scenario.objective().to_vec())?, rows)
    }

    /// The same model with every variable decided now. That fails if an equality is uncertain.
    pub fn without_adapting(&self) -> Result<Self, Error> {
        let Some(parametric) = self.parametric() else { return Ok(self.clone()) };
        let stages = Stages::new(vec![0; self.variables().len()]);
        Ok(self.naming_scenarios(Parametric { stages, ..parametric.clone() }.checked()?))
    }

    /// The same model with other values for its parameters. The rest of the set stays.
    pub(crate) fn with_parameter_values(
        &self,
        parametric: &Parametric,
        values: Coefficients,
    ) -> Result<Self, Error> {
        let mut parametric = parametric.clone();
        parametric.parameters.values = values;
        Ok(self.naming_scenarios(parametric.instance()?))
    }

    fn naming_scenarios(&self, mut other: Self) -> Self {
        other.scenario_names.clone_from(&self.scenario_names);
        other.probabilities.clone_from(&self.probabilities);
        other.gaps.clone_from(&self.gaps);
        other
    }

    /// A model with this one's variables, sense and constant.
    fn sibling(&self, objective: Coefficients, rows: Vec<Row>) -> Result<Self, Error> {
        let model = Self::model(self.sense(), self.variables().to_vec(), objective, rows)?;
        let model = model.with_constant(self.constant())?;
        match self.variable_names() {
            Some(names) => model.with_variable_names(names.to_vec()),
            None => Ok(model),
        }
    }

    /// Stops code that would take the rows' own ranges for the uncertainty set.
    pub(crate) fn assert_separate_rows(&self, region: crate::Region) {
        assert!(
            self.kind() != Kind::Parametric || region == crate::Region::Nominal,
            "a worst case over shared parameters needs a solver: use `Solver::worst`"
        );
    }
}

impl Parametric {
    /// The certain model that is left when all parameters are 0.
    pub fn base(&self) -> &Instance {
        &self.base
    }

    /// The parameters.
    pub fn parameters(&self) -> &Parameters {
        &self.parameters
    }

    /// What the parameters add to the base: the objective's terms, then each row's.
    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    /// Whether a variable is one that the user decides now, so that a plan shows it.
    pub fn is_decided_now(&self, variable: usize) -> bool {
        !self.adapts(variable) && self.unit != Some(variable)
    }

    /// A plan with these values for the variables that are [decided now](Self::is_decided_now). The
    /// others, of which a user says nothing, are moved within their bounds.
    pub fn plan(&self, mut values: Vec<f64>) -> Plan {
        for (j, (value, variable)) in values.iter_mut().zip(self.base.variables()).enumerate() {
            if !self.is_decided_now(j) {
                *value = value.clamp(variable.lower, variable.upper);
            }
        }
        Plan::new(values)
    }

    /// The values of the parameters in a scenario, if they can be told.
    pub fn values_in(&self, scenario: &Scenario) -> Option<Vec<f64>> {
        if scenario.parameters().len() == self.parameters.len() {
            return Some(scenario.parameters().to_vec());
        }
        if self.parameters.listed().is_some() || !self.is_separable() {
            return None;
        }
        let mut values = self.parameters.nominal().to_vec();
        let mut rows = scenario.rows().iter();
        for dependence in &self.dependences {
            let given = if dependence.row.is_some() { rows.next()? } else { scenario.objective() };
            dependence.read_back(given, &mut values)?;
        }
        Some(values)
    }

    pub(crate) fn scenario(&self, values: Vec<f64>) -> Scenario {
        let mut parts = self.dependences.iter().peekable();
        let objective = match parts.next_if(|dependence| dependence.row.is_none()) {
            Some(dependence) => dependence.at(&values),
            None => self.base.objective().nominal().to_vec(),
        };
        let rows = parts.map(|dependence| dependence.at(&values)).collect();
        Scenario { objective, rows, parameters: values }
    }

    fn checked(self) -> Result<Instance, Error> {
        self.check_stages()?;
        self.instance()
    }

    /// The instance whose rows each hold the values that the parameters can give them.
    fn instance(self) -> Result<Instance, Error> {
        let (mut objective, mut rows) = (self.base.objective().clone(), self.base.rows().to_vec());
        for dependence in &self.dependences {
            let coefficients = dependence.coefficients(&self.parameters)?;
            match dependence.row {
                None => objective = coefficients,
                Some(i) => rows[i].replace(dependence.columns.clone(), coefficients),
            }
        }
        let mut instance = self.base.sibling(objective, rows)?;
        let listed = self.parameters.listed().map(<[_]>::len);
        if self.has_later() || self.terms.is_empty() || (listed.is_none() && !self.is_separable()) {
            (instance.kind, instance.scenario_count) = (Kind::Parametric, listed.unwrap_or(0));
        }
        instance.parametric = Some(Arc::new(self));
        Ok(instance)
    }

    /// Whether the set is a box, and parameters and uncertain coefficients match one to one.
    fn is_separable(&self) -> bool {
        let mut used = vec![false; self.parameters.len()];
        let is_first_use = |term: &Term| !std::mem::replace(&mut used[term.parameter], true);
        let place = |term: &Term| (term.row, term.column);
        self.parameters.rows().is_empty()
            && self.terms.iter().all(is_first_use)
            && self.terms.windows(2).all(|pair| place(&pair[0]) != place(&pair[1]))
    }
}

/// Names for a message, such as "`a`, `b` and 3 more".
fn listed<S: AsRef<str>>(names: impl Iterator<Item = S>) -> String {
    let mut names: Vec<String> = names.map(|name| format!("`{}`", name.as_ref())).collect();
    if names.len() > MOST_NAMES {
        let more = names.split_off(MOST_NAMES - 1).len();
        names.push(format!("{more} more"));
    }
    match names.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => names.concat(),
    }
}
