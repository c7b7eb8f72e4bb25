//! A part of the search space that waits to be explored, in a form that needs no tableau.

use robopt_internals::lanes::Lanes;

/// Variables that are neither in `ones` nor in `free` are 0.
#[derive(Clone, Debug)]
pub(crate) struct Node {
    /// No plan in the node has a lower value, unless it is no better than one already known.
    pub(crate) bound: f64,
    pub(crate) ones: Vec<u32>,
    pub(crate) free: Vec<u32>,
    /// The least and the greatest number of ones in a plan.
    pub(crate) cardinality: (f64, f64),
    pub(crate) basis: Basis,
}

/// A hint for restarting the simplex method where the node's parent left it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Basis {
    /// The basic variables, fixed ones included.
    pub(crate) variables: Vec<u32>,
    /// The rows whose slack is not basic.
    pub(crate) tight_rows: Vec<u32>,
    /// The overshoots that are basic.
    pub(crate) overshoots: Vec<u32>,
    /// The cuts whose slack is not basic.
    pub(crate) cuts: Vec<StoredCut>,
}

/// A cut that outlives its dive.
#[derive(Clone, Debug)]
pub(crate) struct StoredCut {
    pub(crate) terms: Box<[(u32, f64)]>,
    /// For a tangent of a risk, the weight of each scenario and the penalty.
    pub(crate) weights: Box<[Lanes]>,
    pub(crate) penalty: f64,
}

impl Node {
    /// Roughly the memory that the node takes.
    pub(crate) fn bytes(&self) -> usize {
        let indices = self.ones.len()
            + self.free.len()
            + self.basis.variables.len()
            + self.basis.overshoots.len()
            + self.basis.tight_rows.len();
        let cut = |cut: &StoredCut| 32 + size_of_val(&*cut.terms) + size_of_val(&*cut.weights);
        256 + 4 * indices + self.basis.cuts.iter().map(cut).sum::<usize>()
    }
}
