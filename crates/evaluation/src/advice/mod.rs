//! Chooses one entry, on cases that no plan was made for wherever there are any.
//!
//! The best of many plans looks better than it is. So intervals are widened for the number of
//! candidates, and risks are tested in a fixed sequence, from the most cautious plan on, which stops
//! at the first that fails (Maurer, Hothorn and Lehmacher 1995).

mod confidence;
mod field;
mod words;

use itertools::{Itertools, izip};
use robopt_model::Sense;

use self::confidence::Confidence;
pub(crate) use self::confidence::normal_quantile;
pub(crate) use self::field::recommend;
use crate::price_of_robustness::wilson;
use crate::ranking::Rounding;
use crate::scoring::Score;
use crate::statistics::{effective_count, statistics, tail_terms};
use crate::{Evidence, Gain, Gains, PlanResult, Recommendation, Rule, Statistics};

/// The limit on the risk unless another is asked for.
pub(crate) const DEFAULT_MAX_RISK: f64 = 0.05;
/// The fewest cases whose worst tenth gets an interval.
const FEWEST_FOR_TAIL: f64 = 20.0;

/// An entry that could be recommended.
struct Candidate<'a> {
    entry: &'a PlanResult,
    /// Its scores on the evidence.
    scores: &'a [Score],
    /// A number that entries with the same plan share.
    plan: usize,
    /// Larger for a plan that seems safer, without a look at `scores`.
    caution: f64,
    /// Whether it stays out of the comparison unless it is recommended.
    is_reserve: bool,
}

/// What a choice is made from.
struct Field<'a> {
    /// In the order in which they win ties.
    candidates: Vec<Candidate<'a>>,
    /// The number of plans that are no candidates for want of scores on the evidence.
    left_out: usize,
    evidence: Evidence,
    weights: &'a [f64],
    sense: Sense,
    rounding: Rounding,
    has_risk: bool,
    /// Whether nothing at all is uncertain.
    is_certain: bool,
    max_risk: Option<f64>,
    /// How many cases count as one for a risk, as breaches come in spells.
    spell: f64,
    /// Whether later decisions can make up for the data.
    adapts: bool,
}

/// A candidate with its numbers.
#[derive(Clone, Copy)]
struct Rated<'a> {
    candidate: &'a Candidate<'a>,
    statistics: Statistics,
}

impl Rated<'_> {
    fn risk(&self) -> f64 {
        self.statistics.risk.unwrap_or(0.0)
    }

    fn is(&self, other: &Self) -> bool {
        std::ptr::eq(self.candidate, other.candidate)
    }
}

impl Field<'_> {
    /// The recommendation, or why there is none.
    fn recommend(&self) -> Result<Recommendation, String> {
        let rated = self.rate();
        if rated.is_empty() {
            return Err(words::NO_PLAN.into());
        }
        let limit = self.max_risk.or(self.has_risk.then_some(DEFAULT_MAX_RISK));
        let (rule, mut ranked) = match limit.map(|limit| self.within(&rated, limit)) {
            None => (Rule::Balance, rated.clone()),
            Some(safe) if !safe.is_empty() => (Rule::MaxRisk, safe),
            Some(_) => (Rule::Safest, rated.clone()),
        };
        let shortfall = limit.filter(|_| rule == Rule::Safest).map(|limit| {
            let first = self.sequence(&rated)[0];
            words::shortfall(
                self.evidence,
                limit,
                first.risk(),
                effective_count(self.weights),
                self.spell,
            )
        });
        if let Some(shortfall) = shortfall.as_ref().filter(|_| self.max_risk.is_some()) {
            return Err(format!("there is no recommendation, as {shortfall}"));
        }
        // Where even the boldest plan always copes, nothing suggests a risk to warn of.
        let all_cope =
            self.adapts && rated.iter().all(|r| r.risk() == 0.0 && r.candidate.entry.is_safe());
        let shortfall = shortfall.filter(|_| !all_cope);
        let best = self.take_best(&mut ranked, rule).ok_or(words::NO_PLAN)?;

        let confidence = Confidence::new(self.evidence, rated.len() - 1);
        let gains = |other: &Candidate| self.gains(confidence, best.candidate, other);
        let nominal = self.candidates.iter().find(|c| c.entry.concept == "nominal");
        let is_nominal = nominal.is_some_and(|nominal| nominal.plan == best.candidate.plan);
        let rivals = std::iter::from_fn(|| self.take_best(&mut ranked, rule)).map(|r| r.candidate);
        let close = rivals.filter(|rival| {
            let deciding = || gains(rival).and_then(|gains| deciding(rule, gains));
            rival.plan != best.candidate.plan
                && !rival.is_reserve
                && deciding().is_some_and(|gain| gain.interval.is_some() && !gain.is_clear())
        });
        let entry = best.candidate.entry;
        let mut recommendation = Recommendation {
            label: entry.label.clone(),
            concept: entry.concept.clone(),
            parameters: entry.parameters.clone(),
            reason: String::new(),
            warning: None,
            rule,
            evidence: self.evidence,
            cases: self.weights.len(),
            candidates: rated.len(),
            statistics: best.statistics,
            max_risk: limit.filter(|_| self.has_risk),
            risk_bound: self.risk_bound(&best).filter(|_| self.has_risk),
            against_nominal: nominal.filter(|_| !is_nominal).and_then(gains),
            indistinguishable: close.unique_by(|c| c.plan).map(|c| c.entry.label.clone()).collect(),
        };
        recommendation.reason = match self.is_certain {
            true => words::CERTAIN.into(),
            false => words::reason(&recommendation, is_nominal),
        };
        recommendation.warning = words::warning(&recommendation, entry, shortfall, self.left_out)
            .filter(|_| !self.is_certain);
        Ok(recommendation)
    }

    /// The candidates that differ in their plans or their scores.
    fn rate(&self) -> Vec<Rated<'_>> {
        let mut rated: Vec<Rated> = Vec::new();
        for candidate in &self.candidates {
            let repeats = |earlier: &Rated| {
                earlier.candidate.plan == candidate.plan
                    && (self.evidence != Evidence::Validation
                        || earlier.candidate.scores == candidate.scores)
            };
            let usable = self.has_risk || candidate.scores.iter().all(|s| s.value().is_some());
            if usable && !rated.iter().any(repeats) {
                let found = statistics(self.sense, candidate.scores, self.weights, self.has_risk);
                rated.extend(found.map(|statistics| Rated { candidate, statistics }));
            }
        }
        rated
    }

    /// What the risk is at most, with 95% confidence.
    ///
    /// Folds tell about the plans of the folds, so the plan itself must do as well on all the data.
    fn risk_bound(&self, rated: &Rated) -> Option<f64> {
        let entry = rated.candidate.entry;
        let upper = |risk: f64| wilson(risk, effective_count(self.weights) / self.spell)[1];
        match self.evidence {
            _ if !self.has_risk => Some(0.0),
            Evidence::Samples if entry.is_safe() => Some(0.0),
            Evidence::Samples => Some(upper(rated.risk())),
            Evidence::Validation => Some(upper(rated.risk().max(entry.violation_probability?))),
            Evidence::Scenarios => None,
        }
    }

    /// The order in which risks are tested.
    fn sequence<'a>(&self, rated: &[Rated<'a>]) -> Vec<Rated<'a>> {
        let caution = |rated: &Rated| rated.candidate.caution;
        rated.iter().copied().sorted_by(|a, b| caution(b).total_cmp(&caution(a))).collect()
    }

    /// The candidates that are shown to keep a limit on the risk, in their own order.
    fn within<'a>(&self, rated: &[Rated<'a>], limit: f64) -> Vec<Rated<'a>> {
        let passes = |rated: &Rated| self.risk_bound(rated).is_some_and(|bound| bound <= limit);
        let passed = self.sequence(rated).into_iter().take_while(passes).collect_vec();
        rated.iter().copied().filter(|rated| passed.iter().any(|other| other.is(rated))).collect()
    }

    /// Takes out the first candidate that no other beats by more than a rounding error.
    fn take_best<'a>(&self, ranked: &mut Vec<Rated<'a>>, rule: Rule) -> Option<Rated<'a>> {
        let sign = self.sense.sign();
        let key = |rated: &Rated| {
            let Statistics { mean, worst_tenth, .. } = rated.statistics;
            let can_break = f64::from(!rated.candidate.entry.is_safe());
            match rule {
                Rule::Balance => [sign * (mean + worst_tenth) / 2.0, 0.0, 0.0],
                Rule::MaxRisk => [sign * mean, rated.risk(), can_break],
                Rule::Safest => [rated.risk(), can_break, sign * mean],
            }
        };
        let beats = |a: &Rated, b: &Rated| {
            let equal = |&(a, b): &(f64, f64)| self.rounding.no_worse(&[a, b], &[b, a]);
            izip!(key(a), key(b)).find(|pair| !equal(pair)).is_some_and(|(a, b)| a < b)
        };
        let best =
            (0..ranked.len()).reduce(|a, b| if beats(&ranked[b], &ranked[a]) { b } else { a });
        best.map(|best| ranked.remove(best))
    }

    /// What `own` gains over `other`, on the cases in which both have a value.
    fn gains(&self, confidence: Confidence, own: &Candidate, other: &Candidate) -> Option<Gains> {
        let sign = self.sense.sign();
        let paired = izip!(own.scores, other.scores, self.weights).filter(|(.., w)| **w > 0.0);
        let paired =
            paired.filter_map(|(a, b, w)| Some((sign * a.objective()?, sign * b.objective()?, *w)));
        let (a, b, weights): (Vec<f64>, Vec<f64>, Vec<f64>) = paired.multiunzip();
        if weights.is_empty() {
            return None;
        }
        let of_values = confidence.as_correlated_as(&a, &b);
        let gain = |a: &[f64], b: &[f64]| of_values.gain(a, b, &weights);
        let halfway = |a: &[f64], b: &[f64]| izip!(a, b).map(|(a, b)| (a + b) / 2.0).collect_vec();
        let risk = || {
            let gain =
                confidence.gain(&breaches(own.scores), &breaches(other.scores), self.weights);
            Gain {
                interval: gain.interval.map(|ends| ends.map(|end| end.clamp(-1.0, 1.0))),
                ..gain
            }
        };
        let tails = [tail_terms(&a, &weights), tail_terms(&b, &weights)];
        // The spread of a tail cannot be told from one case.
        let has_tail = effective_count(&weights) > FEWEST_FOR_TAIL - 0.5;
        let of_tail = |gain: Gain| Gain { interval: gain.interval.filter(|_| has_tail), ..gain };
        Some(Gains {
            mean: gain(&a, &b),
            worst_tenth: of_tail(gain(&tails[0], &tails[1])),
            balance: of_tail(gain(&halfway(&a, &tails[0]), &halfway(&b, &tails[1]))),
            risk: self.has_risk.then(risk),
        })
    }
}

/// 1 for each case in which the plan is infeasible, and 0 for the others.
fn breaches(scores: &[Score]) -> Vec<f64> {
    scores.iter().map(|score| f64::from(score.value().is_none())).collect()
}

/// The gain in what a rule ranks by.
fn deciding(rule: Rule, gains: Gains) -> Option<Gain> {
    match rule {
        Rule::Balance => Some(gains.balance),
        Rule::MaxRisk => Some(gains.mean),
        Rule::Safest => gains.risk,
    }
}
