//! Dijkstra's method and its K-change form against a list of all simple paths.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use robopt_subsolvers::Graph;

/// All simple paths from node 0 to node 1.
fn simple_paths(arcs: &[(usize, usize)], undirected: bool) -> Vec<Vec<usize>> {
    let (mut pending, mut paths) = (vec![(vec![0], Vec::new())], Vec::new());
    while let Some((nodes, path)) = pending.pop() {
        let here = nodes[nodes.len() - 1];
        if here == 1 {
            paths.push(path);
            continue;
        }
        for (arc, &(from, to)) in arcs.iter().enumerate() {
            let next = if undirected && to == here { from } else { to };
            if (from == here || (undirected && to == here)) && !nodes.contains(&next) {
                pending.push(([&nodes[..], &[next]].concat(), [&path[..], &[arc]].concat()));
            }
        }
    }
    paths
}

#[test]
fn shortest_and_recovered_paths_match_enumeration() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for case in 0..3000 {
        let (nodes, undirected) = (random.random_range(2..8), case % 2 == 0);
        let mut node = || random.random_range(0..nodes);
        let arcs: Vec<_> = (0..case % 19).map(|_| (node(), node())).collect();
        let unit = [1.0, 0.1, 3e11][case % 3];
        let mut cost = || match random.random_range(0..12) {
            11 => f64::INFINITY,
            draw => unit * f64::from(draw / 2),
        };
        let costs: Vec<f64> = arcs.iter().map(|_| cost()).collect();
        let kept: Vec<usize> = (0..arcs.len()).filter(|_| random.random_bool(0.4)).collect();
        let graph = Graph::new(nodes, &arcs, undirected, |_| true).unwrap();
        let paths = simple_paths(&arcs, undirected);
        let total = |path: &Vec<usize>| path.iter().map(|&arc| costs[arc]).sum::<f64>();
        let check = |found: Option<Vec<usize>>, changes: usize| {
            let new = |path: &Vec<usize>| path.iter().filter(|arc| !kept.contains(arc)).count();
            let allowed: Vec<_> = paths.iter().filter(|path| new(path) <= changes).collect();
            let least = allowed.iter().map(|path| total(path)).fold(f64::INFINITY, f64::min);
            assert_eq!(found.is_some(), least.is_finite(), "case {case}");
            if let Some(path) = found {
                assert!(allowed.contains(&&path), "case {case}");
                assert!(total(&path) <= least * (1.0 + 1e-14), "case {case}");
            }
        };
        check(graph.tree(&costs, 1).unwrap().path(0), usize::MAX);
        for changes in 0..4 {
            let found = graph.recover(&costs, (0, 1), &kept, changes, &mut |_| false).unwrap();
            assert!(found.progress.is_complete());
            check(found.plan, changes);
        }
    }
}

#[test]
fn a_stopped_recovery_has_a_true_bound() {
    // Each stage of a long chain has a kept arc and a cheaper new one.
    let arcs: Vec<_> = (0..800).map(|arc| (arc / 2, arc / 2 + 1)).collect();
    let costs: Vec<f64> = (0..800).map(|arc| f64::from(2 - arc % 2)).collect();
    let kept: Vec<usize> = (0..800).step_by(2).collect();
    let graph = Graph::new(401, &arcs, false, |_| true).unwrap();
    let run = |stop| graph.recover(&costs, (0, 400), &kept, 100, &mut |_| stop).unwrap().progress;
    assert_eq!(run(false).cost, 700.0);
    assert!(!run(true).is_complete() && (400.0..=700.0).contains(&run(true).bound));
}

#[test]
fn bad_data_are_refused() {
    assert!(Graph::new(2, &[(0, 2)], false, |_| true).is_err());
    let graph = Graph::new(2, &[(0, 1)], false, |_| true).unwrap();
    for costs in [&[-1.0][..], &[f64::NAN], &[]] {
        assert!(graph.tree(costs, 1).is_err());
    }
}
