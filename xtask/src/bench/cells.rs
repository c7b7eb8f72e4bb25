//! What the benchmark solves: an instance and a concept make a cell, and cells fall into groups.

use std::fmt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use itertools::Itertools;
use robopt_model::{Family, Kind, Structure};

/// Cells whose ratios are averaged together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub(super) enum Group {
    /// Assignment with scenarios: strict and the three regrets
    AssignmentScenarios,
    /// Knapsack with scenarios: strict, regret and relative regret
    KnapsackScenarios,
    /// Budget and ellipsoid with intervals
    BudgetEllipsoid,
    /// Assignment with intervals: regret and relative regret
    IntervalRegret,
    /// Scenarios: CVaR, light robustness and a chance constraint
    LinearConcepts,
    /// Scenarios: soft robustness, and the mean with a deviation
    ConicConcepts,
    /// All the rest, such as recoverable, which general solvers rarely prove
    Other,
}

impl Group {
    pub(super) const WITH_TARGETS: [Self; 5] = [
        Self::AssignmentScenarios,
        Self::KnapsackScenarios,
        Self::BudgetEllipsoid,
        Self::IntervalRegret,
        Self::LinearConcepts,
    ];
}

#[derive(Debug, serde::Deserialize)]
pub(super) struct Cell {
    pub(super) file: PathBuf,
    pub(super) concept: String,
    pub(super) parameter: Option<f64>,
    /// More arguments for `robopt solve`, in which files are named from the instance's folder.
    #[serde(default)]
    pub(super) arguments: String,
    /// The family whose instances have the same problem and the same kind of uncertainty.
    #[serde(skip)]
    pub(super) family: Option<Family>,
}

impl Cell {
    pub(super) fn seed(&self) -> Option<u64> {
        self.file.file_stem()?.to_str()?.rsplit_once('-')?.1.parse().ok()
    }

    pub(super) fn group(&self) -> Group {
        use Family::*;
        let Some(family) = self.family else { return Group::Other };
        match (family, self.concept.as_str()) {
            (AssignmentScenarios, "strict" | "regret" | "relative-regret" | "alpha-regret") => {
                Group::AssignmentScenarios
            }
            (
                KnapsackProfitScenarios | KnapsackScenarios,
                "strict" | "regret" | "relative-regret",
            ) => Group::KnapsackScenarios,
            (
                AssignmentIntervals | KnapsackProfitIntervals | KnapsackIntervals,
                "budget" | "ellipsoid",
            ) => Group::BudgetEllipsoid,
            (AssignmentIntervals, "regret" | "relative-regret") => Group::IntervalRegret,
            (_, "cvar" | "light" | "chance") => Group::LinearConcepts,
            (_, "soft" | "mean-sd") => Group::ConicConcepts,
            _ => Group::Other,
        }
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.file.file_stem().unwrap_or_default().display(), self.concept)?;
        self.parameter.map_or(Ok(()), |parameter| write!(f, " {parameter}"))
    }
}

/// The cells that the folder's `expected.csv` lists, or else the usual ones for each of its instances.
pub(super) fn in_folder(folder: &Path) -> Result<Vec<Cell>> {
    let folder =
        folder.canonicalize().with_context(|| format!("cannot open {}", folder.display()))?;
    let list = folder.join("expected.csv");
    if list.exists() {
        let locate = |cell: Cell| {
            let file = folder.join(&cell.file);
            Cell { family: family_of(&file), file, ..cell }
        };
        let cells = csv::Reader::from_path(&list)?.into_deserialize().map_ok(locate).try_collect();
        return cells.with_context(|| format!("cannot read {}", list.display()));
    }
    let files: Vec<_> = folder.read_dir()?.map_ok(|entry| entry.path()).try_collect()?;
    let known = files.into_iter().sorted().filter_map(|file| Some((family_of(&file)?, file)));
    let cells = known.flat_map(|(family, file)| {
        concepts(family).into_iter().map(move |(concept, parameter)| Cell {
            file: file.clone(),
            concept: concept.into(),
            parameter,
            arguments: String::new(),
            family: Some(family),
        })
    });
    Ok(cells.collect())
}

/// The concepts that are timed on a family, each with one value of its parameter.
fn concepts(family: Family) -> Vec<(&'static str, Option<f64>)> {
    let plain = |name| (name, None);
    let regrets = [plain("regret"), plain("relative-regret")];
    let sets = |gamma, omega| vec![("budget", Some(gamma)), ("ellipsoid", Some(omega))];
    let conic = [("soft", Some(0.5)), ("mean-sd", Some(1.0))];
    match family {
        Family::KnapsackScenarios => {
            let linear = [plain("strict"), ("recoverable", Some(10.0)), ("chance", Some(0.2))];
            [&linear[..], &conic].concat()
        }
        Family::AssignmentIntervals => [sets(5.0, 2.0), regrets.into()].concat(),
        Family::KnapsackProfitIntervals => sets(15.0, 4.0),
        Family::KnapsackIntervals => sets(5.0, 2.0),
        _ => {
            let hardest = [plain("alpha-regret"), ("recoverable", Some(2.0))];
            let linear = [("cvar", Some(0.3)), ("light", Some(0.01))];
            [&[plain("strict")], &regrets[..], &hardest, &linear, &conic].concat()
        }
    }
}

fn family_of(file: &Path) -> Option<Family> {
    let instance = robopt_formats::read_instance(file, &Default::default()).ok()?.instance;
    Some(match (instance.structure(), instance.kind(), instance.has_uncertain_rows()) {
        (Structure::Assignment(_), Kind::Scenarios, _) => Family::AssignmentScenarios,
        (Structure::Assignment(_), Kind::Intervals, _) => Family::AssignmentIntervals,
        (Structure::Knapsack(_), Kind::Scenarios, false) => Family::KnapsackProfitScenarios,
        (Structure::Knapsack(_), Kind::Scenarios, true) => Family::KnapsackScenarios,
        (Structure::Knapsack(_), Kind::Intervals, false) => Family::KnapsackProfitIntervals,
        (Structure::Knapsack(_), Kind::Intervals, true) => Family::KnapsackIntervals,
        _ => return None,
    })
}
