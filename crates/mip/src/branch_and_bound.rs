//! Branch and bound (Land and Doig, 1960) in which every bound and every point is checked.
//!
//! It has no cuts, and serves the programs that branch and cut gets wrong: small ones, and those
//! with big-M rows or large numbers. No tolerance makes a value whole. A point counts once its
//! integers are put in and its rows are met, and a node ends only by a certificate.
//!
//! Nodes are taken best first, with a plunge of limited depth from each. So a search over unbounded
//! variables never loses itself in one direction.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::Arc;

use robopt_model::{Error, Limits, Stop, Variable};

use crate::backend::Tableau;
use crate::branching::Branching;
use crate::certificate::{Bound, meets_rows};
use crate::continuous::{self, MEDIUM_TABLEAU, Need, tableau_size};
use crate::program::Program;
use crate::scaling::{Scaled, Style};
use crate::tightening::{for_solvers, tighten};
use crate::tolerances::{
    DENSE_ACCURACY, IMPLIED_MARGIN, LATE_PRUNING_GAP, PRUNING_GAP, WHOLE_STEP,
};
use crate::verdict::{Examiner, Verdict};

/// From this many nodes on, the search is content with the wider gap.
const LONG_SEARCH: u64 = 2000;

/// The most bounds that the open nodes may hold together. Each takes 24 bytes.
const MOST_STORED: usize = 20_000_000;

/// What a node counts for besides its bounds.
const NODE_SIZE: usize = 4;

/// The non-zeros that a node's propagation and checks get through in one unit of work.
const NONZEROS_PER_WORK: usize = 8;

/// How a search ended.
pub(crate) struct Searched {
    /// `None` if the caller asked for a pause.
    pub(crate) stop: Option<Stop>,
    pub(crate) point: Option<Vec<f64>>,
    pub(crate) ray: Option<Vec<f64>>,
    pub(crate) bound: Bound,
    pub(crate) work: u64,
}

struct Node {
    bound: Bound,
    depth: usize,
    /// The (variable, lower, upper) bounds that branching has set. The latest is the last.
    changes: Vec<(usize, f64, f64)>,
    /// Whether the latest branching was upward.
    up: bool,
}

impl Ord for Node {
    /// The greatest node is the one to take next.
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.value.total_cmp(&self.bound.value).then(other.depth.cmp(&self.depth))
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}

/// What became of a node.
enum Fate {
    Closed,
    /// The child to plunge into, and the other.
    Split([Node; 2]),
    Unbounded(Vec<f64>),
    Interrupted(Stop),
}

pub(crate) struct BranchAndBound<'a> {
    program: &'a Program,
    root: &'a [Variable],
    reference: Option<&'a [f64]>,
    limits: &'a Limits,
    branching: Branching<'a>,
    /// The relaxation, if it is small enough to be kept from node to node.
    warm: Option<(Arc<Scaled>, Tableau)>,
    best: Option<Vec<f64>>,
    /// The value to beat, and the size of its terms.
    cutoff: Option<(f64, f64)>,
    /// The least bound of the nodes that are closed.
    closed: Bound,
    /// Whether the solvers failed on a node that could not be split.
    failed: bool,
    nodes: u64,
    work: u64,
}

impl<'a> BranchAndBound<'a> {
    /// A search within the `root` bounds, for points worth less than `cutoff`. The variables have
    /// these typical `sizes`, which came from the `reference` point.
    pub(crate) fn new(
        program: &'a Program,
        root: &'a [Variable],
        (sizes, reference): (&[f64], Option<&'a [f64]>),
        cutoff: Option<f64>,
        limits: &'a Limits,
    ) -> Self {
        let warm = (tableau_size(program, root) <= MEDIUM_TABLEAU).then(|| {
            let scaled = Arc::new(Scaled::new(program, root, sizes, &Style::EXACT));
            (Arc::clone(&scaled), Tableau::new(scaled))
        });
        Self {
            program,
            root,
            reference,
            limits,
            branching: Branching::new(program),
            warm,
            best: None,
            cutoff: cutoff.map(|cutoff| (cutoff, 0.0)),
            closed: Bound { value: f64::INFINITY, rounding: 0.0 },
            failed: false,
            nodes: 0,
            work: 0,
        }
    }

    /// Searches to the end, or until `pause` says so of the value of a new best point.
    pub(crate) fn run(mut self, pause: &dyn Fn(f64) -> bool) -> Result<Searched, Error> {
        let longest_plunge = 8 + 2 * self.root.iter().filter(|x| x.integer).count();
        let bound = Bound { value: f64::NEG_INFINITY, rounding: 0.0 };
        let mut next = Some(Node { bound, depth: 0, changes: Vec::new(), up: false });
        let (mut open, mut stored, mut plunged) = (BinaryHeap::<Node>::new(), 0, 0);
        let mut ray = None;
        let stop = loop {
            let Some(node) = next.take().or_else(|| {
                plunged = 0;
                open.pop().inspect(|node| stored -= NODE_SIZE + node.changes.len())
            }) else {
                break Some(if self.failed { Stop::Numerical } else { Stop::Proof });
            };
            let before = self.cutoff;
            let fate = match self.limits.reached(self.work) {
                _ if self.prunes(node.bound) => Fate::Closed,
                Some(stop) => Fate::Interrupted(stop),
                None if stored > MOST_STORED => Fate::Interrupted(Stop::WorkLimit),
                None => self.process(&node)?,
            };
            match fate {
                Fate::Closed => {}
                Fate::Split([first, second]) => {
                    plunged += 1;
                    let least = open.peek().map_or(f64::INFINITY, |node| node.bound.value);
                    let promising =
                        |(cutoff, _): (f64, f64)| first.bound.value <= 0.5 * (least + cutoff);
                    let plunge = plunged < longest_plunge && self.cutoff.is_none_or(promising);
                    next = Some(first);
                    for node in [Some(second), next.take_if(|_| !plunge)].into_iter().flatten() {
                        stored += NODE_SIZE + node.changes.len();
                        open.push(node);
                    }
                }
                Fate::Unbounded(found) => {
                    ray = Some(found);
                    next = Some(node);
                    break Some(Stop::Unbounded);
                }
                Fate::Interrupted(stop) => {
                    next = Some(node);
                    break Some(stop);
                }
            }
            if self.cutoff != before && self.cutoff.is_some_and(|(value, _)| pause(value)) {
                break None;
            }
        };
        let cutoff = self.cutoff.map(|(value, _)| Bound { value, rounding: 0.0 });
        let rest = open.peek().into_iter().chain(&next).map(|node| node.bound);
        rest.chain(cutoff).for_each(|bound| self.close(bound));
        Ok(Searched { stop, point: self.best, ray, bound: self.closed, work: self.work })
    }

    fn process(&mut self, node: &Node) -> Result<Fate, Error> {
        self.nodes += 1;
        self.work += 5 + (self.program.nonzeros() / NONZEROS_PER_WORK) as u64;
        let mut bounds = self.root.to_vec();
        for &(j, lower, upper) in &node.changes {
            (bounds[j].lower, bounds[j].upper) = (lower, upper);
        }
        let step = |(cutoff, _): (f64, f64)| match self.program.whole_optimum {
            true => cutoff.ceil() - WHOLE_STEP,
            false => cutoff,
        };
        let implied = tighten(self.program, bounds, self.cutoff.map(step));
        let verdict = match &implied {
            Some(implied) => self.relax(implied)?,
            None => Verdict::infeasible(),
        };
        let mut bound =
            verdict.bound.filter(|bound| bound.value > node.bound.value).unwrap_or(node.bound);
        if let Some(&(j, ..)) = node.changes.last() {
            self.branching.learn(j, node.up, bound.value - node.bound.value);
        }
        let Some(bounds) = implied.filter(|_| !self.prunes(bound)) else { return Ok(Fate::Closed) };
        if let Some(stop) = verdict.limit {
            return Ok(Fate::Interrupted(stop));
        } else if let Some(ray) = verdict.ray {
            return Ok(Fate::Unbounded(ray));
        }
        let inside = || bounds.iter().map(|x| 0.0_f64.clamp(x.lower, x.upper)).collect();
        let point = verdict.point.unwrap_or_else(inside);
        let rounding = self.branching.round(&point);
        let chosen = self.branching.choose(&point, &rounding.stuck, &bounds);
        if rounding.stuck.is_empty() {
            let exact = rounding.point == point;
            if let Some(verdict) = self.try_point(rounding.point, exact, chosen.is_none())? {
                if let Some(stop) = verdict.limit {
                    return Ok(Fate::Interrupted(stop));
                }
                bound = verdict.bound.filter(|_| chosen.is_none()).unwrap_or(bound);
            }
        }
        Ok(match chosen {
            _ if self.prunes(bound) => Fate::Closed,
            Some(j) => Fate::Split(children(node, bound, j, point[j], bounds[j])),
            None => {
                // Whether what is left of the gap matters is for the caller to judge.
                self.failed = true;
                self.close(bound);
                Fate::Closed
            }
        })
    }

    /// Solves the relaxation within the `implied` bounds of a node.
    fn relax(&mut self, implied: &[Variable]) -> Result<Verdict, Error> {
        let (program, limits) = (self.program, self.remaining());
        if let Some((scaled, tableau)) = &mut self.warm {
            let mut bounds = self.root.to_vec();
            for (j, x) in
                bounds.iter_mut().enumerate().filter(|(_, x)| x.integer && x.lower < x.upper)
            {
                *x = implied[j];
                tableau.set_bounds(j, x.lower / scaled.units[j], x.upper / scaled.units[j]);
            }
            let (accuracy, gap) = (DENSE_ACCURACY, Need::Bound.gap());
            let examiner =
                Examiner { program, bounds: &bounds, scaled, accuracy, normwise: false, gap };
            let verdict = examiner.examine(&tableau.solve(&limits));
            self.work += verdict.work;
            if Need::Bound.is_met(&verdict, program) || verdict.limit.is_some() {
                return Ok(verdict);
            }
            // Rounding errors may have built up.
            *tableau = Tableau::new(Arc::clone(scaled));
        }
        let bounds = for_solvers(program, implied);
        let verdict = continuous::solve(program, &bounds, self.reference, Need::Bound, &limits)?;
        self.work += verdict.work;
        Ok(verdict)
    }

    /// Keeps a point with whole values if it is the best. Unless it is `exact`ly that of the
    /// relaxation, its continuous variables are solved for again. A `leaf` needs that verdict.
    fn try_point(
        &mut self,
        point: Vec<f64>,
        exact: bool,
        leaf: bool,
    ) -> Result<Option<Verdict>, Error> {
        let feasible = meets_rows(self.program, &point);
        if feasible && (!self.keep(point.clone()) || exact) && !leaf {
            return Ok(None);
        }
        let verdict = polish(self.program, &point, &self.remaining())?;
        self.work += verdict.work;
        if let Some(point) = verdict.point.clone().filter(|_| verdict.feasible) {
            self.keep(point);
        }
        Ok(Some(verdict))
    }

    fn keep(&mut self, point: Vec<f64>) -> bool {
        let value = self.program.objective.precise_value(&point).rounded();
        let better = self.cutoff.is_none_or(|(cutoff, _)| value < cutoff);
        if better {
            self.cutoff = Some((value, self.program.objective.size(&point)));
            self.best = Some(point);
        }
        better
    }

    /// Whether a node with this bound needs no search. If so, it counts as closed.
    fn prunes(&mut self, mut bound: Bound) -> bool {
        if self.program.whole_optimum && bound.value.is_finite() {
            let slip = 1.0 - WHOLE_STEP + IMPLIED_MARGIN * bound.value.abs() + bound.rounding;
            bound.value = bound.value.max((bound.value - slip).ceil());
        }
        let gap = match self.nodes {
            _ if self.program.excludable => DENSE_ACCURACY,
            0..LONG_SEARCH => PRUNING_GAP,
            _ => LATE_PRUNING_GAP,
        };
        let enough = |(value, size): (f64, f64)| value - gap * (value.abs() + 0.01 * size);
        let pruned = bound.value + bound.rounding >= self.cutoff.map_or(f64::INFINITY, enough);
        if pruned {
            self.close(bound);
        }
        pruned
    }

    fn close(&mut self, bound: Bound) {
        if bound.value < self.closed.value {
            self.closed = bound;
        }
    }

    fn remaining(&self) -> Limits {
        continuous::after(self.limits, self.work)
    }
}

/// The best values of the continuous variables, with the integer ones fixed as in `point`.
pub(crate) fn polish(program: &Program, point: &[f64], limits: &Limits) -> Result<Verdict, Error> {
    continuous::solve(program, &program.bounds_at(point), Some(point), Need::Optimum, limits)
}

/// Splits the range of variable `j` at `value`. The side that is nearer comes first.
fn children(node: &Node, bound: Bound, j: usize, value: f64, range: Variable) -> [Node; 2] {
    let split = value.floor().min(range.upper - 1.0).max(range.lower);
    let child = |up: bool| {
        let mut changes: Vec<_> =
            node.changes.iter().copied().filter(|change| change.0 != j).collect();
        changes.push(if up { (j, split + 1.0, range.upper) } else { (j, range.lower, split) });
        Node { bound, depth: node.depth + 1, changes, up }
    };
    let up = value - split > 0.5;
    [child(up), child(!up)]
}
