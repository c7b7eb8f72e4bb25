//! Similarity-based robustness (Buhmann, Mihalák, Šrámek and Widmayer, 2013).
//!
//! The two halves of the scenarios give two observations. Aᵢ(ε) holds the plans whose relative
//! regret in observation i is at most ε. The value is the ε at which the two sets agree most, by
//! |A₁ ∩ A₂| / (|A₁|·|A₂|), and the plan is the common one with the best nominal value.
//!
//! Each observation's best plans are [ranked](ranking), in ever greater numbers. The ratio is at most
//! 1 / max |Aᵢ|, which ends the count with a proof.

mod ranking;

use std::cell::Cell;

use itertools::Itertools;
use robopt_methods::{Found, Halt};
use robopt_model::{Error, Limits, Plan, Stop};

use self::ranking::{Member, Observations, Ranking};
use super::greatest;
use super::guarded::mixture;
use crate::context::{Context, Values, at_least, time_share};
use crate::goal::Goal;
use crate::incumbent::{Assessment, Incumbent, Verdict};
use crate::line::Line;
use crate::min_max::MinMax;
use crate::optima::Optimum;
use crate::textbook::{Counterpart, Form};
use crate::tolerances::SAME_REGRET;

const METHOD: &str = "count of near-optimal plans";
const FIRST_COUNT: usize = 4;
/// The most variables that the ranked plans of one observation may set to 1 between them.
const MOST_ENTRIES: usize = 20_000_000;
const MOST_PLANS: usize = 1 << 20;

pub(super) struct Similarity<'a> {
    context: &'a Context<'a>,
    /// The level ε, once it is chosen.
    level: Cell<Option<f64>>,
    observations: std::cell::OnceCell<Observations>,
}

/// The best level among those at which both sets are known in full.
struct Level<'a> {
    regret: f64,
    /// |A₁ ∩ A₂| and |A₁|·|A₂|.
    ratio: (u64, u64),
    best: &'a Member,
}

impl<'a> Similarity<'a> {
    pub(super) fn new(context: &'a Context<'a>) -> Self {
        Self { context, level: Cell::new(None), observations: std::cell::OnceCell::new() }
    }

    /// The two observations, and the best plan of each.
    fn observe(&self, limits: &Limits) -> Result<(Observations, Vec<Plan>), Halt> {
        let (context, count) = (self.context, self.context.instance.scenario_count());
        let (mut observations, mut plans) = (Observations::default(), Vec::new());
        let halves = [("first", 0..count.div_ceil(2)), ("second", count.div_ceil(2)..count)];
        for (i, (name, half)) in halves.into_iter().enumerate() {
            let (objective, weight) = (context.instance.objective(), 1.0 / half.len() as f64);
            let mean = mixture(half.map(|k| (weight, objective.scenario(k))));
            let values = Values::with_objective(context.instance, mean);
            let found = context.minimise(&values, &at_least(&time_share(limits, 0.4)))?;
            let optimum = Optimum::of(context, &values, &found);
            let place = format!("the mean of the {name} half of the scenarios");
            optimum.check_finite(&place)?;
            optimum.check_positive(context, &place)?;
            observations.unproven.extend((found.stop != Stop::Proof).then_some(found.stop));
            observations.values[i] = values.objective.into_owned();
            observations.optima[i] = optimum.cost;
            plans.extend(found.plan);
        }
        Ok((observations, plans))
    }

    /// Chooses the level and its plan, and returns why the count ended.
    fn count(&self, limits: &Limits) -> Result<(Stop, Plan), Halt> {
        let (context, (observations, starts)) = (self.context, self.observe(limits)?);
        let observations = self.observations.get_or_init(|| observations);
        let lines = observations.values.iter().zip(observations.optima).map(|(values, optimum)| {
            Line { values, shift: optimum - context.constant(), scale: optimum.abs() }
        });
        let job = MinMax { context, lines: lines.collect() };
        let first = greatest::minimise(job, &starts, &limits.share(0.5))?;
        let mut plan = first.solution.ok_or(Halt::Stopped(Stop::Numerical))?.plan;
        let regrets = observations.regrets(context, &plan);
        self.level.set(Some(regrets[0].max(regrets[1])));
        if let Some(&stop) = observations.unproven.first() {
            return Ok((stop, plan));
        }
        let most = MOST_PLANS.min(MOST_ENTRIES / plan.support().count().max(1));
        let mut rankings = [0, 1].map(|i| Ranking::new(context, observations, i));
        let mut wanted = FIRST_COUNT;
        loop {
            for ranking in &mut rankings {
                match ranking.extend(wanted, limits)? {
                    Stop::Proof => {}
                    stop => return Ok((stop, plan)),
                }
            }
            let horizon = rankings[0].horizon.min(rankings[1].horizon);
            let fewest = rankings[0].count_to(horizon).max(rankings[1].count_to(horizon)) as u64;
            let mut needed = usize::MAX;
            if let Some(Level { regret, ratio, best }) = best_level(&rankings, horizon) {
                self.level.set(Some(regret));
                plan = best.plan(context);
                if horizon == f64::INFINITY || ratio.0 * fewest >= ratio.1 {
                    return Ok((Stop::Proof, plan));
                }
                needed = ratio.1.div_ceil(ratio.0) as usize + 1;
            }
            if wanted >= most {
                return Ok((Stop::WorkLimit, plan));
            }
            wanted = needed.clamp(wanted + wanted.div_ceil(4), 4 * wanted).min(most);
        }
    }
}

/// The ratio rises only when a plan joins the intersection, so only those levels are tried.
fn best_level<'r>(rankings: &'r [Ranking; 2], horizon: f64) -> Option<Level<'r>> {
    let joining = rankings[0].members.iter().map(|it| (it.regrets[0].max(it.regrets[1]), it));
    let joining = joining.sorted_by(|a, b| a.0.total_cmp(&b.0)).collect_vec();
    let (mut level, mut common, mut best) = (None::<Level>, 0, joining.first()?.1);
    for &(regret, _) in joining.iter().take_while(|entry| entry.0 + SAME_REGRET <= horizon) {
        let reach = regret + SAME_REGRET;
        while let Some((_, member)) = joining.get(common).filter(|entry| entry.0 <= reach) {
            best = if member.nominal < best.nominal { member } else { best };
            common += 1;
        }
        let sizes = rankings.each_ref().map(|ranking| ranking.count_to(reach) as u64);
        let ratio = (common as u64, sizes[0] * sizes[1]);
        if level.as_ref().is_none_or(|old| ratio.0 * old.ratio.1 > old.ratio.0 * ratio.1) {
            level = Some(Level { regret, ratio, best });
        }
    }
    level
}

impl Goal for Similarity<'_> {
    fn context(&self) -> &Context<'_> {
        self.context
    }

    /// The value belongs to the instance. Every plan in the intersection has it, and no other has any.
    fn assess(&self, plan: &Plan, _: &Limits) -> Result<Verdict, Error> {
        let Some((level, observations)) = self.level.get().zip(self.observations.get()) else {
            return Ok(Verdict::Unknown(Stop::WorkLimit));
        };
        let regrets = observations.regrets(self.context, plan);
        // A plan's regret is summed in another order here than in the count.
        Ok(match regrets.iter().all(|&regret| regret <= level + 2.0 * SAME_REGRET) {
            true => Verdict::Worth(Assessment {
                cost: level,
                size: 1.0,
                worst_case: None,
                cut_short: None,
            }),
            false => Verdict::Forbidden,
        })
    }

    fn start(&self, _: &mut Incumbent, _: &Limits) -> Result<(), Error> {
        Ok(())
    }

    fn has_counterpart(&self) -> bool {
        false
    }

    fn fast(&self, _: Option<&Plan>, limits: &Limits) -> Result<Option<Found>, Error> {
        Ok(Some(match self.count(limits) {
            Ok((Stop::Proof, plan)) => Found::new(Stop::Proof, Some(plan), None, METHOD),
            Ok((stop, plan)) => {
                let note = "there were too many near-optimal plans to count, so this is the best \
                    level so far, or else the least one with a common plan";
                Found { notes: vec![note.into()], ..Found::new(stop, Some(plan), None, METHOD) }
            }
            Err(Halt::Stopped(stop)) => Found::new(stop, None, None, METHOD),
            Err(Halt::Failed(error)) => return Err(error),
        }))
    }

    fn formulate(&self, _: Form, _: Option<f64>) -> Result<Counterpart<'_>, Halt> {
        let reason = "similarity counts plans, so no single program states it";
        Err(Error::NotApplicable(reason.into()).into())
    }
}
