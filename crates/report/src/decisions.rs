//! What plans decide about each item, row, arc or variable, by name.

use std::borrow::Cow;
use std::collections::HashSet;

use itertools::Itertools;
use robopt_evaluation::{Names, NetworkNames, PlanResult, PlanView};

use crate::names::ARROW;
use crate::tolerances::{SOLVER_ROUNDING, ZERO};

/// What a plan decides about one item, row or variable.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Decision<'a> {
    /// The item is left out, the row is unmatched, or the variable is zero.
    Nothing,
    /// The item is chosen, or the arc is travelled.
    Packed,
    /// The row is matched with this column.
    Matched(&'a str),
    Amount(f64),
}

impl Decision<'_> {
    /// Whether it is none, or an amount that is only a solver's rounding of zero.
    pub(crate) fn is_nothing(self) -> bool {
        self.amount().abs() < ZERO
    }

    /// The value of its variable.
    pub(crate) fn amount(self) -> f64 {
        match self {
            Self::Nothing => 0.0,
            Self::Packed | Self::Matched(_) => 1.0,
            Self::Amount(amount) => amount,
        }
    }
}

/// An item, row or variable with the decision of each of some plans.
pub(crate) type Decided<'a> = (Cow<'a, str>, Vec<Decision<'a>>);

/// How far the decisions lie apart: 0 if they agree but for rounding.
pub(crate) fn spread(decided: &[Decision]) -> f64 {
    if decided.iter().any(|decision| matches!(decision, Decision::Matched(_))) {
        return f64::from(!decided.iter().all_equal());
    }
    let amounts = decided.iter().map(|it| if it.is_nothing() { 0.0 } else { it.amount() });
    let (low, high) = amounts.minmax().into_option().unwrap_or_default();
    if high - low > SOLVER_ROUNDING * low.abs().max(high.abs()) { high - low } else { 0.0 }
}

/// `item`, `row`, `arc` or `variable`.
pub(crate) fn subject(names: &Names) -> &'static str {
    match (&names.items, &names.rows) {
        (Some(_), _) => "item",
        (_, Some(_)) => "row",
        _ if names.network.is_some() => "arc",
        _ => "variable",
    }
}

/// Each item, row or variable with the decision of each of the plans.
pub(crate) fn decisions<'a>(names: &'a Names, plans: &[&'a PlanResult]) -> Vec<Decided<'a>> {
    decisions_of(names, &plans.iter().filter_map(|plan| plan.solution.as_ref()).collect_vec())
}

/// The same for plans that are no entries.
pub(crate) fn decisions_of<'a>(names: &'a Names, plans: &[&'a PlanView]) -> Vec<Decided<'a>> {
    if let Some(network) = &names.network {
        return arcs(network, plans);
    }
    let subjects: Vec<&String> = match (names.items.as_ref().or(names.rows.as_ref()), plans.first())
    {
        (Some(subjects), _) => subjects.iter().collect(),
        (None, Some(PlanView::Values(values))) => values.keys().collect(),
        _ => Vec::new(),
    };
    let decide = |plan: &PlanView, index: usize| match (plan, &names.columns) {
        (PlanView::Indices(matching), Some(columns)) => {
            columns.get((*matching.get(index)?)?).map(|column| Decision::Matched(column))
        }
        (PlanView::Indices(packed), None) => {
            packed.binary_search(&Some(index)).ok().map(|_| Decision::Packed)
        }
        (PlanView::Values(values), _) => {
            values.get_index(index).map(|(_, &x)| x).filter(|&x| x != 0.0).map(Decision::Amount)
        }
        _ => None,
    };
    let row = |(index, name): (usize, &'a String)| {
        let decided = plans.iter().map(|plan| decide(plan, index).unwrap_or(Decision::Nothing));
        (name.into(), decided.collect())
    };
    subjects.into_iter().enumerate().map(row).collect()
}

/// The arcs that some of the routes travel, in the order and the direction of the first that does.
fn arcs<'a>(network: &'a NetworkNames, plans: &[&'a PlanView]) -> Vec<Decided<'a>> {
    let routes = plans.iter().map(|plan| indices(plan)).collect_vec();
    let used =
        routes.iter().map(|route| route.iter().copied().collect::<HashSet<_>>()).collect_vec();
    let steps = routes.iter().flat_map(|route| {
        let places = network.places_along(route);
        route.iter().flatten().enumerate().filter_map(move |(step, &arc)| {
            let &(from, to) = network.arcs.get(arc)?;
            let ends: [&str; 2] = match &places {
                Some(places) => [places[step], places[step + 1]],
                None => [network.places.get(from)?, network.places.get(to)?],
            };
            Some((arc, ends.join(ARROW)))
        })
    });
    let row = |(arc, ends): (usize, String)| {
        let decide = |used: &HashSet<_>| match used.contains(&Some(arc)) {
            true => Decision::Packed,
            false => Decision::Nothing,
        };
        let own = network.arc_names.as_ref().and_then(|names| names.get(arc));
        (own.map_or(ends.into(), Cow::from), used.iter().map(decide).collect())
    };
    steps.unique_by(|step| step.0).map(row).collect()
}

/// The places that a plan passes, if it is a route.
pub(crate) fn places<'a>(names: &'a Names, plan: &PlanResult) -> Option<Vec<&'a str>> {
    names.network.as_ref()?.places_along(indices(plan.solution.as_ref()?))
}

fn indices(plan: &PlanView) -> &[Option<usize>] {
    if let PlanView::Indices(indices) = plan { indices } else { &[] }
}
