//! What a concept asks for, as one of the few tasks that the methods know.

use std::collections::HashSet;
use std::sync::OnceLock;

use robopt_mip::Program;
use robopt_model::{Concept, Error, Plan, Policy, Stop, WorstCase};

use crate::course::{follow, follow_rule, hindsight};
use crate::exact::adversary::corners::Corners;
use crate::extensive::{Domain, Extensive, first_stage};
use crate::listed::{self, Ruled};
use crate::measure::Measure;
use crate::model::Model;
use crate::run::{Appraisal, Found, Halt, Meter};
use crate::set::{Cap, Set};
use crate::tolerances::PROVEN;
use crate::{affine, exact};

/// The most corners that a regret is measured in. Each takes a solve.
const MOST_CORNERS: usize = 20_000;

/// The scenarios or corners that regrets are measured in, each with its least cost.
pub(crate) type Optima = OnceLock<(Vec<Vec<f64>>, Vec<f64>)>;

pub(crate) enum Task<'a> {
    Nominal,
    /// The best worst cost over a convex set.
    Guard(Set, Policy),
    /// The best measure over a list of cases.
    Weigh(&'a [Vec<f64>], Measure, Policy),
    /// The safest plan whose nominal cost is at most this.
    Light(Set, f64),
}

impl<'a> Task<'a> {
    /// The task of a concept that applies to the model. [`Stop::Proof`] says that there is no plan.
    pub(crate) fn new(
        model: &Model<'a>,
        concept: Concept,
        optima: &'a Optima,
        meter: &Meter,
    ) -> Result<Self, Halt> {
        // A plan in which nothing adapts is a rule with no formulas, and needs no response either.
        let policy = model.parametric.policy(concept);
        let guard = |cap| {
            Ok::<_, Halt>(Self::Guard(
                Set::fitted(model, cap, meter)?,
                policy.unwrap_or(Policy::Affine),
            ))
        };
        let weigh = |listed, measure| Self::Weigh(listed, measure, policy.unwrap_or(Policy::Exact));
        let probabilities = || model.instance.scenario_weights().into_owned();
        Ok(match (concept, model.parametric.parameters().listed()) {
            (Concept::Nominal, _) => Self::Nominal,
            (Concept::Strict, None) => guard(Cap::None)?,
            (Concept::Budget(gamma), _) => guard(Cap::Budget(gamma))?,
            (Concept::Ellipsoid(omega), _) => guard(Cap::Ball(omega))?,
            (Concept::Strict, Some(listed)) => weigh(listed, Measure::Largest),
            (Concept::Expected | Concept::Cvar(1.0), Some(listed)) => {
                weigh(listed, Measure::Mean(probabilities()))
            }
            (Concept::Cvar(tail), Some(listed)) => {
                weigh(listed, Measure::Tail(probabilities(), tail))
            }
            (Concept::Regret | Concept::RelativeRegret, _) => {
                let (listed, costs) = match optima.get() {
                    Some(known) => known,
                    None => {
                        let found = find_optima(model, meter)?;
                        optima.get_or_init(|| found)
                    }
                };
                weigh(listed, regret(model, listed, costs, concept == Concept::RelativeRegret)?)
            }
            (Concept::Light(allowance), None) => {
                let least = least_cost(model, model.nominal(), meter)?;
                Self::Light(Set::new(model, Cap::None), least + allowance * least.abs())
            }
            _ => {
                return Err(Error::NotApplicable(format!(
                    "{concept} has no method for parameters"
                ))
                .into());
            }
        })
    }

    pub(crate) fn solve(
        &self,
        model: &Model,
        decompose: bool,
        meter: &Meter,
    ) -> Result<Found, Error> {
        let mut found = match self {
            Self::Nominal => hindsight(model, model.nominal(), meter),
            Self::Guard(set, Policy::Exact) => exact::over_set(model, set, decompose, meter),
            Self::Guard(set, Policy::Affine) => {
                affine::solve(model, set, !model.later.is_empty(), meter)
            }
            Self::Weigh(listed, measure, Policy::Exact) => {
                exact::over_scenarios(model, listed, measure, decompose, meter)
            }
            Self::Weigh(listed, measure, Policy::Affine) => {
                Ruled::new(model, listed, measure).solve(meter)
            }
            Self::Light(set, cap) => affine::light(model, set, *cap, meter),
            Self::Guard(_, policy) | Self::Weigh(_, _, policy) => Err(unknown(*policy)),
        }?;
        if let Some(best) = &mut found.best {
            self.name_corner(model, &mut best.worst_case);
            self.check_relative(model, best.cost)?;
        }
        Ok(found)
    }

    /// What a given plan is sure to be worth, if that can be told.
    pub(crate) fn appraise(
        &self,
        model: &Model,
        plan: &Plan,
        meter: &Meter,
    ) -> Result<Option<Appraisal>, Halt> {
        let lacks_rule = plan.rule().is_none() && !model.later.is_empty();
        let mut appraisal = match self {
            Self::Guard(_, Policy::Affine) | Self::Weigh(_, _, Policy::Affine) if lacks_rule => {
                return Ok(None);
            }
            Self::Nominal => {
                follow(model, &Plan::new(plan.values().to_vec()), model.nominal(), meter)
            }
            Self::Guard(set, Policy::Exact) => {
                exact::appraise(model, set, plan, meter).map(|found| found.0)
            }
            Self::Guard(set, Policy::Affine) => affine::appraise(model, set, plan, meter),
            Self::Weigh(listed, measure, Policy::Exact) => {
                let bare = Plan::new(plan.values().to_vec());
                listed::appraise(model, listed, measure, &bare, |values| {
                    follow(model, plan, values, meter)
                })
            }
            Self::Weigh(listed, measure, Policy::Affine) => {
                listed::appraise(model, listed, measure, plan, |values| {
                    follow_rule(model, plan, values)
                })
            }
            Self::Light(set, cap) => affine::lightness(model, set, *cap, plan, meter),
            Self::Guard(_, policy) | Self::Weigh(_, _, policy) => Err(unknown(*policy).into()),
        }?;
        if let Appraisal::Worth(valued) = &mut appraisal {
            self.name_corner(model, &mut valued.worst_case);
            self.check_relative(model, valued.cost)?;
        }
        Ok(Some(appraisal))
    }

    /// One linear program whose optimum is the task's.
    pub(crate) fn program(&self, model: &Model) -> Result<Program, Error> {
        let refuse = |reason: &str| Err(Error::NotApplicable(reason.into()));
        let guarded = |set: &Set| {
            let mut counterpart = affine::Counterpart::guarded(model, set, false);
            let worst = counterpart.worst_cost();
            counterpart.program.minimise(worst);
            Ok(counterpart.program)
        };
        match self {
            Self::Nominal => guarded(&Set::new(model, Cap::Budget(0.0))),
            Self::Guard(Set { cap: Cap::Ball(_), .. }, _) => {
                refuse("the counterpart of an ellipsoid has cones, so it has no linear form")
            }
            Self::Guard(_, Policy::Exact) => refuse(
                "the exact policy over intervals has no compact counterpart; `--policy affine` has one",
            ),
            Self::Guard(set, Policy::Affine) => guarded(set),
            Self::Weigh(listed, measure, Policy::Exact) => {
                let mut program = first_stage(model, Domain::Listed(listed));
                let cases = listed.iter().map(Vec::as_slice).enumerate();
                Extensive::new(model, measure, &mut program).add(&mut program, cases);
                Ok(program)
            }
            Self::Weigh(listed, measure, Policy::Affine) => {
                Ok(Ruled::new(model, listed, measure).program)
            }
            Self::Light(..) => refuse(
                "light robustness over shared parameters takes two solves, so it has no single counterpart",
            ),
            Self::Guard(_, policy) | Self::Weigh(_, _, policy) => Err(unknown(*policy)),
        }
    }

    /// Gives the parameters of a worst case that is a corner, and no scenario of the user's.
    fn name_corner(&self, model: &Model, worst_case: &mut Option<WorstCase>) {
        if let (Self::Weigh(corners, ..), Some(WorstCase::Listed(k))) = (self, &*worst_case)
            && model.parametric.parameters().listed().is_none()
        {
            *worst_case = model.worst_case(corners[*k].clone());
        }
    }

    /// A relative regret over a polytope is worst at a corner only while no gain turns into a loss.
    fn check_relative(&self, model: &Model, value: f64) -> Result<(), Error> {
        let is_gain =
            |scalings: &[(f64, f64)]| scalings.iter().all(|&(offset, scale)| offset == -scale);
        match self {
            Self::Weigh(_, Measure::Regret(scalings), _)
                if model.parametric.parameters().listed().is_none()
                    && is_gain(scalings)
                    && value > 1.0 + PROVEN =>
            {
                Err(Error::NotApplicable(
                    "relative regret over intervals needs a plan whose value stays at 0 or above"
                        .into(),
                ))
            }
            _ => Ok(()),
        }
    }
}

fn unknown(policy: Policy) -> Error {
    Error::NotApplicable(format!("the {} policy has no method", policy.name()))
}

fn least_cost(model: &Model, values: &[f64], meter: &Meter) -> Result<f64, Halt> {
    let found = hindsight(model, values, meter)?;
    match (found.stop, found.best) {
        (Stop::Proof, Some(best)) => Ok(best.cost),
        (Stop::Unbounded, _) => Err(Error::NotApplicable(format!(
            "this concept is measured from the optimum at {}, which is unbounded",
            model.describe(values)
        ))
        .into()),
        (stop, _) => Err(Halt::Stopped(stop)),
    }
}

/// A regret is convex in the parameters if the rows are certain, so a polytope stands for its corners.
fn find_optima(model: &Model, meter: &Meter) -> Result<(Vec<Vec<f64>>, Vec<f64>), Halt> {
    let listed = match model.parametric.parameters().listed() {
        Some(listed) => listed.to_vec(),
        None => corners(&Set::new(model, Cap::None), meter)?,
    };
    let costs =
        listed.iter().map(|values| least_cost(model, values, meter)).collect::<Result<_, _>>()?;
    Ok((listed, costs))
}

fn corners(set: &Set, meter: &Meter) -> Result<Vec<Vec<f64>>, Halt> {
    let (mut corners, mut seen) = (Vec::new(), HashSet::new());
    let visit = |deviation: &[f64]| {
        if seen
            .insert(deviation.iter().map(|share| (share * 1e10).round() as i64).collect::<Vec<_>>())
        {
            corners.push(set.values(deviation));
        }
        match corners.len() {
            ..=MOST_CORNERS => Ok(()),
            _ => Err(Halt::Failed(Error::NotApplicable(format!(
                "regret over shared parameters takes a solve at each corner of their set, and this one \
                 has more than {MOST_CORNERS}; give scenarios instead"
            )))),
        }
    };
    Corners::new(set, |_| Ok(false))?.list(visit, meter)?;
    Ok(corners)
}

fn regret(
    model: &Model,
    listed: &[Vec<f64>],
    costs: &[f64],
    is_relative: bool,
) -> Result<Measure, Error> {
    let optimum = |k: usize| model.instance.sense().sign() * costs[k] + 0.0;
    if let Some(k) = (0..costs.len()).find(|&k| is_relative && optimum(k) <= 0.0) {
        let place = match model.parametric.parameters().listed() {
            Some(_) => format!("of `{}`", model.instance.scenario_name(k)),
            None => format!("at {}", model.describe(&listed[k])),
        };
        return Err(Error::NotApplicable(format!(
            "relative regret divides by each optimum, which must be above 0, and that {place} is {}",
            optimum(k)
        )));
    }
    Ok(Measure::Regret(
        costs.iter().map(|&cost| (cost, if is_relative { cost.abs() } else { 1.0 })).collect(),
    ))
}
