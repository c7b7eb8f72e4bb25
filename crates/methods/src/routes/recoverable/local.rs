//! The local searches for a recoverable route: for a better one, and for a shorter one as good.

use rand::Rng;
use robopt_model::Stop;
use robopt_subsolvers::Step;

use super::valuing::Recovery;
use crate::routes::detours::Walk;
use crate::routes::meter::Meter;
use crate::routes::total;

/// The search accepts routes that are worse than the best by up to this share of the gap.
const LENIENCE: f64 = 0.3;
/// The same for the nominal cost, when it looks for a shorter route.
const NOMINAL_LENIENCE: f64 = 0.15;

impl Recovery<'_> {
    /// Record-to-record travel (Dueck 1993) on detours that suit a binding scenario.
    pub(super) fn travel(&mut self, steps: u64, meter: &mut Meter) -> Result<(), Stop> {
        let until = meter.steps() + steps;
        let mut walk = Walk::new(self.trip, &self.best, until);
        while meter.steps() < until {
            meter.spend(300)?;
            let k = self.binding[walk.random.random_range(0..self.binding.len())];
            let via = |step: Step| {
                (self.scenarios[k][step.arc()], self.trees[k].distances()[step.node()])
            };
            let Some(detour) = walk.propose(via) else { continue };
            let left = until.saturating_sub(meter.steps()) as f64 / steps as f64;
            let limit = self.cost + LENIENCE * left * (self.cost - self.floor);
            if self.offer(walk.with(&detour), limit, meter)? {
                walk.take(&detour);
            }
        }
        Ok(())
    }

    /// Of the routes that are as good as the best, moves to one with a low `nominal` cost. The value
    /// itself ignores any stretch that every recovery leaves out.
    pub(super) fn shorten(
        &mut self,
        nominal: &[f64],
        steps: u64,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let tree = self.trip.tree(nominal);
        let (least, mut walk) =
            (tree.distances()[self.trip.source()], Walk::new(self.trip, &self.best, 0));
        while meter.steps() < steps && total(nominal, &self.best) > least {
            meter.spend(300 + 4 * self.best.len())?;
            let via = |step: Step| (nominal[step.arc()], tree.distances()[step.node()]);
            let Some(detour) = walk.propose(via) else { continue };
            let (route, shortest) = (walk.with(&detour), total(nominal, &self.best));
            let left = steps.saturating_sub(meter.steps()) as f64 / steps as f64;
            let length = total(nominal, &route);
            if length < shortest + NOMINAL_LENIENCE * left * (shortest - least)
                && self.offer(route, self.aim.just_above(self.cost), meter)?
            {
                walk.take(&detour);
                if length < shortest {
                    self.best = walk.route().to_vec();
                }
            }
        }
        Ok(())
    }
}
