//! Reproduces the paper and runs the benchmarks.

mod bench;
mod coverage;
mod reproduce;

use clap::Parser;

/// Tasks that need the checkout. Run one as `cargo xtask TASK`.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Compute the paper's eight figures, and test what it observes about them
    Reproduce(reproduce::Arguments),
    /// Time `--method auto` against `--method mip` and other solvers, and compare their values
    Bench(bench::Arguments),
    /// Measure how often the promises of a recommendation hold, on simulated histories
    Coverage(coverage::Arguments),
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Reproduce(arguments) => reproduce::run(&arguments),
        Task::Bench(arguments) => bench::run(&arguments),
        Task::Coverage(arguments) => coverage::run(&arguments),
    }
}
