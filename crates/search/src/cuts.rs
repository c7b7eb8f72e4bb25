//! Rows that are added when they are violated, to describe sorted forms, cones and risks.
//!
//! A cut limits a weighted sum of the *levels* fₖ − weightₖ·z of some forms.
//!
//! - Sorted forms meet their limits in some order, so any s of them add up to no more than the s
//!   largest limits. These cuts describe the convex hull of all orders (Rado 1952).
//! - A cone lies behind each of its tangent planes (Kelley 1960).
//! - So does a risk. Its tangent is the level of the mean form plus a weighted sum of the
//!   scenarios' deviations from that form, less a penalty.

use std::ops::Range;

use robopt_internals::lanes::{Lanes, WIDTH, flat_mut};

use crate::matrix::Matrix;
use crate::node::StoredCut;
use crate::objective::Targets;
use crate::program::Shape;
use crate::risk::{Risk, Tangent};
use crate::tolerances::TANGENT_ROUNDING;

/// Where the numbers of one cut are.
#[derive(Clone, Debug)]
struct Cut {
    terms: Range<usize>,
    weights: Range<usize>,
    penalty: f64,
}

/// The cuts of one dive. Cut `i` is `Σ weight × level[row] ≤ limit` over its terms.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cuts {
    cuts: Vec<Cut>,
    terms: Vec<(u32, f64)>,
    weights: Vec<Lanes>,
    order: Vec<u32>,
    tangent: Tangent,
}

impl Cuts {
    pub(crate) fn terms(&self, cut: usize) -> &[(u32, f64)] {
        &self.terms[self.cuts[cut].terms.clone()]
    }

    /// The weight of each scenario's deviation. There are none unless the cut is a risk's tangent.
    pub(crate) fn weights(&self, cut: usize) -> &[Lanes] {
        &self.weights[self.cuts[cut].weights.clone()]
    }

    pub(crate) fn store(&self, cut: usize) -> StoredCut {
        let penalty = self.cuts[cut].penalty;
        StoredCut { terms: self.terms(cut).into(), weights: self.weights(cut).into(), penalty }
    }

    pub(crate) fn restore(&mut self, cut: &StoredCut) -> usize {
        self.weights.extend_from_slice(&cut.weights);
        self.add(cut.terms.iter().copied(), cut.penalty)
    }

    /// Adds a cut with these terms, and with the weights that were appended since the last one.
    fn add(&mut self, terms: impl IntoIterator<Item = (u32, f64)>, penalty: f64) -> usize {
        let (first_term, first_weight) =
            self.cuts.last().map_or((0, 0), |last| (last.terms.end, last.weights.end));
        self.terms.extend(terms);
        let (terms, weights) = (first_term..self.terms.len(), first_weight..self.weights.len());
        self.cuts.push(Cut { terms, weights, penalty });
        self.cuts.len() - 1
    }

    /// The right-hand side of a cut under these targets.
    pub(crate) fn limit(&self, cut: usize, matrix: &Matrix, targets: &Targets) -> f64 {
        let terms = self.terms(cut);
        let first = terms[0].0 as usize;
        match matrix.cones.iter().find(|cone| cone.rows.contains(&first)) {
            Some(cone) => cone.upper,
            None if matches!(matrix.objective.shape(), Shape::Cone(_)) => targets.limits[0],
            None if matrix.objective.risk().is_some() => targets.limits[0] + self.cuts[cut].penalty,
            None => targets.limits[..terms.len()].iter().sum(),
        }
    }

    /// Adds a cut that `levels` violate by more than `least(row)`, where `row` is its first form.
    pub(crate) fn separate(
        &mut self,
        levels: &[f64],
        matrix: &Matrix,
        targets: &Targets,
        least: impl Fn(usize) -> f64,
    ) -> Option<usize> {
        let forms = 0..matrix.objective.forms();
        let of_objective = match matrix.objective.shape() {
            Shape::Largest { .. } | Shape::Risk(_) => None,
            Shape::Sorted(_) => self.separate_ranks(&levels[forms], &targets.limits, least(0)),
            Shape::Cone(radius) => {
                self.separate_cone(levels, forms, *radius, targets.limits[0] + least(0))
            }
        };
        of_objective.or_else(|| {
            let mut cones = matrix.cones.iter();
            cones.find_map(|cone| {
                self.separate_cone(
                    levels,
                    cone.rows.clone(),
                    cone.radius,
                    cone.upper + least(cone.rows.start),
                )
            })
        })
    }

    /// Adds the tangent at these deviations from the mean, if their risk is above `room`.
    pub(crate) fn separate_risk(
        &mut self,
        risk: &Risk,
        deviations: &[f64],
        room: f64,
    ) -> Option<usize> {
        (risk.estimate(deviations, &mut self.tangent) > room).then(|| {
            let first = self.weights.len();
            self.weights.resize(first + deviations.len().div_ceil(WIDTH), Lanes::ZERO);
            flat_mut(&mut self.weights[first..])[..deviations.len()]
                .copy_from_slice(&self.tangent.weights);
            self.add([(0, 1.0)], self.tangent.penalty)
        })
    }

    fn separate_ranks(&mut self, levels: &[f64], limits: &[f64], least: f64) -> Option<usize> {
        let mut order = std::mem::take(&mut self.order);
        if order.len() != levels.len() {
            order = (0..levels.len() as u32).collect();
        }
        // The order of the last call is nearly right, which makes this sort quick.
        order.sort_unstable_by(|&a, &b| {
            levels[b as usize].total_cmp(&levels[a as usize]).then(a.cmp(&b))
        });
        let (mut over, mut best) = (0.0, (0, 0.0));
        for (rank, (&k, limit)) in order.iter().zip(limits).enumerate() {
            over += levels[k as usize] - limit;
            let depth = over * over / (rank + 1) as f64;
            if over > least && depth > best.1 {
                best = (rank + 1, depth);
            }
        }
        let cut = (best.0 > 0).then(|| self.add(order[..best.0].iter().map(|&k| (k, 1.0)), 0.0));
        self.order = order;
        cut
    }

    fn separate_cone(
        &mut self,
        levels: &[f64],
        rows: Range<usize>,
        radius: f64,
        limit: f64,
    ) -> Option<usize> {
        let (centre, factors) = (rows.start, rows.start + 1..rows.end);
        let norm = levels[factors.clone()].iter().map(|level| level * level).sum::<f64>().sqrt();
        (norm > 0.0 && levels[centre] + radius * norm > limit).then(|| {
            let tangent = factors
                .map(|row| (row as u32, radius * levels[row] / norm * (1.0 - TANGENT_ROUNDING)));
            self.add([(centre as u32, 1.0)].into_iter().chain(tangent), 0.0)
        })
    }
}
