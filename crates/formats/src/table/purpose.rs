//! What the reader of a form of table is asked for, and what it gives back.

use robopt_model::Instance;

/// What a table is read as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// A whole instance.
    Instance,
    /// An instance that may lack its objective, because `--uncertainty` gives that.
    BesideHistory,
    /// Other data for an instance that has been read.
    Test,
}

/// What a table holds.
pub(crate) struct Read {
    pub(crate) instance: Instance,
    /// Whether the table states the objective. If it does not, that is 0 throughout.
    pub(crate) has_objective: bool,
}

impl From<Instance> for Read {
    fn from(instance: Instance) -> Self {
        Self { instance, has_objective: true }
    }
}
