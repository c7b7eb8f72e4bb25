//! Models with parameters: what they are lowered to, their samples, and what is refused.

use robopt_model::{
    Coefficients, Concept, Distribution, Error, Formula, Instance, Kind, Parameters, Plan,
    PlanView, Policy, Row, Rule, RuleView, Sense, Stages, Term, Variable,
};

const INFINITY: f64 = f64::INFINITY;

fn names(names: &[&str]) -> Vec<String> {
    names.iter().map(ToString::to_string).collect()
}

fn row(name: &str, factors: &[f64], lower: f64, upper: f64) -> Row {
    let coefficients = Coefficients::certain(factors.to_vec()).unwrap();
    Row::new(name, (0..factors.len()).collect(), coefficients, lower, upper).unwrap()
}

fn demands() -> Parameters {
    Parameters::intervals(names(&["north", "south"]), vec![0.0, 0.0], vec![10.0, 1000.0]).unwrap()
}

/// `make_1 − stock_1 − north − south` lies between 0 and `surplus`.
fn plant(parameters: Parameters, surplus: f64, stages: Stages) -> Result<Instance, Error> {
    let variables = vec![Variable::integer(0.0, 2000.0), Variable::continuous(0.0, INFINITY)];
    let rows = vec![row("balance", &[1.0, -1.0], 0.0, surplus)];
    let model =
        Instance::model(Sense::Min, variables, Coefficients::certain(vec![3.0, 1.0])?, rows)?;
    let terms = (0..2).map(|p| Term::new(Some(0), None, p, -1.0)).collect();
    model
        .with_variable_names(names(&["make_1", "stock_1"]))?
        .with_parameters(parameters, terms, stages)
}

fn waiting() -> Stages {
    Stages::new(vec![0, Stages::LAST])
}

fn samples(parameters: Parameters, distribution: Distribution) -> Vec<Vec<f64>> {
    let instance = plant(parameters, 0.0, waiting()).unwrap();
    (0..2000).map(|k| instance.sample(distribution, 7, k).parameters().to_vec()).collect()
}

#[test]
fn only_a_model_that_an_ordinary_instance_describes_is_lowered() {
    let days =
        Parameters::scenarios(names(&["north", "south"]), vec![vec![1.0, 2.0], vec![3.0, 8.0]]);
    let kind = |parameters, stages| plant(parameters, INFINITY, stages).unwrap().kind();
    assert_eq!(kind(days.clone().unwrap(), Stages::default()), Kind::Scenarios);
    assert_eq!(kind(days.unwrap(), waiting()), Kind::Parametric);
    assert_eq!(kind(demands(), Stages::default()), Kind::Parametric);
}

#[test]
fn probabilities_move_the_nominal_parameters_and_the_rows_with_them() {
    let days =
        Parameters::scenarios(names(&["north", "south"]), vec![vec![1.0, 2.0], vec![5.0, 6.0]]);
    let instance = plant(days.unwrap(), 0.0, waiting()).unwrap();
    let instance = instance.with_probabilities(vec![0.75, 0.25]).unwrap();
    assert_eq!(instance.nominal_scenario().parameters(), [2.0, 3.0]);
    assert_eq!(instance.at(&instance.nominal_scenario()).unwrap().rows()[0].upper(), 5.0);
    assert_eq!(instance.at(&instance.scenario(1)).unwrap().rows()[0].lower(), 11.0);
}

#[test]
fn a_parameter_alone_in_the_objective_counts_but_adds_nothing_to_see() {
    let costs = Coefficients::certain(vec![2.0]).unwrap();
    let model = Instance::model(Sense::Min, vec![Variable::BINARY], costs, Vec::new()).unwrap();
    let terms = vec![Term::new(None, None, 1, 0.5)];
    let instance = model.with_parameters(demands(), terms, Stages::default()).unwrap();
    let plan = instance.parametric().unwrap().plan(vec![1.0, 0.0]);
    assert_eq!(instance.kind(), Kind::Intervals);
    assert_eq!(instance.value(&plan, &instance.nominal_scenario()), 252.0);
    assert_eq!(PlanView::new(&instance, &plan), PlanView::Values([("x0".into(), 1.0)].into()));
}

#[test]
fn uniform_samples_spread_over_all_of_a_polytope() {
    // The mean of a triangle's or a segment's points is the mean of its corners.
    for (lower, upper, mean) in [(0.0, 1.0, 1.0 / 3.0), (0.0, 0.003, 0.001), (1.0, 1.0, 0.5)] {
        let cut = demands().within(vec![row("cut", &[0.1, 0.001], lower, upper)]).unwrap();
        let drawn = samples(cut, Distribution::Uniform);
        let shares = |point: &Vec<f64>| 0.1 * point[0] + 0.001 * point[1];
        assert!(drawn.iter().all(|point| (lower - 1e-9..=upper + 1e-9).contains(&shares(point))));
        let found = drawn.iter().map(|point| 0.1 * point[0]).sum::<f64>() / 2000.0;
        assert!((found / mean - 1.0).abs() < 0.05, "{found} for {mean}");
    }
}

#[test]
fn a_corner_outside_the_polytope_moves_toward_the_nominal_point() {
    let cut = demands().within(vec![row("cut", &[0.1, 0.001], 0.0, 1.5)]).unwrap();
    let corners = [[0.0, 0.0], [10.0, 0.0], [0.0, 1000.0], [7.5, 750.0]];
    let drawn = samples(cut, Distribution::Endpoints);
    assert!(drawn.iter().all(|point| corners.iter().any(|corner| point == corner)));
    assert!(drawn.contains(&corners[3].to_vec()));
}

#[test]
fn midpoints_outside_the_polytope_give_way_to_an_inner_point() {
    let rows = vec![row("low", &[1.0, 0.0], 0.0, 2.0), row("high", &[1.0, 0.0], 2.0, 9.0)];
    let cut = demands().within(rows).unwrap();
    assert!(cut.nominal_was_moved() && cut.is_flat());
    assert!((cut.nominal()[0] - 2.0).abs() < 1e-9 && cut.nominal()[1] == 500.0);
}

#[test]
fn bad_input_is_refused_with_the_name_and_the_way_out() {
    let text = |result: Result<(), Error>| result.unwrap_err().to_string();
    let rows = vec![row("idle", &[1.0, 1.0], 0.0, 5e3), row("much", &[1.0, 0.0], 11.0, INFINITY)];
    let affine = Stages::new(vec![1, 1]).with_policy(Some(Policy::Affine));
    let exact = Stages::new(vec![0, 1]).with_policy(Some(Policy::Exact));
    let in_turn = demands().with_stages(vec![1, 2]).unwrap();
    for (found, expected) in [
        (text(demands().within(rows).map(drop)), "bounds meet `much`; loosen"),
        (text(Parameters::intervals(names(&["d"]), vec![0.0], vec![INFINITY]).map(drop)), "`d`"),
        (text(plant(demands(), 0.0, Stages::default()).map(drop)), "`--adapt 'stock_*'`"),
        (text(plant(demands(), 0.0, affine).map(drop)), "`make_1` is integer"),
        (text(plant(in_turn, 0.0, exact).map(drop)), "`stock_1` is decided when only some"),
        (
            text(Concept::Regret.check(&plant(demands(), 0.0, waiting()).unwrap())),
            "needs scenarios",
        ),
    ] {
        assert!(found.contains(expected), "{found}");
    }
}

#[test]
fn a_rule_reads_as_formulas_and_comes_back_from_its_view() {
    let instance = plant(demands(), 0.0, waiting()).unwrap();
    let formula =
        Formula { variable: 1, constant: 120.0, terms: vec![(0, -1.0), (1, 0.800_000_01)] };
    let plan = Plan::new(vec![5.0, 0.0]).with_rule(Rule::new(vec![formula]));
    let view = RuleView::new(&instance, &plan).unwrap();
    assert_eq!(view.formulas(), ["stock_1 = 120 − north + 0.8·south"]);
    assert_eq!(view.rule(&instance).as_ref().ok(), plan.rule());
}
