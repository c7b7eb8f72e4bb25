//! Which concepts are solved, and with which parameters.

use itertools::Itertools;
use robopt_model::{Coefficients, Concept, Definition, Instance, Kind, Plan};

use crate::Options;
use crate::scoring::adapts;

/// The values of Γ over scenarios, which depend on no data so that none can leak through them.
const SCENARIO_GAMMAS: [f64; 3] = [0.5, 1.0, 3.0];

/// The most scenarios for which a general solver may prove alpha regret, whose counterpart has a
/// binary variable for each pair of them.
const MOST_PAIRED: usize = 30;

/// One concept with the parameters at which it is to be solved.
pub(crate) struct Request {
    /// The concept, with parameters that mean nothing.
    pub(crate) family: Concept,
    /// The user's values for each of its parameters.
    asked: Vec<Vec<f64>>,
    /// Whether the user named the concept or gave it a parameter.
    pub(crate) explicit: bool,
}

/// The concepts that the options ask for, in the order of the table.
pub(crate) fn requests(options: &Options) -> Vec<Request> {
    let request = |&family: &Concept| {
        let parameters = family.definition().parameters.iter();
        let asked = parameters.map(|parameter| options.values(parameter.key)).collect_vec();
        let explicit = asked.iter().any(|values| !values.is_empty())
            || options.concepts.iter().any(|name| name == family.name());
        (explicit || options.concepts.is_empty()).then_some(Request { family, asked, explicit })
    };
    Concept::EACH.iter().filter_map(request).collect()
}

/// Whether the paper compares this concept on such an instance. Those come first and in full.
fn is_classic(concept: Concept, instance: &Instance) -> bool {
    let place = Definition::all().iter().position(|row| row.name == concept.name());
    let is_listed = instance.kind() != Kind::Certain && instance.scenario_count() > 0;
    let over_scenarios = matches!(concept, Concept::Budget(_)) && is_listed;
    // The values of the stochastic solution and of perfect information rest on this one.
    let is_needed = concept == Concept::Expected && adapts(instance);
    is_needed || (place.is_some_and(|place| place < CLASSIC) && !over_scenarios)
}

/// The number of concepts in the paper's experiments, which open the table.
const CLASSIC: usize = 8;

impl Request {
    /// Why the concept is not solved for this instance, if it is not.
    pub(crate) fn obstacle(&self, instance: &Instance) -> Option<String> {
        if let Err(error) = self.family.check(instance) {
            return Some(error.to_string());
        }
        let pointless = match self.family {
            _ if self.explicit => None,
            Concept::Recoverable(_) if !instance.variables().iter().any(|v| v.is_binary()) => {
                Some("recovery counts changes of binary variables, and there are none")
            }
            _ => (self.is_extra(instance) && instance.kind() == Kind::Certain)
                .then_some("with certain data it has nothing to add"),
        };
        pointless.map(String::from)
    }

    /// Whether it is solved only to round off the picture, and so with a small share of the work.
    pub(crate) fn is_extra(&self, instance: &Instance) -> bool {
        !self.explicit && !is_classic(self.family, instance)
    }

    /// Whether it was not asked for, and would spend all of its limit without a proof.
    pub(crate) fn is_out_of_reach(&self, instance: &Instance) -> bool {
        !self.explicit
            && self.family == Concept::AlphaRegret
            && instance.scenario_count() > MOST_PAIRED
            && !instance.variables().iter().all(|variable| variable.is_binary())
    }

    /// Whether the first parameter is ours, so that only values with distinct plans are of interest.
    pub(crate) fn is_default(&self) -> bool {
        self.asked.first().is_none_or(Vec::is_empty)
    }

    /// The concepts to solve. Default parameters are scaled to the `guides`, typical plans.
    pub(crate) fn concepts(&self, instance: &Instance, guides: &[&Plan]) -> Vec<Concept> {
        let Some(first) = self.asked.first() else { return vec![self.family] };
        let values = if first.is_empty() { self.defaults(instance, guides) } else { first.clone() };
        values.into_iter().flat_map(|value| self.at(value)).unique_by(Concept::to_string).collect()
    }

    /// The concept with this first parameter, once for each choice of the later ones. There is none
    /// if the parameter cannot take the value.
    pub(crate) fn at(&self, first: f64) -> Vec<Concept> {
        let definition = self.family.definition();
        let later = definition.parameters.iter().zip(&self.asked).skip(1).map(|(p, asked)| {
            let usual = p.usual.first().copied().filter(|_| !self.explicit);
            if asked.is_empty() { usual.or(p.default).into_iter().collect() } else { asked.clone() }
        });
        let choices = [vec![first]].into_iter().chain(later).multi_cartesian_product();
        choices.filter_map(|values| definition.concept(&values).ok()).collect()
    }

    /// Values of the first parameter, from bold to cautious.
    fn defaults(&self, instance: &Instance, guides: &[&Plan]) -> Vec<f64> {
        let exposed = || most_exposed(instance, guides) as f64;
        let usual = self.family.definition().parameters[0].usual;
        match (self.family, instance.scenario_count() > 0) {
            _ if !usual.is_empty() => usual.to_vec(),
            _ if instance.kind() == Kind::Certain => self.family.parameter().into_iter().collect(),
            (Concept::Budget(_), true) => SCENARIO_GAMMAS.into(),
            // At Γ = n, and at Ω = √n, all n coefficients that a plan relies on turn bad at once.
            (Concept::Budget(_), false) => {
                let round = |gamma: f64| if gamma < 1.0 { tenths(gamma) } else { gamma.round() };
                ladder(1.0, exposed(), 6).map(round).collect()
            }
            (Concept::Ellipsoid(_), true) => vec![0.25, 0.5, 1.0],
            (Concept::Ellipsoid(_), false) => {
                let top = (exposed().sqrt() * 10.0).ceil() / 10.0;
                ladder(0.5, top, 5).map(tenths).collect()
            }
            (Concept::Recoverable(_), listed) => {
                let shares: &[f64] = if listed { &[0.1, 0.25, 0.5] } else { &[0.1] };
                let chosen = most_chosen(instance, guides) as f64;
                shares.iter().map(|share| (chosen * share).ceil().max(1.0)).collect()
            }
            _ => self.family.parameter().into_iter().collect(),
        }
    }
}

/// Values in equal ratios up to `top`, from `bottom` or from a quarter of `top` if that is less.
fn ladder(bottom: f64, top: f64, steps: usize) -> impl Iterator<Item = f64> {
    let bottom = bottom.min(top / 4.0);
    (0..steps).map(move |step| bottom * (top / bottom).powf(step as f64 / (steps - 1) as f64))
}

fn tenths(value: f64) -> f64 {
    (value * 10.0).round() / 10.0
}

/// The most uncertain coefficients of one row that a guide relies on; at least 1.
fn most_exposed(instance: &Instance, guides: &[&Plan]) -> usize {
    // One budget covers all parameters.
    if let Some(set) = instance.parametric().map(|own| own.parameters()) {
        return (0..set.len()).filter(|&p| set.range(p).0 < set.range(p).1).count().max(1);
    }
    let count = |coefficients: &Coefficients, point: &[f64]| {
        let varies = |(lower, upper): (f64, f64)| lower < upper;
        (0..point.len()).filter(|&i| point[i] != 0.0 && varies(coefficients.range(i))).count()
    };
    let counts = guides.iter().flat_map(|plan| {
        let rows = instance.uncertain_rows().map(|row| count(row.coefficients(), &row.point(plan)));
        rows.chain([count(instance.objective(), plan.values())])
    });
    counts.fold(1, usize::max)
}

/// The most binary variables that a guide sets.
fn most_chosen(instance: &Instance, guides: &[&Plan]) -> usize {
    let chosen =
        |plan: &&Plan| plan.support().filter(|&j| instance.variables()[j].is_binary()).count();
    guides.iter().map(chosen).max().unwrap_or(0)
}
