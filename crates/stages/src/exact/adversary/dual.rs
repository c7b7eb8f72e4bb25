//! The worst corner of a box or a budget, as an integer program on the later stage's dual.
//!
//! A binary variable for each move multiplies that move's slope, which is linear in the multipliers.
//! Writing the product with linear rows takes bounds on the slope, and these are never guessed:
//!
//! - If every move has a finite [steepest slope](Adversary::steepest) both ways, those are the bounds.
//! - Otherwise the multipliers are boxed, which asks for the least sum by which the rows and the
//!   worst cost so far must be missed. That is 0 at every corner just if no corner is worse.

use itertools::Itertools;
use robopt_mip::{Linear, Program};
use robopt_model::{Stop, Variable};

use super::corners::Corners;
use super::{Adversary, Worst};
use crate::protection::combined;
use crate::run::{Halt, Meter};
use crate::set::{Cap, Move};
use crate::tolerances::{GAP, LEEWAYS, PROVEN, slack};

/// What it counts for to miss a row, or the cost, by all of its size.
const WEIGHT: f64 = 1e3;

pub(super) fn prove(
    adversary: &mut Adversary,
    corners: &Corners,
    worst: &mut Worst,
    meter: &Meter,
) -> Result<(), Halt> {
    let (mut recession, mut ranges) = (adversary.recourse.recession(), Vec::new());
    for &way in &corners.moves {
        let back = Move { length: -way.length, ..way };
        ranges.push((
            -adversary.steepest(&mut recession, back, meter)?,
            adversary.steepest(&mut recession, way, meter)?,
        ));
    }
    let is_direct = ranges.iter().all(|range| (range.1 - range.0).is_finite());
    while !worst.is_proven() {
        let mut dual = Dual::new(adversary, corners, (!is_direct).then_some(worst));
        let choices = dual.add_moves(adversary, corners, &ranges);
        dual.program.minimise(combined(&dual.value, -1.0, &dual.value, 0.0));
        let answer = dual.program.solve(&meter.for_solver())?;
        let (ceiling, before) =
            (answer.bound.map_or(f64::INFINITY, |bound| -bound), worst.threshold());
        if let Some(point) = answer.point {
            let mut corner = corners.start.clone();
            choices
                .iter()
                .for_each(|&(column, way)| corner[way.parameter] += way.length * point[column]);
            let (cost, corner) = meter.with_grace(|meter| adversary.ascend(corner, meter))?;
            worst.offer(cost, &corner);
        }
        let is_closed = match is_direct {
            true => (ceiling - worst.cost).abs() <= slack(0.5 * PROVEN, worst.cost, worst.size),
            false => ceiling <= WEIGHT * LEEWAYS[2],
        };
        if is_closed {
            worst.ceiling = worst.cost;
        } else if is_direct && ceiling > worst.cost {
            worst.ceiling = worst.ceiling.min(ceiling);
        }
        match answer.stop {
            _ if worst.is_proven() => {}
            Stop::Proof if worst.cost > before && !is_direct => {}
            Stop::Proof | Stop::Unbounded => return Err(Halt::Stopped(Stop::Numerical)),
            stop => return Err(Halt::Stopped(stop)),
        }
    }
    Ok(())
}

/// The dual of the later stage at the start of the moves.
struct Dual {
    program: Program,
    /// What is maximised.
    value: Linear,
    /// Each row's multiplier.
    multipliers: Vec<Linear>,
    /// The multiplier of the cost, which is 1 unless the multipliers are boxed.
    weight: Linear,
}

impl Dual {
    /// With `boxed`, the value is what it takes to stay within that worst case's cost.
    fn new(adversary: &Adversary, corners: &Corners, boxed: Option<&Worst>) -> Self {
        let (recourse, loads) = (&adversary.recourse, adversary.loads_at(&corners.start));
        let mut dual = Self {
            program: Program::default(),
            value: Linear::default(),
            multipliers: Vec::new(),
            weight: Linear::default(),
        };
        let mut settled = adversary.settled_at(&corners.start);
        match boxed {
            Some(worst) => {
                let most = WEIGHT * GAP / slack(GAP, worst.cost, worst.size);
                dual.weight.add_term(dual.program.add_auxiliary("weight", 0.0, most), 1.0);
                settled -= worst.cost;
            }
            None => dual.weight.add_constant(1.0),
        }
        dual.value.add(&dual.weight, settled);
        let mut is_moved = vec![false; loads.len()];
        corners
            .moves
            .iter()
            .flat_map(|way| &adversary.shifts[way.parameter])
            .for_each(|shift| is_moved[shift.0] = true);
        let mut columns = recourse
            .costs
            .iter()
            .map(|&cost| combined(&dual.weight, -cost, &dual.weight, 0.0))
            .collect_vec();
        for (i, (row, (lower, upper))) in
            recourse.rows.iter().zip(recourse.ends(&loads, 0.0)).enumerate()
        {
            let ends = [row.lower, row.upper].into_iter().filter(|end| end.is_finite());
            let size = ends.fold(loads[i].1.max(1.0), |size, end| size.max(end.abs()));
            let most = if boxed.is_some() && is_moved[i] { WEIGHT / size } else { f64::INFINITY };
            let multiplier = dual.multiplier(lower, upper, most);
            row.terms.iter().for_each(|&(j, a)| columns[j].add(&multiplier, a));
            dual.multipliers.push(multiplier);
        }
        for (mut column, variable) in columns.into_iter().zip(&recourse.variables) {
            column.add(&dual.multiplier(variable.lower, variable.upper, f64::INFINITY), 1.0);
            dual.program.add_row("column", column, 0.0, 0.0);
        }
        dual
    }

    /// Adds the multiplier of something that lies between two ends, of a size up to `most`.
    fn multiplier(&mut self, lower: f64, upper: f64, most: f64) -> Linear {
        let sides = if lower == upper {
            vec![(1.0, lower, -most)]
        } else {
            vec![(1.0, lower, 0.0), (-1.0, upper, 0.0)]
        };
        let mut multiplier = Linear::default();
        for (sign, end, least) in sides.into_iter().filter(|side| side.1.is_finite()) {
            let column = self.program.add_variable("multiplier", Variable::continuous(least, most));
            multiplier.add_term(column, sign);
            self.value.add_term(column, sign * end);
        }
        multiplier
    }

    /// Adds the choice of a corner. Returns each binary variable with the move that it makes.
    fn add_moves(
        &mut self,
        adversary: &Adversary,
        corners: &Corners,
        ranges: &[(f64, f64)],
    ) -> Vec<(usize, Move)> {
        let kinds = match adversary.set.cap {
            Cap::Budget(gamma) => vec![(1.0, gamma.floor()), (gamma.fract(), 1.0)],
            Cap::None | Cap::Ball(_) => vec![(1.0, f64::INFINITY)],
        };
        let is_direct = ranges.iter().all(|range| (range.1 - range.0).is_finite());
        let (mut choices, mut of_parameters) =
            (Vec::new(), vec![Linear::default(); adversary.set.len()]);
        for (share, most) in kinds.into_iter().filter(|&(share, most)| share * most > 0.0) {
            let mut count = Linear::default();
            for (way, &range) in corners.moves.iter().zip(ranges) {
                let mut slope = combined(
                    &self.weight,
                    way.length * adversary.slopes[way.parameter],
                    &self.weight,
                    0.0,
                );
                for &(i, shift) in &adversary.shifts[way.parameter] {
                    slope.add(&self.multipliers[i], -way.length * shift);
                }
                let (least, greatest) = if is_direct { range } else { self.program.range(&slope) };
                let made = self.program.add_variable("move", Variable::BINARY);
                let gain = self.program.add_auxiliary("gain", least.min(0.0), greatest.max(0.0));
                self.program.add_limit(
                    "unmade",
                    Linear::from_terms([(gain, 1.0), (made, -greatest)]),
                    0.0,
                );
                let row =
                    combined(&Linear::from_terms([(gain, 1.0), (made, -least)]), 1.0, &slope, -1.0);
                self.program.add_limit("made", row, -least);
                self.value.add_term(gain, share);
                count.add_term(made, 1.0);
                of_parameters[way.parameter].add_term(made, 1.0);
                choices.push((made, Move { length: share * way.length, ..*way }));
            }
            if most.is_finite() {
                self.program.add_limit("budget", count, most);
            }
        }
        of_parameters.into_iter().for_each(|sum| self.program.add_limit("one_way", sum, 1.0));
        choices
    }
}
