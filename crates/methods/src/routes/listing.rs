//! Lists routes for a visitor.
//!
//! A visitor that collects the cheapest routes rules out nothing at first, and a depth-first search
//! would then wander for ever where it has cut itself off from the target. So the routes on one line
//! are listed in bands of rising cost.

use std::ops::Range;

use robopt_model::{Limits, Stop};

use super::Trip;
use super::meter::Meter;
use super::pulse::{Judge, Pulse, Terrain};
use super::table::Table;
use crate::measure::Visitor;
use crate::tolerances::SUM_ROUNDING;

/// Shows `visitor` every route that may matter to it, once. There are one or more lines, of costs
/// that are zero or more.
pub(crate) fn list(
    trip: &Trip,
    lines: &[&[f64]],
    visitor: &mut dyn Visitor,
    limits: &Limits,
) -> Stop {
    in_bands(trip, lines, visitor, &mut Meter::new(limits)).err().unwrap_or(Stop::Proof)
}

fn in_bands(
    trip: &Trip,
    lines: &[&[f64]],
    visitor: &mut dyn Visitor,
    meter: &mut Meter,
) -> Result<(), Stop> {
    let guides = Table::new(trip, &lines[..1], meter)?;
    let terrain = Terrain::new(trip, Table::new(trip, lines, meter)?, guides, vec![0.0]);
    let least = terrain.lines.rests(trip.source())[0];
    let end = if lines.len() == 1 { least.next_up() } else { f64::INFINITY };
    let mut band = Band { visitor, costs: 0.0..end, beyond: f64::INFINITY, is_ended: false };
    let (mut width, mut last) = (0.0, 0);
    loop {
        let before = meter.steps();
        Pulse::new(&terrain, false).resume(&terrain, &mut band, u64::MAX, meter)?;
        if band.is_ended || band.beyond == f64::INFINITY {
            return Ok(());
        }
        // Each band should take a few times as long as the one before.
        let steps = meter.steps() - before;
        if steps < 2 * last {
            width = (band.beyond - band.costs.end).max(2.0 * width).max(SUM_ROUNDING * least);
        }
        band.costs = band.costs.end..(band.beyond + width).next_up();
        (band.beyond, last) = (f64::INFINITY, steps);
        meter.spend(trip.graph.nodes())?;
    }
}

/// Passes on the routes whose cost on the first line is in a range.
struct Band<'a> {
    visitor: &'a mut dyn Visitor,
    costs: Range<f64>,
    /// The least cost past the range that may matter.
    beyond: f64,
    is_ended: bool,
}

impl Visitor for Band<'_> {
    fn may_matter(&mut self, lows: &[f64]) -> bool {
        let matters = self.visitor.may_matter(lows);
        let is_later = lows[0] * (1.0 - SUM_ROUNDING) >= self.costs.end;
        if matters && is_later {
            self.beyond = self.beyond.min(lows[0]);
        }
        matters && !is_later
    }

    fn visit(&mut self, ones: &[usize], costs: &[f64]) -> bool {
        if costs[0] >= self.costs.end {
            self.beyond = self.beyond.min(costs[0]);
        }
        self.is_ended = self.costs.contains(&costs[0]) && !self.visitor.visit(ones, costs);
        !self.is_ended
    }
}

impl Judge for Band<'_> {
    fn cutoff(&self) -> f64 {
        f64::INFINITY
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use robopt_model::{Family, Structure};

    use super::*;

    /// Takes routes until it has enough, and rules out none.
    struct Collector(HashSet<Vec<usize>>, usize);

    impl Visitor for Collector {
        fn may_matter(&mut self, _: &[f64]) -> bool {
            true
        }

        fn visit(&mut self, ones: &[usize], _: &[f64]) -> bool {
            assert!(self.0.insert(ones.to_vec()), "{ones:?} came twice");
            self.0.len() < self.1
        }
    }

    fn count(side: usize, enough: usize) -> usize {
        let instance = Family::PathScenarios.generate(1, Some(side), None).unwrap();
        let Structure::Path(network) = instance.structure() else { panic!("no network") };
        let (lines, limits) =
            ([instance.objective().nominal()], Limits::default().with_work(100_000));
        let mut collector = Collector(HashSet::new(), enough);
        assert_eq!(
            list(&Trip::new(&instance, network), &lines, &mut collector, &limits),
            Stop::Proof
        );
        collector.0.len()
    }

    #[test]
    fn a_small_grid_has_its_known_number_of_routes() {
        assert_eq!(count(4, usize::MAX), 184);
    }

    #[test]
    fn a_large_grid_does_not_trap_the_listing() {
        assert_eq!(count(20, 1000), 1000);
    }
}
