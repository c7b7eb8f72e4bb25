//! `robopt compare`: one instance, every concept, every framework.

mod advice;
mod deadline;
mod stages;
mod text;

use std::path::PathBuf;

use anyhow::Result;
use itertools::chain;
use robopt_evaluation::{Comparison, PlanResult, Progress, compare};
use robopt_model::{Instance, Kind, Status, Structure};
use robopt_report::FILE_NAMES;
use robopt_workflow::{kept_notices, title};

use self::deadline::Deadline;
use crate::arguments::{
    ComparisonArguments, InputArguments, SearchArguments, non_negative, tell_notices,
};
use crate::exit::Exit;
use crate::output::ReportFolder;
use crate::terminal::{print, print_json, spinner, tell};

const EXAMPLES: &str = "\
A parameter that is not given gets values that span nominal to strict.

Examples:
  robopt compare projects.csv --capacity 120 --out report
  robopt compare projects.csv --capacity 120 --max-risk 1% --deadline 30
  robopt compare crews.json --concepts nominal,strict,regret --plan plan.json --json
  robopt compare plant.mps --deviation 1% --rows '*' --gamma 1,2,5 --out report";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// An instance (JSON), a table (CSV, TSV, xlsx) or a model (MPS, LP)
    file: PathBuf,
    /// The folder for report.html and its SVG, CSV and JSON files
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Record how long each solve took, which makes the output differ from run to run
    #[arg(long)]
    timings: bool,
    /// Seconds for the whole run, reading and scoring included
    #[arg(long, value_name = "SECONDS", value_parser = non_negative, allow_negative_numbers = true)]
    deadline: Option<f64>,
    #[command(flatten)]
    comparison: ComparisonArguments,
    #[command(flatten)]
    search: SearchArguments,
    #[command(flatten)]
    input: InputArguments,
}

pub(crate) fn run(arguments: Arguments) -> Result<Exit> {
    let Arguments { file, out, json, timings, deadline, comparison: asked, search, input } =
        arguments;
    let deadline = Deadline::start(deadline);
    let mut options = asked.options(&search)?;
    options.timings = timings;
    let (loaded, own_data) = deadline.reading(|| {
        let loaded = input.read_aloud(&file)?;
        let own_data = asked.own_data(&loaded, input.options())?;
        anyhow::Ok((loaded, own_data))
    })?;
    tell_notices(own_data.notices.iter().chain(&certainty_notice(&loaded.instance)));
    asked.check_concepts(&loaded.instance)?;
    options.check_for(&loaded.instance)?;
    let inputs = || chain(input.files(&file), asked.files());
    let folder = out.map(|out| ReportFolder::open(&out, FILE_NAMES, inputs())).transpose()?;

    let interrupt = search.start()?;
    let comparison = {
        let spinner = spinner(String::new());
        let show = |progress: Progress| spinner.set_message(describe(progress));
        let mut context = own_data.context();
        context.notices = kept_notices(&loaded, &own_data, inputs());
        context.deadline = deadline.for_comparing();
        context.interrupt = interrupt;
        context.progress = Some(&show);
        compare(&search.engine(&loaded.instance), &options, &context)?
    };

    // Each is tried whatever becomes of the other, so that long work is not lost.
    let printed = if json { print_json(&comparison) } else { print(text::describe(&comparison)) };
    if let Some(folder) = folder {
        let files = robopt_report::files(&comparison, &title(&file));
        let page = match comparison.interrupted {
            true => folder.publish_partial(&files)?,
            false => folder.publish(&files)?,
        };
        tell(format_args!("Wrote {}", page.display()));
    }
    printed.map(|()| exit(&comparison))
}

/// Says how to give uncertain data, as without any there is nothing to choose between.
fn certainty_notice(instance: &Instance) -> Option<String> {
    let way = match instance.structure() {
        Structure::Model => "give --uncertainty TABLE or --deviation 10%",
        _ => "give lower and upper ends, or scenarios",
    };
    (instance.kind() == Kind::Certain).then(|| format!("to make the concepts differ, {way}"))
}

fn describe(Progress { task, done, total, .. }: Progress) -> String {
    let count = match total {
        Some(total) => format!(" ({done} of {total} done)"),
        None if done > 0 => format!(" ({done} so far)"),
        None => String::new(),
    };
    format!("{task}{count}. Ctrl-C gives the best plans so far.")
}

fn exit(comparison: &Comparison) -> Exit {
    let has_plan = |entry: &PlanResult| matches!(entry.status, Status::Optimal | Status::Feasible);
    match comparison.plans.iter().any(has_plan) {
        false if comparison.skipped.iter().any(|skipped| skipped.failed) => Exit::Failed,
        found => Exit::with_plan(found),
    }
}
