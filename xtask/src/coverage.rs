//! `cargo xtask coverage`: how often the promises of a recommendation hold.
//!
//! Each trial draws a history from a known distribution, asks the program for its advice, and then
//! judges the plan on far more draws.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use itertools::Itertools;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use robopt_evaluation::{Comparison, PlanView};

use crate::bench::Robopt;

const ITEMS: usize = 10;
const CAPACITY: f64 = 100.0;
/// The draws that stand for the truth.
const DRAWS: usize = 20_000;
/// The share by which an interval reaches to either side of its middle.
const WIDTH: f64 = 0.5;
/// The concepts that solve thousands of histories in minutes.
const QUICK: &str = "--concepts nominal,strict,budget,mean-sd";

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The histories to draw for each setting
    #[arg(long, default_value_t = 100)]
    trials: u64,
    /// Keep only the settings whose names hold this text
    #[arg(long, default_value = "")]
    only: String,
    /// The program to try [default: build it]
    #[arg(long)]
    robopt: Option<PathBuf>,
}

/// What is uncertain.
#[derive(Clone, Copy, PartialEq)]
enum Job {
    /// The demand that an order must meet.
    Demand,
    /// The weights of a knapsack.
    Weights,
    /// The same, within intervals.
    Intervals,
    /// The profits of a knapsack. There is no risk, and the promise is the interval of the gain.
    Profits,
}

struct Setting {
    name: &'static str,
    job: Job,
    /// The observations or samples.
    cases: usize,
    max_risk: f64,
    /// Whether the numbers are log-normal, and not normal.
    skewed: bool,
    /// The correlation of each observation with the one before.
    memory: f64,
}

const DEMAND: Setting = Setting {
    name: "demand, normal",
    job: Job::Demand,
    cases: 100,
    max_risk: 0.1,
    skewed: false,
    memory: 0.0,
};
const SKEWED: Setting = Setting { skewed: true, ..DEMAND };

const SETTINGS: [Setting; 9] = [
    DEMAND,
    Setting { name: "demand, log-normal", cases: 250, max_risk: 0.05, ..SKEWED },
    Setting { name: "demand, correlated", cases: 250, memory: 0.7, ..DEMAND },
    Setting { name: "weights, normal", job: Job::Weights, ..DEMAND },
    Setting { name: "weights, log-normal", job: Job::Weights, cases: 200, ..SKEWED },
    Setting {
        name: "weights, intervals",
        job: Job::Intervals,
        cases: 1000,
        max_risk: 0.05,
        ..DEMAND
    },
    Setting { name: "profits, normal", job: Job::Profits, cases: 40, ..DEMAND },
    Setting { name: "profits, log-normal", job: Job::Profits, ..SKEWED },
    Setting { name: "profits, correlated", job: Job::Profits, memory: 0.7, ..DEMAND },
];

/// Whether the promise held in a trial, and the true risk.
type Verdict = (bool, f64);

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let (robopt, folder) = (Robopt::find(arguments.robopt.as_deref())?, tempfile::tempdir()?);
    println!("| Uncertain | Cases | Limit | Trials | With a promise | Broken | Median true risk |");
    println!("|---|---|---|---|---|---|---|");
    for setting in SETTINGS.iter().filter(|setting| setting.name.contains(&arguments.only)) {
        let trial = |seed| World::new(setting, seed).trial(&robopt, folder.path());
        let verdicts: Vec<Verdict> = (0..arguments.trials).map(trial).flatten_ok().try_collect()?;
        let broken = verdicts.iter().filter(|(held, _)| !held).count();
        let risks = verdicts.iter().map(|&(_, risk)| risk).sorted_by(f64::total_cmp).collect_vec();
        let percent = |share: Option<&f64>| match share.filter(|_| setting.job != Job::Profits) {
            Some(share) => format!("{:.1}%", 100.0 * share),
            None => String::new(),
        };
        let (limit, median) =
            (percent(Some(&setting.max_risk)), percent(risks.get(risks.len() / 2)));
        let (Setting { name, cases, .. }, trials, made) =
            (setting, arguments.trials, verdicts.len());
        println!("| {name} | {cases} | {limit} | {trials} | {made} | {broken} | {median} |");
    }
    Ok(())
}

/// One instance with the distribution of its data.
struct World<'a> {
    setting: &'a Setting,
    seed: u64,
    random: Xoshiro256PlusPlus,
    /// Each item's typical weight and profit, and its relative spread.
    items: Vec<[f64; 3]>,
}

impl<'a> World<'a> {
    fn new(setting: &'a Setting, seed: u64) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut item = |_| {
            let (weight, spread) =
                (random.random_range(10.0..30.0), random.random_range(0.05..0.4));
            // Items that vary more pay more, so that there is a choice to make.
            [weight, weight * (random.random_range(0.9..1.1) + spread), spread]
        };
        let items =
            (0..if setting.job == Job::Demand { 1 } else { ITEMS }).map(&mut item).collect();
        Self { setting, seed, random, items }
    }

    /// A standard normal number (Box and Muller 1958).
    fn normal(&mut self) -> f64 {
        let [a, b]: [f64; 2] = self.random.random();
        (-2.0 * (1.0 - a).ln()).sqrt() * (std::f64::consts::TAU * b).cos()
    }

    /// For each observation, each item's uncertain number. A third of the variance is shared.
    fn history(&mut self, count: usize, memory: f64) -> Vec<Vec<f64>> {
        let mut noise = (0..=self.items.len()).map(|_| self.normal()).collect_vec();
        let observe = |_| {
            for value in &mut noise {
                *value = memory * *value + (1.0 - memory * memory).sqrt() * self.normal();
            }
            let number = |(&[weight, profit, spread], own): (&[f64; 3], &f64)| {
                let shock = spread * (noise[0] + 2_f64.sqrt() * own) / 3_f64.sqrt();
                match (self.setting.job, self.setting.skewed) {
                    (Job::Intervals, _) => {
                        weight * (1.0 + WIDTH * self.random.random_range(-1.0..1.0))
                    }
                    (Job::Profits, true) => profit * (2.0 - shock.exp()),
                    (Job::Profits, false) => profit * (1.0 + shock),
                    (Job::Demand | Job::Weights, true) => weight * shock.exp(),
                    (Job::Demand | Job::Weights, false) => weight * (1.0 + shock).max(0.0),
                }
            };
            self.items.iter().zip(&noise[1..]).map(number).collect()
        };
        (0..count).map(observe).collect()
    }

    /// Writes the input files, and returns the arguments that read them.
    fn write(&mut self, folder: &Path) -> Result<String> {
        let Setting { job, cases, max_risk, memory, .. } = *self.setting;
        let history = self.history(cases, memory);
        if job == Job::Demand {
            let lines =
                history.iter().enumerate().map(|(k, d)| format!("{k},demand,RHS,{}\n", d[0]));
            std::fs::write(
                folder.join("demand.csv"),
                format!("scenario,row,column,value\n{}", lines.format("")),
            )?;
            std::fs::write(
                folder.join("order.lp"),
                "Minimize\n order\nSubject To\n demand: order >= 1\nEnd\n",
            )?;
            return Ok(format!("order.lp --uncertainty demand.csv --max-risk {max_risk} {QUICK}"));
        }
        let column = |place: usize, factor: f64| {
            self.items.iter().map(|item| factor * item[place]).collect_vec()
        };
        let listed = serde_json::json!({"scenarios": history});
        let (profits, weights) = match job {
            Job::Profits => (listed, column(0, 1.0).into()),
            Job::Intervals => {
                let ends = serde_json::json!({"lower": column(0, 1.0 - WIDTH), "upper": column(0, 1.0 + WIDTH)});
                (column(1, 1.0).into(), ends)
            }
            Job::Weights | Job::Demand => (column(1, 1.0).into(), listed),
        };
        let instance = serde_json::json!({
            "format": 1, "problem": "knapsack", "capacity": CAPACITY, "profits": profits, "weights": weights,
        });
        std::fs::write(folder.join("sack.json"), instance.to_string())?;
        Ok(match job {
            Job::Profits => "sack.json --concepts nominal,strict,budget,regret,cvar,mean-sd".into(),
            Job::Intervals => format!("sack.json --max-risk {max_risk} --distribution uniform"),
            Job::Weights | Job::Demand => {
                format!("sack.json --max-risk {max_risk} {QUICK} --risk 0.01")
            }
        })
    }

    /// There is no verdict if the program promises nothing.
    fn trial(&mut self, robopt: &Robopt, folder: &Path) -> Result<Option<Verdict>> {
        let arguments =
            format!("{} --no-optima --no-frontier --seed {}", self.write(folder)?, self.seed);
        let comparison: Comparison = robopt.compare(folder, &arguments)?;
        let Some(advice) = &comparison.recommendation else { return Ok(None) };
        let truth = self.history(DRAWS, 0.0);
        let totals = |label: &str| -> Result<Vec<f64>> {
            let plan = comparison.plan(label).and_then(|entry| entry.solution.as_ref());
            let total = |draw: &Vec<f64>| match plan? {
                PlanView::Indices(packed) => Some(packed.iter().flatten().map(|&i| draw[i]).sum()),
                PlanView::Values(values) => Some(CAPACITY + draw[0] - values.get("order")?),
                _ => None,
            };
            truth.iter().map(total).collect::<Option<_>>().context("an entry has no plan")
        };
        if self.setting.job != Job::Profits {
            let broken = totals(&advice.label)?.iter().filter(|&&load| load > CAPACITY).count();
            let risk = broken as f64 / DRAWS as f64;
            return Ok(Some((risk <= self.setting.max_risk, risk)));
        }
        let gain = balance(totals(&advice.label)?) - balance(totals("nominal")?);
        let interval = advice.against_nominal.and_then(|gains| gains.balance.interval);
        Ok(interval.map(|[low, high]| ((low..=high).contains(&gain), 0.0)))
    }
}

/// The average of the mean profit and of the mean of the worst tenth.
fn balance(mut profits: Vec<f64>) -> f64 {
    profits.sort_by(f64::total_cmp);
    let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
    (mean(&profits) + mean(&profits[..profits.len() / 10])) / 2.0
}
