//! Changes to a model that say nothing new, and so must not change an answer under any concept.
//!
//! `ROBOPT_SEEDS=0..3000` runs more models.

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use robopt_counterparts::{Engine, Method};
use robopt_model::{
    Coefficients, Concept, Error, Instance, Limits, Row, Sense, Solver, Status, Variable,
};

type Random = Xoshiro256PlusPlus;

const INF: f64 = f64::INFINITY;

/// No value of the generated models needs more.
const SMALL_M: f64 = 200.0;

/// A minimisation whose costs, and the coefficients of some rows, may be off by a fifth.
#[derive(Clone)]
struct Model {
    variables: Vec<Variable>,
    costs: Vec<f64>,
    rows: Vec<Limit>,
    /// What the value must be divided by to be that of the model as it was generated.
    unit: f64,
}

/// `terms ≤ end`, or `= end`. A `switch` adds M times a binary variable, less M if it is 1.
#[derive(Clone, Default)]
struct Limit {
    terms: Vec<(usize, f64)>,
    end: f64,
    equal: bool,
    uncertain: bool,
    /// The binary variable, the value at which the row holds, and M.
    switch: Option<(usize, bool, f64)>,
}

fn whole(random: &mut Random, least: i32, most: i32) -> f64 {
    f64::from(random.random_range(least..=most))
}

impl Model {
    fn new(random: &mut Random, seed: u64) -> Self {
        let mut model =
            Self { variables: Vec::new(), costs: Vec::new(), rows: Vec::new(), unit: 1.0 };
        let count = random.random_range(2..=4);
        [Self::free, Self::production, Self::schedule, Self::fixed_charges][seed as usize % 4](
            &mut model, random, count,
        );
        model
    }

    fn add(&mut self, variable: Variable, cost: f64) -> usize {
        self.variables.push(variable);
        self.costs.push(cost);
        self.costs.len() - 1
    }

    /// Variables of either sign, some of them whole. Many such models have no optimum.
    fn free(&mut self, random: &mut Random, count: usize) {
        for _ in 0..count {
            let (lower, upper) = (
                *[-INF, 0.0, -4.0].choose(random).unwrap(),
                *[INF, INF, 7.0].choose(random).unwrap(),
            );
            let kind =
                if random.random_bool(0.25) { Variable::integer } else { Variable::continuous };
            self.add(kind(lower, upper), whole(random, -9, 9));
        }
        for _ in 0..=count {
            let terms = (0..count)
                .map(|j| (j, whole(random, -9, 9)))
                .filter(|term| term.1 != 0.0)
                .collect();
            let (end, equal) = (whole(random, -10, 30), random.random_bool(0.15));
            let uncertain = !equal && random.random_bool(0.3);
            self.rows.push(Limit { terms, end, equal, uncertain, switch: None });
        }
    }

    fn production(&mut self, random: &mut Random, count: usize) {
        for _ in 0..count {
            self.add(Variable::continuous(0.0, INF), -whole(random, 5, 60));
        }
        for _ in 0..3 {
            let terms = (0..count).map(|j| (j, whole(random, 1, 30))).collect();
            let (end, uncertain) = (whole(random, 10, 99), random.random_bool(0.5));
            self.rows.push(Limit { terms, end, uncertain, ..Limit::default() });
        }
    }

    /// Jobs on one machine, with the weighted sum of their starts as the cost.
    fn schedule(&mut self, random: &mut Random, count: usize) {
        let lengths: Vec<f64> = (0..count).map(|_| whole(random, 2, 9)).collect();
        let kind = if random.random_bool(0.25) { Variable::integer } else { Variable::continuous };
        for _ in 0..count {
            self.add(kind(whole(random, 0, 8), INF), whole(random, 1, 9));
        }
        for (a, b) in (0..count).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let order = self.add(Variable::BINARY, 0.0);
            for (first, second) in [(a, b), (b, a)] {
                let (terms, switch) =
                    (vec![(first, 1.0), (second, -1.0)], Some((order, first == a, SMALL_M)));
                self.rows.push(Limit { terms, end: -lengths[first], switch, ..Limit::default() });
            }
        }
    }

    fn fixed_charges(&mut self, random: &mut Random, count: usize) {
        for _ in 0..count {
            self.add(Variable::continuous(0.0, INF), whole(random, 0, 9));
        }
        for j in 0..count {
            let switch = Some((self.add(Variable::BINARY, whole(random, 30, 300)), false, SMALL_M));
            let uncertain = random.random_bool(0.3);
            self.rows.push(Limit { terms: vec![(j, 1.0)], switch, uncertain, ..Limit::default() });
        }
        for _ in 0..2 {
            let terms = (0..count).map(|j| (j, -whole(random, 1, 9))).collect();
            let (end, uncertain) = (-whole(random, 10, 60), random.random_bool(0.3));
            self.rows.push(Limit { terms, end, uncertain, ..Limit::default() });
        }
    }

    /// The instance with intervals or with three scenarios.
    fn instance(&self, scenarios: bool) -> Instance {
        let spread = |values: Vec<f64>, columns: &[usize]| {
            let times = |factor: &dyn Fn(usize) -> f64| -> Vec<f64> {
                values.iter().zip(columns).map(|(&a, &j)| a + a.abs() * factor(j)).collect()
            };
            let scenario =
                |k: usize| times(&|j| 0.2 * (((j + 1) * (k + 2) + k) % 5) as f64 / 2.0 - 0.2);
            match scenarios {
                true => Coefficients::from_scenarios((0..3).map(scenario).collect()),
                false => Coefficients::from_intervals(times(&|_| -0.2), times(&|_| 0.2)),
            }
        };
        let row = |(i, limit): (usize, &Limit)| {
            let (mut terms, mut end) = (limit.terms.clone(), limit.end);
            if let Some((j, on, m)) = limit.switch {
                terms.push((j, if on { m } else { -m }));
                end += if on { m } else { 0.0 };
            }
            let (columns, values): (Vec<usize>, Vec<f64>) = terms.into_iter().unzip();
            let values = if limit.uncertain {
                spread(values, &columns)
            } else {
                Coefficients::certain(values)
            };
            Row::new(
                format!("r{i}"),
                columns,
                values.unwrap(),
                if limit.equal { end } else { -INF },
                end,
            )
            .unwrap()
        };
        let objective = spread(self.costs.clone(), &Vec::from_iter(0..self.costs.len())).unwrap();
        let rows = self.rows.iter().enumerate().map(row).collect();
        Instance::model(Sense::Min, self.variables.clone(), objective, rows).unwrap()
    }

    /// The status and the value, or `None` if the concept does not apply.
    fn solve(
        &self,
        (concept, scenarios): (Concept, bool),
        method: Method,
    ) -> Option<(Status, f64)> {
        let (instance, limits) =
            (self.instance(scenarios), Limits::default().with_work(20_000_000));
        match Engine::new(&instance).with_method(method).solve(concept, &limits) {
            Ok(outcome) => {
                let unit = if concept == Concept::RelativeRegret { 1.0 } else { self.unit };
                Some((outcome.status(), outcome.value().unwrap_or(0.0) / unit))
            }
            Err(Error::NotApplicable(_)) => None,
            Err(error) => panic!("{concept}: {error}"),
        }
    }
}

/// Each concept, and whether it gets scenarios.
const CONCEPTS: [(Concept, bool); 13] = [
    (Concept::Nominal, false),
    (Concept::Strict, false),
    (Concept::Budget(1.5), false),
    (Concept::Ellipsoid(0.8), false),
    (Concept::Strict, true),
    (Concept::Ellipsoid(1.0), true),
    (Concept::Regret, true),
    (Concept::RelativeRegret, true),
    (Concept::AlphaRegret, true),
    (Concept::Recoverable(1), true),
    (Concept::Expected, true),
    (Concept::Cvar(0.5), true),
    (Concept::MeanSd(1.0), true),
];

/// Applies `change` to each model that it `suits`, given the model's own status.
fn check(suits: fn(&Model, Status) -> bool, change: fn(&mut Model, &mut Random)) {
    let seeds = std::env::var("ROBOPT_SEEDS").map_or(0..52, |range| {
        let (first, end) = range.split_once("..").expect("a range such as 0..1000");
        first.parse().unwrap()..end.parse().unwrap()
    });
    let (mut compared, mut faults) = (0, Vec::new());
    for seed in seeds {
        let mut random = Random::seed_from_u64(seed);
        let mut model = Model::new(&mut random, seed);
        let concept = CONCEPTS[seed as usize % CONCEPTS.len()];
        let method = *[Method::Auto, Method::Mip].choose(&mut random).unwrap();
        let Some(before) = model.solve(concept, method).filter(|before| suits(&model, before.0))
        else {
            continue;
        };
        change(&mut model, &mut random);
        let after = model.solve(concept, method);
        // A regret is a difference of values, each of which has a tolerance.
        let size = if concept.0.is_regret() { 10.0 } else { 1.0 };
        let close = |value: f64| (value - before.1).abs() <= 3e-6 * before.1.abs().max(size);
        let proven = !matches!(before.0, Status::Feasible | Status::Unknown);
        if !proven || !after.is_some_and(|after| after.0 == before.0 && close(after.1)) {
            faults.push(format!("seed {seed}, {}: {before:?} became {after:?}", concept.0));
        }
        compared += 1;
    }
    println!("compared {compared}");
    assert!(faults.is_empty(), "{} faults: {:#?}", faults.len(), &faults[..faults.len().min(12)]);
    assert!(compared >= 20, "only {compared} models were compared");
}

fn power_of_ten(random: &mut Random, least: i32, most: i32) -> f64 {
    10.0_f64.powi(random.random_range(least..=most))
}

#[test]
fn other_units() {
    check(
        |_, _| true,
        |model, random| {
            // Either everything is counted in one small unit, such as yen, or each in its own.
            let common = random.random_bool(0.5).then(|| power_of_ten(random, 6, 12));
            let mut unit = || common.unwrap_or_else(|| power_of_ten(random, -3, 8));
            let units: Vec<f64> =
                model.variables.iter().map(|x| if x.integer { 1.0 } else { unit() }).collect();
            model.unit = unit();
            for ((x, cost), unit) in model.variables.iter_mut().zip(&mut model.costs).zip(&units) {
                (x.lower, x.upper, *cost) =
                    (x.lower * unit, x.upper * unit, *cost * model.unit / unit);
            }
            for row in &mut model.rows {
                let scale = unit();
                row.terms.iter_mut().for_each(|(j, a)| *a *= scale / units[*j]);
                row.switch.iter_mut().for_each(|switch| switch.2 *= scale);
                row.end *= scale;
            }
        },
    );
}

#[test]
fn idle_bounds() {
    check(
        |_, status| status != Status::Unbounded,
        |model, random| {
            let far = power_of_ten(random, 8, 15);
            for x in &mut model.variables {
                (x.lower, x.upper) = (x.lower.max(-far), x.upper.min(far));
            }
            let terms = (0..model.costs.len()).map(|j| (j, 1.0)).collect();
            model.rows.push(Limit { terms, end: 100.0 * far, ..Limit::default() });
        },
    );
}

#[test]
fn a_larger_m() {
    check(
        |model, _| model.rows.iter().any(|row| row.switch.is_some()),
        |model, random| {
            let m = power_of_ten(random, 4, 12);
            model.rows.iter_mut().flat_map(|row| &mut row.switch).for_each(|switch| switch.2 = m);
        },
    );
}

#[test]
fn negligible_coefficients() {
    check(
        |_, _| true,
        |model, random| {
            let noise = (0.1 + 0.2 - 0.3) * whole(random, -3, 3) / 3.0;
            for row in model.rows.iter_mut().filter(|row| !row.terms.is_empty()) {
                let is_absent = |j: &usize| row.terms.iter().all(|term| term.0 != *j);
                let is_switch = |j: &usize| row.switch.is_some_and(|switch| switch.0 == *j);
                let absent: Vec<usize> =
                    (0..model.costs.len()).filter(|j| is_absent(j) && !is_switch(j)).collect();
                row.terms.extend(absent.into_iter().map(|j| (j, noise)));
            }
            if model.costs.iter().any(|&cost| cost != 0.0) {
                model.costs.iter_mut().filter(|cost| **cost == 0.0).for_each(|cost| *cost = noise);
            }
        },
    );
}

#[test]
fn another_order_of_rows() {
    check(|_, _| true, |model, random| model.rows.shuffle(random));
}
