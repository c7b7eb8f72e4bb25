//! The sentences that set out the choice. Each is computed from the comparison.

use itertools::{Itertools, chain};
use maud::{Markup, html};
use robopt_evaluation::{PlanResult, Quality, Status};

use super::{broken_rule, chip, chips};
use crate::groups::Group;
use crate::names::name;
use crate::roles::{Bargain, Candidate, Roles, least};
use crate::view::View;
use crate::words::{count, percent};

/// The sentences on the plans that have a role, on the dominated ones and on the test data.
pub(super) fn sentences(view: &View, roles: &Roles) -> Vec<Markup> {
    let advice = Advice { view, roles };
    let safest = roles.safest.map(|safest| advice.alternative(safest, "is the safest"));
    let compromise = roles.compromise.map(|bargain| advice.compromise(bargain));
    let compromise = compromise.or_else(|| advice.unlisted_compromise());
    chain!([advice.base()], safest, compromise, advice.dominated(), advice.held_out()).collect()
}

struct Advice<'a> {
    view: &'a View<'a>,
    roles: &'a Roles<'a>,
}

impl Advice<'_> {
    fn base(&self) -> Markup {
        let (view, base) = (self.view, self.roles.base);
        let has_rivals = view.groups.len() > 1;
        let claim = match (base.is_proven_nominal(), has_rivals) {
            (true, _) => format!(" is best {}", view.nominally()),
            (false, true) => format!(" is the best of these plans {}", view.nominally()),
            (false, false) => String::new(),
        };
        html! {
            b { "Plan " (chip(base.group)) (claim) }
            @if self.roles.safest.is_none() && has_rivals { ", and no plan here is safer" }
            ". " (view.units.heading()) ": " (view.value(base.nominal))
            @if view.varies() {
                " " (view.nominally())
                @if base.worst.is_finite() { " and " (view.value(base.worst)) " in the worst case" }
            }
            "." (self.risk(base))
        }
    }

    fn alternative(&self, plan: Candidate, role: &str) -> Markup {
        let (view, base) = (self.view, self.roles.base);
        let change = |value: f64, base: f64| {
            let verb = if view.loss(value, base) > 0.0 { "gives up" } else { "gains" };
            view.units.difference(value, base).map(|amount| format!("{verb} {amount}"))
        };
        // A worst value is no yardstick if the plan may not even be feasible there.
        let telling = view.varies()
            && (plan.worst - base.worst).is_finite()
            && (base.group.plan().is_safe() || view.loss(plan.worst, base.worst) < 0.0);
        html! {
            b { "Plan " (chip(plan.group)) " " (role) } ". Against " (base.group.letter) " it "
            (change(plan.nominal, base.nominal).as_deref().unwrap_or("gives up nothing"))
            @if view.varies() { " " (view.nominally()) }
            @if let Some(worst) = change(plan.worst, base.worst).filter(|_| telling) {
                " and " (worst) " in the worst case"
            }
            "." (self.risk(plan))
        }
    }

    fn risk(&self, plan: Candidate) -> Markup {
        let comparison = self.view.comparison;
        let noun = if comparison.sampling.is_some() { "simulated case" } else { "scenario" };
        let (cases, breach) = (count(self.view.cases(), noun), self.view.breach());
        html! {
            @if !self.view.has_risk() {
            } @else if plan.group.plan().is_safe() {
                " It never " (breach) ", whatever happens within your data."
            } @else if plan.group.plan().worst_unknown.is_some() && plan.risk == 0.0 {
                " It " (breach) " in none of " (cases) ", but its worst case is not known."
            } @else if plan.group.plan().violation_probability.is_none() {
                " In an extreme case it " (breach) "."
            } @else if comparison.probabilities.is_some() {
                " It " (breach) " with a probability of " (percent(plan.risk)) "."
            } @else if plan.risk == 0.0 {
                " It " (breach) " in none of " (cases) ", though in an extreme case it would."
            } @else {
                " It " (breach) " in " (percent(plan.risk)) " of " (cases) "."
            }
        }
    }

    fn compromise(&self, Bargain { plan, benefit, price }: Bargain) -> Markup {
        let protection = match (&self.view.comparison.compromise, self.roles.safest) {
            (None, Some(safest)) => format!("{}'s protection", safest.group.letter),
            _ => self.whole_protection().to_owned(),
        };
        html! {
            (self.alternative(plan, "is a compromise"))
            @if !self.view.has_risk() { " " (bargain(benefit, &protection, price)) }
        }
    }

    /// The frontier's compromise, where it is not among the plans.
    fn unlisted_compromise(&self) -> Option<Markup> {
        let (view, point) = (self.view, self.view.comparison.compromise.as_ref()?);
        let &[nominal, worst] = view.comparison.ac_wc_frontier.as_ref()?.get(point.point)?;
        Some(html! {
            b { "The frontier has a compromise" } " at " (view.value(nominal)) " "
            (view.nominally()) " and " (view.value(worst)) " in the worst case. "
            (bargain(point.protection, self.whole_protection(), point.price))
            @if view.comparison.ac_wc_frontier_solutions.is_some() {
                " Its plan is point " (point.point + 1) " in ac-wc-frontier-solutions.csv."
            }
        })
    }

    fn whole_protection(&self) -> &'static str {
        match self.view.comparison.ac_wc_frontier_quality {
            Some(Quality::Exact | Quality::Breakpoints) => "the most protection that can be had",
            _ => "the most protection that was found",
        }
    }

    fn dominated(&self) -> Option<Markup> {
        let view = self.view;
        let groups = view.groups.iter().filter(|group| {
            view.rival(group.plan()).is_some()
                && group.plan().status != Status::Infeasible
                && !view.recommended().is_some_and(|recommended| recommended.is(group))
        });
        let groups = groups.collect_vec();
        let value = if view.is_mean { "average" } else { "typical value" };
        let safety = if view.has_risk() { "safety" } else { "worst case" };
        (!groups.is_empty()).then(|| {
            html! {
                b { (chips(&groups)) @if groups.len() == 1 { " is" } @else { " are" } " dominated" }
                ": another plan is no worse in its " (value) " and its " (safety) ", and better in one."
                @if view.varies() && groups.iter().any(|group| !group.plan().is_safe()) {
                    " A good worst case does not count for a plan that can be infeasible."
                }
                @if groups.iter().any(|group| group.has("recoverable")) {
                    " These numbers allow no later changes, which a recoverable plan counts on."
                }
            }
        })
    }

    fn held_out(&self) -> Option<Markup> {
        let (view, sound) = (self.view, &self.roles.sound);
        let scores = |plan: &PlanResult| {
            let values: Vec<f64> =
                plan.test_curve.as_ref()?.iter().copied().collect::<Option<_>>()?;
            let plain = values.iter().sum::<f64>() / values.len() as f64;
            Some([plan.test_statistics.map_or(plain, |test| test.mean), *values.first()?])
        };
        let tested = self.roles.base.group.plan().test_curve.as_ref()?.len();
        let feasible = sound.iter().filter_map(|c| Some((c.group, scores(c.group.plan())?)));
        let feasible = feasible.collect_vec();
        let best = |side: usize| least(&feasible, |(_, scores)| [view.loss(scores[side], 0.0)]);
        Some(html! {
            b { "On the " (count(tested, "test scenario")) } ", "
            @if let Some(((average, means), (safest, worsts))) = best(0).zip(best(1)) {
                @if feasible.len() < sound.len() { "among the plans that stay feasible, " }
                (chip(average)) " has the best average (" (view.value(means[0])) ") and "
                (chip(safest)) " the best worst case (" (view.value(worsts[1])) ")."
            } @else {
                "every plan breaks a constraint at least once."
            }
            @if view.recommended().is_some() { " They had no say in the recommendation." }
        })
    }
}

fn bargain(benefit: f64, protection: &str, price: f64) -> String {
    // Rounding to whole percent must not turn nearly all into all, or a little into nothing.
    let whole = |share: f64| match share {
        0.01..0.99 => percent((share * 100.0).round() / 100.0),
        _ => percent(share),
    };
    format!("That is {} of {protection} for {} of its price.", whole(benefit), whole(price))
}

/// A sentence for each of the user's own plans.
pub(super) fn given(view: &View) -> Vec<Markup> {
    let sentence = |group: &Group, plan: &PlanResult| {
        html! {
            b {
                "Your plan " @if plan.label != PlanResult::GIVEN { q { (name(&plan.label)) } " " }
                "is " (chip(group))
            }
            ". "
            @if let Some(rule) = &plan.breaks {
                "It is infeasible: " (broken_rule(view, plan, rule)) "."
            } @else {
                @if let Some(rival) = view.rival(plan) {
                    "Plan " (chip(rival)) " beats it."
                } @else {
                    "No other plan here beats it on every count."
                }
                @if let Some(rule) = &plan.can_break {
                    " It can become infeasible: at worst, " (broken_rule(view, plan, rule)) "."
                }
            }
        }
    };
    let members = view.groups.iter().flat_map(|g| g.members.iter().map(move |&plan| (g, plan)));
    members.filter(|(_, p)| p.concept == PlanResult::GIVEN).map(|(g, p)| sentence(g, p)).collect()
}
