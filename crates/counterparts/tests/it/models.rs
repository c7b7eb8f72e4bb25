//! Models with continuous and free variables, against answers worked out by hand.

use itertools::Itertools;
use robopt_counterparts::{Engine, Method};
use robopt_model::{
    Coefficients, Concept, Error, Instance, Limits, Outcome, Row, Sense, Solver, Status, Variable,
    WorstCase,
};

const INF: f64 = f64::INFINITY;
const FREE: Variable = Variable::continuous(-INF, INF);
const POSITIVE: Variable = Variable::continuous(0.0, INF);

fn certain(values: &[f64]) -> Coefficients {
    Coefficients::certain(values.to_vec()).unwrap()
}

fn intervals(ends: &[(f64, f64)]) -> Coefficients {
    let (lower, upper) = ends.iter().copied().unzip();
    Coefficients::from_intervals(lower, upper).unwrap()
}

fn scenarios(lists: &[&[f64]]) -> Coefficients {
    Coefficients::from_scenarios(lists.iter().map(|list| list.to_vec()).collect()).unwrap()
}

fn row(name: &str, columns: &[usize], coefficients: Coefficients, lower: f64, upper: f64) -> Row {
    Row::new(name, columns.to_vec(), coefficients, lower, upper).unwrap()
}

fn model(
    sense: Sense,
    variables: &[Variable],
    objective: Coefficients,
    rows: Vec<Row>,
) -> Instance {
    Instance::model(sense, variables.to_vec(), objective, rows).unwrap()
}

fn solve(instance: &Instance, concept: Concept) -> [Outcome; 2] {
    [Method::Auto, Method::Mip].map(|method| {
        Engine::new(instance).with_method(method).solve(concept, &Limits::default()).unwrap()
    })
}

#[track_caller]
fn check(instance: &Instance, concept: Concept, expected: f64) {
    for outcome in solve(instance, concept) {
        assert_eq!(outcome.status(), Status::Optimal, "{concept}: {outcome:?}");
        let value = outcome.value().unwrap();
        assert!(
            (value - expected).abs() <= 2e-6 * expected.abs(),
            "{concept}: {value}, not {expected}"
        );
    }
}

#[test]
fn a_right_hand_side_counts_toward_the_budget() {
    let load = row("load", &[0], intervals(&[(1.0, 3.0), (-2.0, 2.0)]), -INF, 10.0);
    let instance = model(Sense::Max, &[POSITIVE], certain(&[1.0]), vec![load]);
    check(&instance, Concept::Nominal, 5.0);
    check(&instance, Concept::Budget(1.0), 10.0 / 3.0);
    check(&instance, Concept::Budget(1.5), 3.0);
    check(&instance, Concept::Strict, 8.0 / 3.0);
    check(&instance, Concept::Recoverable(1), 8.0 / 3.0);
    // 2x + √(x² + 4) = 10
    check(&instance, Concept::Ellipsoid(1.0), (20.0 - 112.0_f64.sqrt()) / 3.0);
}

#[test]
fn the_harmful_end_follows_the_sign_of_a_free_variable() {
    let band = || vec![row("band", &[0], intervals(&[(1.0, 2.0)]), -6.0, 4.0)];
    let lowest = model(Sense::Min, &[FREE], intervals(&[(1.0, 5.0)]), band());
    check(&lowest, Concept::Strict, -3.0);
    check(&model(Sense::Max, &[FREE], intervals(&[(1.0, 5.0)]), band()), Concept::Strict, 2.0);
    let refusal = Engine::new(&lowest).solve(Concept::Recoverable(1), &Limits::default());
    assert!(matches!(refusal, Err(Error::NotApplicable(why)) if why.contains("`x0`")));
}

#[test]
fn a_cone_with_integers_is_solved_at_any_scale() {
    for scale in [1e-6, 1.0, 1e9] {
        let costs = intervals(&[(0.0, 2.0 * scale); 2]);
        let demand = row("demand", &[0, 1], certain(&[1.0, 1.0]), 2.5, INF);
        let instance =
            model(Sense::Min, &[Variable::integer(0.0, 9.0), POSITIVE], costs, vec![demand]);
        check(&instance, Concept::Ellipsoid(1.0), scale * (2.5 + 1.5_f64.hypot(1.0)));
    }
}

#[test]
fn hundreds_of_scenarios_are_added_as_they_are_violated() {
    let angles = (0..360).map(|degrees| f64::from(degrees).to_radians());
    let circle = Coefficients::from_scenarios(angles.map(|a| vec![a.cos(), a.sin()]).collect());
    let disc = row("disc", &[0, 1], circle.unwrap(), -INF, 1.0);
    let instance = model(Sense::Max, &[FREE, FREE], certain(&[1.0, 1.0]), vec![disc]);
    check(&instance, Concept::Strict, 2.0_f64.sqrt());
    check(&instance, Concept::Ellipsoid(2.0), 0.5_f64.sqrt());
    let worst_case = solve(&instance, Concept::Strict)[0].solution.clone().unwrap().worst_case;
    assert!(matches!(worst_case, Some(WorstCase::Listed(44..=46))), "{worst_case:?}");
}

#[test]
fn continuous_plans_hedge_between_scenarios() {
    let mix = row("mix", &[0, 1], certain(&[1.0, 1.0]), 1.0, 1.0);
    let instance =
        model(Sense::Min, &[POSITIVE; 2], scenarios(&[&[1.0, 5.0], &[4.0, 2.0]]), vec![mix]);
    check(&instance, Concept::Strict, 3.0);
    check(&instance, Concept::Regret, 4.0 / 3.0);
    check(&instance, Concept::RelativeRegret, 0.8);
    check(&instance, Concept::AlphaRegret, 4.0 / 3.0);
    // With no binary variable, everything adapts.
    check(&instance, Concept::Recoverable(0), 2.0);
    for outcome in solve(&instance, Concept::Recoverable(0)) {
        assert_eq!(outcome.solution.unwrap().plan.values(), [1.0, 0.0]);
    }
}

#[test]
fn bounds_that_stand_in_for_infinity_cost_no_accuracy() {
    let mix = || vec![row("mix", &[0, 1], certain(&[1.0, 1.0]), 1.0, 1.0)];
    let wide = [Variable::continuous(-1e12, 1e12); 2];
    check(
        &model(Sense::Min, &wide, scenarios(&[&[1.0, 5.0], &[4.0, 2.0]]), mix()),
        Concept::Strict,
        3.0,
    );
    let instance = model(Sense::Min, &wide, intervals(&[(0.0, 2.0); 2]), mix());
    check(&instance, Concept::Budget(1.0), 1.5);
    check(&instance, Concept::Ellipsoid(1.0), 1.0 + 0.5_f64.sqrt());
}

#[test]
fn recovery_flips_binaries_and_lets_the_rest_adapt() {
    // Opening the plant costs 5 and then 1 a unit; buying costs 3 a unit. Demand is 1 or 10.
    let variables = [Variable::BINARY, POSITIVE, POSITIVE];
    let rows = vec![
        row("plant", &[0, 1], certain(&[-20.0, 1.0]), -INF, 0.0),
        row("demand", &[1, 2], scenarios(&[&[1.0, 1.0, 1.0], &[1.0, 1.0, 10.0]]), 0.0, INF),
    ];
    let costs = scenarios(&[&[20.0, 1.0, 3.0], &[5.0, 1.0, 3.0]]);
    let instance = model(Sense::Min, &variables, costs, rows);
    check(&instance, Concept::Strict, 30.0);
    check(&instance, Concept::Recoverable(0), 21.0);
    check(&instance, Concept::Recoverable(1), 15.0);
}

#[test]
fn an_uncertain_capacity_binds_however_large_it_is() {
    let capacity = row("capacity", &[0, 1], intervals(&[(0.9, 1.1), (-11e6, -9e6)]), -INF, 0.0);
    let plant =
        model(Sense::Max, &[POSITIVE, Variable::BINARY], certain(&[1.0, -50.0]), vec![capacity]);
    check(&plant, Concept::Budget(1.0), 9e6 - 50.0);
    // x + ‖(x / 10, 10⁶)‖ = 10⁷ gives 0.99x² − 2·10⁷x + 99·10¹² = 0.
    let root = (2e7 - (4e14 - 4.0 * 0.99 * 99e12_f64).sqrt()) / 1.98;
    check(&plant, Concept::Ellipsoid(1.0), root - 50.0);
}

#[test]
fn doing_nothing_is_proven_best() {
    let variables = [Variable::integer(-1.0, 2.0), Variable::integer(-2.0, 0.0)];
    let gains = scenarios(&[&[-1.5, -0.5], &[0.5, 0.0], &[-1.5, 0.5]]);
    let rows = vec![row("r", &[0, 1], certain(&[3.0, -1.0]), -INF, 0.0)];
    for outcome in solve(&model(Sense::Max, &variables, gains, rows), Concept::Strict) {
        assert_eq!((outcome.status(), outcome.value()), (Status::Optimal, Some(0.0)));
    }
}

#[test]
fn unbounded_is_told_from_infeasible() {
    for variable in [FREE, Variable::integer(-INF, INF)] {
        let costs = || intervals(&[(1.0, 2.0), (1.0, 2.0)]);
        let gap = |lower, upper| row("gap", &[0, 1], certain(&[1.0, -1.0]), lower, upper);
        let open = model(Sense::Min, &[variable; 2], costs(), vec![gap(1.0, INF)]);
        let shut = model(Sense::Min, &[variable; 2], costs(), vec![gap(1.0, INF), gap(-INF, 0.0)]);
        for concept in
            [Concept::Nominal, Concept::Strict, Concept::Budget(1.0), Concept::Ellipsoid(1.0)]
        {
            assert_eq!(
                solve(&open, concept).map(|o| o.status()),
                [Status::Unbounded; 2],
                "{concept}"
            );
            assert_eq!(
                solve(&shut, concept).map(|o| o.status()),
                [Status::Infeasible; 2],
                "{concept}"
            );
        }
    }
}

#[test]
fn an_unbounded_nominal_model_can_have_a_robust_optimum() {
    let instance =
        model(Sense::Min, &[Variable::continuous(1.0, INF)], scenarios(&[&[-9.0], &[2.0]]), vec![]);
    check(&instance, Concept::Strict, 2.0);
    let refusal = Engine::new(&instance).solve(Concept::Regret, &Limits::default());
    assert!(matches!(refusal, Err(Error::NotApplicable(why)) if why.contains("`scenario 0`")));
}

#[test]
fn an_infeasible_counterpart_names_its_rows_and_the_largest_parameter() {
    let rows = vec![
        row("roomy", &[0], intervals(&[(0.5, 1.5)]), -INF, 100.0),
        row("need", &[0], intervals(&[(0.5, 1.5)]), 4.0, INF),
        row("limit", &[0], intervals(&[(0.5, 1.5)]), -INF, 6.0),
    ];
    let instance = model(Sense::Min, &[POSITIVE], certain(&[1.0]), rows);
    // 4 / (1 − Γ/2) = 6 / (1 + Γ/2) at Γ = 0.4
    let both = "rows `need`, `limit` together";
    let cases = [
        (Concept::Strict, "Γ", "row `need`"),
        (Concept::Budget(0.5), "Γ", both),
        (Concept::Ellipsoid(0.5), "Ω", both),
    ];
    for (concept, name, rows) in cases {
        for outcome in solve(&instance, concept) {
            let notes = outcome.notes.iter().join("; ");
            assert_eq!(outcome.status(), Status::Infeasible);
            assert!(notes.contains(rows), "{notes}");
            let largest: f64 = notes.rsplit(' ').next().unwrap().parse().unwrap();
            assert!(notes.contains(name) && (0.3999..=0.4).contains(&largest), "{notes}");
        }
    }
}

#[test]
fn an_infeasible_model_names_the_rows_that_conflict() {
    let sum = |name, lower, upper| row(name, &[0, 1], certain(&[1.0, 1.0]), lower, upper);
    let rows = vec![sum("low", -INF, 1.0), sum("idle", -INF, 9.0), sum("high", 2.0, INF)];
    let instance = model(Sense::Min, &[POSITIVE; 2], certain(&[1.0, 1.0]), rows);
    for outcome in solve(&instance, Concept::Regret) {
        assert_eq!(
            outcome.notes,
            ["no plan within the variables' bounds meets rows `low`, `high` together"]
        );
    }
}
