//! What a counterpart needs beyond an instance's own rows, so that its plans are simple paths.
//!
//! An undirected arc gets a variable for travelling it forwards. Places that may lie on a cycle get
//! a position that rises along the route, as in Miller, Tucker and Zemlin (1960). A cycle costs
//! zero or more, but it could still lower a deviation, or offer a recovery its arcs for free.

use robopt_mip::{Linear, Program};
use robopt_model::{Instance, Network, Structure, Variable};

/// One way along an arc, and the sum that is 1 where it is travelled.
struct Way {
    from: usize,
    to: usize,
    travelled: Linear,
}

/// Makes the instance's variables, which are the first of `program`, a plan of their problem.
pub(super) fn complete_plan(program: &mut Program, instance: &Instance) {
    let Structure::Path(network) = instance.structure() else { return };
    let ways = add_ways(program, instance, network, (0, ""), Variable::BINARY);
    let on_cycle = may_lie_on_cycle(network, &ways);
    let count = on_cycle.iter().filter(|&&on| on).count() as f64;
    let (mut positions, mut entries) =
        (vec![None; on_cycle.len()], vec![Linear::default(); on_cycle.len()]);
    for (place, name) in network.places().iter().enumerate().filter(|(place, _)| on_cycle[*place]) {
        positions[place] =
            Some(program.add_auxiliary(format!("position_{name}"), 0.0, count - 1.0));
    }
    for (index, way) in ways.iter().enumerate() {
        entries[way.to].add(&way.travelled, 1.0);
        if let (Some(from), Some(to)) = (positions[way.from], positions[way.to]) {
            let mut rise = Linear::from_terms([(from, 1.0), (to, -1.0)]);
            rise.add(&way.travelled, count);
            program.add_limit(format!("order{index}"), rise, count - 1.0);
        }
    }
    for (place, entries) in entries.into_iter().enumerate().filter(|(place, _)| on_cycle[*place]) {
        let most = f64::from(place != network.source());
        program.add_limit(format!("visits_{}", network.places()[place]), entries, most);
    }
}

/// Makes a copy of the variables, numbered from `first` and held to the instance's rows, contain a
/// plan. It may have cycles too, which never help a copy that is to be cheap and to add few arcs.
pub(crate) fn complete_copy(
    program: &mut Program,
    instance: &Instance,
    first: usize,
    suffix: &str,
) {
    if let Structure::Path(network) = instance.structure() {
        add_ways(program, instance, network, (first, suffix), Variable::continuous(0.0, 1.0));
    }
}

/// The ways along the open arcs. For an undirected network it adds them, and conserves their flow.
fn add_ways(
    program: &mut Program,
    instance: &Instance,
    network: &Network,
    (first, suffix): (usize, &str),
    direction: Variable,
) -> Vec<Way> {
    let mut ways = Vec::new();
    let open =
        network.arcs().iter().enumerate().filter(|(arc, _)| instance.variables()[*arc].upper > 0.0);
    for (arc, &(from, to)) in open {
        let mut travelled = Linear::from_terms([(first + arc, 1.0)]);
        if network.is_undirected() {
            let forwards = program.add_variable(format!("forwards{arc}{suffix}"), direction);
            let backwards = Linear::from_terms([(first + arc, 1.0), (forwards, -1.0)]);
            program.add_row(
                format!("backwards{arc}{suffix}"),
                backwards.clone(),
                0.0,
                f64::INFINITY,
            );
            ways.push(Way { from: to, to: from, travelled: backwards });
            travelled = Linear::from_terms([(forwards, 1.0)]);
        }
        ways.push(Way { from, to, travelled });
    }
    if network.is_undirected() {
        let mut flows = vec![Linear::default(); network.places().len()];
        for way in &ways {
            flows[way.from].add(&way.travelled, 1.0);
            flows[way.to].add(&way.travelled, -1.0);
        }
        for (place, flow) in flows.into_iter().enumerate() {
            let supply =
                f64::from(place == network.source()) - f64::from(place == network.target());
            program.add_row(
                format!("flow_{}{suffix}", network.places()[place]),
                flow,
                supply,
                supply,
            );
        }
    }
    ways
}

/// The places that are left when those that no way enters are removed, again and again.
fn may_lie_on_cycle(network: &Network, ways: &[Way]) -> Vec<bool> {
    let count = network.places().len();
    let (mut entries, mut onward) = (vec![0_usize; count], vec![Vec::new(); count]);
    for way in ways {
        entries[way.to] += 1;
        onward[way.from].push(way.to);
    }
    let mut removed: Vec<usize> = (0..count).filter(|&place| entries[place] == 0).collect();
    while let Some(place) = removed.pop() {
        for &next in &onward[place] {
            entries[next] -= 1;
            removed.extend((entries[next] == 0).then_some(next));
        }
    }
    entries.into_iter().map(|left| left > 0).collect()
}
