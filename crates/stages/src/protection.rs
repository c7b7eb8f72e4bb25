//! The worst that a set can add to a sum, written with linear rows and at most one cone.
//!
//! For slopes a and the set {δ in a box, Gδ ≤ h, Σu ≤ Γ or ‖u‖ ≤ Ω}, duality gives
//!
//! ```text
//! max a·δ = min h·λ + Σ qₚ + Γz (or Ωz)   over λ, q, z ≥ 0
//!           harmₚ(a − Gᵀλ) ≤ qₚ + z       (or ≤ qₚ + wₚ, with ‖w‖ ≤ z)
//! ```
//!
//! where harmₚ is what parameter p adds at its worse end (Bertsimas and Sim 2004; Ben-Tal, El Ghaoui
//! and Nemirovski 2009). Only the parameters that reach a sum, and those tied to them, take part.

use std::collections::BTreeMap;

use robopt_mip::{Linear, Program};
use robopt_model::Variable;

use crate::model::Form;
use crate::set::{Cap, Set};

pub(crate) const FREE: Variable = Variable::continuous(f64::NEG_INFINITY, f64::INFINITY);
const UNSIGNED: Variable = Variable::continuous(0.0, f64::INFINITY);

/// What a deviation of one parameter is multiplied by.
#[derive(Clone, Debug)]
pub(crate) enum Slope {
    Whole(Linear),
    /// The first less the second, neither of which can be negative.
    Parts(Linear, Linear),
}

impl Slope {
    pub(crate) fn whole(&self) -> Linear {
        match self {
            Self::Whole(sum) => sum.clone(),
            Self::Parts(plus, minus) => combined(plus, 1.0, minus, -1.0),
        }
    }
}

/// A sum over a program's variables: its nominal value, and its slope for each parameter.
#[derive(Clone, Debug, Default)]
pub(crate) struct Exposed {
    pub(crate) nominal: Linear,
    pub(crate) slopes: BTreeMap<usize, Slope>,
}

impl Exposed {
    /// A form in which each variable is the sum that `variable` gives. Only fixed ones may be
    /// multiplied by a parameter.
    pub(crate) fn of<'a>(form: &Form, set: &Set, variable: impl Fn(usize) -> &'a Self) -> Self {
        let sum = form.at(&set.centre);
        let (mut total, mut slopes) = (Linear::default(), BTreeMap::<usize, Linear>::new());
        total.add_constant(sum.constant);
        for &(j, a) in sum.terms.iter().filter(|term| term.1 != 0.0) {
            total.add(&variable(j).nominal, a);
            for (&p, slope) in &variable(j).slopes {
                slopes.entry(p).or_default().add(&slope.whole(), a);
            }
        }
        for product in form.products.iter().filter(|product| set.unit(product.parameter) > 0.0) {
            let slope = slopes.entry(product.parameter).or_default();
            let factor = product.factor * set.unit(product.parameter);
            match product.variable {
                Some(j) => slope.add(&variable(j).nominal, factor),
                None => slope.add_constant(factor),
            }
        }
        let slopes = slopes.into_iter().map(|(p, slope)| (p, Slope::Whole(slope))).collect();
        Self { nominal: total, slopes }
    }

    /// A sum that is always the same variable.
    pub(crate) fn fixed(column: usize) -> Self {
        Self { nominal: Linear::from_terms([(column, 1.0)]), slopes: BTreeMap::new() }
    }
}

/// Writes protections against one set into a program.
pub(crate) struct Protector<'a> {
    pub(crate) program: &'a mut Program,
    pub(crate) set: &'a Set,
}

impl Protector<'_> {
    /// Demands `lower ≤ sum ≤ upper` all over the set.
    pub(crate) fn demand(&mut self, name: &str, mut sum: Exposed, lower: f64, upper: f64) {
        let is_tied = sum.slopes.keys().any(|&p| self.set.is_tied(p));
        if sum.slopes.is_empty() || (lower == upper && !(is_tied && self.set.is_flat)) {
            let whole = || sum.slopes.iter().map(|(&p, slope)| (p, slope.whole())).collect();
            let slopes: Vec<_> = self.along_axes(&sum).unwrap_or_else(whole);
            self.program.add_row(name, sum.nominal, lower, upper);
            for (p, slope) in slopes {
                self.program.add_row(format!("{name}_slope_{p}"), slope, 0.0, 0.0);
            }
            return;
        }
        let is_symmetric =
            !is_tied && sum.slopes.keys().all(|&p| self.set.reach[p].0 == self.set.reach[p].1);
        let mut shared = None;
        for (sign, end, side) in [(1.0, upper, "upper"), (-1.0, lower, "lower")] {
            if end.is_finite() {
                let name = if lower.is_finite() && upper.is_finite() {
                    format!("{name}_{side}")
                } else {
                    name.to_owned()
                };
                let margin = shared.take().unwrap_or_else(|| self.margin(&name, &mut sum, sign));
                self.program.add_limit(
                    name,
                    combined(&sum.nominal, sign, &margin, 1.0),
                    sign * end,
                );
                shared = is_symmetric.then_some(margin);
            }
        }
    }

    /// A sum that is at least the largest value of `sign × sum` over the set, and can be just that.
    pub(crate) fn largest(&mut self, name: &str, sum: &mut Exposed, sign: f64) -> Linear {
        let margin = self.margin(name, sum, sign);
        combined(&sum.nominal, sign, &margin, 1.0)
    }

    /// The slopes of an uncertain sum along the axes of an ellipsoid around scenarios.
    fn along_axes(&self, sum: &Exposed) -> Option<Vec<(usize, Linear)>> {
        let along = |axis: &Vec<f64>| {
            let mut total = Linear::default();
            sum.slopes.iter().for_each(|(&p, slope)| total.add(&slope.whole(), axis[p]));
            total
        };
        let axes = self.set.axes.as_ref().filter(|_| !sum.slopes.is_empty())?;
        Some(axes.iter().map(along).enumerate().collect())
    }

    /// What [`Self::largest`] adds to the nominal value.
    fn margin(&mut self, name: &str, sum: &mut Exposed, sign: f64) -> Linear {
        if let Some(slopes) = self.along_axes(sum) {
            let norm = self.program.add_variable(format!("{name}_norm"), UNSIGNED);
            let member = |(k, mut slope): (usize, Linear)| {
                let member = self.program.add_variable(format!("{name}_axis_{k}"), FREE);
                slope.add_term(member, -1.0);
                self.program.add_row(format!("{name}_axis_{k}"), slope, 0.0, 0.0);
                member
            };
            let members = slopes.into_iter().map(member).collect();
            self.program.add_cone(norm, members);
            return Linear::from_terms([(norm, 1.0)]);
        }
        let (mut margin, mut tied) = (Linear::default(), BTreeMap::<usize, Linear>::new());
        for (i, row) in self.set.rows_on(sum.slopes.keys().copied()).into_iter().enumerate() {
            for (side, end) in [(1.0, row.upper), (-1.0, row.lower)] {
                if end.is_finite() {
                    let multiplier =
                        self.program.add_variable(format!("{name}_polytope_{i}"), UNSIGNED);
                    margin.add_term(multiplier, side * end);
                    row.terms.iter().for_each(|&(p, a)| {
                        tied.entry(p).or_default().add_term(multiplier, -sign * side * a)
                    });
                }
            }
        }
        let mut harms = Vec::new();
        for (&p, slope) in &mut sum.slopes {
            match tied.get_mut(&p) {
                Some(reduced) => reduced.add(&slope.whole(), 1.0),
                None => harms.push((p, self.harm(name, p, slope, sign))),
            }
        }
        harms.extend(
            tied.into_iter()
                .map(|(p, slope)| (p, self.harm(name, p, &mut Slope::Whole(slope), sign))),
        );
        self.add_capped(name, harms, &mut margin);
        margin
    }

    /// What a parameter adds at its worse end. The slope is left in parts, for the other side.
    fn harm(&mut self, name: &str, p: usize, slope: &mut Slope, sign: f64) -> Linear {
        let (plus, minus) = match std::mem::replace(slope, Slope::Whole(Linear::default())) {
            Slope::Parts(plus, minus) => (plus, minus),
            Slope::Whole(sum) => match self.program.range(&sum) {
                (0.0.., _) => (sum, Linear::default()),
                (_, ..=0.0) => (Linear::default(), combined(&sum, -1.0, &sum, 0.0)),
                _ => {
                    let (plus, minus) = self.parts(&format!("{name}_slope_{p}"));
                    let difference = combined(&plus, 1.0, &minus, -1.0);
                    let row = combined(&sum, 1.0, &difference, -1.0);
                    self.program.add_row(format!("{name}_slope_{p}"), row, 0.0, 0.0);
                    (plus, minus)
                }
            },
        };
        let (down, up) = self.set.reach[p];
        let harm = if sign > 0.0 {
            combined(&plus, up, &minus, down)
        } else {
            combined(&plus, down, &minus, up)
        };
        *slope = Slope::Parts(plus, minus);
        harm
    }

    /// Two new variables that cannot be negative.
    pub(crate) fn parts(&mut self, name: &str) -> (Linear, Linear) {
        let mut part = |side: &str| {
            Linear::from_terms([(
                self.program.add_variable(format!("{name}_{side}"), UNSIGNED),
                1.0,
            )])
        };
        (part("plus"), part("minus"))
    }

    fn add_capped(&mut self, name: &str, harms: Vec<(usize, Linear)>, margin: &mut Linear) {
        let cap = self.set.cap.on(harms.len());
        let (Cap::Budget(size) | Cap::Ball(size)) = cap else {
            return harms.iter().for_each(|(_, harm)| margin.add(harm, 1.0));
        };
        let price = self.program.add_variable(format!("{name}_price"), UNSIGNED);
        margin.add_term(price, size);
        let mut members = Vec::new();
        for (p, mut harm) in harms {
            // Within a cap of 1, no parameter passes its end.
            if size > 1.0 {
                let excess = self.program.add_variable(format!("{name}_excess_{p}"), UNSIGNED);
                margin.add_term(excess, 1.0);
                harm.add_term(excess, -1.0);
            }
            if let Cap::Ball(_) = cap {
                members.push(self.program.add_variable(format!("{name}_share_{p}"), UNSIGNED));
            }
            harm.add_term(members.last().copied().unwrap_or(price), -1.0);
            self.program.add_limit(format!("{name}_harm_{p}"), harm, 0.0);
        }
        if !members.is_empty() {
            self.program.add_cone(price, members);
        }
    }
}

/// `a × one + b × other`.
pub(crate) fn combined(one: &Linear, a: f64, other: &Linear, b: f64) -> Linear {
    let mut sum = Linear::default();
    sum.add(one, a);
    sum.add(other, b);
    sum
}
