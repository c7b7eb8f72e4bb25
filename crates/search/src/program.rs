//! A binary program as its user states it.

use robopt_model::{Error, Sense};

use crate::risk::Risk;

/// The mark of a variable that is in fewer than two cliques.
pub(crate) const NO_CLIQUE: u32 = u32::MAX;

/// A conditional value at risk over more scenarios than this is described by cuts.
const MOST_LISTED: usize = 39;

/// A linear form with one coefficient for each variable.
pub type Form<'a> = &'a [f64];

/// How the values f₁, f₂, … of the forms make up the one number that is minimised.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// The largest of (fₖ − shiftₖ) / scaleₖ.
    Largest {
        /// What to subtract from each form.
        shifts: Vec<f64>,
        /// What to divide each difference by. All are positive.
        scales: Vec<f64>,
    },
    /// The largest difference between the sorted values and these benchmarks, sorted too.
    Sorted(Vec<f64>),
    /// f₁ + Ω ‖(f₂, f₃, …)‖₂, for this Ω.
    Cone(f64),
    /// This risk, with one form for each scenario.
    Risk(Risk),
}

impl Shape {
    /// What form `k` is divided by.
    pub(crate) fn scale(&self, k: usize) -> f64 {
        if let Self::Largest { scales, .. } = self { scales[k] } else { 1.0 }
    }

    /// What is subtracted from each form, if the forms rank as `keys` do.
    pub(crate) fn shifts_by_rank(&self, keys: &[f64]) -> Vec<f64> {
        let mut shifts = vec![0.0; keys.len()];
        match self {
            Self::Largest { shifts: own, .. } => shifts.clone_from(own),
            Self::Sorted(benchmarks) => {
                let mut order: Vec<usize> = (0..keys.len()).collect();
                order.sort_by(|&a, &b| keys[b].total_cmp(&keys[a]));
                order.into_iter().zip(benchmarks).for_each(|(k, &mark)| shifts[k] = mark);
            }
            Self::Cone(_) | Self::Risk(_) => {}
        }
        shifts
    }

    /// The objective for these values of the forms, which it may reorder.
    pub(crate) fn apply(&self, values: &mut [f64]) -> f64 {
        match self {
            Self::Largest { shifts, scales } => {
                let terms = values.iter().zip(shifts).zip(scales);
                terms
                    .map(|((value, shift), scale)| (value - shift) / scale)
                    .fold(f64::NEG_INFINITY, f64::max)
            }
            Self::Sorted(benchmarks) => {
                values.sort_unstable_by(|a, b| b.total_cmp(a));
                values
                    .iter()
                    .zip(benchmarks)
                    .map(|(value, mark)| value - mark)
                    .fold(f64::NEG_INFINITY, f64::max)
            }
            Self::Cone(radius) => cone_value(*radius, values),
            Self::Risk(risk) => risk.value(values),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    pub(crate) terms: Vec<(usize, f64)>,
    pub(crate) lower: f64,
    pub(crate) upper: f64,
}

impl Constraint {
    /// Whether the row lets at most one of its variables be 1.
    pub(crate) fn is_clique(&self) -> bool {
        (1.0..2.0).contains(&self.upper) && self.terms.iter().all(|&(_, value)| value == 1.0)
    }
}

/// The constraint f₁ + radius ‖(f₂, f₃, …)‖₂ ≤ upper.
#[derive(Clone, Debug)]
pub(crate) struct Cone<'a> {
    pub(crate) forms: Vec<Form<'a>>,
    pub(crate) radius: f64,
    pub(crate) upper: f64,
}

impl Cone<'_> {
    /// Whether the constraint holds where its forms have these values.
    pub(crate) fn holds(&self, values: &[f64]) -> bool {
        cone_value(self.radius, values) <= self.upper
    }
}

fn cone_value(radius: f64, values: &[f64]) -> f64 {
    values[0] + radius * values[1..].iter().map(|value| value * value).sum::<f64>().sqrt()
}

/// The task to minimise a [`Shape`] of linear forms over the 0/1 vectors that meet some rows.
#[derive(Clone, Debug)]
pub struct Program<'a> {
    pub(crate) sign: f64,
    pub(crate) forms: Vec<Form<'a>>,
    pub(crate) shape: Shape,
    pub(crate) constraints: Vec<Constraint>,
    pub(crate) cones: Vec<Cone<'a>>,
    pub(crate) fixed: Vec<Option<bool>>,
    pub(crate) is_indicator: Vec<bool>,
    pub(crate) cutoff: Option<f64>,
}

impl<'a> Program<'a> {
    /// A program with no constraints yet. With [`Sense::Max`], every form is negated before the
    /// shape is applied; the shape's own numbers are not.
    pub fn new(sense: Sense, forms: Vec<Form<'a>>, mut shape: Shape) -> Result<Self, Error> {
        let variables = forms.first().map_or(0, |form| form.len());
        check_forms(&forms, variables)?;
        let one_each = |numbers: &[f64]| numbers.len() == forms.len() && all_finite(numbers);
        let sound = match &shape {
            Shape::Largest { shifts, scales } => {
                one_each(shifts) && one_each(scales) && scales.iter().all(|&s| s > 0.0)
            }
            Shape::Sorted(benchmarks) => one_each(benchmarks),
            Shape::Cone(radius) => radius.is_finite() && *radius >= 0.0,
            Shape::Risk(risk) => one_each(risk.probabilities()),
        };
        require(
            sound,
            "the shape needs one finite number for each form, positive scales and a radius of zero or more",
        )?;
        if let Shape::Sorted(benchmarks) = &mut shape {
            benchmarks.sort_by(|a, b| b.total_cmp(a));
        }
        Ok(Self {
            sign: sense.sign(),
            forms,
            shape,
            constraints: Vec::new(),
            cones: Vec::new(),
            fixed: vec![None; variables],
            is_indicator: vec![false; variables],
            cutoff: None,
        })
    }

    /// Demands `lower ≤ Σ coefficient × x[variable] ≤ upper`, with no tolerance. Ends may be infinite.
    ///
    /// Variables with equal coefficients throughout count as interchangeable. So where sums round,
    /// leave the ends enough room for the order of the terms not to matter.
    pub fn constrain(
        &mut self,
        terms: impl IntoIterator<Item = (usize, f64)>,
        lower: f64,
        upper: f64,
    ) -> Result<(), Error> {
        let mut terms: Vec<_> =
            terms.into_iter().filter(|&(_, coefficient)| coefficient != 0.0).collect();
        terms.sort_by_key(|&(variable, _)| variable);
        let known = terms
            .iter()
            .all(|&(variable, coefficient)| variable < self.variables() && coefficient.is_finite());
        require(known, "a constraint has an unknown variable or a coefficient that is not finite")?;
        require(
            terms.windows(2).all(|pair| pair[0].0 < pair[1].0),
            "a constraint lists a variable twice",
        )?;
        require(!lower.is_nan() && !upper.is_nan(), "a constraint's end is not a number")?;
        self.constraints.push(Constraint { terms, lower, upper });
        Ok(())
    }

    /// Demands f₁ + radius ‖(f₂, f₃, …)‖₂ ≤ upper.
    pub fn constrain_cone(
        &mut self,
        forms: Vec<Form<'a>>,
        radius: f64,
        upper: f64,
    ) -> Result<(), Error> {
        check_forms(&forms, self.variables())?;
        require(
            all_finite(&[radius, upper]) && radius >= 0.0,
            "a cone needs a finite end and a radius of zero or more",
        )?;
        self.cones.push(Cone { forms, radius, upper });
        Ok(())
    }

    /// Seeks only plans whose value is below `cutoff`. A proof with no plan then says that there are
    /// none, and has the cutoff as its bound.
    pub fn set_cutoff(&mut self, cutoff: f64) {
        self.cutoff = cutoff.is_finite().then_some(cutoff);
    }

    /// Gives a variable its value in advance.
    ///
    /// # Panics
    /// If there is no such variable.
    pub fn fix(&mut self, variable: usize, value: bool) {
        self.fixed[variable] = Some(value);
    }

    /// Marks a variable as one that switches rows off. Such variables are branched on first, and do
    /// not count as items. The optimum stays the same.
    ///
    /// # Panics
    /// If there is no such variable.
    pub fn mark_indicator(&mut self, variable: usize) {
        self.is_indicator[variable] = true;
    }

    pub(crate) fn variables(&self) -> usize {
        self.fixed.len()
    }

    /// The variables that are not fixed in advance.
    pub(crate) fn free(&self) -> impl Iterator<Item = u32> {
        (0..self.variables() as u32).filter(|&j| self.fixed[j as usize].is_none())
    }

    /// The value of each form, sign included, for the plan with these ones in rising order.
    pub(crate) fn values(&self, ones: &[u32]) -> Vec<f64> {
        self.forms.iter().map(|form| self.sign * total(form, ones)).collect()
    }

    /// The scenarios of a conditional value at risk that get rows of their own, with their weights.
    pub(crate) fn listed_tail(&self) -> Vec<(usize, f64)> {
        let Shape::Risk(risk) = &self.shape else { return Vec::new() };
        let weights = risk.tail_weights().into_iter().flatten().enumerate();
        let tail: Vec<_> = weights.filter(|&(_, weight)| weight > 0.0).collect();
        if tail.len() <= MOST_LISTED { tail } else { Vec::new() }
    }

    /// The rows that the objective takes in a tableau, without its cuts.
    pub(crate) fn objective_rows(&self) -> usize {
        match self.shape {
            Shape::Risk(_) => 1 + self.listed_tail().len(),
            _ => self.forms.len(),
        }
    }

    /// Whether so many rows are dense that relaxations say little about good plans.
    pub(crate) fn has_many_rows(&self) -> bool {
        let cone_rows: usize = self.cones.iter().map(|cone| cone.forms.len()).sum();
        self.objective_rows()
            + cone_rows
            + self.constraints.iter().filter(|row| !row.is_clique()).count()
            > 40
    }

    /// The objective of the plan with these ones, in rising order.
    pub(crate) fn value(&self, ones: &[u32]) -> f64 {
        self.shape.apply(&mut self.values(ones))
    }

    /// Whether the plan with these ones, in rising order, meets every constraint.
    pub(crate) fn admits(&self, ones: &[u32]) -> bool {
        let mut is_one = vec![false; self.variables()];
        ones.iter().for_each(|&j| is_one[j as usize] = true);
        let row_holds = |row: &Constraint| {
            let value = row
                .terms
                .iter()
                .filter(|(j, _)| is_one[*j])
                .fold(0.0, |sum, (_, value)| sum + value);
            (row.lower..=row.upper).contains(&value)
        };
        let cone_holds = |cone: &Cone| {
            cone.holds(&cone.forms.iter().map(|form| total(form, ones)).collect::<Vec<_>>())
        };
        self.fixed
            .iter()
            .zip(&is_one)
            .all(|(fixed, &value)| fixed.is_none_or(|fixed| fixed == value))
            && self.constraints.iter().all(row_holds)
            && self.cones.iter().all(cone_holds)
    }

    /// For each variable, the constraints that it is in, with its coefficients.
    pub(crate) fn columns(&self) -> Vec<Vec<(u32, f64)>> {
        let mut columns = vec![Vec::new(); self.variables()];
        for (row, constraint) in self.constraints.iter().enumerate() {
            constraint.terms.iter().for_each(|&(j, value)| columns[j].push((row as u32, value)));
        }
        columns
    }

    /// For each variable, the first two constraints that are cliques and hold it.
    pub(crate) fn cliques(&self) -> Vec<[u32; 2]> {
        let mut cliques = vec![[NO_CLIQUE; 2]; self.variables()];
        for (row, constraint) in
            self.constraints.iter().enumerate().filter(|(_, row)| row.is_clique())
        {
            for &(j, _) in &constraint.terms {
                if let Some(slot) = cliques[j].iter_mut().find(|slot| **slot == NO_CLIQUE) {
                    *slot = row as u32;
                }
            }
        }
        cliques
    }
}

fn total(form: Form, ones: &[u32]) -> f64 {
    ones.iter().fold(0.0, |sum, &j| sum + form[j as usize])
}

fn check_forms(forms: &[Form], variables: usize) -> Result<(), Error> {
    require(!forms.is_empty(), "at least one form is needed")?;
    let sound = forms.iter().all(|form| form.len() == variables && all_finite(form));
    require(sound, "every form needs one finite coefficient for each variable")
}

fn all_finite(numbers: &[f64]) -> bool {
    numbers.iter().all(|number| number.is_finite())
}

fn require(condition: bool, message: &str) -> Result<(), Error> {
    if condition { Ok(()) } else { Err(Error::Invalid(message.to_owned())) }
}
