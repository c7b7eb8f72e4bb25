//! Checks what the tableau proposes on the program's own rows.
//!
//! For any multipliers y, the cost is y·s + (c − Aᵀy)·x, and so at least the sum of the least values
//! that the bounds allow these terms.

use super::{Place, Simplex, Variable, Verdict};
use crate::tolerances::{ABSOLUTE, CANCELLED, DUST, GAP, NEGLIGIBLE, RESIDUAL};

impl Simplex {
    pub(super) fn certify_optimum(&mut self) -> Verdict {
        let width = self.width();
        let multiplier = |row: &Variable| match row.place {
            Place::Nonbasic(slot) => self.reduced_costs[slot],
            Place::Basic(_) => 0.0,
        };
        self.multipliers.clear();
        self.multipliers.extend(self.variables[width..].iter().map(multiplier));
        let size = self.prove(1.0);
        let cost: f64 = self.costs.iter().zip(&self.variables).map(|(c, x)| c * x.value).sum();
        let largest = self.costs.iter().fold(0.0, |largest, cost| cost.abs().max(largest));
        let slip = GAP * size + DUST * self.least_tolerance() * largest;
        let mut is_met = !self.checks_points || self.meets_rows();
        if !is_met {
            self.refine();
            is_met = self.meets_rows();
        }
        if is_met && (cost - self.bound).abs() <= slip { Verdict::Optimal } else { Verdict::Unsure }
    }

    fn meets_rows(&self) -> bool {
        let floor = 10.0 * self.least_tolerance();
        let holds = |(terms, row): (&Vec<(usize, f64)>, &Variable)| {
            let (mut activity, mut largest) = (0.0_f64, 0.0);
            for &(j, a) in terms {
                let Variable { lower, upper, value, .. } = self.variables[j];
                let term = a * if value < lower {
                    lower
                } else if value > upper {
                    upper
                } else {
                    value
                };
                activity += term;
                largest = if term.abs() > largest { term.abs() } else { largest };
            }
            let allowed = floor.min(ABSOLUTE / row.unit).max(RESIDUAL * largest);
            (row.lower - activity).max(activity - row.upper) <= allowed
        };
        self.rows.iter().zip(&self.variables[self.width()..]).all(holds)
    }

    /// Takes the tableau's rounding errors out of the last point, by a step of iterative refinement.
    pub fn refine(&mut self) {
        let width = self.width();
        let residual = |(terms, row): (&Vec<(usize, f64)>, &Variable)| {
            let Place::Nonbasic(slot) = row.place else { return None };
            Some((
                slot,
                terms.iter().fold(row.value, |rest, &(j, a)| rest - a * self.variables[j].value),
            ))
        };
        let residuals: Vec<_> =
            self.rows.iter().zip(&self.variables[width..]).filter_map(residual).collect();
        for at in 0..self.basic.len() {
            let correction: f64 =
                residuals.iter().map(|&(slot, by)| self.line(at)[slot] * by).sum();
            self.variables[self.basic[at]].value += correction;
        }
    }

    /// Nothing moves the variable of `line` in `direction`, which it would have to.
    pub(super) fn certify_infeasibility(&mut self, line: usize, direction: f64) -> Verdict {
        let multiplier = |row: &Variable| match row.place {
            Place::Nonbasic(slot) => -direction * self.line(line)[slot],
            Place::Basic(at) => direction * f64::from(at == line),
        };
        self.multipliers = self.variables[self.width()..].iter().map(multiplier).collect();
        let size = self.prove(0.0);
        if self.bound > NEGLIGIBLE * size { Verdict::Infeasible } else { Verdict::Unsure }
    }

    /// Sets the bound that the multipliers prove on `weight` times the cost, and returns the size of
    /// its terms.
    fn prove(&mut self, weight: f64) -> f64 {
        let (columns, rows) = self.variables.split_at(self.nonbasic.len());
        let largest = self.multipliers.iter().fold(0.0, |largest, y| y.abs().max(largest));
        let mut reduced: Vec<_> =
            self.costs.iter().map(|c| (weight * c, weight * c.abs())).collect();
        let (mut bound, mut size) = (0.0, 0.0);
        for ((y, terms), row) in self.multipliers.iter_mut().zip(&self.rows).zip(rows) {
            let end = if *y > 0.0 { row.lower } else { row.upper };
            if !end.is_finite() || y.abs() <= NEGLIGIBLE * largest {
                *y = 0.0;
                continue;
            }
            bound += *y * end;
            size += (*y * end).abs();
            for &(j, a) in terms {
                reduced[j] = (reduced[j].0 - *y * a, reduced[j].1 + (*y * a).abs());
            }
            self.operations += 4 * terms.len() as u64;
        }
        for ((cost, terms), column) in reduced.into_iter().zip(columns) {
            let cancelled = cost.abs() <= CANCELLED * terms + NEGLIGIBLE * largest;
            let end = if cost > 0.0 { column.lower } else { column.upper };
            let value = if cancelled { column.value } else { end };
            bound += cost * value;
            size += if value.is_finite() { terms * value.abs() } else { 0.0 };
        }
        self.bound = bound;
        size
    }
}
