//! The worst value of the objective or of a row over a region, as variables, rows and cones.
//!
//! With intervals, let hᵢ ≥ 0 be the harm that coefficient i can do: its spread times |xᵢ|. The
//! worst value is the nominal one plus, by duality,
//!
//! - over the whole box, Σ hᵢ;
//! - under a budget, the least Γt + Σ pᵢ with pᵢ + t ≥ hᵢ and p, t ≥ 0 (Bertsimas and Sim);
//! - in box ∩ ball, the least Σ (hᵢ − eᵢ) + Ω‖e‖ with 0 ≤ e ≤ h (Ben-Tal and Nemirovski).
//!
//! Over the ellipsoid around scenarios it is centre·x + Ω‖Lx‖.

use robopt_methods::Halt;
use robopt_mip::{Linear, Program};
use robopt_model::{Case, Error, Harm, Kind, Limits, Region, Row};
use robopt_uncertainty::Ellipsoid;

use super::counterpart::{Counterpart, Form, Generator};
use super::sum::Sum;
use crate::line::Line;
use crate::tolerances::TANGENT_VIOLATION;

/// An ellipsoid whose factors have more entries than this is approached by its tangents alone.
const LARGEST_FACTOR: usize = 250_000;

impl<'a> Counterpart<'a> {
    /// Demands that every uncertain row hold throughout `region`.
    pub(crate) fn guard_rows(&mut self, region: Region) -> Result<(), Halt> {
        self.instance.uncertain_rows().try_for_each(|row| self.guard_row(row, region))
    }

    /// Demands that `row` hold throughout `region`. Each of its ends is protected on its own.
    pub(crate) fn guard_row(&mut self, row: &'a Row, region: Region) -> Result<(), Halt> {
        if region == Region::Nominal {
            self.add_known_row(row, row.coefficients().nominal(), 0.0);
            return Ok(());
        }
        self.guard_row_up_to(row, region, None)
    }

    /// The same, but either end may be missed by a multiple of a variable: (variable, factor).
    pub(crate) fn guard_row_up_to(
        &mut self,
        row: &'a Row,
        region: Region,
        excess: Option<(usize, f64)>,
    ) -> Result<(), Halt> {
        let (level, scale) = (excess.map(|term| term.0), excess.map_or(0.0, |term| term.1));
        let (sum, (lower, upper)) = (Sum::of_row(row), self.ends(row));
        for (harm, limit) in [(Harm::High, upper), (Harm::Low, -lower)] {
            if limit == f64::INFINITY {
                continue;
            }
            if let Some(lines) = listed(sum, region, limit, scale) {
                self.add_lines(sum, harm.sign(), lines, level)?;
            } else {
                let certain = match excess {
                    None => self.defer_big_ms(sum, region, harm, limit),
                    Some(_) => Vec::new(),
                };
                let mut worst = self.worst(sum, region, harm, &certain)?;
                worst.add(&Linear::from_terms(excess), -1.0);
                self.program.add_limit(row.name(), worst, limit);
            }
        }
        Ok(())
    }

    /// A sum that can be brought down to the worst cost over `region`, and no further.
    pub(crate) fn worst_cost(&mut self, region: Region) -> Result<Linear, Halt> {
        let (sum, sense) = (Sum::of_objective(self.instance), self.instance.sense());
        let mut cost = match listed(sum, region, 0.0, 1.0) {
            Some(lines) => self.greatest_cost(lines, f64::NEG_INFINITY)?,
            None => self.worst(sum, region, sense.harm(), &[])?,
        };
        cost.add_constant(sense.sign() * self.instance.constant());
        Ok(cost)
    }

    /// The worst of `harm.sign() · sum` over a region that is no list of scenarios, with some
    /// intervals taken as `certain`.
    fn worst(
        &mut self,
        sum: Sum<'a>,
        region: Region,
        harm: Harm,
        certain: &[usize],
    ) -> Result<Linear, Halt> {
        if let (Kind::Scenarios, Region::Ellipsoid(omega)) = (sum.coefficients.kind(), region) {
            return self.worst_in_ellipsoid(sum, omega, harm);
        }
        let mut worst = sum.linear(sum.coefficients.nominal(), harm.sign(), 0);
        if matches!(region, Region::Nominal | Region::Budget(0.0) | Region::Ellipsoid(0.0)) {
            return Ok(worst);
        }
        let mut harms = self.harms(sum, harm);
        harms.retain(|(i, _)| !certain.contains(i));
        let count = harms.len() as f64;
        match region {
            Region::Budget(gamma) if gamma < count => self.budget(sum, harms, gamma, &mut worst),
            Region::Ellipsoid(omega) if omega * omega < count => {
                self.ball(sum, harms, omega, &mut worst)?;
            }
            _ => harms.iter().for_each(|(_, harm)| worst.add(harm, 1.0)),
        }
        Ok(worst)
    }

    /// The harm hᵢ of each coefficient that can do any.
    fn harms(&mut self, sum: Sum, harm: Harm) -> Vec<(usize, Linear)> {
        let mut harms = Vec::new();
        let largest = sum.coefficients.nominal().iter().fold(0.0, |most, a| a.abs().max(most));
        for (i, nominal) in sum.coefficients.nominal().iter().enumerate() {
            let (lower, upper) = sum.coefficients.range(i);
            let is_noise = upper.max(-lower) < Program::NEGLIGIBLE * largest.min(1.0);
            if is_noise && !self.binaries_decide && sum.variable(i).is_some() {
                continue;
            }
            let (rise, fall) = (upper - nominal, nominal - lower);
            let (positive, negative) = if harm == Harm::High { (rise, fall) } else { (fall, rise) };
            let sides = [positive, -negative].map(|spread| sum.part([(i, spread)].into_iter(), 0));
            let [first, second] = sides.each_ref().map(|side| self.program.range(side));
            let most = first.1.max(second.1);
            if most <= 0.0 {
                continue;
            }
            let (least_factor, greatest_factor) =
                self.program.range(&sum.part([(i, 1.0)].into_iter(), 0));
            let [when_positive, when_negative] = sides;
            let harm = if least_factor >= 0.0 {
                when_positive
            } else if greatest_factor <= 0.0 {
                when_negative
            } else {
                self.larger(format!("{}_harm{i}", sum.name), [when_positive, when_negative], most)
            };
            harms.push((i, harm));
        }
        harms
    }

    /// A variable between 0 and `most` that is at least both `sides`.
    fn larger(&mut self, name: String, sides: [Linear; 2], most: f64) -> Linear {
        let variable = self.program.add_auxiliary(&name, 0.0, most);
        for mut side in sides {
            side.add_term(variable, -1.0);
            self.program.add_limit(&name, side, 0.0);
        }
        Linear::from_terms([(variable, 1.0)])
    }

    fn budget(&mut self, sum: Sum, harms: Vec<(usize, Linear)>, gamma: f64, worst: &mut Linear) {
        let most = harms.iter().map(|(_, harm)| self.program.range(harm).1).fold(0.0, f64::max);
        let threshold = self.program.add_auxiliary(format!("{}_threshold", sum.name), 0.0, most);
        worst.add_term(threshold, gamma);
        for (i, mut harm) in harms {
            let name = format!("{}_excess{i}", sum.name);
            let excess = self.program.add_auxiliary(&name, 0.0, self.program.range(&harm).1);
            worst.add_term(excess, 1.0);
            harm.add_term(excess, -1.0);
            harm.add_term(threshold, -1.0);
            self.program.add_limit(name, harm, 0.0);
        }
    }

    fn ball(
        &mut self,
        sum: Sum,
        harms: Vec<(usize, Linear)>,
        omega: f64,
        worst: &mut Linear,
    ) -> Result<(), Halt> {
        let mut members = Vec::new();
        for (_, mut harm) in harms {
            let member = self.program.add_auxiliary(sum.name, 0.0, self.program.range(&harm).1);
            harm.add_term(member, -1.0);
            worst.add(&harm, 1.0);
            self.program.add_row(sum.name, harm, 0.0, f64::INFINITY);
            members.push(member);
        }
        worst.add_term(self.norm(members)?, omega);
        Ok(())
    }

    fn worst_in_ellipsoid(&mut self, sum: Sum<'a>, omega: f64, harm: Harm) -> Result<Linear, Halt> {
        let ellipsoid: Ellipsoid =
            sum.coefficients.enclosing_ellipsoid().expect("the sum has scenarios");
        let mut worst = sum.linear(ellipsoid.centre(), harm.sign(), 0);
        let entries = ellipsoid.factors().len() * ellipsoid.centre().len();
        if omega == 0.0 || entries == 0 {
            return Ok(worst);
        }
        if self.form == Form::Lazy && entries > LARGEST_FACTOR {
            let level =
                self.program.add_auxiliary(sum.name, self.program.range(&worst).0, f64::INFINITY);
            worst.add_term(level, -1.0);
            self.program.add_limit(sum.name, worst, 0.0);
            self.generators.push(Box::new(Tangents { sum, omega, harm, level }));
            return Ok(Linear::from_terms([(level, 1.0)]));
        }
        self.reserve(entries)?;
        let images = ellipsoid.factors().map(|factor| sum.linear(&factor, 1.0, 0));
        worst.add_term(self.norm_of(sum.name, images)?, omega);
        Ok(worst)
    }

    /// A variable that is at least the Euclidean norm of these sums.
    pub(crate) fn norm_of(
        &mut self,
        name: &str,
        images: impl Iterator<Item = Linear>,
    ) -> Result<usize, Error> {
        let mut members = Vec::new();
        for mut image in images {
            let (least, greatest) = self.program.range(&image);
            let member = self.program.add_auxiliary(name, least, greatest);
            image.add_term(member, -1.0);
            self.program.add_row(name, image, 0.0, 0.0);
            members.push(member);
        }
        self.norm(members)
    }

    /// A variable that is at least the Euclidean norm of `members`.
    fn norm(&mut self, members: Vec<usize>) -> Result<usize, Error> {
        if self.form == Form::Export {
            return Err(Error::NotApplicable(
                "the counterpart of an ellipsoid has a second-order cone, so it has no linear form; \
                 that of a budget is linear"
                    .into(),
            ));
        }
        let ranges = members.iter().map(|&j| self.program.range(&Linear::from_terms([(j, 1.0)])));
        let most = ranges.fold(0.0_f64, |norm, (least, greatest)| norm.hypot(greatest.max(-least)));
        let top = self.program.add_auxiliary("norm", 0.0, most);
        self.program.add_cone(top, members);
        self.has_cones = true;
        Ok(top)
    }
}

/// One line for each scenario of `sum`, if `region` is the list of them.
fn listed<'a>(sum: Sum<'a>, region: Region, shift: f64, scale: f64) -> Option<Vec<Line<'a>>> {
    let scenarios = sum.coefficients.scenarios()?;
    let lines = scenarios.iter().map(|values| Line { values, shift, scale });
    (!matches!(region, Region::Nominal | Region::Ellipsoid(_))).then(|| lines.collect())
}

/// Keeps a variable above the sum at the members of an ellipsoid that are worst for some point.
struct Tangents<'a> {
    sum: Sum<'a>,
    omega: f64,
    harm: Harm,
    level: usize,
}

impl Generator for Tangents<'_> {
    fn extend(&mut self, program: &mut Program, point: &[f64], _: &Limits) -> Result<(), Error> {
        let region = Region::Ellipsoid(self.omega);
        let worst = self.sum.coefficients.worst(&self.sum.point(point), region, self.harm);
        let excess = self.harm.sign() * worst.value - point[self.level];
        if let Case::Values(values) = worst.case
            && excess > TANGENT_VIOLATION * worst.value.abs()
        {
            let mut tangent = self.sum.linear(&values, self.harm.sign(), 0);
            tangent.add_term(self.level, -1.0);
            program.add_limit(self.sum.name, tangent, 0.0);
        }
        Ok(())
    }
}
