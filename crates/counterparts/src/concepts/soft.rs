//! Soft robustness: the largest Σ qₖfₖ − S·KL(q‖p) over the distributions q with KL(q‖p) ≤ R
//! (Ben-Tal, Bertsimas and Brown 2010).
//!
//! By duality (Ben-Tal, den Hertog, De Waegenaere, Melenberg and Rennen 2013) it is the least
//! η + ρ + Σ σₖ with ρ ≥ 0 and, for every weight q ≥ 0 of scenario k,
//!
//! σₖ ≥ q·(fₖ − η) − (S + ρ/R)·(q·ln(q/pₖ) − q + pₖ).
//!
//! These rows are the tangents of one exponential cone for each scenario. The counterpart starts with
//! a few, and adds those of the worst distribution for each point that the solver finds.

use itertools::Itertools;
use robopt_methods::Halt;
use robopt_mip::{Linear, Program};
use robopt_model::{Error, Limits, Row, Stop, Variable};
use robopt_search::Risk;

use super::stochastic::{Setting, Stochastic, joint_range};
use crate::textbook::{Counterpart, Form, Generator};
use crate::tolerances::{LEAST_WEIGHT, RAY_SLOPE, TANGENT_VIOLATION};

/// The first tangents lie at these multiples of the tilt that a normal distribution would get.
const FIRST_TILTS: [f64; 5] = [-2.0, -1.0, 0.0, 1.0, 2.0];
/// The most distributions that are tried in order to bound an open direction.
const MOST_DIRECTIONS: usize = 2000;

pub(super) struct Soft {
    pub(super) radius: f64,
    pub(super) softness: f64,
    /// They bind the solves that decide whether the objective is bounded.
    pub(super) limits: Limits,
}

impl Stochastic for Soft {
    fn risk(&self, probabilities: &[f64]) -> Result<Option<Risk>, Error> {
        (self.radius > 0.0)
            .then(|| Risk::soft(probabilities, self.radius, self.softness))
            .transpose()
    }

    fn formulate_risk<'s>(
        &'s self,
        setting: &'s Setting,
        counterpart: &mut Counterpart<'s>,
    ) -> Result<Linear, Halt> {
        if counterpart.form == Form::Export {
            let reason = "the counterpart of soft robustness has exponential cones, so it has no \
                          linear form; that of cvar is linear";
            return Err(Error::NotApplicable(reason.into()).into());
        }
        counterpart.reserve(setting.uncertain_entries())?;
        let (common, costs) = setting.split_costs();
        let (least, greatest) = joint_range(counterpart, &costs);
        let (range, program) = (greatest - least, &mut counterpart.program);
        let level = program.add_auxiliary("level", least, greatest);
        // A tilt of costs with this range diverges by at most (range / t)² / 8, by Hoeffding's lemma.
        let price =
            program.add_auxiliary("price", 0.0, range * (self.radius / 8.0).sqrt().min(1.0));
        let mut risk = Linear::from_terms([(level, 1.0), (price, 1.0)]);
        let mut cones = Vec::new();
        for (k, sum) in costs {
            let (probability, (lower, upper)) = (setting.probabilities[k], program.range(&sum));
            let cost = program.add_auxiliary("cost", lower, upper);
            let part = program.add_auxiliary("part", -probability * range, range);
            let mut definition = sum.clone();
            definition.add_term(cost, -1.0);
            program.add_limit("cost", definition, 0.0);
            risk.add_term(part, 1.0);
            cones.push(Cone { probability, sum, cost, part });
        }
        let probabilities = cones.iter().map(|cone| cone.probability).collect_vec();
        let measure = Risk::soft(&probabilities, self.radius, self.softness)?;
        let tangents = Tangents { concept: self, measure, cones, level, price };
        tangents.add_first(program);
        if counterpart.form == Form::Complete {
            tangents.bound_directions(setting, &common, &risk, program)?;
        }
        counterpart.generators.push(Box::new(tangents));
        risk.add(&common, 1.0);
        Ok(risk)
    }
}

/// One scenario: its own cost, a variable fₖ that is no less, and the variable σₖ.
struct Cone {
    probability: f64,
    sum: Linear,
    cost: usize,
    part: usize,
}

struct Tangents<'a> {
    concept: &'a Soft,
    measure: Risk,
    cones: Vec<Cone>,
    /// The variables η and ρ.
    level: usize,
    price: usize,
}

impl Tangents<'_> {
    /// The sum that the tangent at `weight` keeps at or below 0.
    fn tangent(&self, cone: &Cone, weight: f64) -> Linear {
        let Soft { radius, softness, .. } = *self.concept;
        let divergence = |q: f64| {
            let rise = q / cone.probability - 1.0;
            cone.probability * if q > 0.0 { (1.0 + rise) * rise.ln_1p() - rise } else { 1.0 }
        };
        // Solvers cannot tell tiny coefficients from 0, so the row is weakened to do without them.
        let least = LEAST_WEIGHT * cone.probability;
        let weight = if weight < least { 0.0 } else { weight };
        let price =
            if weight == cone.probability { 0.0 } else { least.max(divergence(weight) / radius) };
        let mut row = Linear::from_terms([
            (cone.cost, weight),
            (self.level, -weight),
            (self.price, -price),
            (cone.part, -1.0),
        ]);
        row.add_constant(-softness * divergence(weight));
        row
    }

    fn add_first(&self, program: &mut Program) {
        let tilt = (2.0 * self.concept.radius).sqrt().min(1.0);
        for cone in &self.cones {
            let weights =
                FIRST_TILTS.map(|steps| (cone.probability * (steps * tilt).exp()).min(1.0));
            for weight in weights.into_iter().chain([0.0]).dedup() {
                program.add_limit("tangent", self.tangent(cone, weight), 0.0);
            }
        }
    }

    /// Adds tangents until the program is unbounded only if the real problem is. Far out along a
    /// direction the softness does not count, so this is a cutting-plane method on the directions.
    fn bound_directions(
        &self,
        setting: &Setting,
        common: &Linear,
        risk: &Linear,
        program: &mut Program,
    ) -> Result<(), Halt> {
        let Soft { radius, softness, limits } = self.concept;
        let measure = Risk::soft(self.measure.probabilities(), *radius, 0.0)?;
        let mut directions = open_directions(setting);
        let sums = || self.cones.iter().map(|cone| &cone.sum).chain([common]);
        let ranges = sums().map(|sum| directions.range(sum));
        let size = 2.0 * ranges.fold(0.0, |size, (least, most)| most.max(-least).max(size));
        let slope = directions.add_auxiliary("slope", -size, size);
        directions.minimise(Linear::from_terms([(slope, 1.0)]));
        for _ in 0..MOST_DIRECTIONS {
            let answer = directions.solve(limits)?;
            let Some(point) = answer.point.filter(|_| answer.stop == Stop::Proof) else {
                return Err(Halt::Stopped(limits.reached(0).unwrap_or(Stop::Numerical)));
            };
            let costs = self.cones.iter().map(|cone| cone.sum.value(&point)).collect_vec();
            let falls = |slope: f64| slope < -RAY_SLOPE * size;
            if !falls(point[slope]) || falls(common.value(&point) + measure.value(&costs)) {
                return Ok(());
            }
            let (mut along, mut row) = (common.clone(), Linear::default());
            for (cone, weight) in self.cones.iter().zip(measure.tangent(&costs).weights) {
                along.add(&cone.sum, weight);
                row.add_term(cone.cost, weight);
            }
            along.add_term(slope, -1.0);
            directions.add_limit("tangent", along, 0.0);
            row.add(risk, -1.0);
            program.add_limit("tangent", row, softness * radius);
        }
        Err(Halt::Stopped(Stop::Numerical))
    }
}

impl Generator for Tangents<'_> {
    fn extend(&mut self, program: &mut Program, point: &[f64], _: &Limits) -> Result<(), Error> {
        let costs = self.cones.iter().map(|cone| cone.sum.value(point)).collect_vec();
        let weights = self.measure.tangent(&costs).weights;
        let size: f64 = weights.iter().zip(&costs).map(|(weight, cost)| weight * cost.abs()).sum();
        for (cone, weight) in self.cones.iter().zip(weights) {
            let row = self.tangent(cone, weight);
            if row.value(point) > TANGENT_VIOLATION * cone.probability * size {
                program.add_limit("tangent", row, 0.0);
            }
        }
        Ok(())
    }
}

/// The directions, of at most 1 in each variable, along which a plan stays feasible for ever.
fn open_directions(setting: &Setting) -> Program {
    let (instance, mut program) = (setting.context.instance, Program::default());
    let open = |end: f64| if end.is_finite() { 0.0 } else { end };
    for Variable { lower, upper, .. } in instance.variables() {
        program
            .add_variable("", Variable::continuous(open(*lower).max(-1.0), open(*upper).min(1.0)));
    }
    let mut add = |row: &Row, values: &[f64]| {
        let sum = Linear::from_terms(row.columns().iter().copied().zip(values.iter().copied()));
        program.add_row(row.name(), sum, open(row.lower()), open(row.upper()));
    };
    for row in instance.rows() {
        match row.coefficients().scenarios() {
            Some(scenarios) => scenarios.iter().for_each(|values| add(row, values)),
            None => add(row, row.coefficients().nominal()),
        }
    }
    program
}
