//! One row for each scenario: sign · (valuesₖ · x) − shiftₖ ≤ scaleₖ · z.
//!
//! A few scenarios are listed at once. Of many, most never bind, so they are added as they are
//! violated.

use robopt_methods::Halt;
use robopt_mip::{Linear, Program};
use robopt_model::{Error, Limits};

use super::counterpart::{Counterpart, Form, Generator};
use super::sum::Sum;
use crate::line::Line;

/// Up to this many lines are listed at once, if they also fit into [`BATCH_NONZEROS`].
const FEW: usize = 40;

/// The most lines that one round adds.
const BATCH: usize = 10;

/// The non-zeros that one round should add at most.
const BATCH_NONZEROS: usize = 200_000;

/// From this many coefficients on, those that all lines share are stated once.
const WORTH_SHARING: usize = 50;

pub(super) struct Lines<'a> {
    sum: Sum<'a>,
    sign: f64,
    level: Option<usize>,
    /// The lines that are not in the program yet, with their numbers.
    waiting: Vec<(usize, Line<'a>)>,
    /// The coefficients that each line states itself, and the sum of all the others.
    own: Vec<usize>,
    shared: Linear,
}

impl<'a> Counterpart<'a> {
    /// A variable z ≥ `floor` that is at least each of these lines over the objective.
    pub(crate) fn greatest_cost(
        &mut self,
        lines: Vec<Line<'a>>,
        floor: f64,
    ) -> Result<Linear, Halt> {
        let (sum, sign) = (Sum::of_objective(self.instance), self.instance.sense().sign());
        let (mut lower, mut upper) = (floor, floor);
        for line in lines.iter().filter(|line| line.scale > 0.0) {
            let (least, greatest) = self.program.range(&sum.linear(line.values, sign, 0));
            lower = lower.max((least - line.shift) / line.scale);
            upper = upper.max((greatest - line.shift) / line.scale);
        }
        let level = self.program.add_auxiliary("worst", lower, upper);
        self.add_lines(sum, sign, lines, Some(level))?;
        Ok(Linear::from_terms([(level, 1.0)]))
    }

    /// Adds `lines` over `sum`, with z = `level`, or z = 0 without one.
    pub(super) fn add_lines(
        &mut self,
        sum: Sum<'a>,
        sign: f64,
        lines: Vec<Line<'a>>,
        level: Option<usize>,
    ) -> Result<(), Halt> {
        let (own, shared) = self.share(sum, sign, &lines);
        let size = lines.len() * own.len();
        let lazy = self.form == Form::Lazy && (lines.len() > FEW || size > BATCH_NONZEROS);
        let listed = if lazy { 1 } else { lines.len() };
        self.reserve(listed * own.len())?;
        let waiting = lines.into_iter().enumerate().collect();
        let mut lines = Lines { sum, sign, level, waiting, own, shared };
        for line in lines.waiting.drain(..listed).collect::<Vec<_>>() {
            lines.add(&mut self.program, line);
        }
        if lazy {
            self.generators.push(Box::new(lines));
        }
        Ok(())
    }

    /// Splits off the coefficients that all lines share, so that the counterpart grows only with
    /// the uncertain ones.
    fn share(&mut self, sum: Sum, sign: f64, lines: &[Line]) -> (Vec<usize>, Linear) {
        let first = lines[0].values;
        let same = |i: &usize| lines.iter().all(|line| line.values[*i] == first[*i]);
        let (common, own): (Vec<usize>, Vec<usize>) = (0..first.len()).partition(same);
        let common: Vec<usize> = common.into_iter().filter(|&i| first[i] != 0.0).collect();
        let mut shared = sum.part(common.iter().map(|&i| (i, sign * first[i])), 0);
        if lines.len() > 2 && common.len() >= WORTH_SHARING.max(own.len()) {
            let name = format!("{}_certain", sum.name);
            let (least, greatest) = self.program.range(&shared);
            let variable = self.program.add_auxiliary(&name, least, greatest);
            shared.add_term(variable, -1.0);
            self.program.add_limit(name, shared, 0.0);
            shared = Linear::from_terms([(variable, 1.0)]);
        }
        (own, shared)
    }
}

impl Lines<'_> {
    fn add(&self, program: &mut Program, (k, line): (usize, Line)) {
        let mut left = self.sum.part(self.own.iter().map(|&i| (i, self.sign * line.values[i])), 0);
        left.add(&self.shared, 1.0);
        if let Some(level) = self.level {
            left.add_term(level, -line.scale);
        }
        program.add_limit(format!("{}_s{k}", self.sum.name), left, line.shift);
    }
}

impl Generator for Lines<'_> {
    fn extend(&mut self, program: &mut Program, point: &[f64], _: &Limits) -> Result<(), Error> {
        let level = self.level.map_or(0.0, |level| point[level]);
        let factors = self.sum.point(point).into_iter().enumerate();
        let support: Vec<(usize, f64)> = factors.filter(|factor| factor.1 != 0.0).collect();
        let excess = |line: &Line| {
            let value: f64 = support.iter().map(|&(i, x)| line.values[i] * x).sum();
            let excess = self.sign * value - line.shift - line.scale * level;
            if line.scale > 0.0 { excess / line.scale } else { excess }
        };
        let mut ranked: Vec<_> = self.waiting.iter().map(|&line| (excess(&line.1), line)).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let batch = (BATCH_NONZEROS / self.own.len().max(1)).clamp(1, BATCH);
        let broken = ranked.iter().take(batch).take_while(|entry| entry.0 > 0.0).count();
        for (_, line) in ranked.drain(..broken) {
            self.add(program, line);
        }
        self.waiting = ranked.into_iter().map(|entry| entry.1).collect();
        Ok(())
    }
}
