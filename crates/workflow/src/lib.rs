//! What every front end of robopt needs: a concept from the user's words, the user's own plans and
//! test data, the defaults of a study, and the answer as JSON.
//!
//! This crate is not part of robopt's interface, and any release may change it.
//!
//! ```
//! use robopt_model::{Concept, Definition, Family};
//!
//! let instance = Family::KnapsackIntervals.generate(1, Some(5), None)?;
//! let budget = Definition::named("budget").expect("it is a concept");
//! let concept = robopt_workflow::choose_concept(budget, &[("gamma", 2.0)], &instance)?;
//! assert_eq!(concept, Concept::Budget(2.0));
//! assert!(robopt_workflow::choose_concept(budget, &[], &instance).is_err());
//! # Ok::<(), robopt_model::Error>(())
//! ```

mod answer;
mod concept;
mod notices;
mod own_data;
mod study;

pub use answer::Answer;
pub use concept::{choose_concept, concept_named, with_alternatives};
pub use notices::kept_notices;
pub use own_data::{OwnData, title};
pub use study::choose_study_parameters;
