//! The protection of one row, as a function of its multiplier.
//!
//! Let g(u) be u for a budget and u² for an ellipsoid, and let the price be Γ or Ω². By duality the
//! protection of a plan x is the least value, over t ≥ 0, of
//!
//! price·t + Σ xᵢ·max { dᵢuᵢ − t·g(uᵢ) : 0 ≤ uᵢ ≤ 1 }.
//!
//! Holding each uᵢ at its best value for one t gives a tangent: linear in t, and nowhere too high.

use itertools::Itertools;
use robopt_model::{Coefficients, Harm, Plan, Region};

use crate::tolerances::{LEAST_RADIUS, NARROWEST};

/// A row of intervals over binary variables, guarded by a budget or an ellipsoid.
pub(super) struct Protection {
    nominal: Vec<f64>,
    /// The direction, 1 or −1, in which the values do harm.
    direction: f64,
    /// The entries that have a spread, widest first.
    entries: Vec<Entry>,
    price: f64,
    round: bool,
    /// Whether the tangents of values that are zero or more must be so too, throughout their span.
    pub(super) keeps_sign: bool,
}

struct Entry {
    position: usize,
    variable: usize,
    spread: f64,
}

/// A range of multipliers, and the one in it at which the tangent is taken.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    low: f64,
    high: f64,
    touch: f64,
}

impl Span {
    fn new(low: f64, high: f64) -> Self {
        Self { low, high, touch: low.midpoint(high) }
    }

    pub(super) fn point(multiplier: f64) -> Self {
        Self::new(multiplier, multiplier)
    }

    /// The one or two ends.
    pub(super) fn ends(self) -> impl Iterator<Item = f64> + Clone {
        [self.low, self.high].into_iter().take(if self.low < self.high { 2 } else { 1 })
    }
}

impl Protection {
    /// The protection of `factor × coefficients`, whose entry i belongs to `variable(i)`.
    pub(super) fn new(
        coefficients: &Coefficients,
        variable: impl Fn(usize) -> usize,
        harm: Harm,
        factor: f64,
        region: Region,
    ) -> Self {
        let (price, round) = match region {
            Region::Ellipsoid(omega) if omega >= LEAST_RADIUS => (omega * omega, true),
            Region::Budget(gamma) => (gamma, false),
            _ => (0.0, false),
        };
        let nominal = coefficients.nominal();
        let entry = |position: usize| {
            let (lower, upper) = coefficients.range(position);
            let end = if harm == Harm::High { upper } else { lower };
            Entry {
                position,
                variable: variable(position),
                spread: (end - nominal[position]).abs(),
            }
        };
        let entries = (0..nominal.len()).map(entry).filter(|e| e.spread > 0.0 && price > 0.0);
        Self {
            nominal: nominal.iter().map(|value| factor * value).collect(),
            direction: factor * harm.sign(),
            entries: entries.sorted_by(|a, b| b.spread.total_cmp(&a.spread)).collect(),
            price: price.min(nominal.len() as f64),
            round,
            keeps_sign: false,
        }
    }

    /// The variables whose coefficients can do harm.
    pub(super) fn variables(&self) -> impl Iterator<Item = usize> {
        self.entries.iter().map(|entry| entry.variable)
    }

    /// A range that holds the best multiplier of every plan, as that grows with the plan.
    pub(super) fn whole_span(&self) -> Span {
        Span::new(0.0, self.best_multiplier(self.entries.iter().map(|e| e.spread).collect()))
    }

    /// The multiplier at which the protection of `plan` is exact.
    pub(super) fn multiplier(&self, plan: &Plan) -> f64 {
        let used = self.entries.iter().filter(|entry| plan.values()[entry.variable] != 0.0);
        self.best_multiplier(used.map(|entry| entry.spread).collect())
    }

    /// The least t at which Σ g(uᵢ) is within the price, for spreads in falling order.
    fn best_multiplier(&self, spreads: Vec<f64>) -> f64 {
        let whole = self.price as usize;
        let Some(&next) = spreads.get(whole) else { return 0.0 };
        if !self.round {
            return next;
        }
        let squares: f64 = spreads[whole..].iter().map(|spread| (spread / next).powi(2)).sum();
        let (mut norm, mut multiplier) = (next * squares.sqrt(), f64::INFINITY);
        // Clipping the wrong number of entries at u = 1 only overstates the multiplier.
        for clipped in (0..=whole).rev() {
            multiplier = multiplier.min(norm / (2.0 * (self.price - clipped as f64).sqrt()));
            norm = clipped.checked_sub(1).map_or(norm, |wider| norm.hypot(spreads[wider]));
        }
        multiplier
    }

    /// The coefficients and the constant that the tangent of `span` has at the multiplier `at`.
    pub(super) fn tangent(&self, span: Span, at: f64) -> (Vec<f64>, f64) {
        let mut values = self.nominal.clone();
        let clip = if self.round { 2.0 * span.touch } else { span.touch };
        let (clipped, rest) =
            self.entries.split_at(self.entries.partition_point(|e| e.spread > clip));
        for entry in clipped {
            values[entry.position] += self.direction * (entry.spread - at);
        }
        if self.round {
            for entry in rest {
                let share = entry.spread / clip;
                values[entry.position] += self.direction * share * (entry.spread - at * share);
            }
        }
        if self.keeps_sign {
            self.lift_negative(&mut values, span, at);
        }
        (values, self.price * at)
    }

    /// Where a tangent is negative at the upper end of `span`, takes the one that touches there.
    fn lift_negative(&self, values: &mut [f64], span: Span, at: f64) {
        let share = |spread: f64, touch: f64| match self.round {
            true => (spread / (2.0 * touch)).min(1.0),
            false => f64::from(spread > touch),
        };
        for &Entry { position, spread, .. } in &self.entries {
            let value =
                |share: f64, at: f64| self.nominal[position] + share * (spread - at * share);
            if value(share(spread, span.touch), span.high) < 0.0 {
                values[position] = value(share(spread, span.high), at);
            }
        }
    }

    /// Two ranges that cover `span` with better tangents, unless its own is exact.
    pub(super) fn halves(&self, span: Span) -> Option<[Span; 2]> {
        let Span { low, high, touch } = span;
        let middle = low.midpoint(high);
        if self.round {
            // A tangent that was moved to an end stays there in the half that has that end.
            let keep =
                |half: Span, end: f64| if touch == end { Span { touch, ..half } } else { half };
            let halves = [keep(Span::new(low, middle), low), keep(Span::new(middle, high), high)];
            let all_clipped = self.entries.last().is_none_or(|entry| entry.spread >= 2.0 * high);
            return (high - low > NARROWEST * high && !all_clipped).then_some(halves);
        }
        // Between two neighbouring spreads, a budget's protection is linear.
        let wider = |than: f64| self.entries.partition_point(|entry| entry.spread > than);
        let spread = |rank: usize| self.entries.get(rank).map_or(0.0, |entry| entry.spread);
        let rank = wider(middle.min(high.next_down()));
        (low < high).then(|| [Span::new(low, spread(rank)), Span::new(spread(rank - 1), high)])
    }

    /// Two ranges that cover `span`, and whose tangents do not undervalue `plan` at its best.
    ///
    /// Halving alone would close in on the multiplier of an optimal plan one bit at a time.
    pub(super) fn halves_around(&self, span: Span, plan: &Plan) -> Option<[Span; 2]> {
        let (halves, touch) =
            (self.halves(span)?, self.multiplier(plan).clamp(span.low, span.high));
        match self.round && touch != span.touch {
            true if span.low < touch && touch < span.high => {
                Some([Span { high: touch, touch, ..span }, Span { low: touch, touch, ..span }])
            }
            true => self.halves(Span { touch, ..span }),
            false => Some(halves),
        }
    }
}
