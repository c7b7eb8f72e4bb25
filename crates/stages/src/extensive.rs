//! The extensive form: the first stage, and a copy of the later variables for each of some cases.

use robopt_mip::{Linear, Program};
use robopt_model::Variable;

use crate::measure::Measure;
use crate::model::Model;
use crate::protection::{Exposed, FREE, Protector};
use crate::set::Set;

/// Where the parameters may lie.
#[derive(Clone, Copy)]
pub(crate) enum Domain<'a> {
    Listed(&'a [Vec<f64>]),
    Convex(&'a Set),
}

/// The variables of stage 0, in their order, and the rows that have no others, which hold all over
/// the domain.
pub(crate) fn first_stage(model: &Model, domain: Domain) -> Program {
    let mut program = Program::default();
    let mut columns = vec![0; model.variables().len()];
    for &j in &model.first {
        columns[j] = program.add_variable(model.instance.variable_name(j), model.variables()[j]);
    }
    let fixed: Vec<Exposed> = columns.iter().map(|&column| Exposed::fixed(column)).collect();
    for row in model.rows.iter().filter(|row| !row.adapts) {
        let at = |values: &[f64]| row.form.at(values).linear(|j| columns[j]);
        match domain {
            _ if row.form.products.is_empty() => {
                program.add_row(row.name, at(&[]), row.lower, row.upper)
            }
            Domain::Listed(listed) => {
                for (k, values) in listed.iter().enumerate() {
                    program.add_row(
                        format!("{}_in_{k}", row.name),
                        at(values),
                        row.lower,
                        row.upper,
                    );
                }
            }
            Domain::Convex(set) => {
                let sum = Exposed::of(&row.form, set, |j| &fixed[j]);
                Protector { program: &mut program, set }
                    .demand(row.name, sum, row.lower, row.upper);
            }
        }
    }
    program
}

/// A value for each of the model's variables, from a point that starts with those of stage 0.
pub(crate) fn first_values(model: &Model, point: &[f64]) -> Vec<f64> {
    let mut x = vec![0.0; model.variables().len()];
    for (&j, value) in model.first.iter().zip(point) {
        x[j] = value.clamp(model.variables()[j].lower, model.variables()[j].upper) + 0.0;
    }
    x
}

/// The layout of a program that holds copies.
pub(crate) struct Extensive<'a> {
    model: &'a Model<'a>,
    measure: &'a Measure,
    /// Each variable's place among those of stage 0, or among the later ones.
    places: Vec<usize>,
    /// The variable that the scores are held under, unless the measure is a mean.
    level: Option<usize>,
    /// Under a tail, the variables for what each case costs beyond the level.
    excesses: Vec<usize>,
    objective: Linear,
    /// The first column of each case's copy, if it has one.
    starts: Vec<Option<usize>>,
}

impl<'a> Extensive<'a> {
    /// Adds the measure to a program of the first stage. A mean is only right once it has all copies.
    pub(crate) fn new(model: &'a Model<'a>, measure: &'a Measure, program: &mut Program) -> Self {
        let mut places = vec![0; model.variables().len()];
        for stage in [&model.first, &model.later] {
            stage.iter().enumerate().for_each(|(place, &j)| places[j] = place);
        }
        let level = match measure {
            Measure::Mean(_) => None,
            Measure::Regret(_) => {
                Some(program.add_variable("regret", Variable::continuous(0.0, f64::INFINITY)))
            }
            Measure::Largest | Measure::Tail(..) => Some(program.add_variable("level", FREE)),
        };
        let (mut objective, mut excesses) =
            (Linear::from_terms(level.map(|level| (level, 1.0))), Vec::new());
        if let Measure::Tail(probabilities, tail) = measure {
            for (k, probability) in probabilities.iter().enumerate() {
                excesses.push(
                    program.add_variable(
                        format!("excess_{k}"),
                        Variable::continuous(0.0, f64::INFINITY),
                    ),
                );
                objective.add_term(excesses[k], probability / tail);
            }
        }
        program.minimise(objective.clone());
        Self { model, measure, places, level, excesses, objective, starts: Vec::new() }
    }

    pub(crate) fn objective(&self) -> Linear {
        self.objective.clone()
    }

    /// The level at a point. A mean has none.
    pub(crate) fn level(&self, point: &[f64]) -> Option<f64> {
        self.level.map(|level| point[level])
    }

    /// The column of each later variable in a case's copy, if it has one.
    pub(crate) fn copy(&self, k: usize) -> Option<std::ops::Range<usize>> {
        self.starts.get(k).copied().flatten().map(|start| start..start + self.model.later.len())
    }

    /// Adds copies for these cases, each given by its number and its parameters.
    pub(crate) fn add<'v>(
        &mut self,
        program: &mut Program,
        cases: impl IntoIterator<Item = (usize, &'v [f64])>,
    ) {
        for (k, values) in cases {
            self.add_copy(program, k, values);
        }
        if self.level.is_none() {
            program.minimise(self.objective.clone());
        }
    }

    fn add_copy(&mut self, program: &mut Program, k: usize, values: &[f64]) {
        let (model, start) = (self.model, program.variable_count());
        self.starts.resize(self.starts.len().max(k + 1), None);
        self.starts[k] = Some(start);
        for &j in &model.later {
            program.add_variable(
                format!("{}_in_{k}", model.instance.variable_name(j)),
                model.variables()[j],
            );
        }
        let column = |j: usize| self.places[j] + if model.parametric.adapts(j) { start } else { 0 };
        for row in model.rows.iter().filter(|row| row.adapts) {
            program.add_row(
                format!("{}_in_{k}", row.name),
                row.form.at(values).linear(column),
                row.lower,
                row.upper,
            );
        }
        let mut cost = model.objective.at(values).linear(column);
        if let Measure::Mean(probabilities) = self.measure {
            return self.objective.add(&cost, probabilities[k]);
        }
        let (offset, scale) = self.measure.scaling(k);
        self.level
            .iter()
            .chain(self.excesses.get(k))
            .for_each(|&column| cost.add_term(column, -scale));
        program.add_limit(format!("cost_in_{k}"), cost, offset);
    }
}
