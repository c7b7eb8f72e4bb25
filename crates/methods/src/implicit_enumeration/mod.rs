//! Lists the plans of any problem with binary variables, by the implicit enumeration of Balas, *An
//! additive algorithm for solving linear programs with zero-one variables* (1965).
//!
//! The search is depth first. Rows prune it and force variables through their least and greatest
//! activity. Unlike Balas, it bounds each cost by reduced costs under Lagrangian multipliers.

mod multipliers;
mod rows;
#[cfg(test)]
mod tests;

use itertools::Itertools;
use robopt_model::{Limits, Plan, Stop};

use self::multipliers::ReducedCosts;
use self::rows::{Activity, Rows};
use crate::measure::Visitor;
use crate::problem::{Data, Problem, RowData};

/// The steps on single numbers that make up a unit of work.
const STEPS_PER_UNIT: u64 = 200;
/// The steps between two looks at the limits.
const STEPS_PER_CHECK: u64 = 50_000;

/// Shows `visitor` every plan that may matter to it, with its cost under each of `lines`.
///
/// `known` holds the coefficients of the uncertain rows. [`Stop::Proof`] says that the list is
/// complete, and `None` that some variable is not binary.
pub fn list(
    problem: &dyn Problem,
    known: &[&[f64]],
    lines: &[&[f64]],
    visitor: &mut dyn Visitor,
    limits: &Limits,
) -> Option<Stop> {
    let variables = problem.instance().variables();
    if !variables.iter().all(|variable| variable.is_binary()) {
        return None;
    }
    if variables.iter().any(|variable| variable.lower.ceil() > variable.upper) {
        return Some(Stop::Proof);
    }
    let fixed = variables.iter().map(|x| (x.lower > 0.0 || x.upper < 1.0).then_some(x.lower > 0.0));
    let mut fixed = fixed.collect_vec();
    let data = |costs| Data {
        costs,
        rows: known.iter().map(|values| RowData { values, margin: 0.0 }).collect(),
    };
    if let [costs] = lines
        && let Some(floors) = problem.floors(&data(costs), limits)
    {
        let useless = floors.iter().positions(|&floor| !visitor.may_matter(&[floor]));
        useless.for_each(|j| fixed[j] = fixed[j].or(Some(false)));
    }
    let rows = Rows::new(problem, known);
    let (mut reduced, mut steps) = (Vec::new(), 0);
    for costs in lines {
        reduced.push(ReducedCosts::new(&rows, &fixed, costs, &mut steps));
        if let Some(stop) = limits.reached(steps / STEPS_PER_UNIT) {
            return Some(stop);
        }
    }
    let by_variable = (0..fixed.len()).flat_map(|j| reduced.iter().map(move |line| line.costs[j]));
    let mut search = Search {
        activity: Activity::new(&rows),
        reduced: by_variable.collect(),
        lows: reduced.iter().map(|line| line.bound).collect(),
        lines,
        steps,
    };
    Some(search.run(&fixed, visitor, limits))
}

struct Search<'a> {
    activity: Activity<'a>,
    lines: &'a [&'a [f64]],
    /// For each variable, its reduced cost in each line.
    reduced: Vec<f64>,
    /// A bound on each line: at the root, and then after each decision.
    lows: Vec<f64>,
    steps: u64,
}

/// A variable's place in the order of branching, and how to take back its value.
struct Decision {
    place: usize,
    mark: usize,
    is_second: bool,
}

impl Search<'_> {
    fn reduced_of(&self, j: usize) -> &[f64] {
        &self.reduced[j * self.lines.len()..][..self.lines.len()]
    }

    fn run(&mut self, fixed: &[Option<bool>], visitor: &mut dyn Visitor, limits: &Limits) -> Stop {
        // Variables that are dear to get wrong come first, so that their other side dies at once.
        let totals =
            (0..fixed.len()).map(|j| self.reduced_of(j).iter().sum()).collect::<Vec<f64>>();
        let order =
            (0..fixed.len()).sorted_by(|&a, &b| totals[b].abs().total_cmp(&totals[a].abs()));
        let order = order.collect_vec();
        let given = fixed.iter().enumerate().filter_map(|(j, value)| Some((j, (*value)?)));
        let mut is_alive = self.activity.start(given) && self.charge(0, fixed, visitor);
        let (mut path, mut next_check) = (Vec::<Decision>::new(), 0);
        loop {
            let steps = self.steps + self.activity.steps;
            if steps >= next_check {
                next_check = steps + STEPS_PER_CHECK;
                if let Some(stop) = limits.reached(steps / STEPS_PER_UNIT) {
                    return stop;
                }
            }
            let from = path.last().map_or(0, |decision| decision.place);
            let is_open = |place: &usize| self.activity.value(order[*place]).is_none();
            let decision = match is_alive.then(|| (from..order.len()).find(is_open)) {
                Some(Some(place)) => {
                    Decision { place, mark: self.activity.mark(), is_second: false }
                }
                leaf => {
                    if leaf.is_some() && !self.visit(visitor) {
                        return Stop::WorkLimit;
                    }
                    let Some(depth) = path.iter().rposition(|decision| !decision.is_second) else {
                        return Stop::Proof;
                    };
                    let decision = Decision { is_second: true, ..path[depth] };
                    path.truncate(depth);
                    self.activity.undo(decision.mark);
                    decision
                }
            };
            let (j, parent) = (order[decision.place], path.len() * self.lines.len());
            self.lows.truncate(parent + self.lines.len());
            self.lows.extend_from_within(parent..);
            is_alive = self.activity.assign(j, (totals[j] < 0.0) != decision.is_second)
                && self.charge(decision.mark, fixed, visitor);
            path.push(decision);
        }
    }

    /// Raises the newest bounds by the values given since `mark`, and asks whether they matter.
    fn charge(&mut self, mark: usize, fixed: &[Option<bool>], visitor: &mut dyn Visitor) -> bool {
        let (count, first) = (self.lines.len(), self.lows.len() - self.lines.len());
        for (j, value) in self.activity.since(mark).filter(|&(j, _)| fixed[j].is_none()) {
            let sign = if value { 1.0 } else { -1.0 };
            let reduced = &self.reduced[j * count..][..count];
            for (low, cost) in self.lows[first..].iter_mut().zip(reduced) {
                *low += (sign * cost).max(0.0);
            }
            self.steps += count as u64;
        }
        self.steps += 10 * count as u64;
        visitor.may_matter(&self.lows[first..])
    }

    /// Shows the visitor a whole plan. Returns whether to go on.
    fn visit(&mut self, visitor: &mut dyn Visitor) -> bool {
        let count = self.reduced.len() / self.lines.len();
        let ones = (0..count).filter(|&j| self.activity.value(j) == Some(true)).collect_vec();
        self.steps += (count + ones.len() * self.lines.len()) as u64;
        if !self.activity.holds(|| Plan::from_ones(count, ones.iter().copied())) {
            return true;
        }
        let cost = |line: &&[f64]| ones.iter().fold(0.0, |sum, &j| sum + line[j]);
        visitor.visit(&ones, &self.lines.iter().map(cost).collect_vec())
    }
}
