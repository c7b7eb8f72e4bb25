//! Affine rules over a list of scenarios, and the value of any plan over such a list.

use itertools::Itertools;
use robopt_mip::{Linear, Program};
use robopt_model::{Error, Formula, Plan, Rule, Stop, WorstCase};

use crate::course::follow_rule;
use crate::extensive::{Domain, Extensive, first_stage, first_values};
use crate::measure::Measure;
use crate::model::{Model, plus};
use crate::protection::FREE;
use crate::run::{Appraisal, Defeat, Found, Halt, Meter, Valued, caught};
use crate::tolerances::{NEGLIGIBLE, PROVEN, TIE, slack};

/// What a plan is worth over the scenarios, if `in_case` says what it comes to in each.
pub(crate) fn appraise(
    model: &Model,
    listed: &[Vec<f64>],
    measure: &Measure,
    plan: &Plan,
    in_case: impl Fn(&[f64]) -> Result<Appraisal, Halt>,
) -> Result<Appraisal, Halt> {
    let (mut costs, mut size) = (Vec::new(), 0.0_f64);
    for (k, values) in listed.iter().enumerate() {
        match in_case(values)? {
            Appraisal::Worth(valued) => {
                costs.push(valued.cost);
                size = size.max(valued.size / measure.scaling(k).1);
            }
            Appraisal::Defeated(Defeat { why, .. }) => {
                return Ok(Appraisal::defeated(format!(
                    "in `{}`, {why}",
                    model.instance.scenario_name(k)
                )));
            }
        }
    }
    let worst_case = measure.is_largest().then(|| WorstCase::Listed(measure.worst(&costs)));
    Ok(Appraisal::Worth(Valued {
        plan: plan.clone(),
        cost: measure.total(&costs),
        size,
        worst_case,
    }))
}

/// The column of a later variable's nominal value, and each parameter that it follows with the column
/// of its slope.
type Columns = (usize, Vec<(usize, usize)>);

/// The extensive form in which every copy follows one affine rule.
pub(crate) struct Ruled<'a> {
    model: &'a Model<'a>,
    listed: &'a [Vec<f64>],
    measure: &'a Measure,
    pub(crate) program: Program,
    objective: Linear,
    rules: Vec<Columns>,
}

impl<'a> Ruled<'a> {
    pub(crate) fn new(model: &'a Model<'a>, listed: &'a [Vec<f64>], measure: &'a Measure) -> Self {
        let mut program = first_stage(model, Domain::Listed(listed));
        let mut extensive = Extensive::new(model, measure, &mut program);
        extensive.add(&mut program, listed.iter().map(Vec::as_slice).enumerate());
        let widths = (0..model.nominal().len()).map(|p| width(model, p)).collect_vec();
        let mut rules = Vec::new();
        for (place, &j) in model.later.iter().enumerate() {
            let name = model.instance.variable_name(j);
            let nominal = program.add_variable(name.as_ref(), FREE);
            let known = (0..widths.len()).filter(|&p| widths[p] > 0.0 && model.knows(j, p));
            let slope = |p: usize| {
                (p, program.add_variable(format!("{name}_per_{}", model.parameter_name(p)), FREE))
            };
            let slopes = known.map(slope).collect_vec();
            for (k, values) in listed.iter().enumerate() {
                let term = |&(p, column): &(usize, usize)| {
                    (column, plus(values[p], -model.nominal()[p]) / widths[p])
                };
                let copy = extensive.copy(k).map(|copy| (copy.start + place, -1.0));
                let row =
                    Linear::from_terms(slopes.iter().map(term).chain([(nominal, 1.0)]).chain(copy));
                program.add_row(format!("{name}_rule_{k}"), row, 0.0, 0.0);
            }
            rules.push((nominal, slopes));
        }
        Self { model, listed, measure, program, objective: extensive.objective(), rules }
    }

    /// The best plan and rule. Of those, it has the best nominal cost.
    pub(crate) fn solve(mut self, meter: &Meter) -> Result<Found, Error> {
        const METHOD: &str = "affine rules over scenarios";
        let first = self.program.solve(&meter.for_solver())?;
        let bound = first.bound.unwrap_or(f64::NEG_INFINITY);
        let Some(point) = &first.point else {
            return Ok(Found::new(first.stop, None, bound, METHOD));
        };
        let Some(mut best) = self.valued(point)? else {
            return Ok(Found::nothing(Stop::Numerical, METHOD));
        };
        if first.stop == Stop::Proof && !matches!(self.measure, Measure::Mean(_)) {
            let cap = self.objective.value(point) + slack(TIE, best.cost, best.size);
            self.program.add_limit("optimum", self.objective.clone(), cap);
            self.program.minimise(self.nominal_cost());
            let allowed = best.cost + slack(0.5 * PROVEN, best.cost, best.size);
            if let Some(point) = self.program.solve(&meter.for_solver())?.point {
                best = self.valued(&point)?.filter(|tied| tied.cost <= allowed).unwrap_or(best);
            }
        }
        Ok(Found::new(first.stop, Some(best), bound, METHOD))
    }

    fn nominal_cost(&self) -> Linear {
        let column = |j: usize| match self.model.later.binary_search(&j) {
            Ok(place) => self.rules[place].0,
            Err(earlier) => j - earlier,
        };
        self.model.objective.at(self.model.nominal()).linear(column)
    }

    fn valued(&self, point: &[f64]) -> Result<Option<Valued>, Error> {
        let model = self.model;
        let formula = |(&j, (nominal, slopes)): (&usize, &Columns)| {
            let least = NEGLIGIBLE * point[*nominal].abs().max(1.0);
            let kept = slopes.iter().filter(|slope| point[slope.1].abs() > least);
            let terms = kept.map(|&(p, column)| (p, point[column] / width(model, p))).collect_vec();
            let constant =
                terms.iter().fold(point[*nominal], |sum, &(p, a)| sum - a * model.nominal()[p]);
            Formula {
                variable: j,
                constant: if constant.abs() > least { constant } else { 0.0 },
                terms,
            }
        };
        let rule = Rule::new(model.later.iter().zip(&self.rules).map(formula).collect());
        let plan =
            rule.apply(&Plan::new(first_values(model, point)), model.nominal()).with_rule(rule);
        let appraisal = appraise(model, self.listed, self.measure, &plan, |values| {
            follow_rule(model, &plan, values)
        });
        Ok(caught(appraisal)?.ok().and_then(Appraisal::worth))
    }
}

fn width(model: &Model, parameter: usize) -> f64 {
    let (least, greatest) = model.parametric.parameters().range(parameter);
    greatest - least
}
