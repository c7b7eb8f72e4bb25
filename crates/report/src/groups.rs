//! The distinct plans of a comparison, each with the concepts that lead to it.

use itertools::Itertools;
use robopt_evaluation::{Comparison, Definition, PlanResult, Statistics};

use crate::names::name;
use crate::style::Style;
use crate::words::{exact, percent};

/// The entries that share one plan.
pub(crate) struct Group<'a> {
    /// What the report calls the plan: A, B, …, Z, A2, ….
    pub(crate) letter: String,
    /// Never empty.
    pub(crate) members: Vec<&'a PlanResult>,
    /// The entry that the plan is described by: the recommended one, or else the first.
    pub(crate) lead: &'a PlanResult,
    pub(crate) style: Style,
    /// Whether it is among the few that every table and figure shows in full.
    pub(crate) featured: bool,
}

/// The distinct plans, in the order of their first entries. Each has a style of its own if they are
/// `lettered`, and otherwise that of its concept.
pub(crate) fn groups(comparison: &Comparison, lettered: bool) -> Vec<Group<'_>> {
    let recommended = comparison.recommendation.as_ref().map(|advice| &advice.label);
    let mut groups: Vec<Group> = Vec::new();
    for entry in comparison.plans.iter().filter(|entry| entry.solution.is_some()) {
        let same = groups.iter_mut().find(|g| entry.same_as.as_ref() == Some(&g.plan().label));
        if let Some(group) = same {
            group.members.push(entry);
            if recommended == Some(&entry.label) {
                group.lead = entry;
            }
            continue;
        }
        let variant = groups.iter().filter(|group| group.plan().concept == entry.concept).count();
        let style =
            if lettered { Style::nth(groups.len()) } else { Style::of(&entry.concept, variant) };
        let style = Style { hollow: entry.is_unproven(), ..style };
        let (round, letter) = (groups.len() / 26, char::from(b'A' + (groups.len() % 26) as u8));
        let letter = if round == 0 { letter.to_string() } else { format!("{letter}{}", round + 1) };
        groups.push(Group { letter, members: vec![entry], lead: entry, style, featured: true });
    }
    groups
}

impl<'a> Group<'a> {
    /// The first entry, whose scores stand for all.
    pub(crate) fn plan(&self) -> &'a PlanResult {
        self.members[0]
    }

    pub(crate) fn is(&self, other: &Self) -> bool {
        self.letter == other.letter
    }

    pub(crate) fn has(&self, concept: &str) -> bool {
        self.members.iter().any(|member| member.concept == concept)
    }

    /// The entry that stands for it in cross-validation, on its own data and on unseen data.
    pub(crate) fn validated(&self) -> Option<(&'a PlanResult, Statistics, Statistics)> {
        let mut entries = std::iter::once(&self.lead).chain(&self.members);
        entries.find_map(|&entry| Some((entry, entry.statistics?, entry.validation_statistics?)))
    }

    /// All its concepts, such as `strict = budget Γ=8, 9 = regret (unproven, gap 2%)`.
    pub(crate) fn name(&self) -> String {
        self.join(|member| name(&member.label))
    }

    /// The same, where a parameter stands for its concept: `strict = Γ=8, 9`.
    pub(crate) fn short_name(&self) -> String {
        self.join(|member| {
            setting(&member.concept, member.parameter).unwrap_or_else(|| name(&member.label))
        })
    }

    fn join(&self, label: impl Fn(&PlanResult) -> String) -> String {
        let runs = self.members.chunk_by(|a, b| {
            let proven = |member: &PlanResult| member.parameter.is_some() && !member.is_unproven();
            let others_agree = a.parameters.iter().skip(1).eq(b.parameters.iter().skip(1));
            a.concept == b.concept && proven(a) && proven(b) && others_agree
        });
        let run = |run: &[&'a PlanResult]| {
            let further = run[1..].iter().filter_map(|member| member.parameter);
            let further = further.map(|parameter| format!(", {}", exact(parameter))).join("");
            let proof = gap(run[0]).map(|gap| format!(" (unproven, {gap})")).unwrap_or_default();
            format!("{}{further}{proof}", label(run[0]))
        };
        runs.map(run).join(" = ")
    }
}

/// A concept's first parameter with its symbol, such as `Γ=2`.
pub(crate) fn setting(concept: &str, parameter: Option<f64>) -> Option<String> {
    let symbol = Definition::named(concept)?.parameters.first()?.symbol;
    Some(format!("{symbol}={}", exact(parameter?)))
}

/// `gap 2%` for a plan that is not proven best.
pub(crate) fn gap(plan: &PlanResult) -> Option<String> {
    let gap = plan.gap.map_or("no bound".to_owned(), |gap| format!("gap {}", percent(gap)));
    plan.is_unproven().then_some(gap)
}
