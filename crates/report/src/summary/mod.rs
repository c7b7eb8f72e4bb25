//! The report on a study: which concepts do well in general, and how sure that is.

mod charts;
mod tables;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use itertools::{Itertools, chain};
use maud::{Markup, html};
use robopt_evaluation::study::{PlanSummary, Summary};
use robopt_evaluation::{Definition, Framework, Kind};

use crate::names::name;
use crate::page::{message, page};
use crate::style::Style;
use crate::svg::Figure;
use crate::words::{count, list, number, percent};

/// Every name that [`summary_files`] can give a file, starting with that of the page.
pub const SUMMARY_FILE_NAMES: &[&str] = &[
    "summary.html",
    "summary.json",
    "plans.csv",
    "verdicts.csv",
    "scenario-curve.svg",
    "sampled-scenario-curve.svg",
    "recovery-curve.svg",
    "ac-wc-curve.svg",
    "price-of-robustness.svg",
    "test-curve.svg",
    "cross-validation.svg",
];

/// A pooled study, with what only its files can tell. Its JSON is `summary.json`.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct StudyReport {
    /// The instances that were pooled.
    #[serde(flatten)]
    pub summary: Summary,
    /// How many more were asked for, but have no result yet.
    pub missing: usize,
    /// How many more failed.
    pub failed: usize,
    /// Some or all of those, each with its error.
    pub failures: BTreeMap<String, String>,
    /// The settings that all instances share.
    pub settings: BTreeMap<String, serde_json::Value>,
}

impl StudyReport {
    /// A study with nothing missing, no failures and no settings to show.
    pub fn new(summary: Summary) -> Self {
        let (failures, settings) = Default::default();
        Self { summary, missing: 0, failed: 0, failures, settings }
    }

    /// What a reader must know before trusting the numbers, one sentence each.
    pub fn caveats(&self) -> Vec<String> {
        let Summary { plans, approximate, unscaled, skipped, .. } = &self.summary;
        let total = |part: fn(&PlanSummary) -> usize| plans.iter().map(part).sum();
        let failures = skipped.iter().filter(|skips| skips.failed).map(|skips| skips.instances);
        let counts = [
            (self.missing, "Instances with no result yet, which are left out"),
            (self.failed, "Instances that failed, which are left out"),
            (total(|plan| plan.unproven), "Plans that are not proven best, but are counted"),
            (total(|plan| plan.missing), "Plans that are missing from a pooled instance"),
            (failures.sum(), "Times that a solver failed on a concept"),
            (*approximate, "Instances whose frontier, optima or recovery curves are not exact"),
            (*unscaled, "Instances with no plan or a best nominal value of 0, and so no losses"),
        ];
        let present = counts.into_iter().filter(|(count, _)| *count > 0);
        present.map(|(count, what)| format!("{what}: {count}.")).collect()
    }
}

/// The name and the contents of every output file: the page under this title, the numbers as JSON
/// and CSV, and each framework's figure as SVG.
pub fn summary_files(study: &StudyReport, title: &str) -> Vec<(String, String)> {
    let summary = &study.summary;
    let entries = Entry::all(summary);
    let subtitle = format!(
        "Medians over {}, with the middle half marked",
        count(summary.instances, "instance")
    );
    let figure = |&framework: &Framework| {
        let figure = charts::figure(framework, summary, &entries)?;
        Some((format!("{}.svg", framework.name()), figure.file(framework.title(), &subtitle)))
    };
    let json = serde_json::to_string(study).expect("a summary has only text for keys");
    let texts = [
        ("summary.html", page(title, &body(study, &entries).into_string())),
        ("summary.json", json + "\n"),
        ("plans.csv", tables::plans_sheet(summary)),
        ("verdicts.csv", tables::verdicts_sheet(summary)),
    ];
    let texts = texts.map(|(name, text)| (name.to_owned(), text));
    chain(texts, Framework::ALL.iter().filter_map(figure)).collect()
}

/// A plan's summary with the style that it has throughout.
struct Entry<'a> {
    plan: &'a PlanSummary,
    style: Style,
}

impl<'a> Entry<'a> {
    fn all(summary: &'a Summary) -> Vec<Self> {
        let concepts = summary.plans.chunk_by(|a, b| a.concept == b.concept);
        let variants = concepts.flat_map(|plans| plans.iter().enumerate());
        // The colour tells the concept, and the marker the plan.
        let entry = |(place, (variant, plan)): (usize, (usize, &'a PlanSummary))| Self {
            plan,
            style: Style { shape: Style::nth(place).shape, ..Style::of(&plan.concept, variant) },
        };
        variants.enumerate().map(entry).collect()
    }
}

fn body(study: &StudyReport, entries: &[Entry]) -> Markup {
    let (summary, caveats) = (&study.summary, study.caveats());
    html! {
        p.faint { (count(summary.instances, "instance")) " pooled." }
        @if !caveats.is_empty() { div.caveats { @for caveat in &caveats { p { (caveat) } } } }
        p {
            "Values are given as a " b { "loss" } ": how much worse they are than the best nominal \
             value of their instance, in percent of it. Lower is better. Each number is the median \
             over the instances, with the range from the 10% to the 90% quantile below it. The nominal \
             and the worst-case loss are those of the objective, whatever the constraints do."
        }
        (tables::overview(entries).unwrap_or_default())
        p {
            "On each instance, a plan is " b { "dominated" } " in a framework if another is no worse \
             in any of its numbers and better in one. Otherwise it " b { "ties" } " if another has \
             the same numbers, and " b { "wins" } " if none has. So several plans can win at once, \
             each with a different trade-off. Rates come with their 95% confidence interval."
            span.on-screen { " Click a plan to highlight it." }
        }
        @for &framework in Framework::ALL {
            @let figure = charts::figure(framework, summary, entries);
            @let verdicts = tables::verdicts(framework, entries);
            @if figure.is_some() || verdicts.is_some() {
                section {
                    h2 { (framework.title()) }
                    @if let Some(verdicts) = verdicts { (finding(framework, summary)) (verdicts) }
                    @if let Some(figure) = figure {
                        p { (charts::guide(framework)) }
                        (figure.embedded(framework.title()))
                    }
                }
            }
        }
        (origins(study, entries))
    }
}

/// Which plans are dominated least and most often.
fn finding(framework: Framework, summary: &Summary) -> Markup {
    let rates = summary
        .plans
        .iter()
        .filter_map(|plan| Some((&plan.label, plan.standing(framework)?.dominated.share)));
    let rates = rates.collect_vec();
    let with = |share: f64| {
        list(&rates.iter().filter(|rate| rate.1 == share).map(|rate| name(rate.0)).collect_vec())
    };
    let (least, most) = rates.iter().map(|rate| rate.1).minmax().into_option().unwrap_or_default();
    let often = |share| format!("{} of the instances", percent(share));
    html! {
        p.lead {
            @if most == 0.0 { "No plan is ever dominated." }
            @else if least == most { "Every plan is dominated on " (often(most)) "." }
            @else {
                @if least == 0.0 { "Never dominated: " (with(least)) ". " }
                @else { "Least often dominated, on " (often(least)) ": " (with(least)) ". " }
                "Most often dominated, on " (often(most)) ": " (with(most)) "."
            }
        }
    }
}

fn origins(study: &StudyReport, entries: &[Entry]) -> Markup {
    let plain =
        |value: &serde_json::Value| value.as_str().map_or_else(|| value.to_string(), String::from);
    html! {
        section {
            h2 { "What the numbers rest on" }
            ul { @for plan in &study.summary.plans {
                @if let Some(meaning) = meaning(plan) {
                    li { b { (name(&plan.label)) } " looks for the plan that is " (meaning) "." }
                }
            } }
            (tables::proofs(entries).unwrap_or_default())
            @if !study.summary.skipped.is_empty() {
                h3 { "Skipped concepts" }
                ul { @for skips in &study.summary.skipped {
                    li {
                        b { (skips.concept) } ", on " (count(skips.instances, "instance")) ": "
                        (message(&skips.reason)) "."
                    }
                } }
            }
            @if study.failed > 0 {
                h3 { "Failed instances" }
                ul {
                    @for (instance, error) in &study.failures { li { b { (name(instance)) } ": " (message(error)) } }
                    @if study.failed > study.failures.len() {
                        li { "and " (study.failed - study.failures.len()) " more" }
                    }
                }
            }
            @if !study.settings.is_empty() {
                h3 { "Settings" }
                p.names { @for (key, value) in &study.settings { span { (key) " " (name(&plain(value))) } " " } }
            }
        }
    }
}

/// What a plan's concept looks for, unless the plan was given.
fn meaning(plan: &PlanSummary) -> Option<String> {
    let values = plan.parameters.values().skip(1).copied();
    let concept =
        Definition::named(&plan.concept)?.concept(&chain(plan.parameter, values).collect_vec());
    let is_sampled = plan.standing(Framework::SampledScenarioCurve).is_some();
    let kind = if is_sampled { Kind::Intervals } else { Kind::Scenarios };
    Some(concept.ok()?.meaning(kind, plan.violation_probability.is_some()))
}

/// A loss or a probability in percent. A quantile with no value is infeasible.
fn share(quantile: Option<f64>) -> String {
    quantile.map_or("infeasible".to_owned(), |share| number(100.0 * share) + "%")
}
