//! The dual simplex method, and the primal one that takes back what was done to its costs.
//!
//! Both use the ratio test of Harris (1973). Costs are shifted where a variable lacks the bound that
//! its reduced cost asks for, and perturbed where the dual method stalls.

use super::{Place, Simplex, Variable, Verdict, add_multiple};
use crate::tolerances::{DUAL, NOISE, PERTURBATION, PIVOT, PRIMAL, SMALL};

/// The steps without progress after which the costs are perturbed.
const STALL: usize = 30;

impl Simplex {
    pub(super) fn attempt(&mut self) -> Verdict {
        let unit = self.costs.iter().fold(0.0, |largest, cost| cost.abs().max(largest));
        let unit = if unit > 0.0 { unit } else { 1.0 };
        let mut altered = self.seat(DUAL * unit);
        self.evaluate();
        let mut stalled = 0;
        for _ in 0..self.most_steps() {
            let Some((line, target)) = self.most_violated() else {
                if altered {
                    self.price();
                }
                let finished = !altered || self.descend(DUAL * unit);
                return if finished { self.certify_optimum() } else { Verdict::Unsure };
            };
            let gap = target - self.variables[self.basic[line]].value;
            let Some(slot) = self.entering(line, gap.signum(), DUAL * unit) else {
                if altered {
                    self.price();
                }
                return self.certify_infeasibility(line, gap.signum());
            };
            stalled = if self.reduced_costs[slot].abs() <= DUAL * unit { stalled + 1 } else { 0 };
            self.shift(slot, gap / self.line(line)[slot]);
            self.variables[self.basic[line]].value = target;
            self.pivot(line, slot);
            if stalled == STALL {
                self.perturb(unit);
                (altered, stalled) = (true, 0);
            }
        }
        Verdict::Unsure
    }

    fn most_steps(&self) -> usize {
        1000 + 20 * self.variables.len()
    }

    /// Puts each non-basic variable at the bound that its reduced cost asks for. Returns whether a
    /// cost had to be shifted for want of that bound.
    fn seat(&mut self, tolerance: f64) -> bool {
        let mut shifted = false;
        for (&v, cost) in self.nonbasic.iter().zip(&mut self.reduced_costs) {
            let Variable { lower, upper, value, .. } = &mut self.variables[v];
            let asked = if *cost > 0.0 { *lower } else { *upper };
            if cost.abs() > tolerance && asked.is_finite() {
                *value = asked;
                continue;
            }
            if cost.abs() > tolerance {
                (*cost, shifted) = (0.0, true);
            }
            let nearest = if *value - *lower <= *upper - *value { *lower } else { *upper };
            *value = if nearest.is_finite() { nearest } else { 0.0 };
        }
        shifted
    }

    /// Computes the basic variables anew.
    fn evaluate(&mut self) {
        let values = self.nonbasic.iter().map(|&v| self.variables[v].value).enumerate();
        let support: Vec<_> = values.filter(|entry| entry.1 != 0.0).collect();
        for at in 0..self.basic.len() {
            let line = self.line(at);
            let value = support.iter().map(|&(slot, value)| line[slot] * value).sum();
            self.variables[self.basic[at]].value = value;
        }
        self.operations += (self.basic.len() * support.len() + 8 * self.variables.len()) as u64;
    }

    /// How far any bound may be missed, however small it is.
    pub(super) fn least_tolerance(&self) -> f64 {
        let values = self.basic.iter().map(|&v| self.variables[v].value.abs());
        let largest = values.fold(0.0, f64::max);
        (NOISE * largest * if self.checks_points { 1.0 } else { 10.0 })
            .max(PRIMAL * largest.clamp(SMALL, 1.0))
    }

    /// The line whose variable is furthest outside its bounds, with the bound that it misses.
    fn most_violated(&self) -> Option<(usize, f64)> {
        let (mut worst, mut most) = (None, self.least_tolerance());
        for (line, &v) in self.basic.iter().enumerate() {
            let Variable { lower, upper, value, .. } = self.variables[v];
            let target = value.max(lower).min(upper);
            if (target - value).abs() > most.max(PRIMAL * target.abs()) {
                (worst, most) = (Some((line, target)), (target - value).abs());
            }
        }
        worst
    }

    /// The non-basic variable that moves a line's variable in `direction` at the least cost.
    fn entering(&self, line: usize, direction: f64, tolerance: f64) -> Option<usize> {
        let mut candidates = Vec::with_capacity(64);
        let mut reach = f64::INFINITY;
        for (slot, &entry) in self.line(line).iter().enumerate() {
            if entry.abs() < PIVOT {
                continue;
            }
            let Variable { lower, upper, value, .. } = self.variables[self.nonbasic[slot]];
            let rises = entry * direction > 0.0;
            if if rises { value < upper } else { value > lower } {
                let cost = if rises { self.reduced_costs[slot] } else { -self.reduced_costs[slot] };
                let (cost, size) = (cost.max(0.0), entry.abs());
                if cost <= reach * size {
                    reach = reach.min((cost + tolerance) / size);
                    candidates.push((slot, cost, size));
                }
            }
        }
        let within = candidates.into_iter().filter(|&(_, cost, size)| cost <= reach * size);
        within.max_by(|a, b| a.2.total_cmp(&b.2)).map(|candidate| candidate.0)
    }

    /// The primal method, from a feasible basis. Returns whether it reached an optimum.
    fn descend(&mut self, tolerance: f64) -> bool {
        for _ in 0..self.most_steps() {
            let gain = |slot: usize| {
                let Variable { lower, upper, value, .. } = self.variables[self.nonbasic[slot]];
                let cost = self.reduced_costs[slot];
                let free = if cost < 0.0 { value < upper } else { value > lower };
                (free && cost.abs() > tolerance).then_some((slot, cost.abs()))
            };
            let best = (0..self.width()).filter_map(gain).max_by(|a, b| a.1.total_cmp(&b.1));
            let Some((slot, _)) = best else { return true };
            let direction = -self.reduced_costs[slot].signum();
            let Variable { lower, upper, value, .. } = self.variables[self.nonbasic[slot]];
            let end = if direction > 0.0 { upper } else { lower };
            match self.leaving(slot, direction).filter(|found| found.2 < (end - value).abs()) {
                Some((line, target, step)) => {
                    self.shift(slot, direction * step);
                    self.variables[self.basic[line]].value = target;
                    self.pivot(line, slot);
                }
                None if end.is_finite() => {
                    self.shift(slot, end - value);
                    self.variables[self.nonbasic[slot]].value = end;
                }
                // The program is unbounded, unless the reduced cost is a rounding error.
                None => self.reduced_costs[slot] = 0.0,
            }
        }
        false
    }

    /// The line that first stops a non-basic variable, with the bound that it meets and the step.
    fn leaving(&self, slot: usize, direction: f64) -> Option<(usize, f64, f64)> {
        let tolerance = 0.5 * self.least_tolerance();
        let blocking = || {
            self.basic.iter().enumerate().filter_map(move |(line, &v)| {
                let rate = direction * self.line(line)[slot];
                let Variable { lower, upper, value, .. } = self.variables[v];
                let target = if rate > 0.0 { upper } else { lower };
                let step = ((target - value) / rate).max(0.0);
                (rate.abs() >= PIVOT && target.is_finite()).then_some((
                    line,
                    target,
                    step,
                    rate.abs(),
                ))
            })
        };
        let reach = blocking().map(|b| b.2 + tolerance / b.3).fold(f64::INFINITY, f64::min);
        let chosen = blocking().filter(|b| b.2 <= reach).max_by(|a, b| a.3.total_cmp(&b.3));
        chosen.map(|(line, target, step, _)| (line, target, step))
    }

    /// Makes each bound that a variable stands at a little more attractive, each by another amount.
    fn perturb(&mut self, unit: f64) {
        for (&v, cost) in self.nonbasic.iter().zip(&mut self.reduced_costs) {
            let Variable { lower, upper, value, .. } = self.variables[v];
            let scatter = 1.0 + (v as f64 * std::f64::consts::SQRT_2).fract();
            let side = f64::from(value == lower) - f64::from(value == upper);
            *cost += side * scatter * PERTURBATION * (unit + cost.abs());
        }
    }

    /// Moves a non-basic variable, and the basic ones with it.
    fn shift(&mut self, slot: usize, step: f64) {
        self.variables[self.nonbasic[slot]].value += step;
        let column =
            self.tableau[slot.min(self.tableau.len())..].iter().step_by(self.nonbasic.len());
        for (&v, entry) in self.basic.iter().zip(column) {
            self.variables[v].value += entry * step;
        }
    }

    fn pivot(&mut self, line: usize, slot: usize) {
        let (width, inverse) = (self.width(), 1.0 / self.line(line)[slot]);
        let solved = |&entry: &f64| if entry.abs() < NOISE { 0.0 } else { -entry * inverse };
        let mut solved: Vec<f64> = self.line(line).iter().map(solved).collect();
        solved[slot] = inverse;
        let support: Vec<usize> = (0..width).filter(|&k| solved[k] != 0.0).collect();
        let is_sparse = 4 * support.len() < width;
        let lines = self.tableau.chunks_exact_mut(width).chain([&mut self.reduced_costs[..]]);
        for (at, other) in lines.enumerate() {
            let factor = std::mem::take(&mut other[slot]);
            if at == line {
                other.copy_from_slice(&solved);
            } else if factor.abs() >= NOISE || at == self.basic.len() {
                match is_sparse {
                    true => support.iter().for_each(|&k| other[k] += factor * solved[k]),
                    false => add_multiple(other, factor, &solved),
                }
                self.operations += support.len().min(width / 4) as u64;
            }
        }
        self.operations += 4 * self.variables.len() as u64;
        std::mem::swap(&mut self.basic[line], &mut self.nonbasic[slot]);
        self.variables[self.basic[line]].place = Place::Basic(line);
        self.variables[self.nonbasic[slot]].place = Place::Nonbasic(slot);
    }
}
