//! A comparison as a reader sees it: distinct plans, and the words for its problem.

use robopt_evaluation::{
    Adapting, Comparison, Distribution, Kind, NetworkNames, PlanResult, Sense,
};

use crate::groups::{Group, groups};
use crate::names::name;
use crate::tolerances::{SAME_MEAN, SOLVER_ROUNDING};
use crate::units::Units;
use crate::words::count;

pub(crate) struct View<'a> {
    pub(crate) comparison: &'a Comparison,
    pub(crate) groups: Vec<Group<'a>>,
    pub(crate) units: Units,
    /// Whether plans go by their letters and plain words, as in the report, or by their concepts
    /// and the paper's terms.
    pub(crate) lettered: bool,
    /// Whether the nominal value is the mean over the scenarios. Otherwise it is only typical.
    pub(crate) is_mean: bool,
    has_risk: bool,
}

impl<'a> View<'a> {
    pub(crate) fn new(comparison: &'a Comparison, lettered: bool) -> Self {
        let units = if lettered { Units::new(comparison) } else { Units::plain(comparison) };
        let groups = groups(comparison, lettered);
        let is_mean = comparison.sampling.is_none()
            && comparison.problem.uncertain_objective
            && !comparison.problem.own_nominal
            && groups.iter().all(|group| has_mean_for_nominal(comparison, group.plan()));
        let has_risk = comparison.problem.uncertain_constraints > 0 && !always_copes(comparison);
        Self { comparison, groups, units, lettered, is_mean, has_risk }
    }

    /// The view of the report, which features only some of many plans.
    pub(crate) fn featuring(mut self, choose: impl Fn(&View) -> Vec<String>) -> Self {
        let letters = choose(&self);
        self.groups.iter_mut().for_each(|group| group.featured = letters.contains(&group.letter));
        self
    }

    pub(crate) fn featured(&self) -> impl Iterator<Item = &Group<'a>> {
        self.groups.iter().filter(|group| group.featured)
    }

    pub(crate) fn minimises(&self) -> bool {
        self.comparison.problem.sense == Sense::Min
    }

    /// How much worse `value` is than `other`. It is negative if it is better.
    pub(crate) fn loss(&self, value: f64, other: f64) -> f64 {
        self.comparison.problem.sense.sign() * (value - other)
    }

    /// What the objective is called.
    pub(crate) fn objective(&self) -> &str {
        &self.units.objective
    }

    /// A value of the objective.
    pub(crate) fn value(&self, value: f64) -> String {
        self.units.value(value)
    }

    /// A mean or a percentile over the scenarios or samples.
    pub(crate) fn statistic(&self, value: f64) -> String {
        if self.comparison.sampling.is_some() {
            self.units.estimate(value)
        } else {
            self.value(value)
        }
    }

    /// `lower is better` or `higher is better`.
    pub(crate) fn direction(&self) -> &'static str {
        if self.minimises() { "lower is better" } else { "higher is better" }
    }

    /// What follows a nominal value: `on average` only where it is one.
    pub(crate) fn nominally(&self) -> &'static str {
        if self.is_mean { "on average" } else { "in the typical case" }
    }

    /// `scenario` or `sample`.
    pub(crate) fn case(&self) -> &'static str {
        if self.comparison.sampling.is_some() { "sample" } else { "scenario" }
    }

    /// The number of scenarios or samples.
    pub(crate) fn cases(&self) -> usize {
        let listed = self.comparison.names.scenarios.as_ref().map_or(1, Vec::len);
        self.comparison.sampling.map_or(listed, |sampling| sampling.samples)
    }

    /// How the samples were drawn, if there are any.
    pub(crate) fn draws(&self) -> Option<&'static str> {
        self.comparison.sampling.map(|_| match self.draws_ends() {
            true => "each number drawn at its low or high end",
            false => "each number drawn anywhere in its interval",
        })
    }

    pub(crate) fn draws_ends(&self) -> bool {
        self.comparison.sampling.is_some_and(|it| it.distribution == Distribution::Endpoints)
    }

    pub(crate) fn scenario_name(&self, index: usize) -> Option<&'a str> {
        self.comparison.names.scenarios.as_ref()?.get(index).map(String::as_str)
    }

    /// Whether a plan may turn out infeasible.
    pub(crate) fn has_risk(&self) -> bool {
        self.has_risk
    }

    /// Whether a plan's value depends on what happens.
    pub(crate) fn varies(&self) -> bool {
        self.comparison.problem.uncertain_objective
    }

    pub(crate) fn is_uncertain(&self) -> bool {
        self.has_risk() || self.varies()
    }

    /// What a plan does when it turns out infeasible.
    pub(crate) fn breach(&self) -> &'static str {
        match (self.comparison.problem.kind.as_str(), &self.comparison.names.items) {
            ("knapsack", _) => "exceeds the capacity",
            (_, Some(_)) => "exceeds a budget",
            (_, None) => "breaks a constraint",
        }
    }

    /// The group that holds the entry with this label.
    pub(crate) fn group_of(&self, label: &str) -> Option<&Group<'a>> {
        self.groups.iter().find(|group| group.members.iter().any(|member| member.label == label))
    }

    pub(crate) fn recommended(&self) -> Option<&Group<'a>> {
        self.group_of(&self.comparison.recommendation.as_ref()?.label)
    }

    /// The plan that dominates this one. Whatever the comparison says, none does that is infeasible
    /// for the nominal data, or that has a worse mean over the scenarios.
    pub(crate) fn rival(&self, plan: &PlanResult) -> Option<&Group<'a>> {
        let rival = self.group_of(plan.dominated_by.as_ref()?)?;
        let means = mean(self.comparison, rival.plan()).zip(mean(self.comparison, plan));
        let is_behind = self.comparison.sampling.is_none()
            && means
                .is_some_and(|(theirs, own)| self.loss(theirs, own) > SOLVER_ROUNDING * own.abs());
        (rival.plan().breaks.is_none() && !is_behind).then_some(rival)
    }

    /// What an entry's concept looks for, in the words of the table of concepts.
    pub(crate) fn meaning(&self, plan: &PlanResult) -> String {
        let kind =
            if self.comparison.sampling.is_some() { Kind::Intervals } else { Kind::Scenarios };
        match plan.concept() {
            Some(concept) => concept.meaning(kind, self.has_risk()),
            None if plan.concept == PlanResult::GIVEN => "your own plan".to_owned(),
            None => format!("best under {}", name(&plan.concept)),
        }
    }

    /// A plan's name in a figure.
    pub(crate) fn label(&self, group: &Group) -> String {
        if !self.lettered {
            return group.name();
        }
        let is_recommended = self.recommended().is_some_and(|other| other.is(group));
        let lead = group.lead;
        let role = if is_recommended { " (recommended)" } else { "" };
        let remark = match lead.concept == PlanResult::GIVEN {
            true if lead.label != PlanResult::GIVEN => format!(", {}", name(&lead.label)),
            _ if lead.is_unproven() => " (unproven)".to_owned(),
            _ => String::new(),
        };
        format!("{}{role}: {}{remark}", group.letter, self.meaning(lead))
    }

    /// The instance in one line, such as `Knapsack of 12 items; 3 scenarios for the profits`.
    pub(crate) fn outline(&self) -> String {
        let Comparison { problem, names, sampling, .. } = self.comparison;
        let usual = Units::plain(self.comparison).objective;
        let objective = match self.objective() == usual && usual != "objective" {
            true => format!("the {usual}s"),
            false => format!("the {}", self.objective()),
        };
        let constraints = count(problem.uncertain_constraints, "constraint");
        let (what, constraints) = match (&names.rows, &names.columns, &names.items) {
            (Some(rows), Some(columns), _) => {
                (format!("Assignment, {} × {}", rows.len(), columns.len()), constraints)
            }
            (_, _, Some(items)) if problem.kind == "knapsack" => {
                (format!("Knapsack of {}", count(items.len(), "item")), "the weights".to_owned())
            }
            (_, _, Some(items)) => {
                let budgets = count(problem.uncertain_constraints, "budget");
                (format!("List of {}", count(items.len(), "item")), budgets)
            }
            _ if let Some(NetworkNames { places, arcs, source, target, .. }) = &names.network => {
                let [from, to] = [source, target]
                    .map(|&end| places.get(end).map(|it| name(it)).unwrap_or_default());
                let arcs = count(arcs.len(), "arc");
                (format!("Route from {from} to {to} in a network of {arcs}"), constraints)
            }
            _ => (format!("Model with {}", count(problem.variables, "variable")), constraints),
        };
        let uncertain = match (self.varies(), self.has_risk()) {
            (true, true) => format!("{objective} and {constraints}"),
            (true, false) => objective,
            (false, true) => constraints,
            (false, false) => return format!("{what}; nothing is uncertain"),
        };
        let form = sampling.map_or_else(|| count(self.cases(), "scenario"), |_| "intervals".into());
        match &self.comparison.adapting {
            Some(Adapting { later, parameters, .. }) => format!(
                "{what}, {} of them decided later; {form} for {}",
                later.len(),
                count(parameters.len(), "parameter")
            ),
            None => format!("{what}; {form} for {uncertain}"),
        }
    }
}

/// Whether the later variables let every plan meet every case, unseen ones too. Its uncertain
/// constraints then decide what a plan costs, and not whether it fails.
fn always_copes(comparison: &Comparison) -> bool {
    let copes = |plan: &PlanResult| {
        let unseen = [plan.validation_statistics, plan.test_statistics];
        plan.is_safe() && unseen.iter().flatten().all(|at| at.risk.is_none_or(|risk| risk == 0.0))
    };
    comparison.adapting.is_some()
        && comparison.plans.iter().filter(|plan| plan.solution.is_some()).all(copes)
}

/// The mean of a plan's values over the scenarios or samples, if all of them are known.
pub(crate) fn mean(comparison: &Comparison, plan: &PlanResult) -> Option<f64> {
    plan.statistics.map(|statistics| statistics.mean).or_else(|| {
        let curve = plan.scenario_curve.as_ref().filter(|_| comparison.probabilities.is_none())?;
        Some(curve.iter().copied().sum::<Option<f64>>()? / curve.len() as f64)
    })
}

fn has_mean_for_nominal(comparison: &Comparison, plan: &PlanResult) -> bool {
    let size = |nominal: f64| nominal.abs().max(plan.worst.unwrap_or(0.0).abs());
    let values = mean(comparison, plan).zip(plan.nominal);
    values.is_some_and(|(mean, nominal)| (mean - nominal).abs() <= SAME_MEAN * size(nominal))
}
