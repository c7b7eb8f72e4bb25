//! The worst case of a plan whose later variables respond, over a box, a budget or a polytope.
//!
//! The cost of the best response is convex in the parameters, so a worst case lies at a corner. An
//! ascent finds bad corners quickly. One of three proofs shows that there is none worse: that one
//! basis serves the whole set, a search of the [corners], or an integer program on the [dual].

pub(crate) mod corners;
mod dual;

use itertools::Itertools;
use robopt_model::Stop;

use self::corners::Corners;
use crate::model::Model;
use crate::recourse::{Recourse, Relaxed};
use crate::run::{Halt, Meter};
use crate::set::{Cap, Move, Set, dot};
use crate::tolerances::{GAP, NEGLIGIBLE, slack};

/// The most steps of one ascent.
const MOST_STEPS: usize = 50;

/// The most corners, of those at which the worst case's basis fails, that an ascent starts from.
const MOST_RESTARTS: usize = 40;

/// Up to this many corners, their search goes on to the end.
const FEW_CORNERS: f64 = 3e6;

/// The worst case that has been found, and a cost that no case exceeds.
pub(crate) struct Worst {
    pub(crate) cost: f64,
    pub(crate) deviation: Vec<f64>,
    pub(crate) ceiling: f64,
    /// The size of the terms that the cost came from.
    pub(crate) size: f64,
}

impl Worst {
    /// The cost that a case must exceed to count as worse.
    pub(crate) fn threshold(&self) -> f64 {
        self.cost + slack(GAP, self.cost, self.size)
    }

    pub(crate) fn is_proven(&self) -> bool {
        self.ceiling <= self.threshold()
    }

    fn offer(&mut self, cost: f64, deviation: &[f64]) {
        if cost > self.cost {
            (self.cost, self.deviation) = (cost, deviation.to_vec());
        }
    }
}

/// The later stage of one plan, as a function of the deviation.
pub(crate) struct Adversary<'a> {
    set: &'a Set,
    recourse: Recourse,
    /// Each row's nominal load, and the largest that its terms can be.
    loads: Vec<(f64, f64)>,
    /// For each parameter, what a deviation of 1 adds to the loads.
    shifts: Vec<Vec<(usize, f64)>>,
    /// The part of the cost that the plan decides: nominal, for each deviation of 1, and its size.
    settled: f64,
    slopes: Vec<f64>,
    size: f64,
}

impl<'a> Adversary<'a> {
    /// `recourse` is that of the nominal data.
    pub(crate) fn new(model: &Model, set: &'a Set, recourse: Recourse, x: &[f64]) -> Self {
        let (mut loads, mut shifts) = (recourse.loads(x), vec![Vec::new(); set.len()]);
        for (i, &origin) in recourse.origins.iter().enumerate() {
            for (p, slope) in
                model.rows[origin].form.slopes(x).filter(|&(p, slope)| slope * set.unit(p) != 0.0)
            {
                shifts[p].push((i, slope * set.unit(p)));
                loads[i].1 += (slope * set.unit(p)).abs();
            }
        }
        let (settled, size) = (recourse.settled_cost.value(x), recourse.settled_cost.size(x));
        Self {
            set,
            recourse,
            loads,
            shifts,
            settled,
            slopes: set.gradient(model.objective.slopes(x)),
            size,
        }
    }

    pub(crate) fn size(&self) -> f64 {
        self.size
    }

    fn loads_at(&self, deviation: &[f64]) -> Vec<(f64, f64)> {
        let mut loads = self.loads.clone();
        for (shifts, &share) in self.shifts.iter().zip(deviation).filter(|pair| *pair.1 != 0.0) {
            shifts.iter().for_each(|&(i, shift)| loads[i].0 += share * shift);
        }
        loads
    }

    fn settled_at(&self, deviation: &[f64]) -> f64 {
        self.settled + dot(&self.slopes, deviation)
    }

    /// The whole cost at a deviation, which need not lie in the set.
    fn relax(&mut self, deviation: &[f64], meter: &Meter) -> Result<Relaxed, Halt> {
        let relaxed = self.recourse.relax(&self.loads_at(deviation), meter)?;
        Ok(Relaxed { cost: relaxed.cost + self.settled_at(deviation), ..relaxed })
    }

    /// The gradient of the cost or, where there is no response, of the shortfall.
    fn gradient(&self, relaxed: &Relaxed) -> Option<Vec<f64>> {
        let (prices, weight) =
            (&relaxed.proof.as_ref()?.prices, f64::from(relaxed.cost.is_finite()));
        let slope = |(shifts, own): (&Vec<(usize, f64)>, &f64)| {
            shifts.iter().fold(weight * own, |sum, &(i, shift)| sum + prices[i] * shift)
        };
        Some(self.shifts.iter().zip(&self.slopes).map(slope).collect())
    }

    /// Goes from corner to corner while the gradient promises more (Konno 1976). Returns the last
    /// cost and deviation.
    pub(crate) fn ascend(
        &mut self,
        mut deviation: Vec<f64>,
        meter: &Meter,
    ) -> Result<(f64, Vec<f64>), Halt> {
        let mut relaxed = self.relax(&deviation, meter)?;
        for _ in 0..MOST_STEPS {
            let Some(gradient) = self.gradient(&relaxed) else { break };
            let (most, next) = self.set.support(&gradient, meter)?;
            if most - dot(&gradient, &deviation) <= NEGLIGIBLE * most.abs() {
                break;
            }
            let there = self.relax(&next, meter)?;
            if there.cost < relaxed.cost {
                break;
            }
            (relaxed, deviation) = (there, next);
        }
        Ok((relaxed.cost, deviation))
    }

    /// Ascends from `start`, and tries the proof that takes no search.
    pub(crate) fn survey(&mut self, start: Vec<f64>, meter: &Meter) -> Result<Worst, Halt> {
        let (cost, deviation) = self.ascend(start, meter)?;
        let mut worst = Worst { cost, deviation, ceiling: f64::INFINITY, size: self.size };
        let relaxed = self.relax(&worst.deviation, meter)?;
        let (Some(gradient), true) = (self.gradient(&relaxed), cost.is_finite()) else {
            return Ok(worst);
        };
        let failures = self.failures_of_basis(&worst.deviation, meter)?;
        if failures.is_empty() {
            worst.ceiling =
                cost + self.set.support(&gradient, meter)?.0 - dot(&gradient, &worst.deviation);
        }
        for start in failures {
            let (cost, deviation) = self.ascend(start, meter)?;
            worst.offer(cost, &deviation);
        }
        Ok(worst)
    }

    /// Corners at which the last basis, which is that of `here`, is infeasible. Without any, the cost
    /// is linear all over the set.
    fn failures_of_basis(&self, here: &[f64], meter: &Meter) -> Result<Vec<Vec<f64>>, Halt> {
        let Some(tableau) = &self.recourse.tableau else { return Ok(vec![here.to_vec()]) };
        let drift = |shifts: &Vec<(usize, f64)>| {
            tableau.drift(&shifts.iter().map(|&(i, shift)| (i, -shift)).collect_vec())
        };
        let (drifts, mut failures) = (self.shifts.iter().map(drift).collect_vec(), Vec::new());
        for (b, (below, above)) in tableau.room().enumerate() {
            for (sign, room) in
                [(-1.0, below), (1.0, above)].into_iter().filter(|side| side.1.is_finite())
            {
                let gradient = drifts.iter().map(|drift| sign * drift[b]).collect_vec();
                let (most, corner) = self.set.support(&gradient, meter)?;
                let size: f64 = gradient.iter().map(|slope| slope.abs()).sum();
                if most - dot(&gradient, here) > room + NEGLIGIBLE * size
                    && !failures.contains(&corner)
                {
                    failures.push(corner);
                }
            }
            if failures.len() >= MOST_RESTARTS {
                break;
            }
        }
        Ok(failures)
    }

    /// The most that a move can add to the cost, wherever it starts. It may be infinite.
    fn steepest(&self, recession: &mut Recourse, way: Move, meter: &Meter) -> Result<f64, Halt> {
        let mut loads = vec![(0.0, 0.0); self.loads.len()];
        self.shifts[way.parameter].iter().for_each(|&(i, shift)| loads[i].0 += way.length * shift);
        let later = recession.relax_within(&recession.ends(&loads, 0.0), meter)?.cost;
        Ok(later + way.length * self.slopes[way.parameter])
    }

    /// The search of the corners, without the moves that can do no harm.
    fn corners(&self, meter: &Meter) -> Result<Corners, Halt> {
        let mut recession = self.recourse.recession();
        Corners::new(self.set, |way| Ok(self.steepest(&mut recession, way, meter)? <= 0.0))
    }

    /// Searches the corners until `worst` is proven.
    pub(crate) fn search(&mut self, worst: &mut Worst, meter: &Meter) -> Result<(), Halt> {
        if worst.is_proven() {
            return Ok(());
        }
        self.corners(meter)?.search(
            worst,
            &mut |deviation| Ok(self.relax(deviation, meter)?.cost),
            meter,
        )
    }

    /// Proves `worst` over a box or a budget by an integer program.
    pub(crate) fn prove_by_dual(&mut self, worst: &mut Worst, meter: &Meter) -> Result<(), Halt> {
        let corners = self.corners(meter)?;
        dual::prove(self, &corners, worst, meter)
    }

    /// Proves `worst` by whichever method suits the number of corners.
    pub(crate) fn prove(&mut self, worst: &mut Worst, meter: &Meter) -> Result<(), Halt> {
        if worst.is_proven() {
            return Ok(());
        }
        let corners = self.corners(meter)?;
        let is_few = corners.count(self.set.cap) * (self.recourse.entries() as f64 / 2e4).max(1.0)
            <= FEW_CORNERS;
        if self.set.rows.is_empty() && !is_few && !matches!(self.set.cap, Cap::Ball(_)) {
            match self.prove_by_dual(worst, meter) {
                Err(Halt::Stopped(Stop::Numerical)) => {}
                ended => return ended,
            }
        }
        self.search(worst, meter)
    }
}
