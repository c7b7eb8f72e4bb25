//! The counterpart of interval regret: min z such that no adversary y gains more than z on x.
//!
//! With d = h − l and the objective's constant C, an adversary y demands own ≤ Σ priceⱼ·yⱼ, where
//!
//! | regret | own | priceⱼ |
//! |---|---|---|
//! | absolute | h·x − z | lⱼ + dⱼxⱼ |
//! | relative, minimising | h·x − Cz | (1 + z)·lⱼ + dⱼxⱼ |
//! | relative, maximising | h·x + Cz | (1 − z)·lⱼ + dⱼ(xⱼ − wⱼ), with wⱼ = z·xⱼ |
//!
//! Where the linear relaxation has whole corners, its dual stands for all adversaries at once. Otherwise
//! adversaries are added as sub-solves find them.

use std::collections::HashSet;

use robopt_mip::{Linear, Program};
use robopt_model::{Error, Instance, Limits, Plan, Sense, Variable};

use super::IntervalRegret;

use crate::incumbent::Incumbent;
use crate::textbook::{Counterpart, Form, Generator};
use crate::tolerances::ROW_TOLERANCE;

/// The work that the start by dual substitution may take.
const DUAL_WORK: u64 = 2_000_000;

/// The most that costs may exceed the least optimum by for a relative regret to be solved sharply.
const WIDEST_RATIO: f64 = 1e6;

/// Both sides of every adversary's row.
struct Sides {
    own: Linear,
    prices: Vec<Linear>,
}

pub(super) fn formulate<'a>(
    goal: &'a IntervalRegret<'a>,
    form: Form,
    ceiling: Option<f64>,
) -> Result<Counterpart<'a>, Error> {
    let (mut counterpart, sides) = without_adversaries(goal, form, ceiling);
    if goal.context.problem.relaxation_is_integral() {
        add_dual(goal, &mut counterpart.program, sides);
    } else if form == Form::Export {
        return Err(Error::NotApplicable(
            "regret over intervals has a compact form only where the linear relaxation has whole \
             corners, as for an assignment or a flow; here it needs a row for every adversary plan"
                .into(),
        ));
    } else {
        let mut adversaries = Adversaries { goal, sides, added: HashSet::new() };
        adversaries.add_known(&mut counterpart.program);
        counterpart.generators.push(Box::new(adversaries));
    }
    let whole = |costs: &[f64]| counterpart.is_whole(costs, 0.0);
    if goal.least_optimum.is_none() && whole(&goal.good) && whole(&goal.bad) {
        counterpart.program.promise_whole_values();
    }
    Ok(counterpart)
}

/// Offers the plan that is best against fractional adversaries too. It is often optimal (dual
/// substitution: Furini, Iori, Martello and Yagiura).
pub(super) fn substitute_dual(
    goal: &IntervalRegret,
    incumbent: &mut Incumbent,
    limits: &Limits,
) -> Result<(), Error> {
    if goal.context.problem.relaxation_is_integral() {
        return Ok(());
    }
    let (Counterpart { mut program, .. }, sides) = without_adversaries(goal, Form::Complete, None);
    add_dual(goal, &mut program, sides);
    let work = limits.work().map_or(DUAL_WORK, |work| DUAL_WORK.min(work / 5));
    if let Some(point) = program.solve(&limits.share(0.2).with_work(work))?.point {
        incumbent.offer(goal, Plan::new(point[..goal.good.len()].to_vec()), limits)?;
    }
    Ok(())
}

fn without_adversaries<'a>(
    goal: &IntervalRegret<'a>,
    form: Form,
    ceiling: Option<f64>,
) -> (Counterpart<'a>, Sides) {
    let (context, instance) = (goal.context, goal.context.instance);
    let mut counterpart = Counterpart::new(instance, form);
    let program = &mut counterpart.program;
    let sum = |costs: &[f64]| Linear::from_terms(costs.iter().copied().enumerate());
    let mut own = sum(&goal.bad);
    let widest = program.range(&own).1 - program.range(&sum(&goal.good)).0;
    let maximising = goal.least_optimum.is_some() && instance.sense() == Sense::Max;
    let most = if maximising { 1.0 } else { widest / goal.least_optimum.unwrap_or(1.0) };
    let most = ceiling.map_or(most, |ceiling| most.min(2.0 * ceiling));
    let regret = program.add_auxiliary("regret", 0.0, most);
    program.minimise(Linear::from_terms([(regret, 1.0)]));
    // Beside such costs, the smallest optimum is lost in the solver's tolerance on a row.
    if goal.least_optimum.is_some_and(|least| widest > WIDEST_RATIO * least) {
        program.blur_values(ROW_TOLERANCE * most.min(1.0));
    }
    let growth = goal.least_optimum.map(|_| context.sign());
    own.add_term(regret, growth.map_or(-1.0, |growth| -growth * context.constant()));
    let price = |(j, (&good, &bad)): (usize, (&f64, &f64))| {
        let mut price =
            Linear::from_terms([(j, bad - good), (regret, growth.unwrap_or(0.0) * good)]);
        price.add_constant(good);
        if maximising && good < bad {
            // A low product helps x, so only its lower bounds are needed.
            let name = format!("product{j}");
            let product = program.add_auxiliary(&name, 0.0, most);
            program.add_limit(
                name,
                Linear::from_terms([(regret, 1.0), (j, most), (product, -1.0)]),
                most,
            );
            price.add_term(product, good - bad);
        }
        price
    };
    let prices = goal.good.iter().zip(&goal.bad).enumerate().map(price).collect();
    (counterpart, Sides { own, prices })
}

/// Demands that `own` be at most the value of a dual solution of the adversary's linear relaxation.
fn add_dual(goal: &IntervalRegret, program: &mut Program, Sides { mut own, mut prices }: Sides) {
    let instance = goal.context.instance;
    // Dual variables have no bounds to be scaled by, so they are stated in units of a typical cost.
    let mut sizes: Vec<f64> =
        goal.bad.iter().map(|cost| cost.abs()).filter(|&size| size > 0.0).collect();
    sizes.sort_by(f64::total_cmp);
    let unit = sizes.get(sizes.len() / 2).map_or(1.0, |size| size.log2().floor().exp2());
    for row in instance.rows() {
        for (dual, end) in duals(program, row.name(), row.lower(), row.upper()) {
            own.add_term(dual, -unit * end);
            for (&j, a) in row.columns().iter().zip(row.coefficients().nominal()) {
                prices[j].add_term(dual, -unit * a);
            }
        }
    }
    let implied = implied_upper_bounds(instance);
    for (j, (mut reduced, variable)) in prices.into_iter().zip(instance.variables()).enumerate() {
        let name = instance.variable_name(j);
        let upper = if implied[j] <= variable.upper { f64::INFINITY } else { variable.upper };
        // The dual of a bound at 0 adds nothing to the value, so it is the slack of the row.
        let beyond = |bound: f64, far: f64| if bound == 0.0 { (far, far) } else { (bound, 0.0) };
        let (lower, most) = beyond(variable.lower, f64::INFINITY);
        let (upper, least) = beyond(upper, f64::NEG_INFINITY);
        for (dual, end) in duals(program, &name, lower, upper) {
            own.add_term(dual, -unit * end);
            reduced.add_term(dual, -unit);
        }
        if least.is_finite() || most.is_finite() {
            program.add_row(format!("price_{name}"), reduced, least, most);
        }
    }
    program.add_limit("rivals", own, 0.0);
}

/// The dual variables of `lower ≤ … ≤ upper`, each with its end. Infinite ends have none.
fn duals(program: &mut Program, name: &str, lower: f64, upper: f64) -> Vec<(usize, f64)> {
    let far = f64::INFINITY;
    let sides = match lower == upper {
        true => vec![(lower, -far, far)],
        false => vec![(lower, 0.0, far), (upper, -far, 0.0)],
    };
    let finite = sides.into_iter().filter(|side| side.0.is_finite());
    let dual = |(end, least, most)| {
        (program.add_variable(format!("dual_{name}"), Variable::continuous(least, most)), end)
    };
    finite.map(dual).collect()
}

/// For each variable, the least upper bound that a row of non-negative terms implies.
fn implied_upper_bounds(instance: &Instance) -> Vec<f64> {
    let mut bounds = vec![f64::INFINITY; instance.variables().len()];
    for row in instance.rows() {
        let terms = row.columns().iter().zip(row.coefficients().nominal());
        if terms.clone().all(|(&j, &a)| a >= 0.0 && instance.variables()[j].lower >= 0.0) {
            for (&j, a) in terms.filter(|term| *term.1 > 0.0) {
                bounds[j] = bounds[j].min(row.upper() / a);
            }
        }
    }
    bounds
}

struct Adversaries<'a> {
    goal: &'a IntervalRegret<'a>,
    sides: Sides,
    added: HashSet<Vec<u64>>,
}

impl Adversaries<'_> {
    /// Adds the row of every adversary found since the last call.
    fn add_known(&mut self, program: &mut Program) {
        for adversary in self.goal.adversaries.borrow().iter() {
            if self.added.insert(adversary.values().iter().map(|y| y.to_bits()).collect()) {
                let mut excess = self.sides.own.clone();
                adversary
                    .support()
                    .for_each(|j| excess.add(&self.sides.prices[j], -adversary.values()[j]));
                program.add_limit("rival", excess, 0.0);
            }
        }
    }
}

impl Generator for Adversaries<'_> {
    fn extend(
        &mut self,
        program: &mut Program,
        point: &[f64],
        limits: &Limits,
    ) -> Result<(), Error> {
        let variables = self.goal.context.instance.variables();
        // A whole point has been valued, which found its best adversary.
        if variables.iter().zip(point).any(|(variable, x)| variable.integer && x.fract() != 0.0) {
            self.goal.adversary(
                &self.goal.against(point),
                &self.goal.context.problem.quick(limits).share(0.2),
            )?;
        }
        self.add_known(program);
        Ok(())
    }
}
