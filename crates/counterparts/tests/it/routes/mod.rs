//! Every concept on small networks, through both methods, against a list of all simple paths.

mod definitions;

use itertools::Itertools;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use robopt_counterparts::{Engine, Method, counterpart};
use robopt_model::{
    Coefficients, Concept, Criterion, Error, Family, Instance, Limits, Measure, Network, Oracle,
    Outcome, Region, Solver, Status, Stop,
};

use self::definitions::{Routes, total};
use crate::against_enumeration::seeds;
use crate::enumeration::least;

/// Some definitions compare every route with every other.
const MOST_ROUTES: usize = 40;

/// A network of `places` with ties, free arcs, parallel arcs, loops, and maybe no route at all.
fn network(seed: u64, places: usize) -> Instance {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let names = (0..places).map(|place| format!("p{place}")).collect_vec();
    let undirected = random.random_bool(0.4);
    let mut arcs = vec![(0, 1), (places - 2, places - 1)];
    for _ in 0..places * if undirected { 2 } else { 3 } {
        let from = random.random_range(0..places);
        arcs.push((from, (from + random.random_range(0..6)).clamp(2, places + 1) - 2));
    }
    arcs.extend((1..places - 2).map(|from| (from, from + 1)).filter(|_| random.random_bool(0.8)));
    let named = arcs.iter().map(|&(from, to)| (&*names[from], &*names[to]));
    let closed = (0..arcs.len()).filter(|_| random.random_bool(0.03)).collect();
    let network = Network::new(named, &names[0], &names[places - 1]).unwrap();
    let network = network.with_undirected(undirected).with_closed(closed).unwrap();
    let (unit, least, most) =
        [(1.0, 0, 4), (0.1, 1, 300), (1e7, 0, 90), (1e-4, 5, 9), (1.0, 1, 40)][seed as usize % 5];
    let count = [2, 3, 6, 30][random.random_range(0..4)];
    let mut row =
        || arcs.iter().map(|_| unit * f64::from(random.random_range(least..=most))).collect_vec();
    if seed.is_multiple_of(3) {
        // Wide intervals around low nominal values have negative tangents.
        let lower = row();
        let upper =
            itertools::izip!(&lower, row(), row()).map(|(low, a, b)| low + a * b / unit).collect();
        let costs = Coefficients::from_intervals(lower.clone(), upper).unwrap();
        let costs = if seed.is_multiple_of(2) { costs.with_nominal(lower).unwrap() } else { costs };
        return Instance::path(network, costs).unwrap();
    }
    let costs = Coefficients::from_scenarios((0..count).map(|_| row()).collect()).unwrap();
    let instance = Instance::path(network, costs).unwrap();
    let weights =
        (0..count).map(|k| f64::from(random.random_range(u8::from(k == 0)..4))).collect_vec();
    let shares = weights.iter().map(|weight| weight / weights.iter().sum::<f64>()).collect();
    if seed.is_multiple_of(4) { instance.with_probabilities(shares).unwrap() } else { instance }
}

fn concepts(seed: u64) -> [Concept; 18] {
    let turn = seed as usize / 3;
    [
        Concept::Nominal,
        Concept::Strict,
        Concept::Budget([1.0, 0.5, 2.0, 1.7, 0.0, 50.0, 3.0][turn % 7]),
        Concept::Ellipsoid([1.0, 0.5, 1.3, 2.0][turn % 4]),
        Concept::Regret,
        Concept::RelativeRegret,
        Concept::AlphaRegret,
        Concept::Recoverable([1, 2][turn % 2]),
        Concept::Recoverable([0, 3, usize::MAX][turn % 3]),
        Concept::Expected,
        Concept::Cvar([0.1, 0.4, 1.0][turn % 3]),
        Concept::Soft { radius: [0.5, 0.05, 3.0][turn % 3], softness: [1.0, 0.0][turn % 2] },
        Concept::MeanSd([1.5, 9.0, 0.3][turn % 3]),
        Concept::Chance(0.1),
        Concept::Light([0.1, 0.0, 0.3][turn % 3]),
        Concept::Lexicographic,
        Concept::RecoveryToOptimality,
        Concept::Similarity,
    ]
}

/// What is wrong with an outcome, given the value of each route and the size of such values.
fn fault(
    outcome: Result<Outcome, Error>,
    routes: &Routes,
    values: &[f64],
    size: f64,
) -> Option<String> {
    let best = least(values.iter().copied());
    let is_best = |value: f64| (value - best).abs() <= 1e-8 * size;
    let is_right = outcome.as_ref().is_ok_and(|outcome| match &outcome.solution {
        None => best.is_infinite() && outcome.status() == Status::Infeasible,
        Some(solution) => {
            outcome.status() == Status::Optimal
                && is_best(solution.value)
                && routes.position(&solution.plan).is_some_and(|route| is_best(values[route]))
        }
    });
    let outcome =
        outcome.map(|outcome| (outcome.stop, outcome.value(), outcome.bound, outcome.method));
    (!is_right).then(|| format!("expected {best}, found {outcome:?}"))
}

fn check(method: Method, places: usize, seeds: impl Iterator<Item = u64>) {
    let (mut faults, mut with_choice, limits) = (Vec::new(), 0, &Limits::default());
    for seed in seeds {
        let instance = network(seed, places);
        let (routes, engine) = (Routes::new(&instance), Engine::new(&instance).with_method(method));
        let count = routes.all.len();
        if count > MOST_ROUTES {
            continue;
        }
        let each = |region| (0..count).map(|route| routes.worst(route, region)).collect_vec();
        let (nominal, worst) = (each(Region::Nominal), each(Region::Whole));
        let size = least(worst.iter().copied()).max(1e-9);
        let mut note = |what: String, fault: Option<String>| {
            faults.extend(fault.map(|fault| format!("seed {seed}, {what}: {fault}")));
        };
        for concept in concepts(seed).into_iter().filter(|concept| concept.check(&instance).is_ok())
        {
            let is_share = concept.measure(&instance) == Measure::Share;
            match engine.solve(concept, limits) {
                Err(Error::NotApplicable(_)) if is_share && routes.has_free_route() => {}
                outcome => {
                    let size = if is_share || concept == Concept::RecoveryToOptimality {
                        1.0
                    } else {
                        size
                    };
                    note(
                        concept.to_string(),
                        fault(outcome, &routes, &routes.values(concept), size),
                    );
                }
            }
        }
        let Some(own) = (seed as usize).checked_rem(count) else { continue };
        with_choice += usize::from(count > 3);
        for (criterion, values, capped) in
            [(Criterion::Nominal, &nominal, &worst), (Criterion::Worst, &worst, &nominal)]
        {
            let low = least(capped.iter().copied());
            for cap in [capped[own], low, 1.1 * low, 0.99 * low] {
                let allowed = |r: usize| {
                    if capped[r] <= cap * (1.0 + 1e-14) { values[r] } else { f64::INFINITY }
                };
                let (outcome, values) = (
                    engine.trade_off(criterion, cap, limits),
                    (0..count).map(allowed).collect_vec(),
                );
                note(format!("{criterion:?} within {cap}"), fault(outcome, &routes, &values, size));
            }
        }
        let (case, changes) = (instance.nominal_scenario(), seed as usize % 4);
        let near = |r: usize| {
            if routes.changes(own, r) <= changes {
                total(case.objective(), &routes.all[r])
            } else {
                f64::INFINITY
            }
        };
        let outcome = engine.recover(&case, &routes.plan(own), changes, limits);
        note("recovery".into(), fault(outcome, &routes, &(0..count).map(near).collect_vec(), size));
    }
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));
    assert!(with_choice > 0, "no network had routes to choose from");
}

#[test]
fn the_own_searches_match_enumeration() {
    check(Method::Auto, 7, seeds());
}

#[test]
fn the_textbook_counterparts_match_enumeration() {
    check(Method::Mip, 5, seeds().take(seeds().count() / 6));
}

/// Beside the only route lies a cycle whose costs move against it, and a path that it could join.
#[test]
fn a_cycle_is_no_part_of_a_plan() {
    let arcs = [("s", "t"), ("s", "a"), ("a", "b"), ("b", "a"), ("b", "t")];
    let costs = vec![vec![1.0, 9.0, 4.0, 4.0, 9.0], vec![9.0, 1.0, 0.0, 0.0, 1.0]];
    for undirected in [false, true] {
        let network = Network::new(arcs, "s", "t").unwrap().with_undirected(undirected);
        let instance =
            Instance::path(network, Coefficients::from_scenarios(costs.clone()).unwrap()).unwrap();
        let limits = &Limits::default();
        for (concept, value) in [
            (Concept::Ellipsoid(3.0), 17.0),
            (Concept::Recoverable(2), 2.0),
            (Concept::Recoverable(0), 9.0),
        ] {
            for method in [Method::Auto, Method::Mip] {
                let found =
                    Engine::new(&instance).with_method(method).solve(concept, limits).unwrap();
                assert!(
                    (found.value().unwrap() - value).abs() < 1e-9,
                    "{concept} {method:?}: {found:?}"
                );
            }
        }
    }
}

#[test]
fn an_exported_counterpart_has_the_same_optimum() {
    let limits = &Limits::default();
    for seed in seeds().take(5) {
        let instance = network(seed, 5);
        let routes = Routes::new(&instance);
        for concept in
            [Concept::Nominal, Concept::Budget(1.5), Concept::Regret, Concept::Recoverable(1)]
        {
            let best = least(routes.values(concept).into_iter());
            if best.is_finite()
                && let Ok(model) = counterpart(&instance, concept, limits)
            {
                let value =
                    Engine::new(&model).solve(Concept::Nominal, limits).unwrap().value().unwrap();
                assert!(
                    (value - best).abs() <= 1e-6 * best.max(1.0),
                    "seed {seed}, {concept}: {value} for {best}"
                );
            } else {
                assert!(
                    best.is_infinite() || concept == Concept::Regret,
                    "seed {seed}: no {concept}"
                );
            }
        }
    }
}

/// These grids are large enough for the local searches and the rising targets to take turns.
#[test]
fn bounds_stay_true_as_the_work_grows() {
    let cases = [
        (Family::PathScenarios, 16, Concept::Strict),
        (Family::PathScenarios, 9, Concept::Ellipsoid(1.0)),
        (Family::PathScenarios, 6, Concept::Recoverable(2)),
        (Family::PathIntervals, 14, Concept::Regret),
    ];
    for (family, side, concept) in cases {
        let instance = family.generate(2, Some(side), None).unwrap();
        let solve = |limits: Limits| Engine::new(&instance).solve(concept, &limits).unwrap();
        let best = solve(Limits::default()).value().unwrap();
        let runs =
            (7..14).map(|power| solve(Limits::default().with_work(1 << power))).collect_vec();
        for run in &runs {
            assert!(
                run.bound.unwrap() <= best + 1e-9 && best <= run.value().unwrap() + 1e-9,
                "{concept}: {run:?}"
            );
        }
        assert_eq!(runs[0].stop, Stop::WorkLimit, "{concept}");
        assert!(runs[0].bound < runs[runs.len() - 1].bound, "{concept}");
    }
}

#[test]
fn no_route_is_infeasible_with_what_can_be_reached() {
    let network = Network::new([("Depot", "Mill"), ("Quay", "Mill")], "Depot", "Quay").unwrap();
    let instance = Instance::path(network, Coefficients::certain(vec![1.0, 1.0]).unwrap()).unwrap();
    for method in [Method::Auto, Method::Mip] {
        let outcome = Engine::new(&instance)
            .with_method(method)
            .solve(Concept::Strict, &Limits::default())
            .unwrap();
        assert_eq!(outcome.status(), Status::Infeasible);
        assert_eq!(
            outcome.notes,
            ["no route leads to `Quay` from `Depot`: only `Mill` can be reached"]
        );
    }
}
