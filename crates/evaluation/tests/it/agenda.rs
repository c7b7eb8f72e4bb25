//! The entries that nobody asked for, the sharing of plans, and deadlines.

use std::time::Instant;

use itertools::Itertools;
use robopt_evaluation::{Context, PlanView, Status, compare};
use robopt_model::{Coefficients, Concept, Instance, Limits, Plan, Solver};

use crate::enumerator::{Draw, Enumerator, ITEMS, compared, options, point, risky_knapsack};

fn plan(view: &PlanView) -> Plan {
    let PlanView::Indices(packed) = view else { panic!("a knapsack has indices") };
    Plan::from_ones(ITEMS, packed.iter().flatten().copied())
}

#[test]
fn the_compromise_is_the_light_plan_of_the_best_bargain_on_the_frontier() {
    let mut checked = 0;
    for seed in 0..5 {
        let instance = Draw::new(seed).gamble(6);
        let comparison = compared(&instance, &options(|o| o.optima = false));
        let points = comparison.ac_wc_frontier.as_ref().unwrap();
        let plans = comparison.ac_wc_frontier_solutions.iter().flatten().map(plan).collect_vec();
        assert_eq!(&plans.iter().map(|plan| point(&instance, plan)).collect_vec(), points);
        let Some(compromise) = &comparison.compromise else { continue };
        let (first, last) = (points[0], points[points.len() - 1]);
        let share =
            |p: &[f64; 2], side: usize| (p[side] - first[side]) / (last[side] - first[side]);
        let best = points.iter().map(|p| share(p, 1) - share(p, 0)).fold(0.0, f64::max);
        assert_eq!(compromise.protection - compromise.price, best);
        let entry = comparison.plan(compromise.label.as_ref().unwrap()).unwrap();
        assert_eq!(plan(entry.solution.as_ref().unwrap()), plans[compromise.point]);
        let Some(Concept::Light(allowance)) = entry.concept() else { panic!("{}", entry.label) };
        let all = Enumerator::new(&instance).plans.into_iter().map(|plan| point(&instance, &plan));
        let allowed = all.filter(|p| p[0] >= (1.0 - allowance) * first[0]);
        assert_eq!(entry.value, allowed.map(|p| p[1]).reduce(f64::max));
        let listed = compared(&instance, &options(|o| o.concepts = vec!["nominal".into()]));
        assert_eq!(listed.plans.len(), 1);
        checked += 1;
    }
    assert!(checked >= 3);
}

#[test]
fn a_parameter_walks_on_if_all_its_usual_values_give_the_strict_plan() {
    // One of three items is packed. The second is best only for Γ between 0.05 and 0.15.
    let profits = Coefficients::from_intervals(vec![0.0, 38.0, 88.0], vec![200.0, 158.0, 90.0]);
    let profits = profits.unwrap().with_nominal(vec![100.0, 98.0, 89.0]).unwrap();
    let instance = Instance::knapsack(profits, Coefficients::certain(vec![2.0; 3]).unwrap(), 3.0);
    let settings =
        options(|o| o.concepts = ["nominal", "strict", "budget"].map(String::from).into());
    let entries = compared(&instance.unwrap(), &settings).plans;
    let found = entries.iter().map(|e| (&*e.label, e.nominal.unwrap())).collect_vec();
    let expected =
        [("nominal", 100.0), ("strict", 89.0), ("budget Γ=0.3", 89.0), ("budget Γ=0.1", 98.0)];
    assert_eq!(found, expected);
}

#[test]
fn no_entry_is_beaten_under_its_own_concept_by_the_plan_of_another() {
    let mut draw = Draw::new(5);
    let instance = Instance::knapsack(draw.intervals(|v| v), draw.certain(), 45.0).unwrap();
    let mut solver = Enumerator::new(&instance);
    solver.gives_up_on = Some("budget");
    let comparison =
        compare(&solver, &options(|o| o.gammas = vec![2.0]), &Context::default()).unwrap();
    let plans = comparison.plans.iter().filter_map(|e| e.solution.as_ref()).map(plan).collect_vec();
    let worth = solver.assess(Concept::Budget(2.0), &plans, &Limits::default()).unwrap();
    let best = worth.iter().flatten().map(|solution| solution.value).fold(0.0, f64::max);
    let budget = comparison.plan("budget Γ=2").unwrap();
    assert!(best > 0.0);
    assert_eq!((budget.status, budget.value), (Status::Feasible, Some(best)));
}

#[test]
fn a_deadline_that_has_passed_leaves_the_nominal_plan_on_a_few_samples() {
    let instance = risky_knapsack(1, false);
    let mut context = Context::default();
    context.deadline = Some(Instant::now());
    let settings = options(|o| o.samples = 1_000_000);
    let comparison = compare(&Enumerator::new(&instance), &settings, &context).unwrap();
    let [nominal] = &comparison.plans[..] else { panic!("{:?}", comparison.plans) };
    let samples = comparison.sampling.unwrap().samples;
    assert!(samples < 100 && nominal.scenario_curve.as_ref().unwrap().len() == samples);
    assert!(comparison.notes[0].contains("of the 1000000 samples") && !comparison.interrupted);
    assert!(
        comparison.skipped.iter().any(|s| s.concept == "strict" && s.reason.contains("deadline"))
    );
}

#[test]
fn ctrl_c_ends_the_scoring() {
    let (instance, mut context) = (risky_knapsack(1, false), Context::default());
    let interrupt = context.interrupt.clone();
    let stop = |progress: robopt_evaluation::Progress| {
        if progress.task == "scenario curves" {
            interrupt.raise();
        }
    };
    context.progress = Some(&stop);
    let settings =
        options(|o| (o.samples, o.optima, o.concepts) = (1_000_000, false, vec!["nominal".into()]));
    let comparison = compare(&Enumerator::new(&instance), &settings, &context).unwrap();
    assert!(comparison.interrupted && comparison.sampling.unwrap().samples < 1_000_000);
}
