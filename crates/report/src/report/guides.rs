//! Each framework's heading in plain words, and how to read its figure.

use robopt_evaluation::Framework;

use crate::view::View;
use crate::words::{capital, count};

pub(super) fn guide(view: &View, framework: Framework) -> (String, String) {
    let (objective, case) = (view.objective(), view.case());
    let (heading, guide) = match framework {
        Framework::AcWcCurve => {
            return (format!("{} against the worst case", capital(nominal(view))), frontier(view));
        }
        Framework::PriceOfRobustness => (
            "What safety costs",
            format!(
                "Each marker is a plan, and the {} left is best. The further right, the more often \
                 it {}. Its bar shows how far that risk may be off, judging from {} (a 95% \
                 confidence interval).",
                if view.minimises() { "lower" } else { "upper" },
                view.breach(),
                count(view.cases(), case),
            ),
        ),
        Framework::ScenarioCurve | Framework::SampledScenarioCurve => {
            ("From the worst outcome to the best", curves(view))
        }
        Framework::RecoveryCurve => (
            "If the plan can be changed later",
            format!(
                "Each map is a plan. From left to right more changes are allowed once the numbers \
                 are known, and the worst {case} is at the bottom. Yellow is as good as knowing the \
                 numbers in advance, darker is worse, and black cannot be made feasible.{}",
                only_featured(view, " The other plans are in recovery-curve.csv."),
            ),
        ),
        Framework::CrossValidation => (
            "On its own data, and on unseen data",
            format!(
                "A plan looks good on the scenarios that it was made for. So the {} were cut into \
                 {}, and each plan was made again without each block and scored on it. The ring is \
                 how the plan looks on its own data, and its marker how it did on the unseen data. \
                 Trust the marker.",
                count(view.cases(), case),
                count(view.comparison.folds.unwrap_or_default(), "block"),
            ),
        ),
        Framework::TestCurve => (
            "On your test scenarios",
            format!(
                "Each line is one plan's {objective} over the test scenarios, with its worst on the \
                 left. A plan that leads here too was not just fitted to the data it was given.{}",
                only_featured(view, FAINT),
            ),
        ),
        _ => (framework.title(), String::new()),
    };
    (heading.to_owned(), guide)
}

const FAINT: &str = " The faint lines are the other plans: click a plan to bring it forward.";

fn only_featured(view: &View, remark: &'static str) -> &'static str {
    if view.groups.iter().all(|group| group.featured) { "" } else { remark }
}

fn nominal(view: &View) -> &'static str {
    if view.is_mean { "the average" } else { "the typical value" }
}

fn frontier(view: &View) -> String {
    let corner = if view.minimises() { "lower left" } else { "upper right" };
    let frontier = view.comparison.ac_wc_frontier_quality.map(|quality| {
        let what = match quality.is_exact() {
            true => "the limit of what any plan can do",
            false => "the best that was found",
        };
        let nominal = nominal(view);
        format!(" The grey frontier is {what}: along it, {nominal} pays for a better worst case.")
    });
    format!("Each marker is a plan, and the {corner} is best.{}", frontier.unwrap_or_default())
}

fn curves(view: &View) -> String {
    let comparison = view.comparison;
    let is_weighted = comparison.probabilities.is_some();
    let remarks = [
        (is_weighted, " Each step is as wide as its scenario is likely."),
        (
            comparison.optimal_curve.is_some(),
            " The dashed grey line is what you could reach if you knew the numbers in advance.",
        ),
        (
            comparison.ideal_curve.is_some(),
            " The dotted line is the ideal: at each place, the best that was found for any one plan \
             made in advance.",
        ),
        (comparison.ideal_curve.is_some() && is_weighted, " It treats all scenarios alike."),
    ];
    format!(
        "Each line is one plan's {} over the {}{}, sorted with its worst on the left. A flat line \
         is a steady plan.{}{}",
        view.objective(),
        count(view.cases(), view.case()),
        view.draws().map(|draws| format!(" ({draws})")).unwrap_or_default(),
        remarks.iter().filter(|remark| remark.0).map(|remark| remark.1).collect::<String>(),
        only_featured(view, FAINT),
    )
}
