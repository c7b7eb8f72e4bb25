//! A box cut down by linear rows: whether it is empty, a point deep inside it, and samples.

use robopt_internals::simplex::{Constraint, Simplex, Verdict};

use crate::tolerances::{LEAST_COMPONENT, POLYTOPE_TOLERANCE};
use crate::{Coefficients, Distribution, dot};

/// How often a uniform sample is drawn from the box before a random walk takes over.
const REJECTIONS: usize = 200;

/// The steps of that walk, for each direction in which it can go.
const SWEEPS: usize = 60;

/// A row of a polytope: its (coordinate, factor) terms, and its lower and upper end.
pub type Cut = (Vec<(usize, f64)>, f64, f64);

/// The points of a box that meet some linear rows. It is never empty.
#[derive(Clone, Debug, PartialEq)]
pub struct Polytope {
    lower: Vec<f64>,
    upper: Vec<f64>,
    rows: Vec<Constraint>,
    centre: Vec<f64>,
    /// Directions that span the polytope's affine hull, with the coordinates that they move.
    directions: Vec<Vec<(usize, f64)>>,
    is_flat: bool,
}

impl Polytope {
    /// The part of a finite box that meets the rows. If there is none, the error lists rows that
    /// conflict within the box.
    ///
    /// # Panics
    /// If a row uses a coordinate that the box lacks.
    pub fn new(lower: Vec<f64>, upper: Vec<f64>, rows: Vec<Cut>) -> Result<Self, Vec<usize>> {
        let row = |(mut terms, lower, upper): Cut| {
            terms.retain(|term| term.1 != 0.0);
            Constraint { terms, lower, upper }
        };
        let rows = rows.into_iter().map(row).collect();
        let centre = lower.iter().zip(&upper).map(|(low, high)| (low + high) / 2.0).collect();
        let mut polytope =
            Self { lower, upper, rows, centre, directions: Vec::new(), is_flat: false };
        let normals = polytope.find_centre()?;
        polytope.span(normals);
        Ok(polytope)
    }

    /// A point as far from every side as can be, each coordinate measured by its interval.
    pub fn centre(&self) -> &[f64] {
        &self.centre
    }

    /// Whether the rows force an equation on the coordinates.
    pub fn is_flat(&self) -> bool {
        self.is_flat
    }

    /// The first row that a point breaks.
    pub fn broken_row(&self, point: &[f64]) -> Option<usize> {
        self.rows.iter().position(|row| {
            let size: f64 = row.terms.iter().map(|&(p, a)| (a * point[p]).abs()).sum();
            let value = activity(row, point);
            (row.lower - value).max(value - row.upper) > POLYTOPE_TOLERANCE * size
        })
    }

    /// Draws a point. Each call of `random` must give 64 random bits.
    ///
    /// A uniform sample is drawn from the box until it lies inside. If that takes too long, it is
    /// the end of a hit-and-run walk (Smith 1984), and so only close to uniform. Any other sample
    /// is drawn from the box and moved toward `nominal`, a point inside, until it is inside too.
    pub fn sample(
        &self,
        distribution: Distribution,
        nominal: &[f64],
        mut random: impl FnMut() -> u64,
    ) -> Vec<f64> {
        let whole = Coefficients::from_intervals(self.lower.clone(), self.upper.clone())
            .expect("the box is finite");
        match distribution {
            Distribution::Uniform => {
                let tries = if self.is_flat { 0 } else { REJECTIONS };
                let mut draws = (0..tries).map(|_| whole.sample(distribution, &mut random));
                let inside = draws.find(|point| self.broken_row(point).is_none());
                inside.unwrap_or_else(|| self.walk(random))
            }
            Distribution::Endpoints => {
                let corner = whole.sample(distribution, random);
                if self.broken_row(&corner).is_none() {
                    return corner;
                }
                let way: Vec<f64> =
                    corner.iter().zip(nominal).map(|(to, from)| to - from).collect();
                let reach = |row: &Constraint| {
                    chord(activity(row, nominal), activity(row, &way), row.lower, row.upper).1
                };
                let share = self.rows.iter().map(reach).fold(1.0, f64::min);
                nominal.iter().zip(way).map(|(from, step)| from + share * step).collect()
            }
        }
    }

    fn walk(&self, mut random: impl FnMut() -> u64) -> Vec<f64> {
        let mut point = self.centre.clone();
        let mut activities: Vec<f64> = self.rows.iter().map(|row| activity(row, &point)).collect();
        let rates: Vec<Vec<f64>> = self.directions.iter().map(|way| self.rates(way)).collect();
        for _ in 0..SWEEPS {
            for (way, rates) in self.directions.iter().zip(&rates) {
                let of_box = way
                    .iter()
                    .map(|&(p, rate)| chord(point[p], rate, self.lower[p], self.upper[p]));
                let of_rows = self.rows.iter().zip(&activities).zip(rates);
                let of_rows =
                    of_rows.map(|((row, &at), &rate)| chord(at, rate, row.lower, row.upper));
                let (back, ahead) = of_box
                    .chain(of_rows)
                    .fold((f64::NEG_INFINITY, f64::INFINITY), |(back, ahead), (least, most)| {
                        (back.max(least), ahead.min(most))
                    });
                let step = back + (ahead - back) * (random() >> 11) as f64 / (1_u64 << 53) as f64;
                for &(p, rate) in way {
                    point[p] = (point[p] + step * rate).clamp(self.lower[p], self.upper[p]);
                }
                activities.iter_mut().zip(rates).for_each(|(at, rate)| *at += step * rate);
            }
        }
        point
    }

    /// How fast each row's activity changes along a direction.
    fn rates(&self, way: &[(usize, f64)]) -> Vec<f64> {
        let mut dense = vec![0.0; self.lower.len()];
        way.iter().for_each(|&(p, rate)| dense[p] = rate);
        let rate = |row: &Constraint| {
            let size: f64 = row.terms.iter().map(|&(p, a)| (a * self.width(p)).abs()).sum();
            Some(activity(row, &dense))
                .filter(|rate| rate.abs() > POLYTOPE_TOLERANCE * size)
                .unwrap_or(0.0)
        };
        self.rows.iter().map(rate).collect()
    }

    fn width(&self, p: usize) -> f64 {
        self.upper[p] - self.lower[p]
    }

    /// The coordinates that the rows use.
    fn cut_coordinates(&self) -> Vec<usize> {
        let mut cut: Vec<usize> =
            self.rows.iter().flat_map(|row| &row.terms).map(|t| t.0).collect();
        cut.sort_unstable();
        cut.dedup();
        cut.retain(|&p| self.width(p) > 0.0);
        cut
    }

    /// Each finite end of a row as `normal · t ≤ limit`, with the row's number, and then the walls of
    /// the box. Here t has the cut coordinates, as shares of their intervals from the lower end.
    fn sides(&self, cut: &[usize]) -> Result<Vec<(Option<usize>, Constraint)>, Vec<usize>> {
        let side = |terms, upper| Constraint { terms, lower: f64::NEG_INFINITY, upper };
        let mut sides = Vec::new();
        for (i, row) in self.rows.iter().enumerate() {
            let share =
                |&(p, a): &(usize, f64)| Some((cut.binary_search(&p).ok()?, a * self.width(p)));
            let terms: Vec<_> = row.terms.iter().filter_map(share).collect();
            let norm = terms.iter().fold(0.0_f64, |norm, term| norm.hypot(term.1));
            let start = activity(row, &self.lower);
            for (sign, end) in [(1.0, row.upper), (-1.0, row.lower)] {
                if norm > 0.0 && end.is_finite() {
                    let normal = terms.iter().map(|&(t, a)| (t, sign * a / norm)).collect();
                    sides.push((Some(i), side(normal, sign * (end - start) / norm)));
                } else if sign * (start - end) > POLYTOPE_TOLERANCE * start.abs() {
                    return Err(vec![i]);
                }
            }
        }
        for t in 0..cut.len() {
            sides.extend([(None, side(vec![(t, 1.0)], 1.0)), (None, side(vec![(t, -1.0)], 0.0))]);
        }
        Ok(sides)
    }

    /// Finds the centre of the largest ball inside, and returns the normals of the sides that every
    /// point touches. Where no ball fits, those are the sides with a multiplier: they are set aside,
    /// and the ball is sought within them.
    fn find_centre(&mut self) -> Result<Vec<Vec<f64>>, Vec<usize>> {
        let cut = self.cut_coordinates();
        let (sides, radius) = (self.sides(&cut)?, cut.len());
        let mut touched = vec![false; sides.len()];
        loop {
            let with_radius = |((_, side), &touched): (&(_, Constraint), &bool)| {
                let mut side = side.clone();
                side.terms.extend((!touched).then_some((radius, 1.0)));
                side
            };
            let rows: Vec<_> = sides.iter().zip(&touched).map(with_radius).collect();
            let mut simplex = Simplex::new(&vec![(0.0, 1.0); radius + 1], &rows);
            simplex.set_costs(&(0..=radius).map(|t| -f64::from(t == radius)).collect::<Vec<_>>());
            let verdict = simplex.solve();
            let counts = |&k: &usize| {
                verdict == Verdict::Unsure || simplex.multiplier(k).abs() > POLYTOPE_TOLERANCE
            };
            let deciding: Vec<usize> = (0..sides.len()).filter(counts).collect();
            if verdict != Verdict::Optimal {
                let mut conflict: Vec<usize> =
                    deciding.iter().filter_map(|&k| sides[k].0).collect();
                conflict.dedup();
                return Err(conflict);
            }
            if simplex.value(radius) > POLYTOPE_TOLERANCE || deciding.iter().all(|&k| touched[k]) {
                for (t, &p) in cut.iter().enumerate() {
                    let value = self.lower[p] + simplex.value(t) * self.width(p);
                    self.centre[p] = value.min(self.upper[p]);
                }
                break;
            }
            deciding.into_iter().for_each(|k| touched[k] = true);
        }
        let normal = |side: &Constraint| {
            let mut normal = vec![0.0; self.lower.len()];
            side.terms.iter().for_each(|&(t, a)| normal[cut[t]] = a);
            normal
        };
        Ok(sides
            .iter()
            .zip(touched)
            .filter(|pair| pair.1)
            .map(|(side, _)| normal(&side.1))
            .collect())
    }

    /// Sets the directions: each axis, less its parts along the normals.
    fn span(&mut self, normals: Vec<Vec<f64>>) {
        let mut basis: Vec<Vec<f64>> = Vec::new();
        let rest = |basis: &[Vec<f64>], mut vector: Vec<f64>| {
            for unit in basis {
                let along = dot(unit, &vector);
                vector.iter_mut().zip(unit).for_each(|(entry, unit)| *entry -= along * unit);
            }
            let norm = dot(&vector, &vector).sqrt();
            (norm > POLYTOPE_TOLERANCE.sqrt())
                .then(|| vector.iter().map(|entry| entry / norm).collect::<Vec<_>>())
        };
        for normal in normals {
            basis.extend(rest(&basis, normal));
        }
        self.is_flat = !basis.is_empty();
        for p in 0..self.lower.len() {
            let axis = || (0..self.lower.len()).map(|q| f64::from(p == q)).collect();
            let mut way: Vec<_> = match basis.iter().all(|unit| unit[p] == 0.0) {
                true => vec![(p, 1.0)],
                false => rest(&basis, axis()).into_iter().flatten().enumerate().collect(),
            };
            way.retain(|&(q, share)| share.abs() > LEAST_COMPONENT && self.width(q) > 0.0);
            way.iter_mut().for_each(|(q, share)| *share *= self.width(*q));
            self.directions.extend(Some(way).filter(|way| !way.is_empty()));
        }
    }
}

fn activity(row: &Constraint, point: &[f64]) -> f64 {
    row.terms.iter().map(|&(p, a)| a * point[p]).sum()
}

/// The least and the greatest step that keep a value, which moves at `rate`, between two ends.
fn chord(value: f64, rate: f64, lower: f64, upper: f64) -> (f64, f64) {
    if rate == 0.0 {
        return (f64::NEG_INFINITY, f64::INFINITY);
    }
    let (one, other) = ((lower - value).min(0.0) / rate, (upper - value).max(0.0) / rate);
    (one.min(other), one.max(other))
}
