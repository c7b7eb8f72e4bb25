//! The scenarios or samples that plans are scored on.

use std::ops::Range;

use robopt_model::{Distribution, Instance, Scenario};

use crate::{Options, Sampling};

/// The place of the first pilot sample, far beyond any that plans are judged on.
const PILOT: usize = 1 << 30;

/// Scenarios or samples of an instance. Each is made when it is needed, and none is kept.
#[derive(Clone)]
pub(crate) struct Cases<'a> {
    pub(crate) instance: &'a Instance,
    pub(crate) sampling: Option<Sampling>,
    places: Range<usize>,
}

impl<'a> Cases<'a> {
    pub(crate) fn new(instance: &'a Instance, options: &Options) -> Self {
        let Options { samples, distribution, seed, .. } = *options;
        let listed = instance.scenario_count();
        let sampling = (listed == 0).then_some(Sampling { samples, distribution, seed });
        Self { instance, sampling, places: 0..if listed == 0 { samples } else { listed } }
    }

    /// Only these of them.
    pub(crate) fn block(&self, block: Range<usize>) -> Self {
        let sampling = self.sampling.map(|all| Sampling { samples: block.len(), ..all });
        let start = self.places.start;
        Self { sampling, places: start + block.start..start + block.end, ..*self }
    }

    /// As many other samples. Choices are made on them, so that these stay fresh.
    pub(crate) fn pilot(&self) -> Self {
        self.block(PILOT..PILOT + self.count())
    }

    /// As many samples, drawn in another way.
    pub(crate) fn drawn(&self, distribution: Distribution) -> Self {
        let sampling = self.sampling.map(|own| Sampling { distribution, ..own });
        Self { sampling, ..self.clone() }
    }

    pub(crate) fn count(&self) -> usize {
        self.places.len()
    }

    pub(crate) fn get(&self, k: usize) -> Scenario {
        let place = self.places.start + k;
        match self.sampling {
            Some(Sampling { distribution, seed, .. }) => {
                self.instance.sample(distribution, seed, place as u64)
            }
            None => self.instance.scenario(place),
        }
    }

    /// The probabilities that were given to them, if any were.
    pub(crate) fn probabilities(&self) -> Option<&'a [f64]> {
        self.instance.probabilities().map(|all| &all[self.places.clone()])
    }

    /// What each counts for. Equal ones are 1, so that their sums are exact.
    pub(crate) fn weights(&self) -> Vec<f64> {
        self.probabilities().map_or_else(|| vec![1.0; self.count()], Vec::from)
    }
}
