//! Optima by another way: every corner is listed, and one plain program holds them all.

use itertools::Itertools;
use robopt_mip::{Linear, Program};
use robopt_model::{Concept, Instance, Limits, Policy, Stop, Variable};

use crate::protection::FREE;

type Side = ([f64; 3], f64);

fn determinant([a, b, c]: [[f64; 3]; 3]) -> f64 {
    (0..3).map(|i| a[i] * (b[(i + 1) % 3] * c[(i + 2) % 3] - b[(i + 2) % 3] * c[(i + 1) % 3])).sum()
}

/// The points at which three sides of the set of three parameters meet, within each orthant.
pub(super) fn corners(instance: &Instance, gamma: f64) -> Vec<Vec<f64>> {
    let parameters = instance.parametric().unwrap().parameters();
    let (nominal, mut corners) = (parameters.nominal(), Vec::new());
    for orthant in 0..8 {
        let way = |p: usize| if orthant >> p & 1 == 0 { parameters.range(p).0 } else { parameters.range(p).1 } - nominal[p];
        let axis = |p: usize, sign: f64| [0, 1, 2].map(|q| sign * f64::from(p == q));
        let mut sides: Vec<Side> =
            (0..3).flat_map(|p| [(axis(p, 1.0), 1.0), (axis(p, -1.0), 0.0)]).collect();
        sides.push(([1.0; 3], gamma));
        for row in parameters.rows() {
            let factors = row.coefficients().nominal();
            let at: f64 = (0..3).map(|p| factors[p] * nominal[p]).sum();
            let ends = [(1.0, row.upper()), (-1.0, row.lower())]
                .into_iter()
                .filter(|end| end.1.is_finite());
            sides.extend(ends.map(|(sign, end)| {
                ([0, 1, 2].map(|p| sign * factors[p] * way(p)), sign * (end - at))
            }));
        }
        for (a, b, c) in sides.iter().tuple_combinations() {
            let with = |p: usize| {
                determinant(
                    [a, b, c]
                        .map(|side| [0, 1, 2].map(|q| if q == p { side.1 } else { side.0[q] })),
                )
            };
            let shares = [0, 1, 2].map(|p| with(p) / with(3));
            let holds =
                |side: &Side| (0..3).map(|p| side.0[p] * shares[p]).sum::<f64>() <= side.1 + 1e-9;
            if with(3).abs() > 1e-9 && sides.iter().all(holds) {
                corners.push((0..3).map(|p| nominal[p] + shares[p] * way(p)).collect_vec());
            }
        }
    }
    corners
        .into_iter()
        .unique_by(|corner| corner.iter().map(|value| (value * 1e8).round() as i64).collect_vec())
        .collect()
}

/// Adds the rows of a certain model whose variables have these columns, and returns its cost.
fn add(program: &mut Program, model: &Instance, columns: &[usize]) -> Linear {
    for row in model.rows() {
        let terms =
            row.columns().iter().map(|&j| columns[j]).zip(row.coefficients().nominal().to_vec());
        program.add_row("", Linear::from_terms(terms), row.lower(), row.upper());
    }
    let (sign, costs) = (model.sense().sign(), model.objective().nominal());
    let mut cost =
        Linear::from_terms(columns.iter().zip(costs).map(|(&column, cost)| (column, sign * cost)));
    cost.add_constant(sign * model.constant());
    cost
}

fn least(mut program: Program, objective: Linear) -> Option<f64> {
    program.minimise(objective.clone());
    let answer = program.solve(&Limits::default()).unwrap();
    assert!(answer.stop == Stop::Proof || answer.point.is_some());
    answer.point.map(|point| objective.value(&point))
}

pub(super) fn certain_optimum(model: &Instance) -> Option<f64> {
    let mut program = Program::default();
    let columns =
        model.variables().iter().map(|&variable| program.add_variable("", variable)).collect_vec();
    let cost = add(&mut program, model, &columns);
    least(program, cost).map(|cost| model.sense().sign() * cost)
}

/// The concept's optimum, which is `None` if there is no plan, unless the concept does not apply.
pub(super) fn optimum(instance: &Instance, concept: Concept) -> Option<Option<f64>> {
    concept.check(instance).ok()?;
    let (parametric, sign) = (instance.parametric()?, instance.sense().sign());
    let cases = match (parametric.parameters().listed(), concept) {
        (Some(listed), _) => listed.to_vec(),
        (None, Concept::Budget(gamma)) => corners(instance, gamma),
        (None, _) => corners(instance, 3.0),
    };
    let mut program = Program::default();
    let first = instance
        .variables()
        .iter()
        .map(|&variable| program.add_variable("", variable))
        .collect_vec();
    let slope = Variable::continuous(-1e3, 1e3);
    let rules =
        first.iter().map(|_| [(); 4].map(|()| program.add_variable("", slope))).collect_vec();
    let level = program.add_variable("", FREE);
    let mut objective = Linear::from_terms([(level, 1.0)]);
    for (k, values) in cases.iter().enumerate() {
        let mut columns = first.clone();
        for j in (0..first.len()).filter(|&j| parametric.adapts(j)) {
            columns[j] = program.add_variable("", instance.variables()[j]);
            let known =
                (0..3).filter(|&p| parametric.parameters().stages()[p] <= parametric.stage(j));
            let terms = known
                .map(|p| (rules[j][p], values[p]))
                .chain([(rules[j][3], 1.0), (columns[j], -1.0)]);
            if parametric.policy(concept) == Some(Policy::Affine) {
                program.add_row("", Linear::from_terms(terms), 0.0, 0.0);
            }
        }
        let model = instance.at(&instance.scenario_with(values.clone()).unwrap()).unwrap();
        let mut cost = add(&mut program, &model, &columns);
        let best = if concept.is_regret() { certain_optimum(&model) } else { Some(0.0) };
        let Some(best) = best else { return Some(None) };
        cost.add_term(level, if concept == Concept::RelativeRegret { -best } else { -1.0 });
        if let Some(tail) = if concept == Concept::Expected {
            Some(1.0)
        } else {
            concept.parameter().filter(|_| concept.name() == "cvar")
        } {
            let excess = program.add_variable("", Variable::continuous(0.0, f64::INFINITY));
            cost.add_term(excess, -1.0);
            objective.add_term(excess, instance.probability(k) / tail);
        }
        program.add_limit("", cost, sign * best);
    }
    Some(least(program, objective).map(|cost| concept.sense(instance).sign() * cost))
}
