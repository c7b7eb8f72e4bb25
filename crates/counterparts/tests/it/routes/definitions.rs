//! Each concept straight from its definition, on a list of all simple paths.

use itertools::Itertools;
use robopt_model::{Concept, Instance, Kind, Network, Plan, Region, Structure};

use crate::enumeration::least;

/// The slack on a relative regret within which a route counts as optimal, or as within a level.
const SLACK: f64 = 1e-9;

pub(super) struct Routes<'a> {
    instance: &'a Instance,
    pub(super) all: Vec<Vec<usize>>,
    /// Each route's cost in each scenario.
    costs: Vec<Vec<f64>>,
    optima: Vec<f64>,
}

impl<'a> Routes<'a> {
    pub(super) fn new(instance: &'a Instance) -> Self {
        let Structure::Path(network) = instance.structure() else { panic!("no network") };
        let (all, scenarios) = (simple_paths(network), 0..instance.scenario_count());
        let costs = |route: &Vec<usize>| {
            scenarios.clone().map(|k| total(instance.objective().scenario(k), route)).collect_vec()
        };
        let costs = all.iter().map(costs).collect_vec();
        let optima = scenarios.map(|k| least(costs.iter().map(|costs| costs[k]))).collect();
        Self { instance, all, costs, optima }
    }

    /// The position of a plan among the routes, if it is one.
    pub(super) fn position(&self, plan: &Plan) -> Option<usize> {
        (0..self.all.len()).find(|&route| self.plan(route) == *plan)
    }

    pub(super) fn worst(&self, route: usize, region: Region) -> f64 {
        self.instance.worst(&self.plan(route), region).value
    }

    /// Whether some case lets a route cost nothing, so that no regret can be relative to it.
    pub(super) fn has_free_route(&self) -> bool {
        let lower = self.instance.objective().intervals().map(|ends| ends.0);
        self.optima.contains(&0.0)
            || lower.is_some_and(|lower| self.all.iter().any(|route| total(lower, route) == 0.0))
    }

    /// The value of each route; infinite where the concept does not allow it.
    pub(super) fn values(&self, concept: Concept) -> Vec<f64> {
        let each = |value: &dyn Fn(usize) -> f64| (0..self.all.len()).map(value).collect_vec();
        let (instance, costs) = (self.instance, &self.costs);
        let shares = (0..self.optima.len()).map(|k| instance.probability(k)).collect_vec();
        let mean =
            |values: &[f64]| values.iter().zip(&shares).map(|(value, p)| value * p).sum::<f64>();
        let excess = |r: usize, over: &[f64]| {
            greatest(sorted(&costs[r]).iter().zip(over).map(|(a, b)| a - b))
        };
        let has_intervals = instance.kind() == Kind::Intervals;
        match concept {
            Concept::Nominal => each(&|r| self.worst(r, Region::Nominal)),
            Concept::Strict => each(&|r| self.worst(r, Region::Whole)),
            Concept::Ellipsoid(omega) => each(&|r| self.worst(r, Region::Ellipsoid(omega))),
            Concept::Budget(gamma) => {
                let boxed = instance.enclosing_intervals().unwrap();
                each(&|r| boxed.worst(&self.plan(r), Region::Budget(gamma)).value)
            }
            Concept::Regret if has_intervals => {
                each(&|r| self.against_rivals(r, |own, rival| own - rival))
            }
            Concept::RelativeRegret if has_intervals => {
                each(&|r| self.against_rivals(r, |own, rival| own / rival - 1.0))
            }
            Concept::Regret => {
                each(&|r| greatest(costs[r].iter().zip(&self.optima).map(|(c, o)| c - o)))
            }
            Concept::RelativeRegret => {
                each(&|r| greatest(costs[r].iter().zip(&self.optima).map(|(c, o)| c / o - 1.0)))
            }
            Concept::AlphaRegret => each(&|r| excess(r, &sorted(&self.optima))),
            Concept::Lexicographic => {
                let curves = costs.iter().map(|costs| sorted(costs)).collect_vec();
                let ideal = (0..shares.len())
                    .map(|k| least(curves.iter().map(|curve| curve[k])))
                    .collect_vec();
                each(&|r| excess(r, &ideal))
            }
            Concept::Recoverable(changes) => each(&|r| {
                let near =
                    || (0..costs.len()).filter(move |&other| self.changes(r, other) <= changes);
                match has_intervals {
                    true => least(near().map(|other| self.worst(other, Region::Whole))),
                    false => greatest(
                        (0..shares.len()).map(|k| least(near().map(|other| costs[other][k]))),
                    ),
                }
            }),
            Concept::RecoveryToOptimality => each(&|r| {
                let optimal = |k: usize| {
                    (0..costs.len())
                        .filter(move |&other| costs[other][k] <= self.optima[k] * (1.0 + 1e-13))
                };
                greatest(
                    (0..shares.len())
                        .map(|k| least(optimal(k).map(|other| self.changes(r, other) as f64))),
                )
            }),
            Concept::Light(allowance) => {
                let cap =
                    least(self.values(Concept::Nominal).into_iter()) * (1.0 + allowance + 1e-13);
                each(&|r| {
                    if self.worst(r, Region::Nominal) <= cap {
                        self.worst(r, Region::Whole)
                    } else {
                        f64::INFINITY
                    }
                })
            }
            Concept::Expected | Concept::Chance(_) => each(&|r| mean(&costs[r])),
            Concept::MeanSd(sigmas) => each(&|r| {
                let centre = mean(&costs[r]);
                centre
                    + sigmas
                        * mean(&costs[r].iter().map(|cost| (cost - centre).powi(2)).collect_vec())
                            .sqrt()
            }),
            Concept::Cvar(tail) => each(&|r| {
                let beyond = |level: f64| {
                    mean(&costs[r].iter().map(|cost| (cost - level).max(0.0)).collect_vec())
                };
                least(costs[r].iter().map(|&level| level + beyond(level) / tail))
            }),
            Concept::Soft { radius, softness } => {
                each(&|r| soft(&costs[r], &shares, radius, softness))
            }
            Concept::Similarity => self.similarity(),
            _ => unreachable!("{concept} has no definition here"),
        }
    }

    pub(super) fn plan(&self, route: usize) -> Plan {
        Plan::from_ones(self.instance.variables().len(), self.all[route].iter().copied())
    }

    /// The arcs of the route `to` that the route `from` lacks.
    pub(super) fn changes(&self, from: usize, to: usize) -> usize {
        self.all[to].iter().filter(|arc| !self.all[from].contains(arc)).count()
    }

    /// The most that a route loses to any other, in the case that is cheap on that one alone.
    fn against_rivals(&self, route: usize, loss: fn(f64, f64) -> f64) -> f64 {
        let (lower, upper) = self.instance.objective().intervals().unwrap();
        greatest(self.all.iter().map(|rival| {
            let own = self.all[route]
                .iter()
                .map(|&arc| if rival.contains(&arc) { lower[arc] } else { upper[arc] });
            loss(own.fold(0.0, |sum, cost| sum + cost), total(lower, rival))
        }))
    }

    /// The best level, for the routes that are within it in both halves and nominally best.
    fn similarity(&self) -> Vec<f64> {
        let half = self.optima.len().div_ceil(2);
        let regrets = [0..half, half..self.optima.len()].map(|part| {
            let sums = self
                .costs
                .iter()
                .map(|costs| costs[part.clone()].iter().sum::<f64>())
                .collect_vec();
            let optimum = least(sums.iter().copied());
            sums.into_iter().map(|sum| sum / optimum - 1.0).collect_vec()
        });
        let common = |level: f64| {
            let regrets = &regrets;
            (0..self.all.len())
                .filter(move |&r| regrets.iter().all(|half| half[r] <= level + SLACK))
        };
        let ratio = |level: f64| {
            let sizes = regrets
                .iter()
                .map(|half| half.iter().filter(|&&regret| regret <= level + SLACK).count());
            common(level).count() as f64 / sizes.product::<usize>() as f64
        };
        let levels = sorted(&regrets.concat()).into_iter();
        let best = levels
            .reduce(|best, level| if ratio(level) > ratio(best) { level } else { best })
            .unwrap_or_default();
        let nominal = least(common(best).map(|r| self.worst(r, Region::Nominal))) * (1.0 + 1e-12);
        let is_chosen =
            |r: usize| common(best).contains(&r) && self.worst(r, Region::Nominal) <= nominal;
        (0..self.all.len()).map(|r| if is_chosen(r) { best } else { f64::INFINITY }).collect()
    }
}

/// The dual of the largest Σ qc − S·KL within the radius, by ternary search on its multiplier.
fn soft(costs: &[f64], shares: &[f64], radius: f64, softness: f64) -> f64 {
    let likely = || costs.iter().zip(shares).filter(|part| *part.1 > 0.0);
    let top = greatest(likely().map(|part| *part.0));
    let dual = |exponent: f64| {
        let heat = softness + exponent.exp();
        let sum: f64 = likely().map(|(cost, p)| p * ((cost - top) / heat).exp_m1()).sum();
        top + heat * sum.ln_1p() + radius * exponent.exp()
    };
    let (mut low, mut high) = (-40.0, 50.0);
    for _ in 0..90 {
        let third = (high - low) / 3.0;
        match dual(low + third) < dual(high - third) {
            true => high -= third,
            false => low += third,
        }
    }
    dual(low)
}

fn simple_paths(network: &Network) -> Vec<Vec<usize>> {
    let (mut pending, mut paths) = (vec![(vec![network.source()], Vec::new())], Vec::new());
    while let Some((places, path)) = pending.pop() {
        let here = places[places.len() - 1];
        if here == network.target() {
            paths.push(path);
            continue;
        }
        for (arc, &(from, to)) in network.arcs().iter().enumerate() {
            let next = if from == here { to } else { from };
            let leaves = from == here || (network.is_undirected() && to == here);
            if leaves && !places.contains(&next) && !network.closed().contains(&arc) {
                pending.push(([&places[..], &[next]].concat(), [&path[..], &[arc]].concat()));
            }
        }
    }
    paths
}

pub(super) fn total(costs: &[f64], route: &[usize]) -> f64 {
    route.iter().fold(0.0, |sum, &arc| sum + costs[arc])
}

fn sorted(values: &[f64]) -> Vec<f64> {
    values.iter().copied().sorted_by(f64::total_cmp).collect()
}

fn greatest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::NEG_INFINITY, f64::max)
}
