//! The breakpoints of a linear program's frontier.
//!
//! The best nominal value is a convex, piecewise linear function of the cap. So three points in a
//! line prove that the frontier is straight between them, and a lone breakpoint between two straight
//! pieces is where their lines cross. Other gaps are halved, the widest first.

use itertools::Itertools;
use robopt_model::Criterion;

use super::{Point, Search};
use crate::Quality;
use crate::tolerances::CROSSING;

/// The most solves in a search. A breakpoint takes about five.
const MOST_SOLVES: usize = 2_000;

pub(super) fn breakpoints(search: &mut Search, top: Point, bottom: Point) -> Quality {
    let ends = [search.polish(Criterion::Nominal, bottom), search.polish(Criterion::Worst, top)];
    let mut chain = Chain { points: ends.into(), tolerance: search.tolerance };
    let mut quality = Quality::CutShort;
    for _ in 0..MOST_SOLVES {
        let Some((gap, cap)) = chain.next_question() else {
            quality = Quality::Breakpoints;
            break;
        };
        match search.best(Criterion::Nominal, cap) {
            Ok(point) if chain.splits(gap, point) => chain.points.insert(gap + 1, point),
            _ => break,
        }
    }
    search.points = chain.corners();
    quality
}

/// Points of the frontier, by rising worst value. Gap i lies between points i and i + 1.
struct Chain {
    points: Vec<Point>,
    tolerance: f64,
}

impl Chain {
    /// The widest gap that may hide a breakpoint, and the cap to try in it.
    fn next_question(&self) -> Option<(usize, f64)> {
        let open = (0..self.points.len() - 1).filter(|&gap| !self.is_settled(gap));
        let gap = open.max_by(|&a, &b| self.width(a).total_cmp(&self.width(b)))?;
        let (left, width) = (self.points[gap].worst, self.width(gap));
        let share = self.crossing(gap).filter(|share| (CROSSING..=1.0 - CROSSING).contains(share));
        Some((gap, left + width * share.unwrap_or(0.5)))
    }

    fn width(&self, gap: usize) -> f64 {
        self.points[gap + 1].worst - self.points[gap].worst
    }

    fn slope(&self, gap: usize) -> f64 {
        (self.points[gap + 1].nominal - self.points[gap].nominal) / self.width(gap)
    }

    fn splits(&self, gap: usize, point: Point) -> bool {
        self.points[gap].worst < point.worst && point.worst < self.points[gap + 1].worst
    }

    fn is_settled(&self, gap: usize) -> bool {
        let drop = self.points[gap].nominal - self.points[gap + 1].nominal;
        self.width(gap).min(drop) <= self.tolerance
            || (gap > 0 && self.is_straight(gap - 1, gap))
            || (gap + 2 < self.points.len() && self.is_straight(gap + 1, gap))
    }

    /// Whether the line of the gap `beside`, which bounds the frontier from below, runs along `gap`.
    fn is_straight(&self, beside: usize, gap: usize) -> bool {
        let bend = (self.slope(beside) - self.slope(gap)).abs() * self.width(gap);
        bend <= self.tolerance * self.slope(gap).abs().max(1.0)
    }

    /// Where the lines of two settled neighbours cross, as a share of the gap between them.
    fn crossing(&self, gap: usize) -> Option<f64> {
        let inner = gap > 0 && gap + 2 < self.points.len();
        (inner && self.is_settled(gap - 1) && self.is_settled(gap + 1)).then(|| {
            let (before, chord, after) =
                (self.slope(gap - 1), self.slope(gap), self.slope(gap + 1));
            (after - chord) / (after - before)
        })
    }

    /// The ends, and the points at which the frontier bends.
    fn corners(&self) -> Vec<Point> {
        let mut corners = vec![self.points[0]];
        for (&point, &next) in self.points[1..].iter().tuple_windows() {
            let last = corners[corners.len() - 1];
            let slope = (next.nominal - last.nominal) / (next.worst - last.worst);
            let sag = last.nominal + slope * (point.worst - last.worst) - point.nominal;
            if sag > self.tolerance * slope.abs().max(1.0) {
                corners.push(point);
            }
        }
        corners.extend(self.points.last());
        corners
    }
}
