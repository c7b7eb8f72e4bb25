//! The route whose worst recovery costs least, or takes the fewest changes.

mod branching;
mod local;
mod valuing;

use robopt_model::{Coefficients, Limits, Plan, Stop};

pub(crate) use self::valuing::Aim;
use self::valuing::Recovery;
use super::deepening::{self, Search};
use super::flow::Ways;
use super::least_measure::minimise;
use super::meter::Meter;
use super::{Trip, total};
use crate::found::Found;
use crate::measure::{Largest, MeasureJob};

const METHOD: &str = "route search with recovery";
/// The share of the limits, and the most work, that go into the strict route.
const STRICT_SHARE: f64 = 0.3;
const STRICT_WORK: u64 = 2_000_000;
/// The most work that goes into a shorter route of the same value, in all and for each arc.
const SHORTENING_WORK: u64 = 30_000;
const SHORTENING_WORK_PER_ARC: u64 = 150;
/// A route that nominally costs this many times the least gets a note.
const WINDING: f64 = 1.5;
const WINDING_NOTE: &str = "this route is not meant to be travelled as it stands: it winds so as to \
                            hold arcs that a recovery can then use without a change";

/// The best route for scenarios whose costs are zero or more, starting from the route `start`.
pub(crate) fn least_recovered(
    trip: &Trip,
    costs: &Coefficients,
    aim: Aim,
    start: &Plan,
    limits: &Limits,
) -> Option<Found> {
    let (scenarios, start) = (costs.scenarios()?, trip.network.route(start)?);
    let mut search = Recovery {
        trip,
        ways: Ways::new(trip),
        scenarios,
        trees: Vec::new(),
        aim,
        binding: Vec::new(),
        best: start,
        cost: f64::INFINITY,
        floor: 0.0,
    };
    let mut bound = 0.0;
    let stop = search.run(&mut bound, &mut Meter::new(limits)).err().unwrap_or(Stop::Proof);
    if search.cost.is_finite() && stop != Stop::Interrupted {
        let work = SHORTENING_WORK.min(SHORTENING_WORK_PER_ARC * trip.graph.arcs() as u64);
        let limits = Limits::default().with_work(work);
        // It only breaks ties, so nothing is lost when its work runs out.
        let _ = search.shorten(costs.nominal(), 1000 * work, &mut Meter::new(&limits));
    }
    let bound = match (stop, aim) {
        (Stop::Proof, _) => search.cost,
        (_, Aim::Cost(_)) => bound.min(search.cost),
        (_, Aim::Changes(_)) => bound.ceil().min(search.cost),
    };
    let mut found = Found::new(stop, Some(trip.plan(&search.best)), Some(bound), METHOD);
    if total(costs.nominal(), &search.best)
        > WINDING * trip.tree(costs.nominal()).distances()[trip.source()]
    {
        found.notes.push(WINDING_NOTE.into());
    }
    Some(found)
}

impl Recovery<'_> {
    fn run(&mut self, bound: &mut f64, meter: &mut Meter) -> Result<(), Stop> {
        for costs in self.scenarios {
            meter.spend(self.trip.tree_steps())?;
            let tree = self.trip.tree(costs);
            if let Aim::Cost(_) = self.aim {
                *bound = bound.max(tree.distances()[self.trip.source()]);
            }
            self.trees.push(tree);
        }
        self.floor = *bound;
        self.offer(self.best.clone(), f64::INFINITY, meter)?;
        if let Aim::Cost(_) = self.aim
            && *bound < self.cutoff()
        {
            self.offer_strict(meter)?;
        }
        deepening::run(self, bound, meter)
    }

    /// The strict route needs no recovery, so no answer should be worse than it.
    fn offer_strict(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let count = self.scenarios.len();
        let measure = &Largest { shifts: vec![0.0; count], scales: vec![1.0; count] };
        let job = MeasureJob {
            lines: self.scenarios.iter().map(Vec::as_slice).collect(),
            caps: Vec::new(),
            measure,
        };
        let limits = meter.limits().share(STRICT_SHARE);
        let work = limits.work().map_or(STRICT_WORK, |work| work.min(STRICT_WORK));
        let found =
            minimise(self.trip, &job, Some(&self.trip.plan(&self.best)), &limits.with_work(work));
        match found.plan.and_then(|plan| self.trip.network.route(&plan)) {
            Some(route) => self.offer(route, self.cutoff(), meter).map(drop),
            None => Ok(()),
        }
    }
}
