//! Small models with parameters.

use itertools::Itertools;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use robopt_model::{
    Coefficients, Instance, Parameters, Policy, Row, Sense, Stages, Term, Variable,
};

const INFINITY: f64 = f64::INFINITY;

#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub(super) policy: Option<Policy>,
    /// The stages after the first, up to 3.
    pub(super) stages: usize,
    /// With none, there are intervals, and perhaps a polytope.
    pub(super) scenarios: usize,
    pub(super) integer_recourse: bool,
    pub(super) certain_rows: bool,
}

fn row(name: String, terms: Vec<(usize, f64)>, lower: f64, upper: f64) -> Row {
    let (columns, values) = terms.into_iter().unzip();
    Row::new(name, columns, Coefficients::certain(values).unwrap(), lower, upper).unwrap()
}

/// Three variables that are decided now, four more, three parameters and four rows. Only some rows
/// can be mended at a price, so that a later decision may not exist. All amounts are in `unit`.
pub(super) fn random(seed: u64, shape: Shape, unit: f64) -> Instance {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut draw = |least: i32, most: i32| f64::from(random.random_range(least..=most));
    let (sense, is_listed) = ([Sense::Min, Sense::Max][seed as usize / 2 % 2], shape.scenarios > 0);
    let amount = |lower: f64, upper: f64| Variable::continuous(lower * unit, upper * unit);
    let mut variables = vec![Variable::integer(0.0, 2.0), Variable::BINARY, amount(-2.0, 8.0)];
    variables.extend([
        amount(0.0, 9.0),
        amount(-4.0, 6.0),
        amount(0.0, INFINITY),
        amount(0.0, 5.0),
    ]);
    if shape.integer_recourse {
        (variables[3], variables[6]) = (Variable::integer(0.0, 4.0), Variable::BINARY);
        variables[2] =
            if !seed.is_multiple_of(3) { Variable::integer(-1.0, 3.0) } else { variables[2] };
    }
    // What one of each variable amounts to.
    let weights = variables.iter().map(|v| if v.integer { unit } else { 1.0 }).collect_vec();
    let mut costs =
        (0..7).map(|j| weights[j] * if j == 5 { draw(1, 6) } else { draw(-4, 6) }).collect_vec();
    let (mut rows, mut terms) = (Vec::new(), Vec::new());
    for i in 0..4 {
        let is_rigid = i == 3 && draw(0, 1) == 0.0;
        let columns = 0..if is_rigid { 3 } else { 7 };
        let mut own = columns
            .map(|j| (j, weights[j] * draw(-3, 3)))
            .filter(|term| term.1 != 0.0)
            .collect_vec();
        let (end, kind) = (draw(-2, 8) * unit, draw(0, 4) as usize);
        if !is_rigid && (draw(0, 2) == 0.0 || kind == 0) {
            own.push((variables.len(), if kind == 1 { 1.0 } else { -1.0 }));
            variables.push(amount(0.0, INFINITY));
            costs.push(draw(5, 20));
        }
        let (lower, upper) = match kind {
            0 if shape.stages > 0 && !is_rigid => (end, end),
            1 => (end - 3.0 * unit, INFINITY),
            2 => (end - 14.0 * unit, end + 4.0 * unit),
            _ => (-INFINITY, end),
        };
        rows.push(row(format!("r{i}"), own, lower, upper));
        for p in (0..3).filter(|_| !shape.certain_rows) {
            terms.push(Term::new(Some(i), None, p, draw(-1, 1) * unit));
            let j = draw(
                0,
                if is_listed && shape.policy == Some(Policy::Exact) && !is_rigid { 4 } else { 2 },
            ) as usize;
            terms.push(Term::new(
                Some(i),
                Some(j),
                p,
                (draw(-2, 2) / 2.0).trunc() * 0.25 * weights[j],
            ));
        }
    }
    for p in 0..3 {
        let j = draw(0, 2) as usize;
        terms.push(Term::new(None, Some(j), p, draw(-2, 2) * weights[j]));
        terms.push(Term::new(None, None, p, (draw(-2, 2) / 2.0).trunc() * unit));
    }
    let names = (0..3).map(|p| format!("p{p}")).collect_vec();
    let parameters = if is_listed {
        let scenarios =
            (0..shape.scenarios).map(|_| (0..3).map(|_| draw(-4, 6) / 2.0).collect()).collect();
        Parameters::scenarios(names, scenarios).unwrap()
    } else {
        let nominal = (0..3).map(|_| draw(-1, 1)).collect_vec();
        let lower = nominal.iter().map(|value| value - draw(0, 3)).collect();
        let upper = nominal.iter().map(|value| value + draw(1, 3)).collect();
        let cut = |i| {
            let factors = (0..3).map(|p| (p, draw(-2, 2))).collect_vec();
            let at: f64 = factors.iter().map(|&(p, a)| a * nominal[p]).sum();
            match draw(0, 4) {
                0.0 => row(format!("cut{i}"), factors, at, at),
                room => row(format!("cut{i}"), factors, -INFINITY, at + room - 1.0),
            }
        };
        let cuts = (0..[0, 0, 1, 2][seed as usize / 3 % 4]).map(cut).collect();
        Parameters::intervals(names, lower, upper)
            .unwrap()
            .with_nominal(nominal)
            .unwrap()
            .within(cuts)
            .unwrap()
    };
    let parameters = parameters
        .with_stages((1..=3).map(|stage| shape.stages.clamp(1, stage)).collect())
        .unwrap();
    let stage = |j: usize| if j < 3 { 0 } else { shape.stages.min(j - 2) };
    let stages = Stages::new((0..variables.len()).map(stage).collect()).with_policy(shape.policy);
    let costs =
        Coefficients::certain(costs.iter().map(|cost| sense.sign() * cost).collect()).unwrap();
    let model = Instance::model(sense, variables, costs, rows)
        .unwrap()
        .with_constant(400.0 * unit)
        .unwrap();
    let instance = model.with_parameters(parameters, terms, stages).unwrap();
    if !is_listed {
        return instance;
    }
    // The first scenario has no probability, and must be coped with all the same.
    let total = (shape.scenarios * (shape.scenarios - 1) / 2) as f64;
    instance.with_probabilities((0..shape.scenarios).map(|k| k as f64 / total).collect()).unwrap()
}

/// Demands between 10 and 30 are met from stock. Making one costs 2 in the first period and 1 in the
/// others. With `two_stages` only the stock adapts; otherwise each lot knows the demands before it.
pub(super) fn lots(periods: usize, capacity: f64, two_stages: bool) -> Instance {
    let (mut variables, mut costs, mut stages, mut rows) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for t in 0..periods {
        variables
            .extend([Variable::continuous(0.0, capacity), Variable::continuous(0.0, INFINITY)]);
        costs.extend([if t == 0 { 2.0 } else { 1.0 }, 0.0]);
        stages.extend(if two_stages { [0, Stages::LAST] } else { [t, t + 1] });
        let carried = (t > 0).then(|| (2 * t - 1, 1.0));
        let terms = [(2 * t, 1.0), (2 * t + 1, -1.0)].into_iter().chain(carried).collect();
        rows.push(row(format!("balance_{t}"), terms, 0.0, 0.0));
    }
    let names = (0..periods).map(|t| format!("demand_{t}")).collect();
    let demands = Parameters::intervals(names, vec![10.0; periods], vec![30.0; periods]).unwrap();
    let terms = (0..periods).map(|t| Term::new(Some(t), None, t, -1.0)).collect();
    let model = Instance::model(Sense::Min, variables, Coefficients::certain(costs).unwrap(), rows)
        .unwrap();
    model
        .with_parameters(
            demands.with_stages((1..=periods).collect()).unwrap(),
            terms,
            Stages::new(stages),
        )
        .unwrap()
}
