//! A dense simplex method for small linear programs that are solved again and again.
//!
//! The program is min c·x, with bounds on each column xⱼ and on each row's activity sᵢ = aᵢ·x.
//! Between solves, bounds and costs may change and rows may come and go, and each solve starts from
//! the last basis. That takes microseconds where a general solver, started cold, takes milliseconds.
//!
//! The tableau only proposes. Each verdict is checked on the program's own rows: a point by its
//! residuals, and a bound or infeasibility by weak duality (Neumaier and Shcherbina 2004).

mod certificate;
mod pivoting;
#[cfg(test)]
mod tests;

/// A row, `lower ≤ Σ factor·x[column] ≤ upper`. Either end may be infinite.
#[derive(Clone, Debug, PartialEq)]
pub struct Constraint {
    /// Each column, at most once, with its factor.
    pub terms: Vec<(usize, f64)>,
    /// The lower end.
    pub lower: f64,
    /// The upper end.
    pub upper: f64,
}

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The point meets the rows, and the multipliers prove it best.
    Optimal,
    /// The multipliers prove that no point meets the rows.
    Infeasible,
    /// The program may be unbounded, or rounding errors kept the method from a proof.
    Unsure,
}

/// Where a variable stands in the tableau.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Place {
    Basic(usize),
    Nonbasic(usize),
}

/// A column or a row's activity, in scaled units.
#[derive(Clone, Copy, Debug)]
struct Variable {
    lower: f64,
    upper: f64,
    value: f64,
    /// The original value of one scaled unit, a power of two.
    unit: f64,
    place: Place,
}

impl Variable {
    fn rescale(&mut self, factor: f64) {
        (self.lower, self.upper) = (self.lower / factor, self.upper / factor);
        self.unit *= factor;
    }
}

/// A linear program with its tableau.
#[derive(Clone, Debug)]
pub struct Simplex {
    /// The columns, then the rows' activities.
    variables: Vec<Variable>,
    rows: Vec<Vec<(usize, f64)>>,
    costs: Vec<f64>,
    /// Each basic variable as a sum of multiples of the non-basic ones, row after row.
    tableau: Vec<f64>,
    reduced_costs: Vec<f64>,
    basic: Vec<usize>,
    nonbasic: Vec<usize>,
    multipliers: Vec<f64>,
    bound: f64,
    operations: u64,
    checks_points: bool,
}

impl Simplex {
    /// The most rows times columns for which a dense tableau is of use.
    pub const MOST_ENTRIES: usize = 2_000_000;

    /// A program over columns with these bounds. All costs are 0 until they are set.
    pub fn new(bounds: &[(f64, f64)], rows: &[Constraint]) -> Self {
        let count = bounds.len();
        let column = |(j, (&(lower, upper), unit)): (usize, (&(f64, f64), f64))| {
            let (lower, upper) = (lower / unit, upper / unit);
            Variable { lower, upper, value: 0.0, unit, place: Place::Nonbasic(j) }
        };
        let mut simplex = Self {
            variables: bounds
                .iter()
                .zip(units(count, rows.iter().map(|row| &row.terms)))
                .enumerate()
                .map(column)
                .collect(),
            rows: Vec::new(),
            costs: vec![0.0; count],
            tableau: Vec::new(),
            reduced_costs: vec![0.0; count],
            basic: Vec::new(),
            nonbasic: (0..count).collect(),
            multipliers: Vec::new(),
            bound: f64::NEG_INFINITY,
            operations: 0,
            checks_points: true,
        };
        rows.iter().for_each(|row| simplex.add_row(row));
        simplex
    }

    /// Leaves the check of points to the caller. Bounds and infeasibility are still proven.
    #[must_use]
    pub fn for_bounds(self) -> Self {
        Self { checks_points: false, ..self }
    }

    /// Sets the cost of each column.
    pub fn set_costs(&mut self, costs: &[f64]) {
        for ((own, cost), column) in self.costs.iter_mut().zip(costs).zip(&self.variables) {
            *own = cost * column.unit;
        }
        self.price();
    }

    /// Sets the bounds of a column.
    pub fn set_bounds(&mut self, column: usize, lower: f64, upper: f64) {
        let variable = &mut self.variables[column];
        (variable.lower, variable.upper) = (lower / variable.unit, upper / variable.unit);
    }

    /// Sets the ends of a row.
    pub fn set_ends(&mut self, row: usize, lower: f64, upper: f64) {
        self.set_bounds(self.width() + row, lower, upper);
    }

    /// Adds a row after the others.
    pub fn add_row(&mut self, row: &Constraint) {
        let scaled = row.terms.iter().map(|&(j, a)| (j, a * self.variables[j].unit));
        let mut terms: Vec<_> = scaled.filter(|term| term.1 != 0.0).collect();
        let unit = normalise(&mut terms);
        let mut line = vec![0.0; self.width()];
        self.express(terms.iter().copied(), &mut line);
        self.tableau.extend(line);
        let (lower, upper) = (row.lower / unit, row.upper / unit);
        let place = Place::Basic(self.basic.len());
        self.basic.push(self.variables.len());
        self.variables.push(Variable { lower, upper, value: 0.0, unit, place });
        self.rows.push(terms);
    }

    /// Whether a row is outside the basis, so that the last solve may have relied on it.
    pub fn binds(&self, row: usize) -> bool {
        matches!(self.variables[self.width() + row].place, Place::Nonbasic(_))
    }

    /// Removes a row that does not [bind](Self::binds). The last row takes its number.
    ///
    /// # Panics
    /// If the row binds.
    pub fn swap_remove_row(&mut self, row: usize) {
        let (width, variable) = (self.width(), self.width() + row);
        let Place::Basic(line) = self.variables[variable].place else { panic!("the row binds") };
        let last = self.basic.len() - 1;
        self.tableau.copy_within(last * width.., line * width);
        self.tableau.truncate(last * width);
        self.basic.swap_remove(line);
        if let Some(&moved) = self.basic.get(line) {
            self.variables[moved].place = Place::Basic(line);
        }
        self.rows.swap_remove(row);
        self.variables.swap_remove(variable);
        match self.variables.get(variable).map(|renamed| renamed.place) {
            Some(Place::Basic(line)) => self.basic[line] = variable,
            Some(Place::Nonbasic(slot)) => self.nonbasic[slot] = variable,
            None => {}
        }
    }

    /// Solves the program from the last basis, and once more from scratch and in fresh units if the
    /// check fails.
    pub fn solve(&mut self) -> Verdict {
        let verdict = self.attempt();
        if verdict != Verdict::Unsure {
            return verdict;
        }
        self.rescale();
        self.restart();
        self.attempt()
    }

    /// The value of a column at the optimum.
    pub fn value(&self, column: usize) -> f64 {
        let Variable { lower, upper, value, unit, .. } = self.variables[column];
        value.max(lower).min(upper) * unit
    }

    /// The value of each column at the optimum.
    pub fn point(&self) -> Vec<f64> {
        (0..self.width()).map(|j| self.value(j)).collect()
    }

    /// The least cost that the multipliers prove. For an infeasible program it is what they prove
    /// with no costs at all, which is above 0.
    pub fn bound(&self) -> f64 {
        self.bound
    }

    /// The multiplier of a row. If both of its ends rise by t, the same multipliers prove a
    /// [bound](Self::bound) that is higher by t times this.
    pub fn multiplier(&self, row: usize) -> f64 {
        self.multipliers[row] / self.variables[self.width() + row].unit
    }

    /// The rate at which the cost of the last optimum rises as a column leaves its bound.
    pub fn reduced_cost(&self, column: usize) -> f64 {
        match self.variables[column] {
            Variable { place: Place::Nonbasic(slot), unit, .. } => self.reduced_costs[slot] / unit,
            _ => 0.0,
        }
    }

    /// How far each basic variable lies from its lower and from its upper bound, in units of its own.
    pub fn room(&self) -> impl Iterator<Item = (f64, f64)> {
        let basic = self.basic.iter().map(|&v| &self.variables[v]);
        basic.map(|v| ((v.value - v.lower).max(0.0), (v.upper - v.value).max(0.0)))
    }

    /// How each basic variable moves against its bounds, in the units of [`Self::room`], if both ends
    /// of some rows rise by the given amounts and the basis stays.
    pub fn drift(&self, shifts: &[(usize, f64)]) -> Vec<f64> {
        let (width, mut drift) = (self.width(), vec![0.0; self.basic.len()]);
        for &(row, shift) in shifts {
            let Variable { unit, place, .. } = self.variables[width + row];
            match place {
                Place::Basic(line) => drift[line] -= shift / unit,
                Place::Nonbasic(slot) => {
                    for (moved, entry) in
                        drift.iter_mut().zip(self.tableau[slot..].iter().step_by(width))
                    {
                        *moved += entry * shift / unit;
                    }
                }
            }
        }
        drift
    }

    /// The work of all solves so far, in units of about a microsecond.
    pub fn work(&self) -> u64 {
        self.operations / 1000
    }

    fn width(&self) -> usize {
        self.nonbasic.len()
    }

    /// Adds a sum of columns to `line`, in terms of the non-basic variables.
    fn express(&self, terms: impl Iterator<Item = (usize, f64)>, line: &mut [f64]) {
        for (j, factor) in terms.filter(|term| term.1 != 0.0) {
            match self.variables[j].place {
                Place::Nonbasic(slot) => line[slot] += factor,
                Place::Basic(at) => add_multiple(line, factor, self.line(at)),
            }
        }
    }

    fn line(&self, at: usize) -> &[f64] {
        &self.tableau[at * self.width()..][..self.width()]
    }

    /// Computes the reduced costs anew.
    fn price(&mut self) {
        let mut reduced = vec![0.0; self.width()];
        self.express(self.costs.iter().copied().enumerate(), &mut reduced);
        self.reduced_costs = reduced;
    }

    /// Scales by the rows and costs as they are now. The tableau is void after this.
    fn rescale(&mut self) {
        let costs = self.costs.iter().copied().enumerate().collect();
        let factors = units(self.width(), self.rows.iter().chain([&costs]));
        let (columns, rows) = self.variables.split_at_mut(factors.len());
        for ((column, cost), &factor) in columns.iter_mut().zip(&mut self.costs).zip(&factors) {
            column.rescale(factor);
            *cost *= factor;
        }
        for (row, terms) in rows.iter_mut().zip(&mut self.rows) {
            terms.iter_mut().for_each(|term| term.1 *= factors[term.0]);
            row.rescale(normalise(terms));
        }
    }

    /// Returns to the basis of the rows' activities, whose tableau is exact.
    fn restart(&mut self) {
        let width = self.width();
        self.tableau.fill(0.0);
        for j in 0..width {
            self.nonbasic[j] = j;
            (self.variables[j].place, self.variables[j].value) = (Place::Nonbasic(j), 0.0);
        }
        for (i, row) in self.rows.iter().enumerate() {
            self.basic[i] = width + i;
            self.variables[width + i].place = Place::Basic(i);
            row.iter().for_each(|&(j, a)| self.tableau[i * width + j] = a);
        }
        self.price();
    }
}

fn add_multiple(sum: &mut [f64], factor: f64, other: &[f64]) {
    for (sum, other) in sum.iter_mut().zip(other) {
        *sum += factor * other;
    }
}

/// Divides a row by the power of two that brings its largest factor near 1, and returns that power.
fn normalise(terms: &mut [(usize, f64)]) -> f64 {
    let unit = power_of_two(terms.iter().fold(0.0, |largest, term| term.1.abs().max(largest)));
    terms.iter_mut().for_each(|term| term.1 /= unit);
    unit
}

/// The greatest power of two that is not above `size`, or 1 if the size is 0.
fn power_of_two(size: f64) -> f64 {
    if size.is_normal() { f64::from_bits(size.to_bits() & (0x7ff << 52)) } else { 1.0 }
}

/// Units for the columns, from a few rounds of geometric scaling.
fn units<'a>(count: usize, rows: impl Iterator<Item = &'a Vec<(usize, f64)>> + Clone) -> Vec<f64> {
    const EMPTY: (f64, f64) = (f64::INFINITY, 0.0);
    let widen = |(least, most): (f64, f64), size: f64| (least.min(size), most.max(size));
    let middle = |(least, most): (f64, f64)| power_of_two(least.sqrt() * most.sqrt());
    let mut units = vec![1.0; count];
    for _ in 0..3 {
        let mut spans = vec![EMPTY; count];
        for row in rows.clone() {
            let terms = || row.iter().filter(|term| term.1 != 0.0);
            if terms().nth(1).is_none() {
                continue;
            }
            let unit = middle(terms().map(|&(j, a)| a.abs() * units[j]).fold(EMPTY, widen));
            terms().for_each(|&(j, a)| spans[j] = widen(spans[j], a.abs() / unit));
        }
        units = spans.into_iter().map(|span| 1.0 / middle(span)).collect();
    }
    units
}
