//! Tiny linear programs, held to Fourier–Motzkin elimination in whole numbers, which is exact.
//!
//! `ROBOPT_SEEDS=0..100000` runs more of them.

use std::collections::BTreeSet;
use std::ops::Range;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use robopt_mip::{Linear, Program};
use robopt_model::{Limits, Stop, Variable};

const INF: f64 = f64::INFINITY;

/// Coefficients, and last the limit that their sum may not exceed.
type Inequality = Vec<i128>;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Truth {
    Infeasible,
    Unbounded,
    Optimum(f64),
}

/// Ranges of sums over variables. The bounds of each variable are a range too.
struct Tiny {
    costs: Vec<i128>,
    bounds: Vec<(f64, f64)>,
    rows: Vec<(Vec<i128>, f64, f64)>,
}

impl Tiny {
    fn new(random: &mut impl Rng) -> Self {
        let count = random.random_range(2..=4);
        let rows = random.random_range(1..=4);
        let mut number = || if random.random_bool(0.2) { 0 } else { random.random_range(-9..=9) };
        let mut sums: Vec<Vec<i128>> =
            (0..=rows).map(|_| (0..count).map(|_| number()).collect()).collect();
        let mut range = |most: i32, open: f64| {
            let lower = f64::from(random.random_range(-most..=most / 2));
            let upper = lower + f64::from(random.random_range(-most / 4..=most).max(0));
            let mut end = |end: f64, none: f64| if random.random_bool(open) { none } else { end };
            (end(lower, -INF), end(upper, INF))
        };
        let costs = sums.pop().unwrap();
        let bounds = (0..count).map(|_| range(8, 0.6)).collect();
        let rows = sums.into_iter().map(|sum| (sum, range(30, 0.35)));
        Self { costs, bounds, rows: rows.map(|(sum, ends)| (sum, ends.0, ends.1)).collect() }
    }

    /// Adds the objective as a last variable z ≥ costs·x, and eliminates all others.
    fn truth(&self) -> Truth {
        let count = self.costs.len();
        let unit = |j: usize| (0..count).map(|k| i128::from(k == j)).collect::<Vec<_>>();
        let bounds = self.bounds.iter().enumerate().map(|(j, ends)| (unit(j), ends.0, ends.1));
        let mut system = BTreeSet::from([[&self.costs[..], &[-1, 0]].concat()]);
        for (sum, lower, upper) in bounds.chain(self.rows.iter().cloned()) {
            for (sign, end) in [(-1, lower), (1, upper)].into_iter().filter(|end| end.1.is_finite())
            {
                system.insert(sum.iter().chain(&[0, end as i128]).map(|a| sign * a).collect());
            }
        }
        let system = (0..count).fold(system, eliminate);
        if system.iter().any(|row| row[count] == 0 && row[count + 1] < 0) {
            return Truth::Infeasible;
        }
        let floors = system.iter().filter(|row| row[count] < 0);
        let least = floors.map(|row| row[count + 1] as f64 / row[count] as f64).reduce(f64::max);
        least.map_or(Truth::Unbounded, Truth::Optimum)
    }

    /// Solves several `copies` side by side, with each variable and row in a unit of its own, and
    /// returns the answer for one.
    fn solve(&self, copies: usize, mut unit: impl FnMut() -> f64) -> Option<Truth> {
        let (mut program, mut objective) = (Program::default(), Linear::default());
        for _ in 0..copies {
            let first = program.variable_count();
            let units: Vec<f64> = self.bounds.iter().map(|_| unit()).collect();
            let sum = |factors: &[i128], scale: f64| {
                let terms = factors.iter().zip(&units).map(|(&a, unit)| a as f64 * scale / unit);
                Linear::from_terms((first..).zip(terms))
            };
            for (&(lower, upper), unit) in self.bounds.iter().zip(&units) {
                program.add_variable("x", Variable::continuous(lower * unit, upper * unit));
            }
            for (factors, lower, upper) in &self.rows {
                let scale = unit();
                program.add_row("row", sum(factors, scale), lower * scale, upper * scale);
            }
            objective.add(&sum(&self.costs, 1.0), 1.0);
        }
        program.minimise(objective.clone());
        let answer = program.solve(&Limits::default()).unwrap();
        match (answer.stop, answer.point) {
            (Stop::Unbounded, _) => Some(Truth::Unbounded),
            (Stop::Proof, None) => Some(Truth::Infeasible),
            (Stop::Proof, Some(point)) => {
                Some(Truth::Optimum(objective.value(&point) / copies as f64))
            }
            _ => None,
        }
    }
}

/// The inequalities on the other variables that say that variable `j` has a value.
fn eliminate(system: BTreeSet<Inequality>, j: usize) -> BTreeSet<Inequality> {
    let with = |sign: i128| system.iter().filter(move |row| row[j].signum() == sign);
    let combined = with(1).flat_map(|above| {
        with(-1).map(move |below| {
            let sum: Inequality =
                above.iter().zip(below).map(|(a, b)| b * above[j] - a * below[j]).collect();
            let divisor = sum.iter().fold(0, |divisor, &entry| gcd(divisor, entry)).max(1);
            sum.into_iter().map(|entry| entry / divisor).collect()
        })
    });
    with(0).cloned().chain(combined).collect()
}

fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

fn seeds(usual: u64) -> Range<u64> {
    let Ok(range) = std::env::var("ROBOPT_SEEDS") else { return 0..usual };
    let (first, end) = range.split_once("..").expect("a range such as 0..1000");
    first.parse().unwrap()..end.parse().unwrap()
}

/// Holds the answers to the truth, where units are powers of ten with these `exponents`.
fn check(seeds: Range<u64>, copies: usize, exponents: Range<i32>) {
    let (mut kinds, mut faults) = ([0; 3], Vec::new());
    for seed in seeds {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let tiny = Tiny::new(&mut random);
        let found = tiny.solve(copies, || 10.0_f64.powi(random.random_range(exponents.clone())));
        let truth = tiny.truth();
        let (kind, right) = match (truth, found) {
            (Truth::Optimum(value), Some(Truth::Optimum(found))) => {
                (0, (found - value).abs() <= 1e-7 * value.abs().max(1.0))
            }
            _ => (1 + usize::from(truth == Truth::Unbounded), found == Some(truth)),
        };
        kinds[kind] += 1;
        if !right {
            faults.push(format!("seed {seed}: {found:?}, not {truth:?}"));
        }
    }
    println!("optimal, infeasible, unbounded: {kinds:?}");
    assert!(faults.is_empty(), "{} faults: {:#?}", faults.len(), &faults[..faults.len().min(10)]);
    assert!(kinds.iter().all(|&count| count > 0), "{kinds:?}");
}

#[test]
fn in_plain_units() {
    check(seeds(1000), 1, 0..1);
}

#[test]
fn in_units_from_thousandths_to_billions() {
    check(seeds(1000), 1, -3..10);
}

#[test]
fn in_copies_that_are_too_many_for_the_dense_simplex_method() {
    check(seeds(24), 40, -3..10);
}
