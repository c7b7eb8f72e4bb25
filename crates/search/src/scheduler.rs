//! Shares the work between the exact search and the heuristics that feed it with plans.
//!
//! The size of the exact tree grows steeply with the gap, so it pays to find the best plan first.
//! Restricted searches, which also fix variables that are merely unlikely, usually do so in a
//! fraction of the time of the proof. While they last, the work goes round in slices that double,
//! so a run that is cut short has both a good plan and a bound.

use robopt_model::{Limits, Stop};

use crate::annealing::{Annealer, SHORTEST_RUN};
use crate::matrix::Matrix;
use crate::program::Program;
use crate::tree::Tree;

/// The share of the room left that a variable may cost, in each restricted search in turn.
const FIXING_SHARES: [f64; 3] = [0.06, 0.15, 0.3];
/// With more variables than this and many rows, one dive can outlast the limits, so annealing
/// goes first.
const WIDE: usize = 300;
const FIRST_SLICE: u64 = 1000;

/// What a search starts from.
pub(crate) struct Start {
    /// The ones of some plans, in rising order. They need not be feasible.
    pub(crate) plans: Vec<Vec<u32>>,
    pub(crate) bound: f64,
    pub(crate) seed: u64,
    /// The work that has been spent already.
    pub(crate) work: u64,
}

/// Why a search ended, the ones of its best plan, and its bound.
pub(crate) struct Ending {
    pub(crate) stop: Stop,
    pub(crate) ones: Option<Vec<u32>>,
    pub(crate) bound: f64,
}

pub(crate) fn search(program: &Program, start: Start, limits: &Limits) -> Ending {
    let matrix = Matrix::new(program);
    let mut exact = Tree::new(&matrix, &program.fixed, start.bound);
    start.plans.into_iter().for_each(|ones| exact.offer(ones));

    let many_rows = program.has_many_rows();
    // A move that needs an indicator to change with it is never proposed.
    let (mut annealer, can_anneal) = (None, !program.is_indicator.contains(&true));
    let mut anneal = |exact: &mut Tree, work: u64| {
        let Some(best) = exact.best().filter(|_| work > 0 && can_anneal) else { return 0 };
        let annealer = annealer.get_or_insert_with(|| Annealer::new(program, start.seed));
        exact.offer(annealer.improve(&best.ones, work, limits));
        work
    };
    let (mut restricted, mut fixing_shares) = (None, FIXING_SHARES.iter().peekable());
    let (mut slice, mut done) = (FIRST_SLICE, start.work);
    let allow = |slice: u64, done: u64| {
        slice.min(limits.work().map_or(u64::MAX, |work| work.saturating_sub(done)))
    };
    if many_rows && program.variables() > WIDE {
        done += anneal(&mut exact, allow(2 * SHORTEST_RUN, done));
    }
    let (mut last_value, mut last_gain) = (None, 0);
    let stop = loop {
        let alone = restricted.is_none() && fixing_shares.peek().is_none();
        done += exact.run(allow(if alone { u64::MAX / 4 } else { slice / 3 }, done), limits);
        if exact.is_exhausted() {
            break Stop::Proof;
        }
        if let Some(stop) = limits.reached(done) {
            break stop;
        }
        let value = exact.best().map(|best| best.value);
        if std::mem::replace(&mut last_value, value) != value {
            last_gain = done;
        }
        // Annealing cannot compete on a program with few rows, or on one that is nearly solved by
        // now. On the others its runs grow for as long as that brings better plans.
        let useful = if many_rows { 4 * last_gain.max(SHORTEST_RUN) } else { 0 };
        let annealing = useful.clamp(slice / 4, 8 * slice);
        if annealing >= SHORTEST_RUN {
            done += anneal(&mut exact, allow(annealing.min(done.max(SHORTEST_RUN)), done));
        }
        let end = done + allow(slice, done);
        while done < end && limits.reached(0).is_none() {
            let next = || fixing_shares.next().map(|&fixing_share| exact.restricted(fixing_share));
            let Some(mut tree) = restricted.take().or_else(next) else { break };
            tree.learn_from(&exact);
            done += tree.run(end - done, limits);
            exact.learn_from(&tree);
            restricted = (!tree.is_exhausted()).then_some(tree);
        }
        slice = (2 * slice).max(done / 4);
    };
    Ending { stop, ones: exact.best().map(|best| best.ones.clone()), bound: exact.bound() }
}
