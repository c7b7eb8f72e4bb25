//! A problem's rows, and what they imply for a partial plan.

use robopt_model::{Instance, Plan, Scenario};

use crate::problem::Problem;
use crate::tolerances::ROW_MARGIN;

/// `lower ≤ Σ terms ≤ upper`, with a margin that no tolerance of the instance exceeds.
pub(super) struct Constraint {
    pub(super) terms: Vec<(usize, f64)>,
    pub(super) lower: f64,
    pub(super) upper: f64,
    margin: f64,
    largest: f64,
}

/// The rows with known coefficients.
pub(super) struct Rows<'a> {
    instance: &'a Instance,
    known: Scenario,
    pub(super) all: Vec<Constraint>,
    /// For each variable, its rows and its coefficients in them.
    columns: Vec<Vec<(usize, f64)>>,
}

impl<'a> Rows<'a> {
    pub(super) fn new(problem: &'a dyn Problem, known: &[&[f64]]) -> Self {
        let instance = problem.instance();
        let mut columns = vec![Vec::new(); instance.variables().len()];
        let (mut all, mut given) = (Vec::new(), known.iter());
        for (i, row) in instance.rows().iter().enumerate() {
            let own = if row.coefficients().is_certain() { None } else { given.next() };
            let values = own.map_or(row.coefficients().nominal(), |values| values);
            let shift = values.get(row.columns().len()).unwrap_or(&0.0);
            let terms = row.columns().iter().copied().zip(values.iter().copied());
            let terms: Vec<_> = terms.filter(|term| term.1 != 0.0).collect();
            terms.iter().for_each(|&(j, a)| columns[j].push((i, a)));
            let sizes = || values.iter().map(|a| a.abs());
            let is_whole = |a: f64| a == a.round() && (a < 1e9 || a.is_infinite());
            let is_exact = sizes().chain([row.lower().abs(), row.upper().abs()]).all(is_whole);
            let margin = if is_exact { 0.0 } else { ROW_MARGIN * sizes().sum::<f64>() };
            let (lower, upper) = (row.lower() + shift - margin, row.upper() + shift + margin);
            all.push(Constraint {
                terms,
                lower,
                upper,
                margin,
                largest: sizes().fold(0.0, f64::max),
            });
        }
        let rows = known.iter().map(|values| values.to_vec()).collect();
        let known = Scenario::new(instance, vec![0.0; columns.len()], rows);
        Self { instance, known: known.expect("the data are the instance's"), all, columns }
    }
}

/// The least and the greatest value that each row can still take.
pub(super) struct Activity<'a> {
    rows: &'a Rows<'a>,
    values: Vec<Option<bool>>,
    ranges: Vec<(f64, f64)>,
    /// The variables in the order in which they got their values.
    trail: Vec<usize>,
    /// The ranges that they replaced. Restoring these leaves no rounding error behind.
    replaced: Vec<(f64, f64)>,
    pub(super) steps: u64,
}

impl<'a> Activity<'a> {
    pub(super) fn new(rows: &'a Rows<'a>) -> Self {
        let range = |row: &Constraint| {
            let add = |(low, high), &(_, a): &(usize, f64)| (low + a.min(0.0), high + a.max(0.0));
            row.terms.iter().fold((0.0, 0.0), add)
        };
        let (values, ranges) =
            (vec![None; rows.columns.len()], rows.all.iter().map(range).collect());
        Self { rows, values, ranges, trail: Vec::new(), replaced: Vec::new(), steps: 0 }
    }

    pub(super) fn value(&self, j: usize) -> Option<bool> {
        self.values[j]
    }

    /// The present state, to come back to.
    pub(super) fn mark(&self) -> usize {
        self.trail.len()
    }

    /// The values that were given after `mark`.
    pub(super) fn since(&self, mark: usize) -> impl Iterator<Item = (usize, bool)> {
        self.trail[mark..].iter().map(|&j| (j, self.values[j] == Some(true)))
    }

    pub(super) fn undo(&mut self, mark: usize) {
        for j in self.trail.drain(mark..).rev() {
            self.values[j] = None;
            for &(i, _) in self.rows.columns[j].iter().rev() {
                self.ranges[i] = self.replaced.pop().expect("each change was recorded");
            }
        }
    }

    /// Gives the first values, and looks at every row. Returns whether a plan may be left.
    pub(super) fn start(&mut self, given: impl Iterator<Item = (usize, bool)>) -> bool {
        given.for_each(|(j, value)| self.set(j, value));
        let mark = self.mark();
        (0..self.ranges.len()).all(|i| self.tighten(i)) && self.propagate(mark)
    }

    /// Gives an open variable a value, and others those that follow. Returns as `start` does.
    pub(super) fn assign(&mut self, j: usize, value: bool) -> bool {
        self.set(j, value);
        self.propagate(self.mark() - 1)
    }

    /// Whether a whole plan meets the rows. Within a row's margin, the instance decides.
    pub(super) fn holds(&self, plan: impl FnOnce() -> Plan) -> bool {
        let Rows { instance, known, all, .. } = self.rows;
        let is_clear = all.iter().zip(&self.ranges).all(|(row, &(value, _))| {
            (row.lower + 2.0 * row.margin..=row.upper - 2.0 * row.margin).contains(&value)
        });
        is_clear || {
            let plan = plan();
            instance
                .certain_violation(&plan)
                .or(instance.scenario_violation(&plan, known))
                .is_none()
        }
    }

    fn set(&mut self, j: usize, value: bool) {
        self.values[j] = Some(value);
        self.trail.push(j);
        for &(i, a) in &self.rows.columns[j] {
            self.replaced.push(self.ranges[i]);
            match value == (a > 0.0) {
                true => self.ranges[i].0 += a.abs(),
                false => self.ranges[i].1 -= a.abs(),
            }
        }
        self.steps += 4 * (1 + self.rows.columns[j].len() as u64);
    }

    fn propagate(&mut self, mut next: usize) -> bool {
        while let Some(&j) = self.trail.get(next) {
            if !self.rows.columns[j].iter().all(|&(i, _)| self.tighten(i)) {
                return false;
            }
            next += 1;
        }
        true
    }

    /// Forces the variables that row `i` leaves no choice. Returns whether it can be met.
    fn tighten(&mut self, i: usize) -> bool {
        let (row, (low, high)) = (&self.rows.all[i], self.ranges[i]);
        let (above, below) = (row.upper - low, high - row.lower);
        if above.min(below) < 0.0 {
            return false;
        }
        if low < high && above.min(below) < row.largest {
            self.steps += row.terms.len() as u64;
            for &(j, a) in &row.terms {
                if self.values[j].is_none() && a.abs() > above.min(below) {
                    self.set(j, (a.abs() > above) != (a > 0.0));
                }
            }
        }
        true
    }
}
