//! The cheapest matching that gives up at most K of some given pairs.
//!
//! A few changes are simply listed, by [`Chains`]. Otherwise each pair that is kept earns a bonus,
//! and the bonus that gives the highest bound is found by intersecting tangents, each of them one
//! run of the Hungarian method. Its column prices make the list far shorter. If the list is still
//! too long, the search branches on whether one pair is kept.

use std::borrow::Cow;

use super::chains::Chains;
use super::{Progress, Record, Recovered};
use crate::tolerances::TANGENT_ROUNDING;
use crate::{Assignment, Matching};

/// Up to this many changes, listing the moves is tried before any prices are known.
const FEW_CHANGES: usize = 4;
const MOST_TANGENTS: usize = 60;

impl Assignment<'_> {
    /// The cheapest matching that gives up at most `changes` of `pairs`, as each row's column.
    ///
    /// `pairs` are distinct (row, column) pairs, which need not be a matching that is allowed. The
    /// search asks `stop` now and then, and ends with a true bound if the answer is yes. It takes
    /// exponential time at worst, but a few runs of the Hungarian method in practice.
    ///
    /// ```
    /// let costs = [5.0, 1.0, 9.0, 9.0, 5.0, 1.0, 1.0, 7.0, 5.0];
    /// let problem = robopt_subsolvers::Assignment::new(&costs, 3, 3)?;
    /// let diagonal = [(0, 0), (1, 1), (2, 2)];
    /// let cost = |changes| problem.recover(&diagonal, changes, &mut |_| false).progress.cost;
    /// assert_eq!([cost(1), cost(2), cost(3)], [15.0, 13.0, 3.0]);
    /// # Ok::<(), robopt_subsolvers::Error>(())
    /// ```
    ///
    /// # Panics
    /// If a pair is out of range.
    pub fn recover(
        &self,
        pairs: &[(usize, usize)],
        changes: usize,
        stop: &mut dyn FnMut(&Progress) -> bool,
    ) -> Recovered<Vec<Option<usize>>> {
        let (rows, columns) = (self.rows, self.columns);
        assert!(pairs.iter().all(|&(i, j)| i < rows && j < columns), "a pair is out of range");
        let (mut record, tall) = (Record::new(self.costs, stop), rows > columns);
        let complete = if self.costs.is_empty() {
            record.offer(0.0, Vec::new);
            true
        } else if tall {
            let pairs: Vec<_> = pairs.iter().map(|&(row, column)| (column, row)).collect();
            let matrix = Matrix { costs: self.transposed().into(), columns: rows };
            search(matrix, &pairs, changes, &mut record)
        } else {
            search(Matrix { costs: self.costs.into(), columns }, pairs, changes, &mut record)
        };
        let Recovered { plan, progress } = record.finish(complete);
        let by_row = |matching: Vec<usize>| {
            let mut plan = vec![None; rows];
            for (short, long) in matching.into_iter().enumerate() {
                let (row, column) = if tall { (long, short) } else { (short, long) };
                plan[row] = Some(column);
            }
            plan
        };
        Recovered { plan: plan.map(by_row), progress }
    }
}

/// Costs with no more rows than columns.
#[derive(Clone)]
pub(super) struct Matrix<'a> {
    pub(super) costs: Cow<'a, [f64]>,
    pub(super) columns: usize,
}

impl Matrix<'_> {
    fn rows(&self) -> usize {
        self.costs.len() / self.columns
    }

    pub(super) fn row(&self, row: usize) -> &[f64] {
        &self.costs[row * self.columns..][..self.columns]
    }

    pub(super) fn cost(&self, matching: &[usize]) -> f64 {
        matching.iter().enumerate().map(|(row, &column)| self.row(row)[column]).sum()
    }

    fn obey(&mut self, Rule { pair: (row, column), kept }: Rule) {
        let (columns, costs) = (self.columns, self.costs.to_mut());
        for other in (0..columns).filter(|&other| (other == column) != kept) {
            costs[row * columns + other] = f64::INFINITY;
        }
    }
}

/// A decision to keep a pair or to give it up.
#[derive(Clone, Copy)]
struct Rule {
    pair: (usize, usize),
    kept: bool,
}

/// The matchings that obey some rules.
struct Node {
    rules: Vec<Rule>,
    bonus: f64,
    bound: f64,
}

/// The cheapest matching for one bonus.
struct Tangent {
    matching: Vec<usize>,
    cost: f64,
    /// The pairs given up, less the changes allowed.
    excess: f64,
}

/// What the best bonus shows about a node that it does not settle.
struct Relaxed {
    near: Tangent,
    far: Tangent,
    prices: Vec<f64>,
}

/// The search was asked to stop.
struct Stopped;

struct Search<'a, 'r> {
    matrix: Matrix<'a>,
    pairs: &'a [(usize, usize)],
    changes: usize,
    /// The pairs as each row's column and its cost, if they are a matching that is allowed.
    home: Option<(Vec<usize>, Vec<f64>)>,
    record: &'a mut Record<'r, Vec<usize>>,
    open: Vec<Node>,
    /// The latest run of the Hungarian method, from whose prices the next one starts.
    latest: Option<Matching>,
}

/// Returns whether the search is complete.
fn search(
    matrix: Matrix,
    pairs: &[(usize, usize)],
    changes: usize,
    record: &mut Record<Vec<usize>>,
) -> bool {
    let home = home(&matrix, pairs);
    let changes = changes.min(pairs.len());
    Search { matrix, pairs, changes, home, record, open: Vec::new(), latest: None }.run().is_ok()
}

fn home(matrix: &Matrix, pairs: &[(usize, usize)]) -> Option<(Vec<usize>, Vec<f64>)> {
    let rows = matrix.rows();
    let (mut matching, mut costs) = (vec![0; rows], vec![f64::INFINITY; rows]);
    let mut taken = vec![false; matrix.columns];
    for &(row, column) in pairs {
        if std::mem::replace(&mut taken[column], true) {
            return None;
        }
        (matching[row], costs[row]) = (column, matrix.row(row)[column]);
    }
    (pairs.len() == rows && costs.iter().all(|cost| cost.is_finite())).then_some((matching, costs))
}

impl Search<'_, '_> {
    fn run(mut self) -> Result<(), Stopped> {
        if !self.offer_nearest() {
            return Ok(());
        }
        self.check(f64::NEG_INFINITY)?;
        if self.changes <= FEW_CHANGES && self.list(None, &vec![0.0; self.matrix.columns]) {
            return Ok(());
        }
        self.open.push(Node { rules: Vec::new(), bonus: 0.0, bound: f64::NEG_INFINITY });
        while let Some(node) = self.open.pop() {
            if node.bound <= self.record.cutoff() {
                self.explore(node)?;
            }
        }
        Ok(())
    }

    /// Offers a matching that keeps the most pairs. Returns false if even that keeps too few.
    fn offer_nearest(&mut self) -> bool {
        if let Some((matching, _)) = &self.home {
            self.record.offer(self.matrix.cost(matching), || matching.clone());
            return true;
        }
        let free = |&cost: &f64| if cost.is_finite() { 0.0 } else { cost };
        let costs = self.matrix.costs.iter().map(free).collect();
        self.tangent(&Matrix { costs, ..self.matrix }, 1.0);
        self.latest = None;
        self.record.plan.is_some()
    }

    fn check(&mut self, bound: f64) -> Result<(), Stopped> {
        let open = self.open.iter().map(|node| node.bound).fold(bound, f64::min);
        if self.record.must_stop(open) { Err(Stopped) } else { Ok(()) }
    }

    /// Lists the moves that a matrix allows, for about as long as a few tangents would take.
    fn list(&mut self, matrix: Option<&Matrix>, prices: &[f64]) -> bool {
        let Some((matching, costs)) = &self.home else { return false };
        let matrix = matrix.unwrap_or(&self.matrix);
        let steps = 5_000 + 100 * matrix.costs.len();
        Chains::search(matrix, (matching, costs), prices, self.changes, steps, self.record)
    }

    fn explore(&mut self, mut node: Node) -> Result<(), Stopped> {
        let mut matrix = self.matrix.clone();
        for &rule in &node.rules {
            matrix.obey(rule);
        }
        let Some(Relaxed { near, far, prices }) = self.relax(&matrix, &mut node)? else {
            return Ok(());
        };
        self.blend(&near, &far);
        if node.bound > self.record.cutoff() || self.list(Some(&matrix), &prices) {
            return Ok(());
        }
        let only_near = |&&(row, column): &&(usize, usize)| {
            near.matching[row] == column && far.matching[row] != column
        };
        let &pair = self.pairs.iter().find(only_near).expect("the nearer matching keeps more");
        for kept in [false, true] {
            let rules = node.rules.iter().copied().chain([Rule { pair, kept }]).collect();
            self.open.push(Node { rules, ..node });
        }
        Ok(())
    }

    /// Raises the node's bound as far as a bonus can. `None` if that settles the node.
    fn relax(&mut self, matrix: &Matrix, node: &mut Node) -> Result<Option<Relaxed>, Stopped> {
        let (mut near, mut far) = (None::<Tangent>, None::<Tangent>);
        for round in 0.. {
            self.check(node.bound)?;
            let bonus = node.bonus;
            let Some((tangent, prices)) = self.tangent(matrix, bonus) else { break };
            let size = prices.iter().map(|price| price.abs() + bonus).sum::<f64>();
            let noise = TANGENT_ROUNDING * (size + tangent.cost.abs());
            node.bound = node.bound.max(tangent.cost + bonus * tangent.excess - noise);
            let is_best = tangent.excess == 0.0 || (tangent.excess < 0.0 && bonus == 0.0);
            if is_best || node.bound > self.record.cutoff() {
                break;
            }
            let side = if tangent.excess > 0.0 { &mut far } else { &mut near };
            let stalled = side.as_ref().is_some_and(|old| old.excess == tangent.excess);
            *side = Some(tangent);
            match (near, far) {
                (Some(near), Some(far)) if stalled || round >= MOST_TANGENTS => {
                    return Ok(Some(Relaxed { near, far, prices }));
                }
                known => (near, far) = known,
            }
            node.bonus = match (&near, &far) {
                (Some(near), Some(far)) => (near.cost - far.cost) / (far.excess - near.excess),
                (None, Some(far)) => ((self.record.progress.cost - far.cost) / far.excess)
                    .max(if stalled { 2.0 * bonus } else { 0.0 }),
                _ if round == 0 => 0.8 * bonus,
                _ => 0.0,
            }
            .max(0.0);
        }
        Ok(None)
    }

    /// Solves a matrix with a bonus for each pair kept. Also returns the prices of the columns.
    fn tangent(&mut self, matrix: &Matrix, bonus: f64) -> Option<(Tangent, Vec<f64>)> {
        let mut costs = matrix.costs.to_vec();
        for &(row, column) in self.pairs {
            costs[row * matrix.columns + column] -= bonus;
        }
        let rows = matrix.rows();
        self.record.spend(1000 + (10 + rows / 16) * costs.len());
        let problem = Assignment::unchecked(&costs, rows, matrix.columns);
        // Large prices would pass their rounding errors on to costs that are far smaller.
        let largest = self.record.progress.cost.abs() + bonus;
        let similar = self
            .latest
            .as_ref()
            .filter(|last| last.column_prices.iter().all(|p| p.abs() <= 4.0 * largest));
        let solved = similar.map_or(problem, |last| problem.with_start(last)).solve().ok()?;
        let matching: Vec<usize> = solved.columns.iter().flatten().copied().collect();
        let prices = self.latest.insert(solved).column_prices.clone();
        let (cost, excess) = (self.matrix.cost(&matching), self.excess(&matching));
        if excess <= 0.0 {
            self.record.offer(cost, || matching.clone());
        }
        Some((Tangent { matching, cost, excess }, prices))
    }

    fn excess(&self, matching: &[usize]) -> f64 {
        let given_up = self.pairs.iter().filter(|&&(row, column)| matching[row] != column).count();
        given_up as f64 - self.changes as f64
    }

    /// Offers `near` with as many of the chains that lead to `far` as the changes allow. Among
    /// tied matchings, this finds one that meets the bound.
    fn blend(&mut self, near: &Tangent, far: &Tangent) {
        let mut holders = vec![None; self.matrix.columns];
        for (row, &column) in near.matching.iter().enumerate() {
            holders[column] = Some(row);
        }
        let mut blend = near.matching.clone();
        for first in 0..blend.len() {
            let (mut trial, mut next) = (blend.clone(), Some(first));
            while let Some(row) = next.filter(|&row| trial[row] != far.matching[row]) {
                trial[row] = far.matching[row];
                next = holders[trial[row]];
            }
            if self.excess(&trial) <= 0.0 && self.matrix.cost(&trial) < self.matrix.cost(&blend) {
                blend = trial;
            }
        }
        self.record.spend(4 * blend.len() * blend.len());
        self.record.offer(self.matrix.cost(&blend), || blend);
    }
}
