//! The worst cost of a plan and its rule over a set, worked out on the original data.

use robopt_model::{Formula, Plan};

use crate::model::{Form, Model, Sum, meets};
use crate::run::{Appraisal, Defeat, Halt, Meter, Valued};
use crate::set::Set;

/// The worst cost of a plan whose later variables, if there are any, follow its rule.
pub(crate) fn appraise(
    model: &Model,
    set: &Set,
    plan: &Plan,
    meter: &Meter,
) -> Result<Appraisal, Halt> {
    let sweep = Sweep::new(model, set, plan);
    if let Some(fault) = model.misplaced(plan.values()) {
        return Ok(Appraisal::defeated(fault));
    }
    for &j in &model.later {
        let alone =
            Form { base: Sum { terms: vec![(j, 1.0)], constant: 0.0 }, products: Vec::new() };
        let (name, variable) = (model.instance.variable_name(j), model.variables()[j]);
        if let Some(values) = sweep.breach(&alone, variable.lower, variable.upper, meter)? {
            return Ok(Appraisal::Defeated(
                model.defeat(&format!("`{name}` leaves its bounds"), values),
            ));
        }
    }
    if let Some(fault) = sweep.broken_row(true, meter)? {
        return Ok(Appraisal::Defeated(fault));
    }
    let Extreme { value, size, values } = sweep.extreme(&model.objective, 1.0, meter)?;
    Ok(Appraisal::Worth(Valued {
        plan: plan.clone(),
        cost: value,
        size,
        worst_case: model.worst_case(values),
    }))
}

/// How `x` breaks a row without later variables somewhere in the set, if it does.
pub(crate) fn rigid_violation(
    model: &Model,
    set: &Set,
    x: &[f64],
    meter: &Meter,
) -> Result<Option<Defeat>, Halt> {
    Sweep::new(model, set, &Plan::new(x.to_vec())).broken_row(false, meter)
}

/// The greatest or the least value of a form.
pub(super) struct Extreme {
    pub(super) value: f64,
    /// The size of its largest term.
    pub(super) size: f64,
    /// The parameters that give it.
    pub(super) values: Vec<f64>,
}

/// How a plan's variables move over a set.
pub(super) struct Sweep<'a> {
    model: &'a Model<'a>,
    set: &'a Set,
    nominal: Vec<f64>,
    formulas: Vec<Option<&'a Formula>>,
}

impl<'a> Sweep<'a> {
    pub(super) fn new(model: &'a Model<'a>, set: &'a Set, plan: &'a Plan) -> Self {
        let (mut nominal, mut formulas) = (plan.values().to_vec(), vec![None; plan.values().len()]);
        if let Some(rule) = plan.rule() {
            nominal = rule.apply(plan, &set.centre).values().to_vec();
            rule.formulas().iter().for_each(|formula| formulas[formula.variable] = Some(formula));
        }
        Self { model, set, nominal, formulas }
    }

    /// The greatest value of a form if `sign` is 1, and the least if it is −1.
    pub(super) fn extreme(&self, form: &Form, sign: f64, meter: &Meter) -> Result<Extreme, Halt> {
        let sum = form.at(&self.set.centre);
        let followed = |&(j, a): &(usize, f64)| {
            self.formulas[j]
                .iter()
                .flat_map(|formula| &formula.terms)
                .map(move |&(p, slope)| (p, a * slope))
        };
        let slopes = || form.slopes(&self.nominal).chain(sum.terms.iter().flat_map(followed));
        let size = slopes().fold(sum.size(&self.nominal), |size, (p, slope)| {
            size.max((slope * self.set.unit(p)).abs())
        });
        let (margin, values) = if slopes().next().is_some() {
            let gradient = self.set.gradient(slopes().map(|(p, slope)| (p, sign * slope)));
            let (margin, deviation) = self.set.support(&gradient, meter)?;
            (margin, self.set.values(&deviation))
        } else {
            (0.0, self.set.centre.clone())
        };
        Ok(Extreme { value: sum.value(&self.nominal) + sign * margin, size, values })
    }

    /// Values of the parameters at which a form leaves its ends, if there are such.
    fn breach(
        &self,
        form: &Form,
        lower: f64,
        upper: f64,
        meter: &Meter,
    ) -> Result<Option<Vec<f64>>, Halt> {
        for (sign, ends) in [(1.0, (f64::NEG_INFINITY, upper)), (-1.0, (lower, f64::INFINITY))] {
            if ends.0.is_finite() || ends.1.is_finite() {
                let Extreme { value, size, values } = self.extreme(form, sign, meter)?;
                if !meets(value, size, ends.0, ends.1) {
                    return Ok(Some(values));
                }
            }
        }
        Ok(None)
    }

    fn broken_row(&self, with_adapting: bool, meter: &Meter) -> Result<Option<Defeat>, Halt> {
        for row in self.model.rows.iter().filter(|row| with_adapting || !row.adapts) {
            if let Some(values) = self.breach(&row.form, row.lower, row.upper, meter)? {
                return Ok(Some(self.model.defeat(&format!("row `{}` breaks", row.name), values)));
            }
        }
        Ok(None)
    }
}
