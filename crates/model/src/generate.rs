//! Seeded instances of the six families in section 5 of Chassein and Goerigk's paper, and
//! of two families of shortest paths.
//!
//! The paper gives no interval lengths. Here all data are whole numbers, an assignment's half-width
//! is uniform in 0…(160 − midpoint), so that cheap pairs are the risky ones, and a knapsack's is
//! the midpoint times a uniform share of up to one half, rounded. A grid's arcs cost what an
//! assignment's pairs do.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use rand::{RngCore, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::error::require;
use crate::{Assignment, Coefficients, Error, Instance, Network, Sense};

const CAPACITY: f64 = 500.0;
const SCENARIOS: usize = 10;
/// A grid with this side has 4 million arcs.
const LONGEST_SIDE: usize = 1000;
/// The most coefficients that one generated row may hold over all its scenarios.
const MOST_COEFFICIENTS: usize = 100_000_000;

/// A family of random instances.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Family {
    /// A 20 × 20 assignment with cost scenarios.
    AssignmentScenarios,
    /// A 20 × 20 assignment with cost intervals.
    AssignmentIntervals,
    /// 200 items with profit scenarios.
    KnapsackProfitScenarios,
    /// 50 items with profit and weight scenarios.
    KnapsackScenarios,
    /// 200 items with profit intervals.
    KnapsackProfitIntervals,
    /// 200 items with profit and weight intervals.
    KnapsackIntervals,
    /// From corner to corner of a 10 × 10 grid of two-way streets, with cost scenarios.
    PathScenarios,
    /// The same with cost intervals.
    PathIntervals,
}

impl Family {
    /// The paper's families, in its order.
    pub const PAPER: &'static [Self] = Self::ALL.split_at(6).0;

    /// Every family, the paper's first.
    pub const ALL: &'static [Self] = &[
        Self::AssignmentScenarios,
        Self::AssignmentIntervals,
        Self::KnapsackProfitScenarios,
        Self::KnapsackScenarios,
        Self::KnapsackProfitIntervals,
        Self::KnapsackIntervals,
        Self::PathScenarios,
        Self::PathIntervals,
    ];

    /// The name that the command line uses.
    pub fn name(self) -> &'static str {
        match self {
            Self::AssignmentScenarios => "assignment-scenarios",
            Self::AssignmentIntervals => "assignment-intervals",
            Self::KnapsackProfitScenarios => "knapsack-profit-scenarios",
            Self::KnapsackScenarios => "knapsack-scenarios",
            Self::KnapsackProfitIntervals => "knapsack-profit-intervals",
            Self::KnapsackIntervals => "knapsack-intervals",
            Self::PathScenarios => "path-scenarios",
            Self::PathIntervals => "path-intervals",
        }
    }

    /// The instance for `seed`, the same on every machine and in every release.
    ///
    /// `size` is the side of an assignment or a grid, or the number of items, and `scenarios` their
    /// number. A knapsack's capacity is 500 at every size, as in the paper.
    pub fn generate(
        self,
        seed: u64,
        size: Option<usize>,
        scenarios: Option<usize>,
    ) -> Result<Instance, Error> {
        use Family::*;
        let listed = matches!(
            self,
            AssignmentScenarios | KnapsackProfitScenarios | KnapsackScenarios | PathScenarios
        );
        let grid = matches!(self, PathScenarios | PathIntervals);
        let square = matches!(self, AssignmentScenarios | AssignmentIntervals);
        require!(
            listed || scenarios.is_none(),
            "{self} has intervals, so it takes no number of scenarios"
        );
        let size = size.unwrap_or(if square {
            20
        } else if grid {
            10
        } else if self == KnapsackScenarios {
            50
        } else {
            200
        });
        let count = scenarios.unwrap_or(if listed { SCENARIOS } else { 1 });
        require!(size > 0 && count > 0, "the size and the number of scenarios must be at least 1");
        require!(
            !grid || (2..=LONGEST_SIDE).contains(&size),
            "the side of a grid is {size}; expected 2 to {LONGEST_SIDE}"
        );
        let len = if grid {
            4 * size * (size - 1)
        } else if square {
            size.saturating_mul(size)
        } else {
            size
        };
        require!(
            len.saturating_mul(count) <= MOST_COEFFICIENTS,
            "that size needs more than {MOST_COEFFICIENTS} coefficients, which is the limit"
        );
        let mut draw = Draw { random: Xoshiro256PlusPlus::seed_from_u64(seed), len };
        let objective = match self {
            AssignmentIntervals | PathIntervals => {
                draw.intervals(100..=150, |draw, middle| draw.whole(0..=160 - middle as u64))?
            }
            KnapsackProfitIntervals | KnapsackIntervals => {
                draw.intervals(60..=140, Draw::up_to_half)?
            }
            _ => draw.scenarios(50..=150, count)?,
        };
        let weights = match self {
            AssignmentScenarios | AssignmentIntervals => {
                return Instance::assignment(
                    Assignment::new(size, size),
                    Sense::Min,
                    objective,
                    &[],
                );
            }
            PathScenarios | PathIntervals => return Instance::path(street_grid(size)?, objective),
            KnapsackProfitScenarios => Coefficients::certain(draw.row(15..=25))?,
            KnapsackScenarios => draw.scenarios(15..=25, count)?,
            KnapsackProfitIntervals => Coefficients::certain(draw.row(12..=28))?,
            KnapsackIntervals => draw.intervals(12..=28, Draw::up_to_half)?,
        };
        Instance::knapsack(objective, weights, CAPACITY)
    }
}

/// Places named `r0c0` and so on, with an arc each way between neighbours.
fn street_grid(side: usize) -> Result<Network, Error> {
    let names: Vec<_> =
        (0..side * side).map(|at| format!("r{}c{}", at / side, at % side)).collect();
    let across = (0..names.len()).filter(|at| at % side + 1 < side).map(|at| (at, at + 1));
    let down = (0..names.len() - side).map(|at| (at, at + side));
    let arcs =
        across.chain(down).flat_map(|(a, b)| [(&*names[a], &*names[b]), (&names[b], &names[a])]);
    Network::new(arcs, &names[0], &names[names.len() - 1])
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Family {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL.iter().copied().find(|family| family.name() == name).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|family| family.name()).collect();
            Error::Invalid(format!(
                "there is no family `{name}`; expected one of {}",
                names.join(", ")
            ))
        })
    }
}

/// Draws from the generator's raw bits, because `rand` may change its distributions in a release.
struct Draw {
    random: Xoshiro256PlusPlus,
    len: usize,
}

impl Draw {
    fn unit(&mut self) -> f64 {
        (self.random.next_u64() >> 11) as f64 / (1_u64 << 53) as f64
    }

    fn whole(&mut self, range: RangeInclusive<u64>) -> f64 {
        (range.start() + self.random.next_u64() % (range.end() - range.start() + 1)) as f64
    }

    fn up_to_half(&mut self, middle: f64) -> f64 {
        (middle * 0.5 * self.unit()).round()
    }

    fn row(&mut self, range: RangeInclusive<u64>) -> Vec<f64> {
        (0..self.len).map(|_| self.whole(range.clone())).collect()
    }

    fn scenarios(
        &mut self,
        range: RangeInclusive<u64>,
        count: usize,
    ) -> Result<Coefficients, Error> {
        Ok(Coefficients::from_scenarios((0..count).map(|_| self.row(range.clone())).collect())?)
    }

    fn intervals(
        &mut self,
        middles: RangeInclusive<u64>,
        half_width: impl Fn(&mut Self, f64) -> f64,
    ) -> Result<Coefficients, Error> {
        let ends = self.row(middles).into_iter().map(|middle| {
            let half = half_width(self, middle);
            (middle - half, middle + half)
        });
        let (lower, upper) = ends.unzip();
        Ok(Coefficients::from_intervals(lower, upper)?)
    }
}
