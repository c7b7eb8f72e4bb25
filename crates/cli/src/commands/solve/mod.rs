//! `robopt solve`: one instance, one concept.

mod stages;
mod text;

use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use robopt_model::{Limits, Solver, Status};
use robopt_workflow::{Answer, with_alternatives};

use crate::arguments::{ConceptArguments, InputArguments, SearchArguments};
use crate::exit::Exit;
use crate::terminal::{print, print_json, spinner};

const EXAMPLES: &str = "\
Examples:
  robopt solve crews.json --concept regret
  robopt solve projects.csv --capacity 120 --concept budget --gamma 2
  robopt solve plant.lp --deviation 10% --concept ellipsoid --omega 1.5 --json > plan.json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// An instance (JSON), a table (CSV, TSV, xlsx) or a model (MPS, LP)
    file: PathBuf,
    /// Print one JSON object. `compare --plan` reads it
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    concept: ConceptArguments,
    #[command(flatten)]
    search: SearchArguments,
    #[command(flatten)]
    input: InputArguments,
}

pub(crate) fn run(Arguments { file, json, concept, search, input }: Arguments) -> Result<Exit> {
    let start = Instant::now();
    let instance = input.read_aloud(&file)?.instance;
    let concept = concept.concept(&instance)?;
    let limits = Limits::default().with_interrupt(search.start()?).with_threads(search.threads());
    let mut limits = search.work_limit.into_iter().fold(limits, Limits::with_work);
    if let Some(time) = search.time() {
        limits = limits.with_time(time.saturating_sub(start.elapsed()));
    }
    let outcome = {
        let _spinner = spinner(format!("Solving {concept}. Ctrl-C gives the best plan so far."));
        let solved = search.engine(&instance).solve(concept, &limits);
        solved.map_err(|error| with_alternatives(error, concept, &instance))?
    };
    match json {
        true => print_json(&Answer::new(&instance, concept, &outcome))?,
        false => print(text::describe(&instance, concept, &outcome))?,
    }
    Ok(Exit::with_plan(matches!(outcome.status(), Status::Optimal | Status::Feasible)))
}
