//! Two stages, with the later variables as the best response to each case.
//!
//! A *master problem* finds the best plan against a list of cases, by [decomposition](benders) or
//! with [copies] of the later variables. Over scenarios that is all. Over a convex set the
//! [adversary] then proves the plan's worst case or adds a worse one to the list, which is
//! column-and-constraint generation (Zeng and Zhao 2013).

pub(crate) mod adversary;
mod benders;
mod cases;
mod copies;

use robopt_model::{Error, Plan, Stop};

use self::adversary::Worst;
use self::benders::Benders;
use self::cases::Cases;
use self::copies::Copies;
use crate::affine;
use crate::extensive::Domain;
use crate::measure::Measure;
use crate::model::Model;
use crate::run::{Appraisal, Found, Halt, Meter, Valued, caught};
use crate::set::Set;
use crate::tolerances::{PROVEN, slack};

/// The share of the limits that a master problem may take, so that its plan can still be proven.
const MASTER_SHARE: f64 = 0.9;

/// The work of a search of the corners, after which the best affine rule is tried as a proof.
const QUICK_WORK: u64 = 1_500_000;

/// The scenarios that a first plan is made for, and the share of the limits and the work that it gets.
const SAMPLE: usize = 12;
const SAMPLE_SHARE: f64 = 0.2;
const SAMPLE_WORK: u64 = 3_000_000;

/// How often a master problem without a finite optimum is given further cases.
const MOST_RAYS: usize = 30;

const UNPROVEN: &str =
    "a limit cut short the valuing of this plan, so its true value may be better";

/// Solves master problems: by decomposition where that suits and succeeds, or else with copies.
struct Master {
    benders: Option<Benders>,
    copies: Copies,
    bound: f64,
}

impl Master {
    fn new(cases: &Cases, decompose: bool) -> Result<Self, Error> {
        let benders = if decompose { Benders::new(cases)? } else { None };
        let bound =
            if matches!(cases.measure, Measure::Regret(_)) { 0.0 } else { f64::NEG_INFINITY };
        Ok(Self { benders, copies: Copies::default(), bound })
    }

    fn run(&mut self, cases: &mut Cases, meter: &Meter) -> Result<Stop, Error> {
        if let Some(benders) = &mut self.benders {
            let (stop, bound) = benders.run(cases, meter)?;
            self.bound = self.bound.max(bound);
            if stop != Stop::Numerical {
                return Ok(stop);
            }
            self.benders = None;
        }
        let (stop, bound) = self.copies.run(cases, meter)?;
        self.bound = self.bound.max(bound);
        Ok(stop)
    }
}

/// The best plan over a list of scenarios.
pub(crate) fn over_scenarios(
    model: &Model,
    listed: &[Vec<f64>],
    measure: &Measure,
    decompose: bool,
    meter: &Meter,
) -> Result<Found, Error> {
    let mut cases = Cases::new(model, Domain::Listed(listed), measure);
    let mut master = Master::new(&cases, decompose)?;
    if master.benders.is_none() && !measure.is_largest() && listed.len() > 2 * SAMPLE {
        meter.within(SAMPLE_SHARE, |meter| start_from_sample(&mut cases, listed, meter))?;
    }
    let stop = master.run(&mut cases, meter)?;
    let method = if master.benders.is_some() { "Benders decomposition" } else { "extensive form" };
    Ok(match cases.best {
        Some(best) if best.cost == f64::NEG_INFINITY => Found::nothing(Stop::Unbounded, method),
        best => Found::new(stop, best.filter(|_| stop != Stop::Unbounded), master.bound, method),
    })
}

/// Offers the best plan for a few of the scenarios. A general solver may find none for all of them.
fn start_from_sample(cases: &mut Cases, listed: &[Vec<f64>], meter: &Meter) -> Result<(), Error> {
    let sample: Vec<_> = (0..SAMPLE).map(|k| listed[k * listed.len() / SAMPLE].clone()).collect();
    let mean = Measure::Mean(vec![1.0 / SAMPLE as f64; SAMPLE]);
    let found = meter
        .up_to(SAMPLE_WORK, |meter| over_scenarios(cases.model, &sample, &mean, false, meter))?;
    if let Some(best) = found.best {
        let offer =
            |meter: &Meter| cases.offer(best.plan.values(), f64::INFINITY, &|_| None, meter);
        caught(meter.with_grace(offer))?.ok();
    }
    Ok(())
}

/// The plan with the best worst cost over a convex set.
pub(crate) fn over_set(
    model: &Model,
    set: &Set,
    decompose: bool,
    meter: &Meter,
) -> Result<Found, Error> {
    let cases = Cases::new(model, Domain::Convex(set), &Measure::Largest);
    let master = Master::new(&cases, decompose)?;
    let mut generation =
        Generation { cases, set, master, sure: None, has_tried_rule: false, searches: 0 };
    let stop = caught(generation.run(meter))?.unwrap_or_else(|stop| stop);
    if !matches!(stop, Stop::Proof | Stop::Unbounded) && generation.sure.is_none() {
        caught(meter.with_grace(|meter| generation.try_rule(meter)))?.ok();
    }
    let stop = if generation.is_closed() { Stop::Proof } else { stop };
    let (best, is_exact) = generation.sure.filter(|_| stop != Stop::Unbounded).unzip();
    let mut found =
        Found::new(stop, best, generation.master.bound, "column-and-constraint generation");
    found
        .notes
        .extend((is_exact == Some(false) && found.stop != Stop::Proof).then(|| UNPROVEN.into()));
    Ok(found)
}

struct Generation<'a> {
    cases: Cases<'a>,
    set: &'a Set,
    master: Master,
    /// The best plan with a cost that it is sure of, and whether some case is known to cost that.
    sure: Option<(Valued, bool)>,
    has_tried_rule: bool,
    /// How often the corners have been searched.
    searches: usize,
}

impl Generation<'_> {
    fn run(&mut self, meter: &Meter) -> Result<Stop, Halt> {
        let mut rays = 0;
        loop {
            let stop =
                meter.within(MASTER_SHARE, |meter| self.master.run(&mut self.cases, meter))?;
            let listed = self.cases.list.len();
            if stop == Stop::Unbounded
                || self.cases.best.as_ref().is_some_and(|best| best.cost == f64::NEG_INFINITY)
            {
                self.try_rule(meter)?;
                rays += 1;
                if rays > MOST_RAYS || !self.cases.add_extreme(rays - 1, meter)? {
                    return Ok(Stop::Numerical);
                }
                continue;
            }
            if let Some(best) = self.cases.best.clone().filter(|_| !self.is_closed()) {
                self.prove(best.plan.values(), meter)?;
            }
            if self.is_closed() || stop != Stop::Proof || self.master.bound == f64::INFINITY {
                return Ok(stop);
            } else if self.cases.list.len() == listed
                && self.cases.best.as_ref().is_some_and(|best| {
                    best.cost <= self.master.bound + slack(0.5 * PROVEN, best.cost, best.size)
                })
            {
                return Ok(Stop::Numerical);
            }
            if let Some((sure, _)) = &self.sure
                && self.cases.best.as_ref().is_none_or(|best| sure.cost < best.cost)
            {
                self.cases.best = Some(sure.clone());
            }
        }
    }

    fn is_closed(&self) -> bool {
        self.sure.as_ref().is_some_and(|(sure, _)| {
            self.master.bound >= sure.cost - slack(0.8 * PROVEN, sure.cost, sure.size)
        })
    }

    /// Proves the worst case of a plan, or finds a case that is worse than the listed ones.
    fn prove(&mut self, x: &[f64], meter: &Meter) -> Result<(), Halt> {
        let (mut adversary, mut worst) =
            meter.with_grace(|meter| self.cases.survey(self.set, x, meter))?;
        let listed_cost = self.cases.best.as_ref().map_or(f64::INFINITY, |best| best.cost);
        let is_news =
            |worst: &Worst| worst.cost > listed_cost + slack(0.1 * PROVEN, listed_cost, worst.size);
        let mut ended = Ok(());
        if !is_news(&worst) || (self.sure.is_none() && worst.cost.is_finite() && self.searches == 0)
        {
            self.searches += 1;
            ended = meter.with_grace(|meter| {
                meter.up_to(QUICK_WORK, |meter| adversary.search(&mut worst, meter))
            });
            self.keep(x, &worst, meter)?;
        }
        if !worst.is_proven() && !is_news(&worst) {
            meter.check()?;
            meter.within(0.3, |meter| self.try_rule(meter))?;
            ended = if self.is_closed() { Ok(()) } else { adversary.prove(&mut worst, meter) };
            self.keep(x, &worst, meter)?;
        }
        self.cases.add(worst.deviation.clone(), meter)?;
        if is_news(&worst) { Ok(()) } else { ended }
    }

    /// Keeps a plan if what it is sure of is the best so far.
    fn keep(&mut self, x: &[f64], worst: &Worst, meter: &Meter) -> Result<(), Halt> {
        if self
            .sure
            .as_ref()
            .map_or(worst.ceiling < f64::INFINITY, |(sure, _)| worst.ceiling < sure.cost)
            && let Some(valued) = meter
                .with_grace(|meter| valued(self.cases.model, self.set, x, worst, meter))?
                .worth()
        {
            self.sure = Some((valued, worst.is_proven()));
        }
        Ok(())
    }

    /// Solves for the best affine rule, once. The best response does at least as well as its plan.
    fn try_rule(&mut self, meter: &Meter) -> Result<(), Halt> {
        if std::mem::replace(&mut self.has_tried_rule, true) {
            return Ok(());
        }
        let found = affine::solve(self.cases.model, self.set, false, meter)?;
        if found.stop == Stop::Unbounded {
            return Err(Halt::Stopped(Stop::Unbounded));
        }
        let Some(ruled) = found.best else { return Ok(()) };
        let (_, mut worst) =
            meter.with_grace(|meter| self.cases.survey(self.set, ruled.plan.values(), meter))?;
        worst.ceiling = worst.ceiling.min(ruled.cost);
        self.keep(ruled.plan.values(), &worst, meter)
    }
}

/// A plan with the cost that it is sure of, and its response to the worst case that is known.
fn valued(
    model: &Model,
    set: &Set,
    x: &[f64],
    worst: &Worst,
    meter: &Meter,
) -> Result<Appraisal, Halt> {
    let values = set.values(&worst.deviation);
    Ok(match crate::course::follow(model, &Plan::new(x.to_vec()), &values, meter)? {
        Appraisal::Worth(there) => {
            let cost = if worst.is_proven() { there.cost } else { worst.ceiling };
            Appraisal::Worth(Valued { cost, worst_case: model.worst_case(values), ..there })
        }
        Appraisal::Defeated(defeat) => Appraisal::Defeated(model.defeat(&defeat.why, values)),
    })
}

/// The worst cost of a given plan over a convex set, with the cost of the worst case found and the
/// limit, if one kept the two apart.
pub(crate) fn appraise(
    model: &Model,
    set: &Set,
    plan: &Plan,
    meter: &Meter,
) -> Result<(Appraisal, Option<(Stop, f64)>), Halt> {
    let (x, mut cases) = (plan.values(), Cases::new(model, Domain::Convex(set), &Measure::Largest));
    if let Some(fault) = cases.rigid_violation(x, meter)? {
        return Ok((Appraisal::Defeated(fault), None));
    }
    let (mut adversary, mut worst) = cases.survey(set, x, meter)?;
    if plan.rule().is_some()
        && let Appraisal::Worth(ruled) = affine::appraise(model, set, plan, meter)?
    {
        worst.ceiling = worst.ceiling.min(ruled.cost);
    }
    caught(meter.up_to(QUICK_WORK, |meter| adversary.search(&mut worst, meter)))?.ok();
    let stop = caught(adversary.prove(&mut worst, meter))?.err();
    if let Some(stop) = stop.filter(|_| worst.ceiling == f64::INFINITY) {
        return Err(Halt::Stopped(stop));
    }
    Ok((
        meter.with_grace(|meter| valued(model, set, x, &worst, meter))?,
        stop.map(|stop| (stop, worst.cost)),
    ))
}
