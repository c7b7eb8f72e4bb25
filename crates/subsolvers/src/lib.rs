//! Exact assignment, knapsack and shortest-path solvers on plain slices.
//!
//! The first two take any finite real data, and paths any costs of zero or more. Long searches can
//! be stopped: they count their work in units of about a microsecond, and pass the count to the
//! rule that decides. Each solver can also find the best plan within a number of changes of a given
//! one: see [`Assignment::recover`], [`Knapsack::recover`] and [`Graph::recover`].
//!
//! ```
//! use robopt_subsolvers::{Assignment, Knapsack};
//!
//! let costs = [1.0, 5.0, 2.0, f64::INFINITY];
//! let matching = Assignment::new(&costs, 2, 2)?.solve().expect("a full matching exists");
//! assert_eq!(matching.columns, [Some(1), Some(0)]);
//! assert_eq!(matching.cost, 7.0);
//!
//! let packing = Knapsack::new(&[4.0, 3.0, 5.0], &[0.1, 0.2, 0.3], 0.3)?.solve();
//! assert_eq!(packing.items, [0, 1]);
//! assert!(packing.proven);
//! # Ok::<(), robopt_subsolvers::Error>(())
//! ```

mod assignment;
mod error;
mod grid;
mod knapsack;
mod path;
mod recovery;
mod tolerances;

pub use assignment::{Assignment, Matching, Shortage, Unmatched};
pub use error::Error;
pub use grid::Grid;
pub use knapsack::{Knapsack, Packing};
pub use path::{Graph, Step, Tree};
pub use recovery::{Progress, Recovered};
