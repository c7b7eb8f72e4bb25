//! Runs one solver on one cell, as a process of its own.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use robopt_evaluation::Comparison;
use robopt_model::{Definition, Family, Sense, Status};
use serde::Deserialize;

use super::cells::Cell;

/// A run shorter than this many seconds is mostly noise, so it is repeated.
const SHORT: f64 = 0.5;
const REPEATS: usize = 5;
/// Solvers write a number at least this large where they have none.
const INFINITE: f64 = 1e20;

/// What one solver made of one cell.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub(super) struct Run {
    pub(super) value: Option<f64>,
    pub(super) bound: Option<f64>,
    pub(super) proven: bool,
    /// The time to the proof, or else the time limit.
    pub(super) seconds: f64,
}

impl Run {
    fn within(self, limit: f64) -> Self {
        if self.proven { self } else { Self { seconds: limit, ..self } }
    }
}

/// The program under test.
pub(crate) struct Robopt(PathBuf);

impl Robopt {
    /// The program at `path`, or else a fresh build of the checkout.
    pub(crate) fn find(path: Option<&Path>) -> Result<Self> {
        if let Some(path) = path {
            return Ok(Self(std::path::absolute(path)?));
        }
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["build", "--release", "--package=robopt"]);
        cargo.args((!cfg!(feature = "bundled-cbc")).then_some("--no-default-features"));
        cargo.arg("--message-format=json-render-diagnostics").stderr(Stdio::inherit());
        let output = cargo.output().context("cannot start cargo")?;
        ensure!(output.status.success(), "cannot build robopt");
        let messages = serde_json::Deserializer::from_slice(&output.stdout).into_iter();
        let executable = |message: serde_json::Value| Some(message["executable"].as_str()?.into());
        messages.flatten().find_map(executable).map(Self).context("cargo built no program")
    }

    /// The result of `compare` on one thread, with arguments that hold no spaces of their own.
    pub(crate) fn compare(&self, folder: &Path, arguments: &str) -> Result<Comparison> {
        let mut command = Command::new(&self.0);
        command.current_dir(folder).args(["compare", "--json", "--threads=1"]);
        let output = command.args(arguments.split(' ')).output().context("cannot start robopt")?;
        ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        Ok(serde_json::from_slice(&output.stdout)?)
    }

    pub(super) fn generate(
        &self,
        family: Family,
        seed: u64,
        size: Option<usize>,
    ) -> Result<Vec<u8>> {
        let mut command = Command::new(&self.0);
        command.args(["generate", family.name(), &format!("--seed={seed}")]);
        command.args(size.map(|size| format!("--size={size}")));
        let output =
            command.output().with_context(|| format!("cannot start {}", self.0.display()))?;
        ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        Ok(output.stdout)
    }

    /// The run of `--method auto`, and the sense of the concept's objective.
    pub(super) fn time_auto(&self, cell: &Cell, limit: f64) -> Result<(Run, Sense)> {
        let (first, sense) = self.solve(cell, "auto", limit)?;
        let mut runs = vec![first];
        while first.proven && first.seconds < SHORT && runs.len() < REPEATS {
            runs.push(self.solve(cell, "auto", limit)?.0);
        }
        runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        Ok((runs[runs.len() / 2], sense))
    }

    fn solve(&self, cell: &Cell, method: &str, limit: f64) -> Result<(Run, Sense)> {
        #[derive(Deserialize)]
        struct Answer {
            status: Status,
            sense: Sense,
            value: Option<f64>,
            bound: Option<f64>,
        }
        let concept = &cell.concept;
        let definition =
            Definition::named(concept).with_context(|| format!("`{concept}` is no concept"))?;
        let flag = definition.parameters.first().map(|parameter| parameter.key);
        let mut command = Command::new(&self.0);
        if cfg!(feature = "bundled-cbc") {
            // Cargo lists its build folders there, and searching them would count as solving time.
            command.env_remove("LD_LIBRARY_PATH");
        }
        command.arg("solve").arg(&cell.file).current_dir(cell.file.with_file_name("."));
        command.args(["--json", "--threads=1", "--method", method, "--concept", &cell.concept]);
        command.args(flag.zip(cell.parameter).map(|(flag, value)| format!("--{flag}={value}")));
        command.arg(format!("--time-limit={limit}")).args(cell.arguments.split_whitespace());
        let start = Instant::now();
        let output =
            command.output().with_context(|| format!("cannot start {}", self.0.display()))?;
        let seconds = start.elapsed().as_secs_f64();
        let Ok(Answer { status, sense, value, bound }) = serde_json::from_slice(&output.stdout)
        else {
            bail!(
                "{method} gave no answer for {cell}:\n{}",
                String::from_utf8_lossy(&output.stderr)
            );
        };
        let proven = !matches!(status, Status::Feasible | Status::Unknown);
        Ok((Run { value, bound, proven, seconds }.within(limit), sense))
    }
}

/// A solver to compare with.
pub(super) enum Rival {
    Mip,
    /// The words of a command, of which there is at least one.
    Peer(Vec<String>),
}

impl Rival {
    pub(super) fn peer(command: &str) -> Result<Self> {
        let words = shlex::split(command).filter(|words| !words.is_empty());
        words.map(Self::Peer).with_context(|| format!("`{command}` is not a command"))
    }

    pub(super) fn name(&self) -> &str {
        match self {
            Self::Mip => "mip",
            Self::Peer(words) => &words[words.len() - 1],
        }
    }

    /// `None` where a peer cannot solve such a cell.
    pub(super) fn run(&self, robopt: &Robopt, cell: &Cell, limit: f64) -> Result<Option<Run>> {
        let Self::Peer(words) = self else {
            return Ok(Some(robopt.solve(cell, "mip", limit)?.0));
        };
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]).arg(limit.to_string()).arg(&cell.file).arg(&cell.concept);
        command.args(cell.parameter.map(|parameter| parameter.to_string()));
        let output = command.output().with_context(|| format!("cannot start `{}`", words[0]))?;
        Ok(peer_answer(&String::from_utf8_lossy(&output.stdout), limit))
    }
}

fn peer_answer(output: &str, limit: f64) -> Option<Run> {
    let line = output.lines().rfind(|line| line.starts_with('{'))?;
    // Python writes these words, which are not JSON.
    let words = ["-Infinity", "Infinity", "NaN"];
    let json = words.iter().fold(line.to_owned(), |json, word| json.replace(word, "null"));
    let run: Run = serde_json::from_str(&json).ok()?;
    // HiGHS, given cones, returns at once with the value 0 and no error.
    if !run.proven && run.seconds < limit / 2.0 {
        return None;
    }
    let finite = |number: Option<f64>| number.filter(|number| number.abs() < INFINITE);
    // A peer may round a very short time to zero, which has no ratio.
    let seconds = run.seconds.max(1e-4);
    Some(Run { value: finite(run.value), bound: finite(run.bound), seconds, ..run }.within(limit))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_peer_may_chatter_have_no_plan_or_decline() {
        let line = r#"{"value": Infinity, "bound": -1e20, "proven": false, "seconds": 2.5}"#;
        let run = peer_answer(&format!("Licence accepted\n{line}\n"), 2.0).unwrap();
        assert_eq!(run, Run { value: None, bound: None, proven: false, seconds: 2.0 });
        assert_eq!(peer_answer(r#"{"error": "too large"}"#, 2.0), None);
        assert_eq!(peer_answer(line, 60.0), None, "it gave up long before the limit");
    }
}
