//! Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983), for programs with too many rows for
//! their relaxations to point to good plans.
//!
//! The largest of many forms is too rough a landscape, so the energy is the sum of the squares by
//! which forms exceed a threshold somewhat below the largest. That threshold closes in as the run
//! cools. A cone or a risk is its own energy.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use robopt_internals::lanes::{Lanes, WIDTH, flat, flat_mut, vectorised};
use robopt_internals::side_by_side;
use robopt_model::Limits;

use crate::neighbourhood::{Move, Neighbourhood, State};
use crate::program::{Program, Shape};
use crate::risk::{Risk, Tangent};
use crate::tolerances::{LARGEST_SINGLE, TEMPERATURES};

/// The moves tried between two adjustments of the temperature and the threshold.
const EPOCH: u64 = 4096;
/// The share of the moves that should be accepted, at the start and at the end of a run.
const ACCEPTANCE: (f64, f64) = (0.01, 0.0005);
/// How far the threshold lies below the largest form, in typical moves of a form.
const DEPTH: (f64, f64) = (3.0, 0.5);

/// The chains of a run. Four short ones do as well as one long one, and threads can share them.
const CHAINS: u64 = 4;

/// The work of the shortest run that gets anywhere.
pub(crate) const SHORTEST_RUN: u64 = 125_000;

/// Runs of annealing on one program, each from new random numbers.
pub(crate) struct Annealer<'a> {
    landscape: Landscape<'a>,
    neighbourhood: Neighbourhood<'a>,
    random: Xoshiro256PlusPlus,
}

/// The forms, laid out for trying moves.
struct Landscape<'a> {
    program: &'a Program<'a>,
    /// For each variable, its coefficient in each form, in units of `unit`. Single precision halves
    /// the memory, and no plan is kept without a check on the original data.
    columns: Vec<[f32; WIDTH]>,
    unit: f64,
    /// The objective for forms in these units, if it is a risk.
    risk: Option<Risk>,
}

/// One plan as it cools.
struct Chain<'a> {
    landscape: &'a Landscape<'a>,
    state: State<'a>,
    random: Xoshiro256PlusPlus,
    /// How far each form is above the threshold, now and after the move on trial.
    heights: Vec<Lanes>,
    trial: Vec<Lanes>,
    tangent: Tangent,
}

impl<'a> Annealer<'a> {
    pub(crate) fn new(program: &'a Program<'a>, seed: u64) -> Self {
        let random = Xoshiro256PlusPlus::seed_from_u64(seed);
        Self {
            landscape: Landscape::new(program),
            neighbourhood: Neighbourhood::new(program),
            random,
        }
    }

    /// Improves a feasible plan in ever longer runs, until a limit is reached.
    pub(crate) fn improve_until(&mut self, ones: &mut Vec<u32>, limits: &Limits) {
        let mut done = 0;
        while limits.reached(done).is_none() {
            let work =
                done.max(SHORTEST_RUN).min(limits.work().map_or(u64::MAX, |work| work - done));
            *ones = self.improve(ones, work, limits);
            done += work;
        }
    }

    /// Cools from a feasible plan, in about `work` units. Returns the best feasible plan met.
    pub(crate) fn improve(&mut self, start: &[u32], work: u64, limits: &Limits) -> Vec<u32> {
        let Self { landscape, neighbourhood, random } = self;
        let bands = landscape.program.forms.len().div_ceil(WIDTH);
        let of_risk = landscape.risk.as_ref().map_or(0, Risk::nanoseconds);
        let nanoseconds = (50 + of_risk + 6 * bands + neighbourhood.longest_column() / 2) as u64;
        let epochs = work.saturating_mul(1000) / (CHAINS * EPOCH * nanoseconds);
        let seeds = (0..CHAINS).map(|_| random.random());
        let cool = |seed| {
            Chain::new(landscape, State::new(neighbourhood, start), seed).cool(epochs, limits)
        };
        let ends = side_by_side(seeds, limits.threads(), cool);
        ends.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).expect("there is a chain").0
    }
}

impl<'a> Landscape<'a> {
    fn new(program: &'a Program<'a>) -> Self {
        let bands = program.forms.len().div_ceil(WIDTH);
        let usable: Vec<usize> =
            (0..program.variables()).filter(|&j| program.fixed[j] != Some(false)).collect();
        // The spread within one form's neighbouring coefficients is the size of a typical move.
        let last = program.forms.len() - 1;
        let mut steps: Vec<f64> = usable
            .windows(2)
            .map(|j| (program.forms[last][j[0]] - program.forms[last][j[1]]).abs())
            .collect();
        steps.sort_unstable_by(f64::total_cmp);
        let typical = steps[steps.len() / 2..]
            .iter()
            .find(|&&step| step > 0.0)
            .map_or(1.0, |step| 2.0 * step);
        let unit = typical / program.shape.scale(last);
        let mut columns = vec![[0.0; WIDTH]; bands * program.variables()];
        for (b, forms) in program.forms.chunks(WIDTH).enumerate() {
            let factors: Vec<f64> = (0..forms.len())
                .map(|lane| program.sign / program.shape.scale(b * WIDTH + lane) / unit)
                .collect();
            for &j in &usable {
                for (lane, form) in forms.iter().enumerate() {
                    columns[j * bands + b][lane] =
                        (form[j] * factors[lane]).clamp(-LARGEST_SINGLE, LARGEST_SINGLE) as f32;
                }
            }
        }
        let risk = if let Shape::Risk(risk) = &program.shape {
            Some(risk.in_units_of(unit))
        } else {
            None
        };
        Self { program, columns, unit, risk }
    }
}

impl<'a> Chain<'a> {
    fn new(landscape: &'a Landscape<'a>, state: State<'a>, seed: u64) -> Self {
        let heights = vec![Lanes::ZERO; landscape.program.forms.len().div_ceil(WIDTH)];
        let random = Xoshiro256PlusPlus::seed_from_u64(seed);
        Self {
            landscape,
            state,
            random,
            trial: heights.clone(),
            heights,
            tangent: Tangent::default(),
        }
    }

    /// Returns the best feasible plan met, and its value.
    fn cool(&mut self, epochs: u64, limits: &Limits) -> (Vec<u32>, f64) {
        let (program, mut best) = (self.landscape.program, self.state.ones().to_vec());
        let (mut best_value, mut temperature) = (program.value(&best), 0.1);
        for epoch in (0..epochs).take_while(|_| limits.reached(0).is_none()) {
            let progress = epoch as f64 / epochs as f64;
            let between =
                |(first, last): (f64, f64)| first / (1.0 + progress * (first / last - 1.0));
            let accepted = self.run_epoch(temperature, between(DEPTH));
            temperature *=
                if accepted as f64 > between(ACCEPTANCE) * EPOCH as f64 { 0.9 } else { 1.1 };
            temperature = temperature.clamp(TEMPERATURES.0, TEMPERATURES.1);
            let mut ones = self.state.ones().to_vec();
            ones.sort_unstable();
            let value = program.value(&ones);
            if value < best_value && program.admits(&ones) {
                (best, best_value) = (ones, value);
            }
        }
        (best, best_value)
    }

    /// Returns the number of moves accepted.
    fn run_epoch(&mut self, temperature: f64, depth: f64) -> u64 {
        self.set_heights(depth);
        let mut current = self.energy(None);
        let mut accepted = 0;
        for _ in 0..EPOCH {
            let Some(proposal) = self.state.propose(&mut self.random) else { continue };
            let next = self.energy(Some(proposal));
            // An allowance with a long tail does the job of the usual exponential one.
            let chance: f64 = self.random.random();
            if next - current <= temperature * (1.0 / (chance + 0.05) - 0.95)
                && self.state.attempt(proposal, true)
            {
                std::mem::swap(&mut self.heights, &mut self.trial);
                accepted += u64::from(next != current);
                current = next;
            }
        }
        accepted
    }

    /// The energy after a move, which leaves its heights in `trial`.
    fn energy(&mut self, proposal: Option<Move>) -> f64 {
        let Landscape { program, columns, risk, .. } = self.landscape;
        let radius = if let Shape::Cone(radius) = program.shape { Some(radius) } else { None };
        let plain = energy(&self.heights, proposal, columns, &mut self.trial, radius);
        let heights = &flat(&self.trial)[..program.forms.len()];
        risk.as_ref().map_or(plain, |risk| risk.estimate(heights, &mut self.tangent))
    }

    fn set_heights(&mut self, depth: f64) {
        let Landscape { program, unit, .. } = *self.landscape;
        let mut values = program.values(self.state.ones());
        let shape = &program.shape;
        for (k, shift) in shape.shifts_by_rank(&values).into_iter().enumerate() {
            values[k] = (values[k] - shift) / shape.scale(k);
        }
        let largest = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let threshold =
            if matches!(program.shape, Shape::Cone(_)) { 0.0 } else { largest / unit - depth };
        flat_mut(&mut self.heights)
            .iter_mut()
            .zip(values)
            .for_each(|(height, value)| *height = value / unit - threshold);
    }
}

vectorised! {
    fn energy(heights: &[Lanes], proposal: Option<Move>, columns: &[[f32; WIDTH]], after: &mut [Lanes], radius: Option<f64>) -> f64 {
        after.copy_from_slice(heights);
        for (j, sign) in proposal.into_iter().flat_map(Move::steps) {
            for (height, &column) in after.iter_mut().zip(&columns[j * heights.len()..]) {
                *height += Lanes::from(column) * sign;
            }
        }
        let floor = Lanes::splat(if radius.is_some() { f64::NEG_INFINITY } else { 0.0 });
        let centre = flat(after)[0];
        if radius.is_some() {
            after[0][0] = 0.0;
        }
        let squares = after.iter().fold(Lanes::ZERO, |sum, height| sum + height.max(floor) * height.max(floor)).sum();
        after[0][0] = centre;
        radius.map_or(squares, |radius| centre + radius * squares.sqrt())
    }
}
