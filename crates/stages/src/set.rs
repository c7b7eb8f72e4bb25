//! A convex set of the parameters: a box, cut down by rows and by a budget or a ball.
//!
//! Points are *deviations*: each parameter's distance from its nominal value, in units of the longer
//! of its two ways to an end.

use itertools::Itertools;
use robopt_internals::simplex::{Constraint, Simplex, Verdict};
use robopt_model::{Coefficients, Error, Harm, Region, Stop};

use crate::model::Model;
use crate::run::{Halt, Meter};
use crate::tolerances::NEGLIGIBLE;

/// The most cutting planes in the search for one support.
const MOST_PLANES: usize = 400;

/// What limits the shares u by which the parameters move toward their ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cap {
    None,
    /// Σu ≤ Γ.
    Budget(f64),
    /// ‖u‖₂ ≤ Ω.
    Ball(f64),
}

impl Cap {
    pub(crate) fn of(region: Region) -> Result<Self, Error> {
        match region {
            Region::Nominal => Ok(Self::Budget(0.0)),
            Region::Whole => Ok(Self::None),
            Region::Budget(gamma) => Ok(Self::Budget(gamma)),
            Region::Ellipsoid(omega) => Ok(Self::Ball(omega)),
            _ => Err(Error::NotApplicable(format!("{region:?} is not known for parameters"))),
        }
    }

    /// The cap on `count` parameters, which is none if it cannot bind.
    pub(crate) fn on(self, count: usize) -> Self {
        match self {
            Self::Budget(gamma) if gamma >= count as f64 => Self::None,
            Self::Ball(omega) if omega * omega >= count as f64 => Self::None,
            cap => cap,
        }
    }
}

/// The way from the nominal value of a parameter to one of its ends.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Move {
    pub(crate) parameter: usize,
    pub(crate) length: f64,
}

/// A convex set of deviations that holds 0.
pub(crate) struct Set {
    /// The values that deviations start from.
    pub(crate) centre: Vec<f64>,
    /// For an ellipsoid around scenarios, which no box cuts: it is {Σ uₖ·axisₖ : ‖u‖₂ ≤ 1}.
    pub(crate) axes: Option<Vec<Vec<f64>>>,
    ends: Vec<(f64, f64)>,
    units: Vec<f64>,
    /// How far each parameter can fall, and how far it can rise. Both are 0 if it does not matter.
    pub(crate) reach: Vec<(f64, f64)>,
    pub(crate) rows: Vec<Constraint>,
    pub(crate) cap: Cap,
    pub(crate) is_flat: bool,
    /// For each parameter in a row, a label that it shares with all that rows tie it to.
    groups: Vec<Option<usize>>,
}

impl Set {
    /// The set of a model. Scenarios stand for the box from their least to their greatest values.
    pub(crate) fn new(model: &Model, cap: Cap) -> Self {
        let parameters = model.parametric.parameters();
        let (count, nominal) = (parameters.len(), parameters.nominal().to_vec());
        let hull = |p: usize| {
            (parameters.range(p).0.min(nominal[p]), parameters.range(p).1.max(nominal[p]))
        };
        let ends = (0..count).map(hull).collect_vec();
        let mut matters = vec![false; count];
        if !matches!(cap, Cap::Budget(0.0) | Cap::Ball(0.0)) {
            let in_rows = parameters.rows().iter().flat_map(|row| row.columns().iter().copied());
            let in_terms = model.parametric.terms().iter().map(|term| term.parameter);
            in_rows.chain(in_terms).for_each(|p| matters[p] = ends[p].0 < ends[p].1);
        }
        let ways = |p: usize| (nominal[p] - ends[p].0, ends[p].1 - nominal[p]);
        let units = (0..count)
            .map(|p| if matters[p] { ways(p).0.max(ways(p).1) } else { 0.0 })
            .collect_vec();
        let reach = |p: usize| {
            if matters[p] { (ways(p).0 / units[p], ways(p).1 / units[p]) } else { (0.0, 0.0) }
        };
        let reach = (0..count).map(reach).collect();
        let row = |row: &robopt_model::Row| {
            let given = || row.columns().iter().copied().zip(row.coefficients().nominal());
            let start: f64 = given().map(|(p, a)| a * nominal[p]).sum();
            let size = given().map(|(p, a)| (a * units[p]).abs()).fold(0.0, f64::max);
            let terms = given().map(|(p, a)| (p, a * units[p] / size)).filter(|term| term.1 != 0.0);
            let room = |room: f64| if room > NEGLIGIBLE { room } else { 0.0 };
            let (lower, upper) =
                (-room((start - row.lower()) / size), room((row.upper() - start) / size));
            (size > 0.0).then(|| Constraint { terms: terms.collect(), lower, upper })
        };
        let rows = parameters.rows().iter().filter_map(row).collect_vec();
        let cap = cap.on(matters.iter().filter(|&&matters| matters).count());
        let (groups, is_flat) = (groups(count, &rows), parameters.is_flat());
        Self { centre: nominal, axes: None, ends, units, reach, rows, cap, is_flat, groups }
    }

    /// The same, but a ball around scenarios is the least ellipsoid that holds them, scaled by Ω.
    pub(crate) fn fitted(model: &Model, cap: Cap, meter: &Meter) -> Result<Self, Halt> {
        let (Cap::Ball(omega), Some(listed)) = (cap, model.parametric.parameters().listed()) else {
            return Ok(Self::new(model, cap));
        };
        let points = Coefficients::from_scenarios(listed.to_vec()).map_err(Error::from)?;
        let Some(ellipsoid) = points.enclosing_ellipsoid_unless(&|| meter.check().is_err()) else {
            return Err(meter.check().err().unwrap_or(Halt::Stopped(Stop::Numerical)));
        };
        let whole = Self::new(model, if omega > 0.0 { Cap::None } else { cap });
        let scaled =
            |(length, &unit): (f64, &f64)| if unit > 0.0 { omega * length / unit } else { 0.0 };
        let axes = ellipsoid
            .factors()
            .map(|axis| axis.into_iter().zip(&whole.units).map(scaled).collect());
        let (axes, groups) = (Some(axes.collect()), vec![Some(0); whole.len()]);
        Ok(Self { centre: ellipsoid.centre().to_vec(), axes, cap, groups, ..whole })
    }

    pub(crate) fn len(&self) -> usize {
        self.centre.len()
    }

    /// What a deviation of 1 is in a parameter's own units, or 0 if it stays nominal.
    pub(crate) fn unit(&self, parameter: usize) -> f64 {
        self.units[parameter]
    }

    /// The parameters that can deviate.
    pub(crate) fn active(&self) -> impl Iterator<Item = usize> {
        (0..self.len()).filter(|&p| self.units[p] > 0.0)
    }

    /// The ways in which a parameter can go.
    pub(crate) fn moves(&self, parameter: usize) -> impl Iterator<Item = Move> + use<> {
        let (down, up) = self.reach[parameter];
        [up, -down]
            .into_iter()
            .filter(|&length| length != 0.0)
            .map(move |length| Move { parameter, length })
    }

    pub(crate) fn is_tied(&self, parameter: usize) -> bool {
        self.groups[parameter].is_some()
    }

    /// The rows that tie, directly or not, any of these parameters.
    pub(crate) fn rows_on(&self, parameters: impl Iterator<Item = usize>) -> Vec<&Constraint> {
        let groups = parameters.filter_map(|p| self.groups[p]).sorted().dedup().collect_vec();
        let ties =
            |row: &&Constraint| self.groups[row.terms[0].0].is_some_and(|g| groups.contains(&g));
        self.rows.iter().filter(ties).collect()
    }

    /// The values of the parameters at a deviation.
    pub(crate) fn values(&self, deviation: &[f64]) -> Vec<f64> {
        let value = |(p, &share): (usize, &f64)| match self.reach[p] {
            _ if self.axes.is_some() => self.centre[p] + share * self.units[p],
            _ if share.abs() <= NEGLIGIBLE => self.centre[p],
            (down, _) if share <= NEGLIGIBLE - down => self.ends[p].0,
            (_, up) if share >= up - NEGLIGIBLE => self.ends[p].1,
            _ => self.centre[p] + share * self.units[p],
        };
        deviation.iter().enumerate().map(value).collect()
    }

    /// Slopes for each unit of a parameter as slopes for each unit of its deviation.
    pub(crate) fn gradient(&self, slopes: impl Iterator<Item = (usize, f64)>) -> Vec<f64> {
        let mut gradient = vec![0.0; self.len()];
        slopes.for_each(|(p, slope)| gradient[p] += slope * self.units[p]);
        gradient
    }

    /// A bound on the largest value of `gradient · deviation`, and a deviation that reaches it to
    /// within rounding.
    pub(crate) fn support(&self, gradient: &[f64], meter: &Meter) -> Result<(f64, Vec<f64>), Halt> {
        if let Some(axes) = &self.axes {
            let along = axes.iter().map(|axis| dot(axis, gradient)).collect_vec();
            let norm = dot(&along, &along).sqrt();
            let share = |p: usize| {
                axes.iter()
                    .zip(&along)
                    .map(|(axis, by)| axis[p] * by / norm.max(f64::MIN_POSITIVE))
                    .sum()
            };
            return Ok((norm, (0..self.len()).map(share).collect()));
        }
        let (value, point) = self.support_without_rows(gradient)?;
        meter.count(1 + self.len() as u64 / 10);
        if self.rows.iter().all(|row| holds(row, &point)) {
            return Ok((value, point));
        }
        let moves = self.active().flat_map(|p| self.moves(p)).collect_vec();
        let costs = moves.iter().map(|way| -way.length * gradient[way.parameter]).collect_vec();
        let Some((bound, shares)) = self.lifted_optimum(&moves, &costs, meter) else {
            return self.support_by_prices(gradient, meter);
        };
        let mut point = vec![0.0; self.len()];
        moves
            .iter()
            .zip(shares)
            .for_each(|(way, share)| point[way.parameter] += share * way.length);
        Ok((value.min(-bound), point))
    }

    fn support_without_rows(&self, gradient: &[f64]) -> Result<(f64, Vec<f64>), Error> {
        let (lower, upper) = self.reach.iter().map(|&(down, up)| (-down, up)).unzip();
        let whole =
            Coefficients::from_intervals(lower, upper)?.with_nominal(vec![0.0; self.len()])?;
        let region = match self.cap {
            Cap::None => Region::Whole,
            Cap::Budget(gamma) => Region::Budget(gamma),
            Cap::Ball(omega) => Region::Ellipsoid(omega),
        };
        let worst = whole.worst(gradient, region, Harm::High);
        match worst.case {
            robopt_model::Case::Values(point) => Ok((worst.value, point)),
            robopt_model::Case::Scenario(_) => unreachable!("intervals list no scenarios"),
        }
    }

    /// The rows and the budget in terms of the share of each move that is made from `start`.
    pub(crate) fn lifted_rows(&self, start: &[f64], moves: &[Move]) -> Vec<Constraint> {
        let lift = |row: &Constraint| {
            let factor = |p: usize| row.terms.iter().find(|term| term.0 == p).map(|term| term.1);
            let term = |(m, way): (usize, &Move)| Some((m, factor(way.parameter)? * way.length));
            let (terms, used) =
                (moves.iter().enumerate().filter_map(term).collect(), activity(row, start));
            Constraint { terms, lower: row.lower - used, upper: row.upper - used }
        };
        let mut rows = self.rows.iter().map(lift).collect_vec();
        if let Cap::Budget(upper) = self.cap {
            let terms = (0..moves.len()).map(|m| (m, 1.0)).collect();
            rows.push(Constraint { terms, lower: f64::NEG_INFINITY, upper });
        }
        rows
    }

    fn lifted_optimum(
        &self,
        moves: &[Move],
        costs: &[f64],
        meter: &Meter,
    ) -> Option<(f64, Vec<f64>)> {
        let rows = self.lifted_rows(&vec![0.0; self.len()], moves);
        let mut simplex = Simplex::new(&vec![(0.0, 1.0); moves.len()], &rows);
        simplex.set_costs(costs);
        let verdict = simplex.solve();
        meter.count(simplex.work() + 5);
        let shares = simplex.point();
        let inside = match self.cap {
            Cap::Ball(omega) => {
                shares.iter().map(|share| share * share).sum::<f64>() <= omega * omega
            }
            Cap::None | Cap::Budget(_) => true,
        };
        (verdict == Verdict::Optimal && inside).then(|| (simplex.bound(), shares))
    }

    /// The support by Lagrangian relaxation of the rows. Any prices on them give a bound, and cutting
    /// planes find the best (Kelley 1960). The point is the mixture of those that gave the planes.
    fn support_by_prices(&self, gradient: &[f64], meter: &Meter) -> Result<(f64, Vec<f64>), Halt> {
        let unit = gradient.iter().fold(f64::MIN_POSITIVE, |unit, slope| slope.abs().max(unit));
        let sides =
            self.rows.iter().flat_map(|row| [(row, 1.0, row.upper), (row, -1.0, row.lower)]);
        let sides = sides.filter(|side| side.2.is_finite()).collect_vec();
        let mut master = Simplex::new(&vec![(0.0, f64::INFINITY); sides.len() + 1], &[]);
        master
            .set_costs(&sides.iter().map(|&(_, sign, end)| sign * end).chain([1.0]).collect_vec());
        let (mut bound, mut points, mut mixture) =
            (f64::INFINITY, Vec::<Vec<f64>>::new(), Vec::new());
        while points.len() < MOST_PLANES && master.solve() == Verdict::Optimal {
            let share = |p: usize| {
                points.iter().enumerate().map(|(k, point)| master.multiplier(k) * point[p]).sum()
            };
            mixture = (0..self.len()).map(share).collect_vec();
            let (mut reduced, mut paid) =
                (gradient.iter().map(|slope| slope / unit).collect_vec(), 0.0);
            for (i, &(row, sign, end)) in sides.iter().enumerate() {
                paid += master.value(i) * sign * end;
                row.terms.iter().for_each(|&(p, a)| reduced[p] -= master.value(i) * sign * a);
            }
            let (value, point) = self.support_without_rows(&reduced)?;
            bound = bound.min(paid + value);
            if bound - master.bound() <= 3.0 * NEGLIGIBLE * bound.max(1.0) {
                break;
            }
            let terms =
                sides.iter().map(|&(row, sign, _)| sign * activity(row, &point)).chain([1.0]);
            let lower = dot(gradient, &point) / unit;
            master.add_row(&Constraint {
                terms: terms.enumerate().collect(),
                lower,
                upper: f64::INFINITY,
            });
            points.push(point);
        }
        meter.count(master.work() + 3 * points.len() as u64);
        if mixture.is_empty() {
            Err(Halt::Stopped(Stop::Numerical))
        } else {
            Ok((bound * unit, mixture))
        }
    }
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn activity(row: &Constraint, point: &[f64]) -> f64 {
    row.terms.iter().map(|&(p, a)| a * point[p]).sum()
}

fn holds(row: &Constraint, point: &[f64]) -> bool {
    (row.lower - NEGLIGIBLE..=row.upper + NEGLIGIBLE).contains(&activity(row, point))
}

fn groups(count: usize, rows: &[Constraint]) -> Vec<Option<usize>> {
    let mut groups: Vec<Option<usize>> = vec![None; count];
    for (label, row) in rows.iter().enumerate() {
        let joined: Vec<usize> =
            row.terms.iter().filter_map(|term| groups[term.0]).unique().collect();
        for group in groups.iter_mut().flatten().filter(|group| joined.contains(&**group)) {
            *group = label;
        }
        row.terms.iter().for_each(|term| groups[term.0] = Some(label));
    }
    groups
}
