//! How far each scenario's form lies from their mean, read by variable.
//!
//! A tangent of a risk is the mean plus a weighted sum of these deviations. So a tableau needs a row
//! for the mean and for each tangent that binds, however many scenarios there are.

use robopt_internals::lanes::{Lanes, WIDTH, flat_mut};

pub(crate) struct Deviations {
    /// The vectors that hold one number for each scenario.
    bands: usize,
    /// The deviations with every variable at 0.
    base: Vec<Lanes>,
    columns: Vec<Lanes>,
    /// The size of the largest deviation of each variable, and of the base.
    largest: Vec<f64>,
    largest_base: f64,
}

impl Deviations {
    pub(crate) fn new(scenarios: usize, variables: usize) -> Self {
        let bands = scenarios.div_ceil(WIDTH);
        Self {
            bands,
            base: vec![Lanes::ZERO; bands],
            columns: vec![Lanes::ZERO; bands * variables],
            largest: vec![0.0; variables],
            largest_base: 0.0,
        }
    }

    /// Sets one scenario's constant, and its coefficient for each variable.
    pub(crate) fn set(&mut self, scenario: usize, base: f64, coefficients: &[f64]) {
        flat_mut(&mut self.base)[scenario] = base;
        self.largest_base = self.largest_base.max(base.abs());
        for (j, &coefficient) in coefficients.iter().enumerate() {
            self.columns[j * self.bands + scenario / WIDTH][scenario] = coefficient;
            self.largest[j] = self.largest[j].max(coefficient.abs());
        }
    }

    pub(crate) fn bands(&self) -> usize {
        self.bands
    }

    pub(crate) fn base(&self) -> &[Lanes] {
        &self.base
    }

    #[inline(always)]
    pub(crate) fn column(&self, variable: u32) -> &[Lanes] {
        &self.columns[variable as usize * self.bands..][..self.bands]
    }

    pub(crate) fn largest(&self, variable: u32) -> f64 {
        self.largest[variable as usize]
    }

    /// A bound on the size of every scenario's deviation in plans that use only these variables.
    pub(crate) fn size<'v>(&self, variables: impl Iterator<Item = &'v u32>) -> f64 {
        variables.fold(self.largest_base, |sum, &j| sum + self.largest(j))
    }
}

/// The sum of the products of two lists.
#[inline(always)]
pub(crate) fn dot(a: &[Lanes], b: &[Lanes]) -> f64 {
    a.iter().zip(b).fold(Lanes::ZERO, |sum, (&a, &b)| sum + a * b).sum()
}
