//! Branch and bound on a few integer variables, over a large continuous counterpart.
//!
//! Each bound is then a checked one, and cuts would not pay for so few nodes. Under an ellipsoid,
//! every row and bound of a later variable has a cone of its own, and an outer approximation of so
//! many needs far more rounds than there are nodes.

use robopt_mip::{Linear, Program};
use robopt_model::{Error, Stop, Variable};

use crate::run::{Found, Meter, Valued, caught};
use crate::tolerances::{PROVEN, slack};

/// A value of an interior-point method that is this close to a whole number is tried as that.
const NEARLY_WHOLE: f64 = 1e-4;

struct Node {
    bound: f64,
    /// The range of each integer variable.
    ranges: Vec<(f64, f64)>,
}

/// Solves a program in which the integer variables are all fixed.
pub(super) type Finish<'a> = &'a dyn Fn(Program) -> Result<Found, Error>;

pub(super) struct Branching<'a> {
    /// The program, in which the integer variables are continuous.
    pub(super) program: &'a Program,
    pub(super) integers: &'a [(usize, Variable)],
    /// If there is one, every choice whose bound is within it is finished, under another aim.
    pub(super) ceiling: Option<f64>,
    /// The most work for one relaxation.
    pub(super) node_work: Option<u64>,
}

impl Branching<'_> {
    pub(super) fn search(
        &self,
        finish: Finish,
        method: &'static str,
        meter: &Meter,
    ) -> Result<Found, Error> {
        let ranges = self.integers.iter().map(|(_, own)| (own.lower.ceil(), own.upper.floor()));
        let mut open = vec![Node { bound: f64::NEG_INFINITY, ranges: ranges.collect() }];
        let (mut best, mut closed, mut stop): (Option<Valued>, _, _) =
            (None, f64::INFINITY, Stop::Proof);
        while let Some(Node { mut bound, ranges }) = open.pop() {
            let beaten = |best: &Valued| best.cost - slack(0.4 * PROVEN, best.cost, best.size);
            let cutoff = self.ceiling.or(best.as_ref().map(beaten)).unwrap_or(f64::INFINITY);
            let is_leaf = ranges.iter().all(|range| range.0 == range.1);
            if ranges.iter().any(|range| range.0 > range.1) {
                continue;
            }
            let mut values = Vec::new();
            match caught(meter.check())? {
                Err(limit) if bound < cutoff => stop = limit,
                _ if bound < cutoff && (!is_leaf || self.ceiling.is_some()) => {
                    (bound, values) = self.relax(&ranges, bound, meter)?;
                }
                _ => {}
            }
            if bound >= cutoff || stop != Stop::Proof {
                closed = if self.ceiling.is_none() { closed.min(bound) } else { closed };
            } else if is_leaf {
                let found = finish(self.within(&ranges))?;
                if found.stop == Stop::Unbounded {
                    return Ok(found);
                } else if !found.is_infeasible() {
                    closed = closed.min(if self.ceiling.is_none() {
                        bound.max(found.bound)
                    } else {
                        found.bound
                    });
                }
                best = Valued::better(best, found.best);
            } else {
                open.extend(
                    split(ranges, &values).into_iter().map(|ranges| Node { bound, ranges }),
                );
                // The search dives until it has a plan, and is best first from then on.
                if best.is_some() {
                    open.sort_by(|a, b| b.bound.total_cmp(&a.bound));
                }
            }
        }
        let is_closed = best.as_ref().map_or(closed == f64::INFINITY, |best| {
            closed >= best.cost - slack(PROVEN, best.cost, best.size)
        });
        if stop == Stop::Proof && !is_closed {
            stop = caught(meter.check())?.err().unwrap_or(Stop::Numerical);
        }
        Ok(Found::new(stop, best, closed, method))
    }

    fn within(&self, ranges: &[(f64, f64)]) -> Program {
        let mut part = self.program.clone();
        for (&(j, own), &(lower, upper)) in self.integers.iter().zip(ranges) {
            if (lower, upper) != (own.lower, own.upper) {
                part.add_row("branch", Linear::from_terms([(j, 1.0)]), lower, upper);
            }
        }
        part
    }

    /// A node's bound, which is no worse than the `known` one, and the integer variables' values.
    fn relax(
        &self,
        ranges: &[(f64, f64)],
        known: f64,
        meter: &Meter,
    ) -> Result<(f64, Vec<f64>), Error> {
        let solve = |meter: &Meter| self.within(ranges).solve(&meter.for_solver());
        let relaxed = match self.node_work {
            Some(work) => meter.up_to(work, solve),
            None => solve(meter),
        }?;
        let value =
            |&(j, _): &(usize, Variable)| relaxed.point.as_ref().map_or(0.0, |point| point[j]);
        let is_empty = relaxed.stop == Stop::Proof && relaxed.point.is_none();
        let bound =
            if is_empty { f64::INFINITY } else { known.max(relaxed.bound.unwrap_or(known)) };
        Ok((bound, self.integers.iter().map(value).collect()))
    }
}

/// Parts of a node that together hold all its whole points, the most promising last.
fn split(mut ranges: Vec<(f64, f64)>, values: &[f64]) -> Vec<Vec<(f64, f64)>> {
    let with = |ranges: &[(f64, f64)], at: usize, range| {
        let mut part = ranges.to_vec();
        part[at] = range;
        part
    };
    let open: Vec<usize> = (0..ranges.len()).filter(|&at| ranges[at].0 < ranges[at].1).collect();
    let inside = |at: usize, range: (f64, f64)| values[at].clamp(range.0, range.1);
    let fraction = |at: usize| (inside(at, ranges[at]) - inside(at, ranges[at]).round()).abs();
    let fractional = open.iter().copied().filter(|&at| fraction(at) > NEARLY_WHOLE);
    if let Some(at) = fractional.max_by(|&a, &b| fraction(a).total_cmp(&fraction(b))) {
        let (lower, upper) = ranges[at];
        return vec![
            with(&ranges, at, (lower, values[at].floor())),
            with(&ranges, at, (values[at].ceil(), upper)),
        ];
    }
    // The whole point itself comes last. If it meets the bound, the other parts take no solve.
    let mut parts = Vec::new();
    for at in open {
        let ((lower, upper), value) = (ranges[at], inside(at, ranges[at]).round());
        parts.extend([
            with(&ranges, at, (lower, value - 1.0)),
            with(&ranges, at, (value + 1.0, upper)),
        ]);
        ranges[at] = (value, value);
    }
    parts.push(ranges);
    parts
}
