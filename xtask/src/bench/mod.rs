//! `cargo xtask bench`: the program's own methods against general solvers, in one run.

mod cells;
mod run;
mod score;

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use robopt_model::Family;

use cells::{Cell, Group};
use run::Rival;
pub(crate) use run::Robopt;
use score::{Row, disagreement};

const NOTES: &str = "\
Every solver gets one thread. robopt is timed as a whole process, by the median of five runs if one
takes under half a second. A peer is called as COMMAND SECONDS INSTANCE CONCEPT [PARAMETER] and ends
with one line of JSON: {\"value\", \"bound\", \"proven\", \"seconds\"}. Its own `seconds` count, so
it is not charged for starting or for building its model. Any other output, or giving up in
under half its time, means that it did not run.

A run with no proof counts as its time limit. Values that contradict each other fail the benchmark.

Examples:
  cargo xtask bench --seeds 1 --time-limit 5
  cargo xtask bench instances --cap --peer 'python3 solve.py gurobi' --peer 'python3 solve.py highs'";

#[derive(clap::Args)]
#[command(after_help = NOTES)]
pub(crate) struct Arguments {
    /// A folder of JSON instances to use instead of generated ones. If it has an `expected.csv`,
    /// the columns file, concept, parameter and arguments of that file list what to solve
    folder: Option<PathBuf>,
    /// The seeds to generate [default: 1,2,3], or the endings (-SEED) of the folder's files to keep
    #[arg(long, value_delimiter = ',')]
    seeds: Vec<u64>,
    /// The size of generated instances [default: the paper's]
    #[arg(long, conflicts_with = "folder")]
    size: Option<usize>,
    /// Keep only instances like those of these families
    #[arg(long, value_delimiter = ',')]
    family: Vec<Family>,
    /// Keep only these concepts
    #[arg(long, value_delimiter = ',')]
    concept: Vec<String>,
    /// Keep only these groups
    #[arg(long, value_delimiter = ',', value_enum, default_values_t = Group::WITH_TARGETS)]
    group: Vec<Group>,
    /// Seconds for each run
    #[arg(long, default_value_t = 60.0)]
    time_limit: f64,
    /// Another solver, named after the last word of its command. Peers run in order, before mip
    #[arg(long, value_name = "COMMAND")]
    peer: Vec<String>,
    /// Leave out `--method mip`
    #[arg(long)]
    no_mip: bool,
    /// Stop each rival at the fastest rival's time so far. The ratio to the fastest stays exact
    #[arg(long)]
    cap: bool,
    /// How far two values may differ, as a share of their size or of 1
    #[arg(long, default_value_t = 1e-6)]
    tolerance: f64,
    /// The program to time [default: build it]
    #[arg(long, value_name = "PATH")]
    robopt: Option<PathBuf>,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let robopt = Robopt::find(arguments.robopt.as_deref())?;
    let peers = arguments.peer.iter().map(|command| Rival::peer(command));
    let rivals: Vec<_> =
        peers.chain((!arguments.no_mip).then_some(Ok(Rival::Mip))).collect::<Result<_>>()?;
    let scratch = tempfile::tempdir()?;
    let cells = arguments.cells(&robopt, &scratch)?;

    let names: Vec<_> = rivals.iter().map(Rival::name).collect();
    let width = cells.iter().map(|cell| cell.to_string().len()).max().unwrap_or(0);
    println!("{}", score::heading(&names, width));
    let (mut rows, mut disagreements) = (Vec::new(), 0);
    for cell in &cells {
        let row = arguments.measure(cell, &robopt, &rivals)?;
        println!("{:width$}{row}", cell.to_string());
        if let Some(fault) = disagreement(&row, &names, arguments.tolerance) {
            println!("DISAGREEMENT: {fault}");
            disagreements += 1;
        }
        rows.push(row);
    }
    print!("\n{}", score::means(&rows, &names));
    ensure!(disagreements == 0, "the solvers disagree on {disagreements} of {} cells", rows.len());
    Ok(())
}

impl Arguments {
    fn cells(&self, robopt: &Robopt, scratch: &tempfile::TempDir) -> Result<Vec<Cell>> {
        if self.folder.is_none() {
            let seeds = if self.seeds.is_empty() { &[1, 2, 3] } else { self.seeds.as_slice() };
            for (family, seed) in itertools::iproduct!(Family::PAPER, seeds) {
                let path = scratch.path().join(format!("{family}-{seed}.json"));
                std::fs::write(path, robopt.generate(*family, *seed, self.size)?)?;
            }
        }
        let mut cells = cells::in_folder(self.folder.as_deref().unwrap_or(scratch.path()))?;
        cells.retain(|cell| {
            allows(&self.family, cell.family)
                && allows(&self.concept, Some(cell.concept.clone()))
                && allows(&self.seeds, cell.seed())
        });
        let count = cells.len();
        cells.retain(|cell| self.group.contains(&cell.group()));
        match (cells.len(), count - cells.len()) {
            (0, 0) => bail!("no cell passes the filters"),
            (0, others) => bail!("all {others} cells are in other groups; try --group other"),
            (_, 0) => {}
            (_, others) => println!("Left out: {others} cells in other groups (see --group).\n"),
        }
        Ok(cells)
    }

    fn measure(&self, cell: &Cell, robopt: &Robopt, rivals: &[Rival]) -> Result<Row> {
        let (auto, sense) = robopt.time_auto(cell, self.time_limit)?;
        let mut row = Row { group: cell.group(), sense, auto, rivals: Vec::new() };
        for rival in rivals {
            let limit =
                row.fastest().filter(|_| self.cap).map_or(self.time_limit, |run| run.seconds);
            let run = rival.run(robopt, cell, limit)?;
            row.rivals.push(run);
        }
        Ok(row)
    }
}

/// Whether a filter, which is off when empty, lets a value through.
fn allows<T: PartialEq>(filter: &[T], value: Option<T>) -> bool {
    filter.is_empty() || value.is_some_and(|value| filter.contains(&value))
}
