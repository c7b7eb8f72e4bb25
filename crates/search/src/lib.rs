//! Minimises the largest of a few dense linear forms over binary variables, by branch and bound.
//!
//! A [`Program`] minimises the largest of some linear forms, or another [`Shape`] of them, under
//! linear constraints. Robust plans over scenarios are such programs: a few dozen dense rows, on
//! which the cuts and the sparse algebra of a general solver achieve little.
//!
//! Nodes are bounded by the dual simplex method. Its full tableau shrinks as variables are fixed,
//! and the penalties of Driebeek and Tomlin choose the branch. The time is exponential at worst, and
//! it takes programs of up to five million rows times variables. Where each form's coefficients
//! share a step, as whole numbers and decimals do, its answer is exact. Otherwise values that
//! agree to eleven digits count as equal.
//!
//! ```
//! use robopt_model::{Limits, Sense, Status};
//! use robopt_search::{Hints, Program, Shape};
//!
//! // Pick one of three items, so that the lower of two profits is as high as it can be.
//! let profits = [[5.0, 1.0, 3.0], [1.0, 6.0, 3.0]];
//! let shape = Shape::Largest { shifts: vec![0.0; 2], scales: vec![1.0; 2] };
//! let mut program = Program::new(Sense::Max, vec![&profits[0], &profits[1]], shape)?;
//! program.constrain([(0, 1.0), (1, 1.0), (2, 1.0)], 0.0, 1.0)?;
//!
//! let outcome = program.minimise(&Hints::default(), &Limits::default());
//! assert_eq!(outcome.status(), Status::Optimal);
//! assert_eq!(outcome.value(), Some(-3.0));
//! # Ok::<(), robopt_model::Error>(())
//! ```

mod annealing;
mod cuts;
mod deviations;
mod dive;
mod entropy;
mod matrix;
mod minimise;
mod neighbourhood;
mod node;
mod objective;
mod program;
mod propagation;
mod risk;
mod scheduler;
mod subgradient;
mod symmetry;
mod tableau;
mod tolerances;
mod tree;

pub use minimise::Hints;
pub use program::{Form, Program, Shape};
pub use risk::{Risk, Tangent};
pub use subgradient::Oracle;
