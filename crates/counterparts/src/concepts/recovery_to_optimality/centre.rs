//! The plan that is nearest to an optimal plan of every scenario, by the dense search.
//!
//! With one optimal plan in each scenario this is the closest-string problem: each distance is a
//! linear form. Where a scenario has several, the variables on which they agree bound the distance
//! to all of them, and branch and bound splits them by the others.

use itertools::Itertools;
use robopt_methods::Found;
use robopt_methods::measure::Visitor;
use robopt_model::{Error, Limits, Plan, Sense, Stop};
use robopt_search::{Program, Shape};

use crate::context::{Context, Values};
use crate::dense_rows::{constrain, search_from};

const METHOD: &str = "closest plan by dense branch and bound";
/// The most optimal plans of one scenario, and the most work for listing them.
const MOST_OPTIMA: usize = 2000;
const LISTING_WORK: u64 = 500_000;
/// The work that a node is counted as.
const NODE_WORK: u64 = 10_000;
/// The most work for choosing among plans that tie.
const TIE_WORK: u64 = 100_000;

/// The variables that are 1, in rising order.
type Ones = Vec<usize>;

/// The best plan, if the dense search suits the problem and the optimal plans can be listed.
pub(super) fn solve(
    context: &Context,
    cases: &[Values],
    ceilings: &[f64],
    start: Option<&Plan>,
    limits: &Limits,
) -> Result<Option<Found>, Error> {
    let Some(start) = start.filter(|_| context.problem.suits_dense_search()) else {
        return Ok(None);
    };
    let listed = cases.iter().zip(ceilings).map(|(case, &top)| optima(context, case, top, limits));
    let Some(all) = listed.collect::<Option<Vec<_>>>() else { return Ok(None) };
    let root = all.iter().map(|plans| plans.iter().collect_vec()).collect_vec();
    let count = context.instance.variables().len();
    let distances = |sets: &[Vec<&Ones>], plan: &Plan| {
        let to =
            |ones: &&Ones| context.changes(plan, &Plan::from_ones(count, ones.iter().copied()));
        sets.iter().map(|set| set.iter().map(to).min().unwrap_or(0) as f64).collect_vec()
    };
    let cost = |plan: &Plan| distances(&root, plan).into_iter().fold(0.0, f64::max);
    let (mut best, mut least) = (start.clone(), cost(start));
    let (mut open, mut work, mut stop) = (vec![(0.0, root.clone())], 0, Stop::Proof);
    while let Some((bound, mut sets)) = open.pop() {
        if bound >= least {
            continue;
        }
        let found = match limits.reached(work) {
            Some(stop) => Found::new(stop, None, None, METHOD),
            None => search(context, &sets, &best, limits)?,
        };
        work += NODE_WORK;
        let bound = found.bound.map_or(bound, |found| bound.max(found.ceil()));
        if let Some(plan) = found.plan.as_ref().filter(|plan| cost(plan) < least) {
            (best, least) = (plan.clone(), cost(plan));
        }
        match (found.stop, found.plan) {
            _ if bound >= least => {}
            (Stop::Proof, Some(plan)) => {
                // The distance to a single plan is exact, so the farthest set has several.
                let far = distances(&sets, &plan).into_iter().position_max_by(f64::total_cmp);
                let k = far.expect("there are scenarios");
                let (first, second) = (sets[k][0], sets[k][1]);
                let mut used = first.iter().chain(second);
                let j = used.find(|j| first.contains(j) != second.contains(j));
                let j = j.expect("listed plans differ");
                let (with, without) = sets[k].iter().partition(|ones| ones.contains(j));
                for part in if plan.values()[*j] == 0.0 { [with, without] } else { [without, with] }
                {
                    sets[k] = part;
                    open.push((bound, sets.clone()));
                }
            }
            (other, _) => {
                stop = if other == Stop::Proof { Stop::Numerical } else { other };
                open.push((bound, sets));
                break;
            }
        }
    }
    if stop == Stop::Proof {
        let nearest = root.iter().map(|set| {
            let each = set.iter().map(|&ones| vec![ones]).collect_vec();
            let place = distances(&each, &best).into_iter().position_min_by(f64::total_cmp);
            vec![set[place.unwrap_or(0)]]
        });
        best = cheapest_within(context, &nearest.collect_vec(), least, best.clone(), limits)?;
    }
    let bound = open.iter().map(|node| node.0).fold(least, f64::min);
    Ok(Some(Found::new(stop, Some(best), Some(bound), METHOD)))
}

/// Minimises the greatest bound on the distance to each set.
fn search(
    context: &Context,
    sets: &[Vec<&Ones>],
    start: &Plan,
    limits: &Limits,
) -> Result<Found, Error> {
    let (forms, shifts): (Vec<_>, _) = sets.iter().map(|set| distance_to(context, set)).unzip();
    let shape = Shape::Largest { shifts, scales: vec![1.0; sets.len()] };
    let mut program = Program::new(Sense::Min, forms.iter().map(Vec::as_slice).collect(), shape)?;
    constrain(&mut program, &*context.problem)?;
    Ok(search_from(&program, Some(start), context.seed, limits))
}

/// Many plans tie. Of those within `changes` of each set, this seeks the best for the nominal data.
fn cheapest_within(
    context: &Context,
    sets: &[Vec<&Ones>],
    changes: f64,
    start: Plan,
    limits: &Limits,
) -> Result<Plan, Error> {
    let (instance, shape) =
        (context.instance, Shape::Largest { shifts: vec![0.0], scales: vec![1.0] });
    let mut program = Program::new(instance.sense(), vec![instance.objective().nominal()], shape)?;
    constrain(&mut program, &*context.problem)?;
    for (form, shift) in sets.iter().map(|set| distance_to(context, set)) {
        program.constrain(form.into_iter().enumerate(), f64::NEG_INFINITY, shift + changes)?;
    }
    let limits = limits.share(0.5).with_work(TIE_WORK);
    Ok(search_from(&program, Some(&start), context.seed, &limits).plan.unwrap_or(start))
}

/// A form and a shift whose difference is at most the distance to any plan of `set`.
fn distance_to(context: &Context, set: &[&Ones]) -> (Vec<f64>, f64) {
    // Where a change takes two flips, all plans are of one size, and those given up are counted.
    let counts_missing = context.problem.flips_per_change() == 1;
    let mut form = vec![1.0; context.instance.variables().len()];
    for (&j, uses) in set.iter().copied().flatten().counts() {
        form[j] = if counts_missing && uses == set.len() { -1.0 } else { 0.0 };
    }
    let shift = -(form.iter().filter(|&&a| a < 0.0).count() as f64);
    (form, shift)
}

/// Every plan that costs at most `ceiling` in a case, unless they are too many or too hard to list.
fn optima(context: &Context, case: &Values, ceiling: f64, limits: &Limits) -> Option<Vec<Ones>> {
    let mut optima = Optima { ceiling: ceiling - context.constant(), plans: Vec::new() };
    let (costs, limits) = ([context.as_costs(&case.objective)], limits.clone());
    let stop =
        context.list_plans(&case.rows, &costs, &mut optima, &limits.with_work(LISTING_WORK))?;
    (stop == Stop::Proof && !optima.plans.is_empty()).then_some(optima.plans)
}

struct Optima {
    ceiling: f64,
    plans: Vec<Ones>,
}

impl Visitor for Optima {
    fn may_matter(&mut self, lows: &[f64]) -> bool {
        lows[0] <= self.ceiling
    }

    fn visit(&mut self, ones: &[usize], costs: &[f64]) -> bool {
        self.plans.extend((costs[0] <= self.ceiling).then(|| ones.to_vec()));
        self.plans.len() <= MOST_OPTIMA
    }
}
