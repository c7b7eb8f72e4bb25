//! A network with costs, as an instance.

use super::Network;
use crate::error::require;
use crate::{Coefficients, Error, Instance, Sense, Structure, Variable};

impl Instance {
    /// A shortest-path problem, with one cost of zero or more for each arc.
    pub fn path(network: Network, costs: Coefficients) -> Result<Self, Error> {
        let count = network.arcs.len();
        require!(costs.len() == count, "there are {} costs for {count} arcs", costs.len());
        let scenarios = costs.scenarios().into_iter().flatten().map(Vec::as_slice);
        let lower = costs.intervals().map(|(lower, _)| lower);
        for values in scenarios.chain(lower).chain([costs.nominal()]) {
            if let Some(arc) = values.iter().position(|&cost| cost < 0.0) {
                let (name, cost) = (network.arc_name(arc), values[arc]);
                return Err(Error::Invalid(format!(
                    "the arc `{name}` has the cost {cost}; expected zero or more"
                )));
            }
        }
        let mut variables = vec![Variable::BINARY; count];
        let loops = (0..count).filter(|&arc| network.arcs[arc].0 == network.arcs[arc].1);
        loops.chain(network.closed.iter().copied()).for_each(|arc| variables[arc].upper = 0.0);
        let mut instance = Self::model(Sense::Min, variables, costs, network.conservation()?)?;
        instance.structure = Structure::Path(network);
        Ok(instance)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Plan;

    const ARCS: [(&str, &str); 8] = [
        ("s", "a"),
        ("a", "t"),
        ("a", "b"),
        ("b", "a"),
        ("c", "d"),
        ("d", "c"),
        ("t", "b"),
        ("a", "t"),
    ];

    fn check(undirected: bool, ones: &[usize], expected: Result<&[usize], &str>) {
        let network = Network::new(ARCS, "s", "t").unwrap().with_undirected(undirected);
        let plan = Plan::from_ones(ARCS.len(), ones.iter().copied());
        assert_eq!(network.route(&plan).as_deref(), expected.ok(), "{ones:?}");
        let costs = Coefficients::certain(vec![0.0; ARCS.len()]).unwrap();
        let violation = Instance::path(network, costs).unwrap().certain_violation(&plan);
        assert_eq!(violation.as_ref().map(|broken| broken.name.as_str()), expected.err());
    }

    #[test]
    fn only_simple_paths_are_plans() {
        for undirected in [false, true] {
            check(undirected, &[0, 7], Ok(&[0, 7]));
            check(undirected, &[], Err("arcs onward from s"));
            check(undirected, &[0, 1, 7], Err("arcs onward from a"));
            check(undirected, &[0, 1, 2, 3], Err("arcs onward from a"));
            check(undirected, &[0, 2, 3], Err("arcs onward from a"));
            check(undirected, &[0, 1, 4, 5], Err("arcs off the route"));
            check(undirected, &[0, 1, 6], Err("arcs off the route"));
        }
        check(true, &[0, 3, 6], Ok(&[0, 3, 6]));
        check(false, &[0, 3, 6], Err("arcs onward from a"));
    }

    #[test]
    fn a_negative_cost_names_its_arc() {
        let mut lower = vec![1.0; ARCS.len()];
        lower[7] = -2.0;
        let costs = Coefficients::from_intervals(lower, vec![9.0; ARCS.len()]).unwrap();
        let error = Instance::path(Network::new(ARCS, "s", "t").unwrap(), costs).unwrap_err();
        assert_eq!(error.to_string(), "the arc `a → t (2)` has the cost -2; expected zero or more");
    }
}
