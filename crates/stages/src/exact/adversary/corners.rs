//! The largest value of a convex function over a polytope, by branch and bound on its corners.
//!
//! A point is a start plus a share of each of some moves. At a corner every share is 0 or 1, but for
//! at most one for each row that holds with equality. The search decides move after move which it is.
//!
//! If the open shares t sum to at most K, the point v + Σ tₘdₘ is a mixture of v and the points
//! v + K·dₘ. So f is at most f(v) + Σ tₘ (f(v + K·dₘ) − f(v)) / K there, and the largest value of that
//! linear function bounds a node. A row of the polytope may give a smaller simplex than the plain sum.
//! Where the moves can only raise f, the point that makes them all bounds the node too.

use itertools::Itertools;
use robopt_internals::simplex::{Constraint, Simplex, Verdict};
use robopt_model::Stop;

use super::Worst;
use crate::recourse::solve_counted;
use crate::run::{Halt, Meter};
use crate::set::{Cap, Move, Set};
use crate::tolerances::NEGLIGIBLE;

/// A slope over a shorter part of a move than this would be mostly rounding errors.
const LEAST_REACH: f64 = 1e-3;

/// A row that stays further than this from its ends cannot bind.
const SLACK: f64 = 1e-7;

/// A convex function of the deviation. It may be infinite.
pub(crate) type Convex<'a> = &'a mut dyn FnMut(&[f64]) -> Result<f64, Halt>;

/// The moves of a set whose corners can be worst.
pub(crate) struct Corners {
    pub(super) start: Vec<f64>,
    pub(super) moves: Vec<Move>,
    /// For each move, whether it never raises the function, and whether it never lowers it.
    trends: Vec<(bool, bool)>,
    rows: Vec<Constraint>,
    /// The sum of the sizes of each move's factors in the rows.
    weights: Vec<f64>,
    /// The most shares of a corner that are neither 0 nor 1.
    most_partial: usize,
    /// Whether the set has rows, but no budget.
    is_cut_box: bool,
}

impl Corners {
    /// A move that `is_harmless` never raises the function. It is left out unless a row may need it.
    pub(crate) fn new(
        set: &Set,
        mut is_harmless: impl FnMut(Move) -> Result<bool, Halt>,
    ) -> Result<Self, Halt> {
        let mut is_idle = |way: Move| {
            let mut factors =
                set.rows.iter().flat_map(|row| row.terms.iter().map(move |term| (row, term)));
            let makes_room = factors.any(|(row, &(p, a))| {
                p == way.parameter
                    && if a * way.length > 0.0 {
                        row.lower.is_finite()
                    } else {
                        row.upper.is_finite()
                    }
            });
            Ok::<_, Halt>(!makes_room && is_harmless(way)?)
        };
        let (mut start, mut moves) = (vec![0.0; set.len()], Vec::new());
        for parameter in set.active() {
            let (down, up) = set.reach[parameter];
            if set.cap != Cap::None {
                for way in set.moves(parameter) {
                    moves.extend((!is_idle(way)?).then_some(way));
                }
            } else if is_idle(Move { parameter, length: -down - up })? {
                start[parameter] = up;
            } else {
                let across = Move { parameter, length: down + up };
                start[parameter] = -down;
                moves.extend((!is_idle(across)?).then_some(across));
            }
        }
        let mut trend = |way: &Move| match set.rows.is_empty() {
            true => Ok((false, false)),
            false => Ok((is_harmless(*way)?, is_harmless(Move { length: -way.length, ..*way })?)),
        };
        let trends = moves.iter().map(&mut trend).collect::<Result<_, Halt>>()?;
        let rows = set.lifted_rows(&start, &moves);
        let mut weights = vec![0.0; moves.len()];
        rows.iter().flat_map(|row| &row.terms).for_each(|&(m, a)| weights[m] += a.abs());
        let is_cut_box = set.cap == Cap::None && !rows.is_empty();
        let is_whole =
            set.rows.is_empty() && matches!(set.cap, Cap::Budget(gamma) if gamma.fract() == 0.0);
        Ok(Self {
            start,
            is_cut_box,
            moves,
            trends,
            weights,
            most_partial: if is_whole { 0 } else { rows.len() },
            rows,
        })
    }

    /// Roughly how many corners a box or a budget has.
    pub(super) fn count(&self, cap: Cap) -> f64 {
        let count = self.moves.len();
        let most =
            if let Cap::Budget(gamma) = cap { count.min(gamma.ceil() as usize) } else { count };
        let choices = (0..most).scan(1.0, |ways, taken| {
            *ways *= (count - taken) as f64 / (taken + 1) as f64;
            Some(*ways)
        });
        1.0 + choices.sum::<f64>()
    }

    /// Raises `worst` to the largest value of `function`, and lowers its ceiling.
    pub(crate) fn search(
        &self,
        worst: &mut Worst,
        function: Convex,
        meter: &Meter,
    ) -> Result<(), Halt> {
        self.walk(worst, function, true, meter)?;
        worst.ceiling = worst.cost;
        Ok(())
    }

    /// Shows every corner to `visit`, some of them more than once.
    pub(crate) fn list(
        &self,
        mut visit: impl FnMut(&[f64]) -> Result<(), Halt>,
        meter: &Meter,
    ) -> Result<(), Halt> {
        let mut worst =
            Worst { cost: 0.0, deviation: Vec::new(), ceiling: f64::INFINITY, size: 0.0 };
        self.walk(&mut worst, &mut |corner| visit(corner).map(|()| 0.0), false, meter)
    }

    fn walk(
        &self,
        worst: &mut Worst,
        function: Convex,
        bounding: bool,
        meter: &Meter,
    ) -> Result<(), Halt> {
        let ranges = vec![(0.0, 1.0); self.moves.len()];
        let shares = Simplex::new(&ranges, &self.rows);
        let mut walk = Walk {
            corners: self,
            shares,
            ranges,
            partial: Vec::new(),
            worst,
            function,
            bounding,
            meter,
        };
        walk.explore(&self.start, (0..self.moves.len()).collect(), true)
    }
}

struct Walk<'a, 'f> {
    corners: &'a Corners,
    /// The linear program of the shares, with the bounds of the current node.
    shares: Simplex,
    ranges: Vec<(f64, f64)>,
    /// The moves that are made in part.
    partial: Vec<usize>,
    worst: &'a mut Worst,
    function: Convex<'f>,
    bounding: bool,
    meter: &'a Meter,
}

impl Walk<'_, '_> {
    /// Searches the corners that add some of the `open` moves to the whole moves that lead to `point`
    /// and to the partial ones. It leaves the open moves closed.
    fn explore(&mut self, point: &[f64], mut open: Vec<usize>, is_root: bool) -> Result<(), Halt> {
        self.allow(&open, 0.0);
        let here = if self.is_slack() { None } else { self.visit_corners(0, self.partial.len())? };
        self.allow(&open, 1.0);
        let Some((base, slopes)) = self.overestimate(point, &open, here, is_root)? else {
            self.allow(&open, 0.0);
            return Ok(());
        };
        let weight = |m: usize| self.corners.weights[m];
        open.sort_by(|&a, &b| {
            slopes[b].total_cmp(&slopes[a]).then(weight(b).total_cmp(&weight(a)))
        });
        for (rank, &m) in open.iter().enumerate() {
            if self.is_slack() {
                break;
            }
            let rest = &open[rank + 1..];
            let bound = self.bound(base, &slopes, &open[rank..])?;
            if is_root {
                self.worst.ceiling = self.worst.ceiling.min(bound.max(self.worst.cost));
            }
            if !self.is_promising(bound) {
                break;
            }
            let way = self.corners.moves[m];
            let others = rest
                .iter()
                .copied()
                .filter(|&other| self.corners.moves[other].parameter != way.parameter);
            let mut others = others.collect_vec();
            self.allow(rest, 0.0);
            if self.partial.len() < self.corners.most_partial {
                self.allow(&others, 1.0);
                self.partial.push(m);
                self.explore(point, others.clone(), false)?;
                self.partial.pop();
            }
            self.allow(&others, 1.0);
            self.set(m, 1.0, 1.0);
            let bound = self.bound(base, &slopes, &[&[m], &others[..]].concat())?;
            if self.is_promising(bound) {
                if self.corners.most_partial == 0 && bound.is_finite() {
                    others.retain(|&other| {
                        self.is_promising(bound - self.shares.reduced_cost(other).max(0.0))
                    });
                    self.allow(rest, 0.0);
                }
                self.explore(&moved(point, way, 1.0), others, false)?;
            }
            self.set(m, 0.0, 0.0);
            self.allow(rest, 1.0);
        }
        self.allow(&open, 0.0);
        Ok(())
    }

    fn is_promising(&self, bound: f64) -> bool {
        bound > self.worst.threshold()
    }

    fn allow(&mut self, moves: &[usize], most: f64) {
        moves.iter().for_each(|&m| self.set(m, 0.0, most));
    }

    fn set(&mut self, m: usize, least: f64, most: f64) {
        self.ranges[m] = (least, most);
        self.shares.set_bounds(m, least, most);
    }

    /// Whether the rows leave the node nothing of interest. Either too few can hold with equality for
    /// its partial moves, or all its points have room for a move that can only raise the function.
    fn is_slack(&self) -> bool {
        let Corners { rows, moves, trends, .. } = self.corners;
        let can_bind = |row: &&Constraint| {
            let (least, most) = row.terms.iter().fold((0.0, 0.0), |(least, most), &(m, a)| {
                let (one, other) = (a * self.ranges[m].0, a * self.ranges[m].1);
                (least + one.min(other), most + one.max(other))
            });
            least <= row.lower + SLACK || most >= row.upper - SLACK
        };
        let binding = rows.iter().filter(can_bind).collect_vec();
        let has_room = |m: usize| {
            let mut own =
                (0..moves.len()).filter(|&other| moves[other].parameter == moves[m].parameter);
            own.all(|other| self.ranges[other].1 == 0.0)
                && !binding.iter().any(|row| row.terms.iter().any(|term| term.0 == m))
        };
        binding.len() < self.partial.len()
            || (0..moves.len()).any(|m| trends[m].1 && self.ranges[m].1 == 0.0 && has_room(m))
    }

    /// The largest value of a linear function of the shares, or `None` if the node is empty.
    fn largest(&mut self, slopes: impl Iterator<Item = (usize, f64)>) -> Result<Option<f64>, Halt> {
        self.meter.check()?;
        let mut costs = vec![0.0; self.corners.moves.len()];
        slopes.for_each(|(m, slope)| costs[m] = -slope);
        self.shares.set_costs(&costs);
        match solve_counted(&mut self.shares, self.meter) {
            Verdict::Optimal => Ok(Some(-self.shares.bound())),
            Verdict::Infeasible => Ok(None),
            Verdict::Unsure => Err(Halt::Stopped(Stop::Numerical)),
        }
    }

    /// The bound of the node in which these moves and the partial ones can be made.
    fn bound(&mut self, base: f64, slopes: &[f64], moves: &[usize]) -> Result<f64, Halt> {
        let terms = moves.iter().chain(&self.partial).map(|&m| (m, slopes[m])).collect_vec();
        let is_finite = base.is_finite() && terms.iter().all(|term| term.1.is_finite());
        let largest = self.largest(terms.into_iter().filter(|_| is_finite))?;
        Ok(largest
            .map_or(f64::NEG_INFINITY, |most| if is_finite { base + most } else { f64::INFINITY }))
    }

    /// A linear function of the shares that is nowhere in the node below the convex one: its value at
    /// `point`, and each move's slope. There is none if no open move can be made.
    fn overestimate(
        &mut self,
        point: &[f64],
        open: &[usize],
        here: Option<f64>,
        is_root: bool,
    ) -> Result<Option<(f64, Vec<f64>)>, Halt> {
        if open.is_empty()
            || self.is_slack()
            || self.largest(open.iter().map(|&m| (m, 1.0)))?.is_none_or(|sum| sum <= NEGLIGIBLE)
        {
            return Ok(None);
        }
        let Corners { moves, trends, .. } = self.corners;
        let free =
            open.iter().chain(&self.partial).copied().filter(|&m| !trends[m].0).collect_vec();
        if self.bounding && free.iter().all(|&m| trends[m].1) {
            let top = free.iter().fold(point.to_vec(), |point, &m| moved(&point, moves[m], 1.0));
            let most = (self.function)(&top)?;
            if !self.is_promising(most) {
                return Ok(None);
            }
        }
        // A simplex is of no use around a few moves, or around a polytope that is nearly their box.
        let reaches =
            if self.bounding && open.len() > 2 { self.simplex(&free)? } else { Vec::new() };
        let is_wide = reaches.iter().all(|&reach| 3.0 * reach >= free.len() as f64);
        if reaches.len() < free.len() || (is_wide && self.corners.is_cut_box && !is_root) {
            return Ok(Some((f64::INFINITY, vec![f64::INFINITY; moves.len()])));
        }
        let (base, mut slopes) =
            (here.map_or_else(|| (self.function)(point), Ok)?, vec![0.0; moves.len()]);
        for (&m, reach) in free.iter().zip(reaches).filter(|_| base.is_finite()) {
            slopes[m] = ((self.function)(&moved(point, moves[m], reach))? - base) / reach;
        }
        Ok(Some((base, slopes)))
    }

    /// How far along each of these moves a simplex reaches that holds all their shares in the node.
    fn simplex(&mut self, moves: &[usize]) -> Result<Vec<f64>, Halt> {
        let weights = |row: &Constraint| {
            let weight = |&m: &usize| {
                row.terms.iter().find(|term| term.0 == m).map(|term| term.1).filter(|&a| a > 0.0)
            };
            moves.iter().map(weight).collect::<Option<Vec<f64>>>()
        };
        let plain = vec![1.0; moves.len()];
        let of_rows = self
            .corners
            .rows
            .iter()
            .filter_map(weights)
            .filter(|weights| *weights != plain)
            .collect_vec();
        let (mut least, mut best) = (f64::INFINITY, Vec::new());
        for weights in of_rows.into_iter().chain([plain]) {
            let sum =
                self.largest(moves.iter().copied().zip(weights.iter().copied()))?.unwrap_or(0.0);
            let reaches =
                weights.iter().map(|weight| (sum / weight).max(LEAST_REACH)).collect_vec();
            let volume: f64 = reaches.iter().map(|reach| reach.ln()).sum();
            if volume < least {
                (least, best) = (volume, reaches);
            }
        }
        Ok(best)
    }

    /// Values each point at which `count` more rows, from row `first` on, hold with equality.
    /// Returns the value if no move is partial, so that this is one point.
    fn visit_corners(&mut self, first: usize, count: usize) -> Result<Option<f64>, Halt> {
        if self.largest(std::iter::empty())?.is_none() {
            return Ok(None);
        }
        if count == 0 {
            let mut corner = self.corners.start.clone();
            for (m, way) in self.corners.moves.iter().enumerate() {
                corner[way.parameter] += way.length * self.shares.value(m);
            }
            let value = (self.function)(&corner)?;
            self.worst.offer(value, &corner);
            return Ok(Some(value).filter(|_| self.partial.is_empty()));
        }
        for i in first..(self.corners.rows.len() + 1).saturating_sub(count) {
            let Constraint { lower, upper, .. } = self.corners.rows[i];
            for end in [lower, upper].into_iter().filter(|end| end.is_finite()).dedup() {
                self.shares.set_ends(i, end, end);
                self.visit_corners(i + 1, count - 1)?;
            }
            self.shares.set_ends(i, lower, upper);
        }
        Ok(None)
    }
}

fn moved(point: &[f64], way: Move, share: f64) -> Vec<f64> {
    let mut point = point.to_vec();
    point[way.parameter] += share * way.length;
    point
}
