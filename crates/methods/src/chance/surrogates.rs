//! The rows that tell whether a scenario is lost, laid out for one pass at each node.
//!
//! Each scenario has its own rows and one *surrogate*: the costs plus its rows and the certain ones,
//! weighted by the multipliers of its linear relaxation (Glover 1965). A row's slack is its limit less
//! the least that it can still come to. For a surrogate, the target is added to that limit.

use itertools::Itertools;
use robopt_internals::lanes::{Lanes, WIDTH, flat_mut};
use robopt_internals::simplex::{Constraint, Simplex, Verdict};
use robopt_model::{Limits, Plan};

use super::job::{ChanceJob, Inequality};

/// A target that no cost reaches. Unlike infinity, it can be added to any slack.
const NO_TARGET: f64 = f64::MAX / 4.0;

/// The order of branching follows the hardest scenarios, up to this many times the allowed share.
const NEAR_QUANTILE: f64 = 3.0;

/// The rows are the surrogates, then each row of all scenarios in turn, the costs alone, and the
/// certain rows. Each of these parts starts a new vector.
pub(super) struct Surrogates {
    /// The free variables in the order of branching, each with the value that is tried first.
    pub(super) order: Vec<(usize, bool)>,
    /// The slack of each row at the root.
    pub(super) slacks: Vec<Lanes>,
    /// No plan costs less.
    pub(super) bound: f64,
    /// The factors of each free variable, in that order.
    columns: Vec<Lanes>,
    probabilities: Vec<Lanes>,
    /// The rows of one scenario, with its surrogate.
    layers: usize,
    allowed: f64,
    /// Each variable's least value.
    lowest: Vec<f64>,
}

/// A row with a factor for every variable.
struct Dense {
    factors: Vec<f64>,
    limit: f64,
}

impl Surrogates {
    /// The rows of `job`, unless a limit is reached first.
    pub(super) fn new(job: &ChanceJob, limits: &Limits) -> Option<Self> {
        let bounds = job.variables.iter().map(|x| (x.lower.ceil(), x.upper.floor())).collect_vec();
        let nothing = vec![0.0; bounds.len()];
        let alone = |row| Dense::sum(&nothing, [(row, 1.0)]);
        let surrogate = |(_, rows): &(f64, Vec<Inequality>)| {
            limits.reached(0).is_none().then(|| surrogate(job, rows, &bounds))
        };
        let surrogates: Vec<Dense> = job.scenarios.iter().map(surrogate).collect::<Option<_>>()?;
        let (bound, leaning) = quantile(job, &surrogates, &bounds);
        let free = (0..bounds.len()).filter(|&j| bounds[j].0 < bounds[j].1);
        // Clear choices go first, so that the tree is narrow at its top.
        let order = free.sorted_by(|&a, &b| leaning[b].abs().total_cmp(&leaning[a].abs()));
        let order = order.map(|j| (j, leaning[j] < 0.0)).collect_vec();

        let own_rows = job.scenarios.first().map_or(0, |(_, rows)| rows.len());
        let layer = |i: usize| job.scenarios.iter().map(|(_, rows)| alone(&rows[i])).collect();
        let mut parts = vec![surrogates];
        parts.extend((0..own_rows).map(layer));
        parts.push(vec![Dense::sum(&job.costs, [])]);
        parts.push(job.certain.iter().map(alone).collect());
        let width: usize = parts.iter().map(|part| part.len().div_ceil(WIDTH)).sum();
        let mut slacks = vec![Lanes::splat(NO_TARGET); width];
        let mut columns = vec![Lanes::ZERO; width * order.len()];
        let mut first = 0;
        for part in &parts {
            for (place, row) in (first..).zip(part) {
                flat_mut(&mut slacks)[place] = row.slack(&bounds);
                for (depth, &(j, _)) in order.iter().enumerate() {
                    flat_mut(&mut columns[depth * width..])[place] = row.factors[j];
                }
            }
            first += part.len().next_multiple_of(WIDTH);
        }
        let mut probabilities = vec![Lanes::ZERO; job.scenarios.len().div_ceil(WIDTH)];
        flat_mut(&mut probabilities).iter_mut().zip(&job.scenarios).for_each(|(p, s)| *p = s.0);
        let lowest = bounds.iter().map(|bounds| bounds.0 + 0.0).collect();
        let (layers, allowed) = (own_rows + 1, job.allowed);
        Some(Self { order, slacks, bound, columns, probabilities, layers, allowed, lowest })
    }

    #[inline(always)]
    pub(super) fn column(&self, depth: usize) -> &[Lanes] {
        &self.columns[depth * self.slacks.len()..][..self.slacks.len()]
    }

    /// Whether a node with these slacks may hold a plan that costs at most `target`.
    #[inline(always)]
    pub(super) fn is_open(&self, slacks: &[Lanes], target: f64) -> bool {
        let (bands, target) = (self.probabilities.len(), target.min(NO_TARGET));
        let (uncertain, certain) = slacks.split_at(bands * self.layers);
        let least = certain[1..].iter().fold(certain[0] + target, |least, &slack| least.min(slack));
        if (Lanes::ZERO - least).largest() > 0.0 {
            return false;
        }
        let mut lost = Lanes::ZERO;
        for (band, &probabilities) in self.probabilities.iter().enumerate() {
            let mut least = uncertain[band] + target;
            for layer in 1..self.layers {
                least = least.min(uncertain[layer * bands + band]);
            }
            lost += least.zip(probabilities, |slack, p| if slack < 0.0 { p } else { 0.0 });
        }
        lost.sum() <= self.allowed
    }

    /// The plan at a leaf, given which variables have left the value that is tried first.
    pub(super) fn plan(&self, flipped: &[bool]) -> Plan {
        let mut values = self.lowest.clone();
        for (&(j, preferred), &flipped) in self.order.iter().zip(flipped) {
            values[j] = f64::from(preferred != flipped);
        }
        Plan::new(values)
    }
}

impl Dense {
    /// The sum of `costs` and of some multiples of rows.
    fn sum<'r>(costs: &[f64], rows: impl IntoIterator<Item = (&'r Inequality, f64)>) -> Self {
        let mut size: f64 = costs.iter().map(|cost| cost.abs()).sum();
        let mut sum = Self { factors: costs.to_vec(), limit: 0.0 };
        let mut count = costs.len() + 8;
        for ((terms, limit), multiple) in rows {
            for &(j, factor) in terms {
                sum.factors[j] += multiple * factor;
                size += (multiple * factor).abs();
            }
            sum.limit += multiple * limit;
            size += (multiple * limit).abs();
            count += 1;
        }
        // The search subtracts one factor after another, and each step may round.
        sum.limit += 2.0 * f64::EPSILON * count as f64 * size;
        sum
    }

    fn slack(&self, bounds: &[(f64, f64)]) -> f64 {
        let least = self.factors.iter().zip(bounds).map(|(a, (low, high))| (a * low).min(a * high));
        self.limit - least.sum::<f64>()
    }
}

/// The surrogate of a scenario with these rows. Any multipliers of zero or more give a true one.
fn surrogate(job: &ChanceJob, rows: &[Inequality], bounds: &[(f64, f64)]) -> Dense {
    let all = || rows.iter().chain(&job.certain);
    let constraint = |(terms, upper): &Inequality| Constraint {
        terms: terms.clone(),
        lower: f64::NEG_INFINITY,
        upper: *upper,
    };
    let mut simplex = Simplex::new(bounds, &all().map(constraint).collect_vec());
    simplex.set_costs(&job.costs);
    let is_solved = simplex.solve() == Verdict::Optimal;
    let multiplier = |i: usize| if is_solved { (-simplex.multiplier(i)).max(0.0) } else { 0.0 };
    Dense::sum(&job.costs, all().enumerate().map(|(i, row)| (row, multiplier(i))))
}

/// The quantile bound at the root, and the mean factors of the surrogates near that quantile.
fn quantile(job: &ChanceJob, surrogates: &[Dense], bounds: &[(f64, f64)]) -> (f64, Vec<f64>) {
    let ranked =
        surrogates.iter().zip(&job.scenarios).map(|(row, s)| (-row.slack(bounds), s.0, row));
    let mut bound = -Dense::sum(&job.costs, []).slack(bounds);
    let (mut leaning, mut passed) = (vec![0.0; bounds.len()], 0.0);
    for (least, probability, row) in ranked.sorted_by(|a, b| b.0.total_cmp(&a.0)) {
        if passed <= NEAR_QUANTILE * job.allowed {
            leaning.iter_mut().zip(&row.factors).for_each(|(sum, a)| *sum += probability * a);
        }
        passed += probability;
        if passed > job.allowed {
            bound = bound.max(least);
        }
    }
    (bound, leaning)
}
