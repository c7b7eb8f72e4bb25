//! Lexicographic α-robustness (Kalaï, Lamboray and Vanderpooten, 2012): the greatest difference
//! between a plan's sorted costs and the [ideal curve](ideal).
//!
//! Once that curve is known, this is the alpha regret with the curve in place of the optima.

mod ideal;
mod subsets;

use std::sync::Arc;

use robopt_methods::Halt;
use robopt_model::{Concept, Error, Limits, Outcome, Solution, Stop};

use self::ideal::IdealCurve;
use super::alpha_regret::AlphaRegret;
use crate::context::{Context, Method, time_share};

/// With up to this many scenarios, all subsets of them can be searched.
const FEW_SCENARIOS: usize = 12;
/// The most work that listing plans gets, with few scenarios and with many.
const LISTING_WORK: [u64; 2] = [50_000, 20_000_000];

pub(super) fn goal<'a>(context: &'a Context, limits: &Limits) -> Result<AlphaRegret<'a>, Halt> {
    let curve = curve(context, &time_share(limits, 0.7))?;
    Ok(AlphaRegret::against(context, curve.ranks.iter().map(|rank| rank.optimum).collect()))
}

/// For k = 1, 2, …, the plan whose k-th worst value is best, unless there is no plan.
pub(crate) fn ideal_curve(
    context: &Context,
    limits: &Limits,
) -> Result<Option<Vec<Outcome>>, Error> {
    Concept::Lexicographic.check(context.instance)?;
    let curve = match curve(context, limits) {
        Ok(curve) => curve,
        Err(Halt::Stopped(_)) => return Ok(None),
        Err(Halt::Failed(error)) => return Err(error),
    };
    // Adding zero turns −0 into 0.
    let in_sense = |cost: f64| context.sign() * cost + 0.0;
    let outcomes = curve.ranks.iter().rev().map(|rank| {
        let solution = Solution::new((*rank.plan).clone(), in_sense(rank.optimum.cost), None);
        let bound = Some(in_sense(rank.optimum.bound));
        Outcome::new(rank.optimum.stop, Some(solution), bound, "search of the ideal curve")
    });
    Ok(Some(outcomes.collect()))
}

/// The curve that an earlier solve found, unless these limits may do better, or else a new one.
fn curve(context: &Context, limits: &Limits) -> Result<Arc<IdealCurve>, Halt> {
    if let Some(known) = context.recall::<IdealCurve>().filter(|known| known.is_final_for(limits)) {
        return Ok(known);
    }
    let mut curve = IdealCurve::start(context, limits)?;
    if context.method == Method::Auto {
        let share = limits.share(0.5);
        let most = LISTING_WORK[usize::from(curve.ranks.len() > FEW_SCENARIOS)];
        let work = share.work().map_or(most, |work| work.min(most));
        curve.list_plans(context, &share.with_work(work));
    }
    match subsets::prove(context, &mut curve, limits) {
        Ok(()) => curve.give_up(Stop::Numerical),
        Err(Halt::Stopped(stop)) => curve.give_up(stop),
        Err(failed) => return Err(failed),
    }
    Ok(context.remember(curve))
}
