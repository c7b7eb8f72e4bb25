//! Figures, spreadsheets and a one-file HTML report for a [`Comparison`] of robust plans.
//!
//! Everything is returned as text: this crate opens no file, not even a font. Names from the user
//! stay text in every output.
//!
//! ```
//! let comparison: robopt_evaluation::Comparison = serde_json::from_str(
//!     r#"{"format": 1, "names": {"items": ["tent", "stove"]}, "skipped": [], "interrupted": false,
//!         "problem": {"kind": "knapsack", "sense": "max", "variables": 2,
//!                     "uncertain_objective": true, "uncertain_constraints": 0},
//!         "plans": [{"label": "nominal", "concept": "nominal", "status": "optimal",
//!                    "solution": [1], "nominal": 7, "worst": 4}]}"#,
//! )?;
//! let files = robopt_report::files(&comparison, "Camping");
//! let (name, page) = &files[0];
//! assert_eq!(name, "report.html");
//! assert!(page.contains("is best in the typical case") && page.contains("stove"));
//! # Ok::<(), serde_json::Error>(())
//! ```

mod decisions;
mod figures;
mod groups;
mod names;
mod page;
mod report;
mod roles;
mod sheets;
mod style;
mod summary;
mod svg;
mod tolerances;
mod units;
mod view;
mod words;

pub use figures::{UncertaintySet, framework_svg, uncertainty_sets_svg};
pub use page::page;
use robopt_evaluation::Comparison;
pub use summary::{SUMMARY_FILE_NAMES, StudyReport, summary_files};

/// Every name that [`files`] can give a file, starting with that of the page. A caller needs them to
/// clear away what an earlier report had and a new one has not.
pub const FILE_NAMES: &[&str] = &[
    "report.html",
    "ac-wc-curve.svg",
    "price-of-robustness.svg",
    "scenario-curve.svg",
    "recovery-curve.svg",
    "test-curve.svg",
    "cross-validation.svg",
    "plans.csv",
    "solutions.csv",
    "scenario-curve.csv",
    "scenario-values.csv",
    "test-curve.csv",
    "recovery-curve.csv",
    "ac-wc-frontier.csv",
    "ac-wc-frontier-solutions.csv",
    "cross-validation.csv",
    "validation-values.csv",
    "row-use.csv",
    "affine-rules.csv",
    "comparison.json",
];

/// The name and the contents of every output file: `report.html` under this title, then each
/// figure as SVG, then the numbers as CSV and as `comparison.json`.
pub fn files(comparison: &Comparison, title: &str) -> Vec<(String, String)> {
    let view = view::View::new(comparison, true).featuring(roles::featured);
    let json = serde_json::to_string(comparison).expect("a comparison has only text for keys");
    let figure = |(framework, name)| Some((name, figures::file(&view, framework)?));
    let mut files = vec![("report.html", report::report(&view, title))];
    files.extend(figures::FRAMEWORKS.into_iter().filter_map(figure));
    files.extend(sheets::sheets(&view));
    files.push(("comparison.json", json + "\n"));
    files.into_iter().map(|(name, contents)| (name.to_owned(), contents)).collect()
}
