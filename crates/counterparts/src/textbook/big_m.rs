//! Uncertain rows that a binary variable switches off with a big M, such as x ≤ M·y.
//!
//! A tenth of M would dwarf all else in the row's budget or cone, though it only matters where x
//! comes near M. So the counterpart takes M as certain, which is a relaxation, and gains the row of
//! a worst case whenever a point breaks the real one.

use robopt_mip::Program;
use robopt_model::{Case, Error, Harm, Kind, Limits, Region};

use super::counterpart::{Counterpart, Form, Generator};
use super::sum::Sum;
use crate::tolerances::TANGENT_VIOLATION;

/// A coefficient is a big M from this many times those of the variables that are not binary.
const BIG_M: f64 = 1e4;

impl<'a> Counterpart<'a> {
    /// The coefficients of `harm.sign() · sum ≤ limit` that may be taken as certain, because the
    /// search now enforces the row throughout `region` by its worst cases.
    pub(super) fn defer_big_ms(
        &mut self,
        sum: Sum<'a>,
        region: Region,
        harm: Harm,
        limit: f64,
    ) -> Vec<usize> {
        let is_dualised = matches!(region, Region::Budget(_) | Region::Ellipsoid(_));
        if self.form != Form::Lazy || !is_dualised || sum.coefficients.kind() != Kind::Intervals {
            return Vec::new();
        }
        let (nominal, variables) = (sum.coefficients.nominal(), self.instance.variables());
        let of_kind = |binary: bool| {
            (0..nominal.len()).filter(move |&i| {
                sum.variable(i).is_some_and(|j| variables[j].is_binary() == binary)
            })
        };
        let rest = of_kind(false).map(|i| nominal[i].abs()).fold(0.0, f64::max);
        let is_big_m = |&i: &usize| rest > 0.0 && -harm.sign() * nominal[i] >= BIG_M * rest;
        let deferred: Vec<usize> = of_kind(true).filter(is_big_m).collect();
        if !deferred.is_empty() {
            self.generators.push(Box::new(WorstCases { sum, region, harm, limit }));
        }
        deferred
    }
}

struct WorstCases<'a> {
    sum: Sum<'a>,
    region: Region,
    harm: Harm,
    limit: f64,
}

impl Generator for WorstCases<'_> {
    fn extend(&mut self, program: &mut Program, point: &[f64], _: &Limits) -> Result<(), Error> {
        let factors = self.sum.point(point);
        let worst = self.sum.coefficients.worst(&factors, self.region, self.harm);
        if let Case::Values(values) = worst.case {
            let size: f64 = values.iter().zip(&factors).map(|(a, x)| (a * x).abs()).sum();
            if self.harm.sign() * worst.value - self.limit > TANGENT_VIOLATION * size {
                let case = self.sum.linear(&values, self.harm.sign(), 0);
                program.add_limit(self.sum.name, case, self.limit);
            }
        }
        Ok(())
    }
}
