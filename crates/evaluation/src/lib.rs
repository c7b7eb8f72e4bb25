//! Frameworks that compare robust plans: the five of Chassein and Goerigk's *Performance Analysis
//! in Robust Optimization*, and cross-validation.
//!
//! [`compare`] solves every concept that applies to an instance, scores the plans in every
//! framework that applies, and recommends one.
//! It asks for optima through [`Solver`] alone, and returns a
//! [`Comparison`]: plain data that can be stored as JSON and read back.
//!
//! ```
//! use robopt_evaluation::{Context, Error, Options, Solver, compare};
//!
//! /// What the strict plan gives up under the nominal data.
//! fn premium(solver: &dyn Solver) -> Result<Option<f64>, Error> {
//!     let mut options = Options::default();
//!     options.concepts = vec!["nominal".into(), "strict".into()];
//!     let comparison = compare(solver, &options, &Context::default())?;
//!     let nominal = |label| comparison.plan(label)?.nominal;
//!     Ok(nominal("strict").zip(nominal("nominal")).map(|(a, b)| (a - b).abs()))
//! }
//!
//! // A plan that broke a constraint in 30 of 1,000 samples:
//! let [low, high] = robopt_evaluation::confidence_interval(30, 1000);
//! assert!(0.021 < low && high < 0.043);
//! ```

mod ac_wc;
mod advice;
mod agenda;
mod comparison;
mod dominance;
mod draft;
mod findings;
mod framework;
mod ideal_curve;
mod options;
mod outline;
mod pipeline;
mod plans;
mod price_of_robustness;
mod ranking;
mod recovery_curve;
mod runner;
mod scenario_curve;
mod scoring;
mod stages;
mod statistics;
pub mod study;
mod tolerances;
mod validation;

pub use comparison::{Comparison, Curve, Exposure, PlanResult, Quality, Sampling, Skipped};
pub use findings::{Compromise, Evidence, Gain, Gains, Recommendation, RowUse, Rule, Statistics};
pub use framework::Framework;
pub use options::{Context, Options, Progress};
pub use outline::{Names, NetworkNames, Problem};
pub use pipeline::compare;
pub use price_of_robustness::confidence_interval;
pub use robopt_model::{
    Concept, Definition, Distribution, Error, Kind, Measure, PlanView, Policy, RuleView, Sense,
    Solver, Status,
};
pub use stages::{Adapting, Information, Worth};
