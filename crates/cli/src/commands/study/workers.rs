//! Runs each instance of a study in a process of its own.
//!
//! CBC solves one program at a time in a process, so threads could not use all cores. And a crash,
//! or a kill for lack of memory, then costs one instance and not the run.

use std::io::{self, BufRead, Write};
use std::path::Path;
use std::process::{self, Command, Stdio};
use std::sync::mpsc::{Receiver, sync_channel};
use std::sync::{Arc, Mutex};
use std::thread;

use anyhow::{Context, Result, ensure};
use robopt_workflow::choose_study_parameters;
use serde::{Deserialize, Serialize};

use super::members::Member;
use super::recipe::Recipe;
use crate::exit::Exit;
use crate::study_folder::Ending;
use crate::terminal::print_json;

/// The hidden command that a worker runs.
pub(crate) const COMMAND: &str = "study-worker";

/// The line that a worker reads.
#[derive(Serialize, Deserialize)]
struct Job {
    recipe: Recipe,
    member: Member,
    threads: usize,
}

/// The line that it writes.
#[derive(Serialize, Deserialize)]
pub(super) struct Reply {
    pub(super) notices: Vec<String>,
    pub(super) ending: Ending,
}

/// Starts on `members`, and yields each as it ends. An error means that no worker could be started.
pub(super) fn start(
    recipe: &Recipe,
    members: Vec<Member>,
) -> Result<Receiver<(Member, Result<Reply>)>> {
    let program = std::env::current_exe().context("cannot find this program")?;
    let count = recipe.search.threads().min(members.len());
    let threads = recipe.search.threads() / count.max(1);
    let queue = Arc::new(Mutex::new(members.into_iter()));
    let (sender, receiver) = sync_channel(0);
    for _ in 0..count {
        let (program, recipe) = (program.clone(), recipe.clone());
        let (queue, sender) = (queue.clone(), sender.clone());
        let next = move || queue.lock().ok()?.next();
        thread::Builder::new().spawn(move || {
            while let Some(member) = next() {
                let job = Job { recipe: recipe.clone(), member, threads };
                let reply = delegate(&program, &job).context("cannot run a worker");
                if sender.send((job.member, reply)).is_err() {
                    break;
                }
            }
        })?;
    }
    Ok(receiver)
}

fn delegate(program: &Path, job: &Job) -> Result<Reply> {
    let mut command = Command::new(program);
    command.arg(COMMAND).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn()?;
    let mut lifeline = child.stdin.take().expect("it is piped");
    // A worker that dies before it reads its job is reported below, like any other.
    let _ = writeln!(lifeline, "{}", serde_json::to_string(job)?);
    let output = child.wait_with_output()?;
    Ok(serde_json::from_slice(&output.stdout).unwrap_or_else(|_| {
        let said = String::from_utf8_lossy(&output.stderr);
        let error = format!("the worker ended with {}. {}", output.status, said.trim());
        Reply { notices: Vec::new(), ending: Ending::Error(error.trim_end().to_owned()) }
    }))
}

/// Does the job on standard input.
pub(crate) fn work() -> Result<Exit> {
    let mut line = String::new();
    io::stdin().lock().read_line(&mut line)?;
    let mut job: Job =
        serde_json::from_str(&line).context("this command is for `robopt study` alone")?;
    // The input closes when the study ends, however it does, and the worker must not outlive it.
    thread::Builder::new().spawn(|| {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        process::exit(Exit::Interrupted as i32)
    })?;
    job.recipe.search.set_threads(job.threads);
    let mut notices = Vec::new();
    let ending =
        compare(&job, &mut notices).unwrap_or_else(|error| Ending::Error(format!("{error:#}")));
    print_json(&Reply { notices, ending })?;
    Ok(Exit::Done)
}

fn compare(Job { recipe, member, .. }: &Job, notices: &mut Vec<String>) -> Result<Ending> {
    let (instance, own_data) = recipe.load(member, notices)?;
    let mut options = recipe.comparison.options(&recipe.search)?;
    options.timings = true;
    choose_study_parameters(&mut options, &instance);
    let mut context = own_data.context();
    context.interrupt = recipe.search.start()?;
    let comparison =
        robopt_evaluation::compare(&recipe.search.engine(&instance), &options, &context)?;
    ensure!(!comparison.interrupted, "its worker was interrupted");
    Ok(Ending::Comparison(Box::new(comparison)))
}
