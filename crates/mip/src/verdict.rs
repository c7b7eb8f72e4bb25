//! What is left of a solver's reply on a continuous program once its evidence has been checked.

use robopt_model::{Stop, Variable};

use crate::backend::{Claim, Reply};
use crate::certificate::{self, Bound, Duals, Leeway, Measure};
use crate::program::Program;
use crate::scaling::Scaled;
use crate::tolerances::{
    DENSE_ACCURACY, NOISE_LEVELS, RESOLUTION, SIMPLEX_ACCURACY, SIMPLEX_NOISE,
};

/// What is known of a continuous program, in its own units.
#[derive(Default)]
pub(crate) struct Verdict {
    pub(crate) point: Option<Vec<f64>>,
    /// Whether the point meets the rows.
    pub(crate) feasible: bool,
    /// It is infinite if there is no point.
    pub(crate) bound: Option<Bound>,
    /// A checked ray of the rows. The program is unbounded if it is feasible.
    pub(crate) ray: Option<Vec<f64>>,
    /// For rows that conflict by a hair, how far each must give way, and how far it may.
    pub(crate) conflict: Vec<(usize, f64, f64)>,
    /// The limit that cut a solver short.
    pub(crate) limit: Option<Stop>,
    pub(crate) work: u64,
}

impl Verdict {
    pub(crate) fn infeasible() -> Self {
        Self { bound: Some(Bound { value: f64::INFINITY, rounding: 0.0 }), ..Self::default() }
    }

    pub(crate) fn is_infeasible(&self) -> bool {
        self.bound.is_some_and(|bound| bound.value == f64::INFINITY)
    }

    /// Whether the bound is within `gap`, as a share, of the value of the point.
    pub(crate) fn is_tight(&self, program: &Program, gap: f64) -> bool {
        self.point
            .as_ref()
            .zip(self.bound)
            .is_some_and(|(point, bound)| closes(program, point, bound, gap))
    }

    /// Takes over whatever `other` knows better.
    pub(crate) fn merge(&mut self, other: Self, program: &Program) {
        let value = |verdict: &Self| verdict.point.as_ref().map(|x| program.objective.value(x));
        if other.point.is_some()
            && (!self.feasible || (other.feasible && value(&other) <= value(self)))
        {
            (self.point, self.feasible) = (other.point, other.feasible);
        }
        self.bound =
            self.bound.into_iter().chain(other.bound).max_by(|a, b| a.value.total_cmp(&b.value));
        self.ray = other.ray.or(self.ray.take());
        (self.conflict, self.limit) = (other.conflict, other.limit);
        self.work += other.work;
    }
}

fn closes(program: &Program, point: &[f64], bound: Bound, gap: f64) -> bool {
    let (value, size) = (program.objective.value(point), program.objective.size(point));
    (value - bound.value).abs() <= gap * (value.abs() + 0.01 * size) + bound.rounding
}

/// A program, and how it was put to a solver.
pub(crate) struct Examiner<'a> {
    pub(crate) program: &'a Program,
    pub(crate) bounds: &'a [Variable],
    pub(crate) scaled: &'a Scaled,
    /// The share by which the data may have to change for a certificate to be exact.
    pub(crate) accuracy: f64,
    /// See [`Leeway::normwise`].
    pub(crate) normwise: bool,
    /// The gap at which a bound is good enough.
    pub(crate) gap: f64,
}

impl Examiner<'_> {
    pub(crate) fn examine(&self, reply: &Reply) -> Verdict {
        let mut verdict = match (reply.claim, finite(&reply.point), finite(&reply.ray)) {
            (Claim::Infeasible, point, _) => self.infeasibility(point, finite(&reply.duals)),
            (_, _, Some(ray)) => Verdict { ray: self.ray(ray), ..Verdict::default() },
            (_, Some(point), _) => self.optimum(point, finite(&reply.duals)),
            _ => Verdict::default(),
        };
        verdict.work = reply.work;
        if let Claim::Stopped(stop) = reply.claim {
            verdict.limit = Some(stop).filter(|&stop| stop != Stop::Numerical);
        }
        verdict
    }

    fn optimum(&self, point: &[f64], duals: Option<&[f64]>) -> Verdict {
        let Self { program, bounds, scaled, .. } = *self;
        let exact = self.accuracy <= DENSE_ACCURACY;
        let noises = if exact { &[0.0][..] } else { &[SIMPLEX_NOISE, SIMPLEX_ACCURACY, 0.0] };
        let points = || noises.iter().map(|&noise| scaled.original_point(point, bounds, noise));
        let nearly = |point: &Vec<f64>| {
            !exact && certificate::nearly_meets_rows(program, point, &scaled.typical)
        };
        let sound = points()
            .find(|point| certificate::meets_rows(program, point))
            .or_else(|| points().find(nearly));
        let feasible = sound.is_some();
        let point = sound.unwrap_or_else(|| scaled.original_point(point, bounds, 0.0));
        let mut best: Option<Bound> = None;
        for bound in self.bounds_from(duals, true, &point).map(|(_, bound)| bound) {
            best = best.filter(|best| best.value >= bound.value).or(Some(bound));
            if closes(program, &point, bound, self.gap) {
                break;
            }
        }
        Verdict { point: Some(point), feasible, bound: best, ..Verdict::default() }
    }

    /// Checks a Farkas certificate. The `point` is the one that misses the rows least.
    fn infeasibility(&self, point: Option<&[f64]>, duals: Option<&[f64]>) -> Verdict {
        let zeros = vec![0.0; self.bounds.len()];
        let point = self.scaled.original_point(point.unwrap_or(&zeros), self.bounds, 0.0);
        let mut verdict = Verdict::default();
        for (duals, bound) in
            self.bounds_from(duals, false, &point).filter(|pair| pair.1.value > 0.0)
        {
            let involved = duals.rows.iter().enumerate().filter(|entry| *entry.1 != 0.0);
            let give = |i: usize| Measure::new(self.program, &self.program.rows[i], &point).give();
            let gives: Vec<(usize, f64)> = involved.map(|(i, _)| (i, give(i))).collect();
            let total: f64 = gives.iter().map(|&(i, give)| duals.rows[i].abs() * give).sum();
            if bound.value > total {
                return Verdict::infeasible();
            }
            verdict.conflict =
                gives.iter().map(|&(i, give)| (i, give * bound.value / total, give)).collect();
        }
        verdict
    }

    /// The bounds that `duals` show, as ever more of their small entries are taken for noise.
    fn bounds_from<'s>(
        &'s self,
        duals: Option<&'s [f64]>,
        costs: bool,
        point: &'s [f64],
    ) -> impl Iterator<Item = (Duals, Bound)> + 's {
        let Self { program, bounds, scaled, .. } = *self;
        let accuracy = if program.is_binary() { DENSE_ACCURACY } else { self.accuracy };
        let leeway = Leeway { accuracy, typical: &scaled.typical, normwise: self.normwise };
        // The counterpart of a discrete problem is only as exact as its largest costs allow.
        let blur = if program.is_binary() { RESOLUTION * scaled.cost_unit } else { 0.0 };
        // Without any multiplier, the bounds of the variables still bound the objective.
        let none = costs.then(|| vec![0.0; scaled.dual_count()]);
        duals.into_iter().flat_map(denoised).chain(none).filter_map(move |duals| {
            let duals = scaled.original_duals(program, &duals);
            let bound = certificate::dual_bound(program, bounds, &duals, costs, point, leeway)?;
            Some((duals, Bound { rounding: bound.rounding.max(blur), ..bound }))
        })
    }

    fn ray(&self, ray: &[f64]) -> Option<Vec<f64>> {
        let Self { program, bounds, scaled, accuracy, .. } = *self;
        denoised(ray).map(|ray| scaled.original_ray(&ray, bounds)).find(|ray| {
            certificate::is_ray(program, bounds, ray, accuracy)
                && (scaled.cones.is_empty() || certificate::stays_in_cones(program, ray, accuracy))
        })
    }
}

fn finite(vector: &Option<Vec<f64>>) -> Option<&[f64]> {
    vector.as_deref().filter(|vector| vector.iter().all(|entry| entry.is_finite()))
}

/// `vector`, and each other that results from clearing its entries up to a level of noise.
fn denoised(vector: &[f64]) -> impl Iterator<Item = Vec<f64>> {
    let largest = vector.iter().fold(0.0, |largest, entry| entry.abs().max(largest));
    let mut kept = usize::MAX;
    NOISE_LEVELS.into_iter().filter_map(move |level| {
        let is_signal = |entry: &f64| entry.abs() > level * largest;
        let before =
            std::mem::replace(&mut kept, vector.iter().filter(|entry| is_signal(entry)).count());
        (kept < before)
            .then(|| vector.iter().map(|x| if is_signal(x) { *x } else { 0.0 }).collect())
    })
}
