//! The sentences of a recommendation. They hold no amounts of the objective, whose units only the
//! reader's own display knows.

use itertools::Itertools;

use crate::price_of_robustness::wilson;
use crate::tolerances::ROUGH_GAP;
use crate::{Evidence, Gain, PlanResult, Recommendation, Rule};

pub(super) const NO_PLAN: &str =
    "there is no recommendation, as no plan keeps every constraint under the nominal data";
pub(super) const CERTAIN: &str = "Nothing is uncertain, and no plan here has a better value.";

/// A count of observations beyond which none is given.
const MOST_OBSERVATIONS: f64 = 1e9;

pub(super) fn reason(advice: &Recommendation, is_nominal: bool) -> String {
    let cases = match (advice.evidence, advice.cases) {
        (Evidence::Validation, n) => {
            format!("{n} scenarios, each held out from the plan that it scores")
        }
        (Evidence::Samples, n) => count(n, "fresh sample"),
        (Evidence::Scenarios, n) => {
            format!("the {} that the plans were made for", count(n, "scenario"))
        }
    };
    let risk = advice.statistics.risk.unwrap_or(0.0);
    let choice = match (advice.rule, advice.max_risk.zip(advice.risk_bound)) {
        (Rule::Balance, _) if advice.candidates == 1 => {
            "No concept here leads to any other plan.".to_owned()
        }
        (Rule::Balance, _) => {
            format!("It has the best average of its mean and its worst tenth, on {cases}.")
        }
        (Rule::MaxRisk, None) => {
            format!(
                "No constraint is uncertain, so no plan has any risk. It has the best mean on {cases}."
            )
        }
        (Rule::MaxRisk, Some((limit, bound))) => format!(
            "It has the best mean of the plans shown to have a risk of at most {}, with 95% \
             confidence. It breaks {}.",
            percent(limit),
            match (bound, risk) {
                (0.0, _) => "no constraint anywhere within the intervals".to_owned(),
                (_, 0.0) => format!("no constraint in {cases}"),
                _ => format!("a constraint in {} of {cases}", percent(risk)),
            }
        ),
        (Rule::Safest, _) if risk == 0.0 => {
            format!(
                "It has the best mean of the safest plans, which break no constraint in {cases}."
            )
        }
        (Rule::Safest, _) => {
            format!(
                "No plan here is safer: it breaks a constraint in {} of {cases}.",
                percent(risk)
            )
        }
    };
    let standing = match is_nominal {
        true => (advice.concept != "nominal")
            .then(|| "On all the data, it is the same plan as the nominal one.".to_owned()),
        false => against_nominal(advice),
    };
    let close = match (advice.indistinguishable.len(), advice.rule) {
        (0, _) => None,
        (n, Rule::Safest) => Some(format!("{} may be as safe.", count(n, "other plan"))),
        (n, Rule::Balance | Rule::MaxRisk) => {
            Some(format!("The data cannot tell it from {}.", count(n, "other plan")))
        }
    };
    [Some(choice), standing, close].into_iter().flatten().join(" ")
}

/// What the paired intervals show, if there are any.
fn against_nominal(advice: &Recommendation) -> Option<String> {
    let gains = advice.against_nominal?;
    let (gain, [better, worse]): (Gain, _) = match (gains.risk, advice.rule) {
        (Some(risk), _) if risk.estimate != 0.0 => (risk, ["safer", "riskier"]),
        (_, Rule::Balance) => (gains.balance, ["better", "worse"]),
        (_, Rule::MaxRisk | Rule::Safest) => (gains.mean, ["better", "worse"]),
    };
    if gain.interval.is_none() {
        let too_few = "The cases are too few to tell it from the nominal plan.";
        return (advice.evidence != Evidence::Scenarios).then(|| too_few.to_owned());
    }
    Some(match gain.is_clear() {
        true => {
            let word = if gain.estimate > 0.0 { better } else { worse };
            format!("It is {word} than the nominal plan by more than chance explains.")
        }
        false => format!("The data cannot show that it is {better} than the nominal plan."),
    })
}

pub(super) fn warning(
    advice: &Recommendation,
    entry: &PlanResult,
    shortfall: Option<String>,
    left_out: usize,
) -> Option<String> {
    let flattered = (advice.evidence == Evidence::Scenarios && advice.candidates > 1)
        .then(|| "Plans look better on their own scenarios than they will on new data.".to_owned());
    let given = (entry.concept == PlanResult::GIVEN && advice.evidence == Evidence::Validation)
        .then(|| "If this plan was made from these scenarios, they flatter it.".to_owned());
    let is_rough = entry.is_unproven() && entry.gap.is_none_or(|gap| gap > ROUGH_GAP);
    let unproven = (is_rough && advice.evidence == Evidence::Validation).then(|| {
        "It is not proven best under its concept, so the plans of the folds may be unlike it."
            .to_owned()
    });
    let left_out = (left_out > 0).then(|| {
        format!(
            "{} took no part, as a limit cut the validation short.",
            count(left_out, "other plan")
        )
    });
    let shortfall = shortfall.map(|words| format!("{}{}.", words[..1].to_uppercase(), &words[1..]));
    let warnings =
        shortfall.or(flattered).into_iter().chain(given).chain(unproven).chain(left_out).join(" ");
    (!warnings.is_empty()).then_some(warnings)
}

pub(super) fn filled(share: f64) -> String {
    format!(
        "{:.0}% of the values are means that fill gaps, so real cases will swing more than these do.",
        100.0 * share
    )
}

/// Why no plan is shown to keep a `limit`, and how many cases would show it. The most cautious plan
/// has this `risk` on as many `cases`, of which a `spell` counts as one.
pub(super) fn shortfall(
    evidence: Evidence,
    limit: f64,
    risk: f64,
    cases: f64,
    spell: f64,
) -> String {
    let needed =
        |risk, limit| needed(risk, limit).map(|count| (count as f64 * spell).ceil() as u64);
    let noun = if evidence == Evidence::Samples { "samples" } else { "observations" };
    let claim = format!("the data cannot show any plan's risk to be at most {}", percent(limit));
    let Some(fewest) = needed(0.0, limit) else {
        return format!("{claim}; no number of {noun} would");
    };
    let spells = if spell > 1.0 { "as bad cases come in spells, " } else { "" };
    let clean = format!("{spells}that takes {fewest} {noun} without a breach");
    let (risky, is_enough) = (percent(risk), cases >= fewest as f64);
    match (evidence, needed(risk, limit)) {
        (Evidence::Scenarios, _) if is_enough => {
            format!("{claim}; {clean}, held out by validation")
        }
        _ if !is_enough || risk == 0.0 => {
            format!("{claim}; {clean}, and there are {}", cases.round())
        }
        (_, Some(more)) => {
            format!("{claim}; {clean}, or {more} at the most cautious plan's rate of {risky}")
        }
        (_, None) => {
            format!("{claim}; {clean}, but the most cautious plan has one in {risky} of them")
        }
    }
}

/// The fewest cases on which a rate of `risk` is shown to be within `limit`.
fn needed(risk: f64, limit: f64) -> Option<u64> {
    let shows = |count: f64| wilson(risk, count)[1] <= limit;
    let (mut few, mut enough) = (0.0, MOST_OBSERVATIONS);
    while enough - few > 1.0 {
        let middle = ((few + enough) / 2.0).floor();
        *(if shows(middle) { &mut enough } else { &mut few }) = middle;
    }
    shows(enough).then_some(enough as u64)
}

fn count(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A share in per cent, to three digits.
fn percent(share: f64) -> String {
    let percent = 100.0 * share;
    format!("{}%", format!("{percent:.2e}").parse().unwrap_or(percent))
}
