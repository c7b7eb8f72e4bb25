//! The shortest-path problem, solved by Dijkstra's method.

use itertools::Itertools;
use robopt_model::{Error, Instance, Limits, Network, Plan, Stop};

use super::kernel::recovered;
use super::notes::list;
use crate::found::{Found, refused};
use crate::measure::{MeasureJob, Visitor};
use crate::problem::{Data, Problem, RecoveryJob};
use crate::routes::{self, Aim, Trip};

/// An instance whose structure is a path.
pub(crate) struct PathProblem<'a> {
    instance: &'a Instance,
    trip: Trip<'a>,
}

impl<'a> PathProblem<'a> {
    pub(crate) fn new(instance: &'a Instance, network: &'a Network) -> Self {
        Self { instance, trip: Trip::new(instance, network) }
    }

    /// Says what can be reached from the source, when the target cannot.
    fn explain(&self) -> String {
        let (network, graph) = (self.trip.network, &self.trip.graph);
        let (mut reached, mut seen) = (vec![network.source()], vec![false; graph.nodes()]);
        seen[network.source()] = true;
        for next in 0.. {
            let Some(&node) = reached.get(next) else { break };
            let exits = graph.exits(node).iter().map(|step| step.node());
            reached.extend(exits.filter(|&node| !std::mem::replace(&mut seen[node], true)));
        }
        let name = |place: usize| network.places()[place].as_str();
        let (source, target) = (name(network.source()), name(network.target()));
        let reach = match reached[1..].iter().map(|&place| name(place)).collect_vec().as_slice() {
            [] => "no open arc leaves it".to_owned(),
            places => format!("only {} can be reached", list(places)),
        };
        format!("no route leads to `{target}` from `{source}`: {reach}")
    }
}

fn is_nonnegative(line: &[f64]) -> bool {
    // A pass with no early exit is vectorised.
    line.iter().fold(true, |all, &cost| all & (cost >= 0.0))
}

impl Problem for PathProblem<'_> {
    fn instance(&self) -> &Instance {
        self.instance
    }

    fn minimise(&self, data: &Data, _: &Limits) -> Result<Found, Error> {
        let Trip { network, graph } = &self.trip;
        let tree = graph.tree(data.costs, network.target()).map_err(refused)?;
        let mut found = Found::new(Stop::Proof, None, None, "Dijkstra's method");
        match tree.path(network.source()) {
            Some(route) => {
                found.plan = Some(self.trip.plan(&route));
                found.bound = Some(tree.distances()[network.source()]);
            }
            None => found.notes.push(self.explain()),
        }
        Ok(found)
    }

    fn recover(
        &self,
        data: &Data,
        plan: &Plan,
        changes: usize,
        limits: &Limits,
    ) -> Result<Found, Error> {
        let Trip { network, graph } = &self.trip;
        let tree = graph.tree(data.costs, network.target()).map_err(refused)?;
        let is_new = plan.values().iter().map(|&value| value == 0.0).collect_vec();
        let from = (network.source(), &tree);
        let mut found = recovered(
            |stop| graph.recover_below(data.costs, from, &is_new, changes, f64::INFINITY, stop),
            |route| self.trip.plan(&route),
            "Dijkstra's method with a count of changes",
            limits,
        );
        if found.stop != Stop::Proof {
            found.plan = network.route(plan).map(|route| self.trip.plan(&route));
        }
        Ok(found)
    }

    fn takes_negative_costs(&self) -> bool {
        false
    }

    fn minimise_measure(
        &self,
        job: &MeasureJob,
        start: Option<&Plan>,
        limits: &Limits,
    ) -> Option<Found> {
        let mut lines = job.lines.iter().copied().chain(job.caps.iter().map(|cap| cap.0));
        lines.all(is_nonnegative).then(|| routes::minimise(&self.trip, job, start, limits))
    }

    fn searches_measures(&self) -> bool {
        true
    }

    fn list_plans(
        &self,
        lines: &[&[f64]],
        visitor: &mut dyn Visitor,
        limits: &Limits,
    ) -> Option<Stop> {
        lines
            .iter()
            .copied()
            .all(is_nonnegative)
            .then(|| routes::list(&self.trip, lines, visitor, limits))
    }

    fn best_recoverable(&self, job: &RecoveryJob, limits: &Limits) -> Result<Option<Found>, Error> {
        Ok(routes::least_recovered(
            &self.trip,
            self.instance.objective(),
            Aim::Cost(job.changes),
            job.start,
            limits,
        ))
    }

    fn nearest_to_optima(&self, ceilings: &[f64], start: &Plan, limits: &Limits) -> Option<Found> {
        routes::least_recovered(
            &self.trip,
            self.instance.objective(),
            Aim::Changes(ceilings),
            start,
            limits,
        )
    }

    fn is_frozen_by(&self, changes: usize) -> bool {
        changes == 0
    }

    fn counts_only_additions(&self) -> bool {
        true
    }

    /// The rows of an undirected network do not describe its routes.
    fn relaxation_is_integral(&self) -> bool {
        !self.trip.network.is_undirected()
    }
}
