//! Checks of what solvers propose, on the program's own data: points, dual bounds and rays.
//!
//! A dual bound is that of Neumaier and Shcherbina, *Safe bounds in linear and mixed-integer linear
//! programming* (2004). It departs from theirs for variables without useful bounds: a reduced cost
//! counts as 0 if it is within the `accuracy` of its own terms. So each certificate is exact for
//! data that differ from the program's by that share, in whatever units.

use robopt_model::Variable;

use crate::double_double::DoubleDouble;
use crate::program::{Cone, Constraint, Program};
use crate::tolerances::{
    COMPUTED_ROUNDING, CUT_OFF_DECIMALS, DATA_ROUNDING, FEASIBILITY, NORMWISE_ACCURACY,
    ROW_TOLERANCE, SIMPLEX_ACCURACY,
};

/// A multiplier for each row, positive at its lower end, and for each entry of each cone.
#[derive(Clone, Debug, Default)]
pub(crate) struct Duals {
    pub(crate) rows: Vec<f64>,
    pub(crate) cones: Vec<Vec<f64>>,
}

/// No point is worth less than `value`, give or take `rounding`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bound {
    pub(crate) value: f64,
    pub(crate) rounding: f64,
}

/// Which reduced costs count as 0.
#[derive(Clone, Copy)]
pub(crate) struct Leeway<'a> {
    /// Those within this share of their own terms do.
    pub(crate) accuracy: f64,
    /// The typical size of each variable.
    pub(crate) typical: &'a [f64],
    /// Whether those do too that move the objective by less than [`NORMWISE_ACCURACY`] over the
    /// variable's typical size. Solvers in double precision leave such errors in large programs.
    pub(crate) normwise: bool,
}

/// The sizes that a row's miss is measured against, at one point.
pub(crate) struct Measure {
    /// The distance to the nearer end, or 0 between the ends.
    pub(crate) miss: f64,
    /// The largest term of a continuous variable. Integer terms are exact, and excuse no miss.
    continuous: f64,
    /// The sum of the sizes of all terms and of the nearer end.
    total: f64,
    /// How far the rounding of the data can move the row. Whole numbers are not rounded.
    rounding: f64,
    /// The size that stands in for smaller ones: 1, or less if the coefficients are small.
    floor: f64,
}

impl Measure {
    pub(crate) fn new(program: &Program, row: &Constraint, point: &[f64]) -> Self {
        let value = row.sum.precise_value(point);
        let ends = [row.lower, row.upper].into_iter().filter(|end| end.is_finite());
        let distance = |end: f64| (value - end.into()).rounded().abs();
        let end = ends.min_by(|&a, &b| distance(a).total_cmp(&distance(b))).unwrap_or(0.0);
        let inside = row.lower < value.rounded() && value.rounded() < row.upper;
        let excess = (value - end.into()).rounded();
        let beyond = (end == row.upper && excess > 0.0) || (end == row.lower && excess < 0.0);
        let miss = if inside || !beyond { 0.0 } else { excess.abs() };
        let inexact = |number: f64| number.fract() != 0.0 || number.abs() > 1.0 / f64::EPSILON;
        let (mut continuous, mut total) = (0.0_f64, end.abs());
        let mut rounded = if inexact(end) { end.abs() } else { 0.0 };
        let (mut integer_factors, mut continuous_factors) = (0.0, 0.0);
        for &(j, a) in &row.sum.terms {
            let term = (a * point[j]).abs();
            total += term;
            if inexact(a) || inexact(point[j]) {
                rounded += term;
            }
            if program.columns[j].variable.integer {
                integer_factors += a.abs();
            } else {
                continuous_factors += a.abs();
                continuous = continuous.max(term);
            }
        }
        let factors: f64 =
            if continuous_factors > 0.0 { continuous_factors } else { integer_factors };
        let floor = if factors > 0.0 { factors.min(1.0) } else { 1.0 };
        Self { miss, continuous, total, rounding: DATA_ROUNDING * rounded, floor }
    }

    /// How far the row may give way before a conflict with others makes the program infeasible.
    pub(crate) fn give(&self) -> f64 {
        CUT_OFF_DECIMALS * self.floor.min(self.total)
            + COMPUTED_ROUNDING * self.continuous
            + self.rounding
    }

    /// Whether the miss is no more than a sound solver leaves.
    pub(crate) fn is_met(&self) -> bool {
        self.miss <= self.give() + SIMPLEX_ACCURACY * self.continuous.max(self.floor)
    }
}

/// Whether `point` meets every row as closely as a sound solver's does.
pub(crate) fn meets_rows(program: &Program, point: &[f64]) -> bool {
    let is_met = |row| is_inside(row, point) || Measure::new(program, row, point).is_met();
    program.rows.iter().all(is_met)
}

/// Whether `point` misses no row by more than the tolerance of a solver in double precision, where
/// the variables have these `typical` sizes.
pub(crate) fn nearly_meets_rows(program: &Program, point: &[f64], typical: &[f64]) -> bool {
    program.rows.iter().all(|row| {
        let measure = Measure::new(program, row, point);
        let continuous =
            row.sum.terms.iter().filter(|term| !program.columns[term.0].variable.integer);
        let size: f64 = continuous.map(|&(j, a)| a.abs() * typical[j].max(point[j].abs())).sum();
        measure.miss
            <= measure.give() + 2.0 * ROW_TOLERANCE * measure.floor + SIMPLEX_ACCURACY * size
    })
}

/// Whether `point` meets every row and cone within the tolerance that callers are promised.
pub(crate) fn is_tolerable(program: &Program, point: &[f64]) -> bool {
    let row_holds = |row| {
        is_inside(row, point) || {
            let Measure { miss, continuous, rounding, floor, .. } =
                Measure::new(program, row, point);
            miss <= FEASIBILITY * continuous.max(floor) + rounding
        }
    };
    let cone_holds = |cone: &Cone| {
        let norm = cone.norm(point);
        norm - point[cone.top] <= FEASIBILITY * norm.max(1.0)
    };
    program.rows.iter().all(row_holds) && program.cones.iter().all(cone_holds)
}

/// Whether `point` is plainly between the row's ends, which spares measuring it.
fn is_inside(row: &Constraint, point: &[f64]) -> bool {
    let value = row.sum.precise_value(point).rounded();
    row.lower < value && value < row.upper
}

/// The bound that `duals` show on the objective or, without `costs`, on 0: if that is positive,
/// there is no point. Variables whose reduced costs count as 0 are taken at their values in `point`.
pub(crate) fn dual_bound(
    program: &Program,
    bounds: &[Variable],
    duals: &Duals,
    costs: bool,
    point: &[f64],
    Leeway { accuracy, typical, normwise }: Leeway,
) -> Option<Bound> {
    // Each variable's reduced cost, and the sum of the sizes of its terms.
    let mut reduced = vec![(DoubleDouble::ZERO, 0.0); bounds.len()];
    let mut charge = |j: usize, a: f64, factor: f64| {
        let term = DoubleDouble::product(a, factor);
        reduced[j] = (reduced[j].0 + term, reduced[j].1 + term.rounded().abs());
    };
    let (mut value, mut size, mut ends) = (DoubleDouble::ZERO, 0.0, 0.0);
    if costs {
        program.objective.terms.iter().for_each(|&(j, cost)| charge(j, cost, 1.0));
        (value, size) = (
            program.objective.constant.into(),
            program.objective.constant.abs() + program.objective.size(point),
        );
    }
    for (row, &dual) in program.rows.iter().zip(&duals.rows) {
        let end = if dual > 0.0 { row.lower } else { row.upper };
        if dual != 0.0 && end.is_finite() {
            row.sum.terms.iter().for_each(|&(j, a)| charge(j, a, -dual));
            value = value + DoubleDouble::product(dual, end);
            ends += (dual * end).abs();
        }
    }
    for (cone, duals) in program.cones.iter().zip(&duals.cones) {
        let norm = duals[1..].iter().fold(0.0_f64, |norm, &dual| norm.hypot(dual));
        charge(cone.top, -1.0, duals[0].max(norm));
        cone.members.iter().zip(&duals[1..]).for_each(|(&j, &dual)| charge(j, -1.0, dual));
    }
    let invisible = if normwise {
        NORMWISE_ACCURACY * if costs && size > 0.0 { size } else { ends }
    } else {
        0.0
    };
    let binary = program.is_binary();
    for (j, (variable, (cost, terms))) in bounds.iter().zip(reduced).enumerate() {
        let (rate, column) = (cost.rounded().abs(), program.columns[j].variable);
        let end = if cost.rounded() > 0.0 { variable.lower } else { variable.upper };
        let reach = typical[j].max(point[j].abs());
        let is_near = end.is_finite() && (binary || column.is_binary());
        let end = match () {
            () if is_near => end,
            () if rate <= accuracy * terms => point[j],
            () if rate * reach <= invisible => {
                end.clamp(point[j] - 10.0 * reach, point[j] + 10.0 * reach)
            }
            () => end,
        };
        if !end.is_finite() {
            return None;
        }
        value = value + cost * end.into();
        // The terms of an integer variable may be big Ms, which cancel exactly.
        size += if column.integer { 0.0 } else { terms * point[j].abs().max(typical[j].min(1.0)) };
    }
    let value = value.rounded();
    value.is_finite().then_some(Bound { value, rounding: 4.0 * DATA_ROUNDING * size })
}

/// Whether the objective falls along `ray`, and no row, bound or cone ever stops it.
pub(crate) fn is_ray(program: &Program, bounds: &[Variable], ray: &[f64], accuracy: f64) -> bool {
    let is_open = |rate: f64, slack: f64, lower: f64, upper: f64| {
        (rate <= slack || upper.is_infinite()) && (rate >= -slack || lower.is_infinite())
    };
    let row_is_open = |row: &Constraint| {
        let rate = row.sum.precise_value(ray).rounded();
        is_open(rate, accuracy * row.sum.size(ray), row.lower, row.upper)
    };
    let objective = &program.objective;
    let fall = (DoubleDouble::from(objective.constant) - objective.precise_value(ray)).rounded();
    fall > 10.0 * accuracy * objective.size(ray)
        && bounds.iter().zip(ray).all(|(x, &rate)| is_open(rate, 0.0, x.lower, x.upper))
        && program.rows.iter().all(row_is_open)
}

/// Whether `ray` stays within every cone.
pub(crate) fn stays_in_cones(program: &Program, ray: &[f64], accuracy: f64) -> bool {
    program.cones.iter().all(|cone| cone.norm(ray) <= (1.0 + accuracy) * ray[cone.top])
}
