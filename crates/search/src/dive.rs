//! Depth-first branch and bound (Land and Doig 1960, Dakin 1965) below one node, for a limited effort.

use robopt_model::Limits;

use crate::matrix::{Incumbent, Matrix};
use crate::node::Node;
use crate::objective::Targets;
use crate::propagation::propagate;
use crate::tableau::{LpStatus, Penalties, Position, Relaxation, Tableau, Workspace};
use crate::tolerances::{INTEGRALITY, PENALTY_FLOOR, REFACTORISATION};

/// The memory for the tableaux of one dive. Deeper siblings wait as nodes instead.
const STACK_BYTES: usize = 32 << 20;

/// What a dive has to beat, and how long it may go on.
#[derive(Clone, Copy)]
pub(crate) struct Settings<'a> {
    pub(crate) matrix: &'a Matrix<'a>,
    pub(crate) targets: &'a Targets,
    pub(crate) best: Option<f64>,
    pub(crate) effort: u64,
    /// 1 for an exact search. Less restricts it: it gives up variables that are merely unlikely.
    pub(crate) fixing_share: f64,
    pub(crate) limits: &'a Limits,
}

/// What a dive found and what it left. It depends on the node and the settings alone.
#[derive(Debug, Default)]
pub(crate) struct Report {
    pub(crate) better: Option<Incumbent>,
    pub(crate) open: Vec<Node>,
    pub(crate) effort: u64,
}

/// What became of a node.
enum NodeStatus {
    Pruned,
    /// Split it, and take this end first. The other end has at least this excess.
    Branch {
        position: Position,
        far_first: bool,
        excess: f64,
    },
    /// It needs a new tableau: there are new targets, or this one is worn out.
    Restart,
}

struct Dive<'a> {
    settings: Settings<'a>,
    relaxation: Relaxation<'a>,
    space: Workspace,
    penalties: Penalties,
    report: Report,
}

/// Explores `node` until it is exhausted, the effort is spent, or a better plan turns up.
pub(crate) fn dive(mut node: Node, settings: Settings, stack: &mut Vec<Tableau>) -> Report {
    let Some(activities) = propagate(&mut node, settings.matrix, settings.targets) else {
        return Report { effort: 1000, ..Report::default() };
    };
    let relaxation = Relaxation::new(settings.matrix, settings.targets, &node, &activities);
    let mut dive = Dive {
        settings,
        relaxation,
        space: Workspace::new(settings.fixing_share),
        penalties: Penalties::default(),
        report: Report::default(),
    };
    if stack.is_empty() {
        stack.push(Tableau::default());
    }
    stack[0].build(&node, &activities, &mut dive.relaxation, &mut dive.space, settings.limits);
    if settings.matrix.cardinality.is_some() && node.cardinality.0 < node.cardinality.1 {
        dive.branch_on_cardinality(&mut stack[0], &node);
    } else {
        dive.descend(stack, node.bound);
    }
    if stack.iter().map(Tableau::bytes).sum::<usize>() > STACK_BYTES {
        stack.clear();
    }
    Report { effort: dive.space.effort, ..dive.report }
}

impl Dive<'_> {
    /// Splits a node by its number of ones. With that number fixed, similar items cannot stand in
    /// for fractions of each other, and the bounds of a knapsack become far tighter.
    fn branch_on_cardinality(&mut self, tableau: &mut Tableau, node: &Node) {
        if tableau.relax(&mut self.relaxation, &mut self.space, self.settings.limits)
            == LpStatus::Pruned
            || tableau.find_penalties(&mut self.penalties, &mut self.space).is_none()
        {
            return;
        }
        let (least, most) = node.cardinality;
        let middle = tableau
            .cardinality(|j| !self.settings.matrix.is_indicator(j))
            .round()
            .max(least)
            .min(most);
        let whole = tableau.to_node(
            &self.relaxation,
            self.relaxation.bound(tableau.least_excess()).max(node.bound),
        );
        let parts = [(least, middle - 1.0), (middle + 1.0, most), (middle, middle)];
        self.report.open.extend(
            parts
                .into_iter()
                .filter(|part| part.0 <= part.1)
                .map(|cardinality| Node { cardinality, ..whole.clone() }),
        );
    }

    /// `stack[..bounds.len()]` holds the nodes that are still to do, the next one last.
    fn descend(&mut self, stack: &mut Vec<Tableau>, bound: f64) {
        let (mut bounds, mut fresh) = (vec![bound], true);
        while let Some(depth) = bounds.len().checked_sub(1) {
            let status = self.process_node(&mut stack[depth], fresh);
            fresh = false;
            bounds[depth] = bounds[depth].max(self.relaxation.bound(stack[depth].least_excess()));
            match status {
                NodeStatus::Pruned => drop(bounds.pop()),
                NodeStatus::Restart => {
                    self.report.open.push(stack[depth].to_node(&self.relaxation, bounds[depth]));
                    bounds.pop();
                }
                NodeStatus::Branch { position, far_first, excess } => {
                    if stack.len() == depth + 1 {
                        stack.push(Tableau::default());
                    }
                    let [later, next] = stack
                        .get_disjoint_mut([depth, depth + 1])
                        .expect("the stack is deep enough");
                    let bound = bounds[depth];
                    bounds[depth] = bound.max(self.relaxation.bound(excess));
                    next.copy_from(later);
                    later.branch(position, !far_first, &self.settings.matrix.orbits);
                    next.branch(position, far_first, &self.settings.matrix.orbits);
                    self.space.effort += next.size() as u64;
                    if next.bytes() * (depth + 1) > STACK_BYTES / 4 {
                        self.report.open.push(later.to_node(&self.relaxation, bounds[depth]));
                        stack.swap(depth, depth + 1);
                        bounds.pop();
                    }
                    bounds.push(bound);
                }
            }
            let spent = self.space.effort > self.settings.effort;
            if spent || self.report.better.is_some() || self.space.must_stop(self.settings.limits) {
                break;
            }
        }
        let waiting = stack
            .iter()
            .zip(bounds)
            .map(|(tableau, bound)| tableau.to_node(&self.relaxation, bound));
        self.report.open.extend(waiting);
    }

    /// Solves the node's relaxation, and again while its penalties force fractional variables.
    fn process_node(&mut self, tableau: &mut Tableau, fresh: bool) -> NodeStatus {
        loop {
            if tableau.relax(&mut self.relaxation, &mut self.space, self.settings.limits)
                == LpStatus::Pruned
            {
                return NodeStatus::Pruned;
            }
            let Some(room) = tableau.find_penalties(&mut self.penalties, &mut self.space) else {
                return NodeStatus::Pruned;
            };
            if tableau.error() > REFACTORISATION && !fresh {
                return NodeStatus::Restart;
            }
            let (mut forced, mut best, mut best_score) = (false, None, (false, f64::NEG_INFINITY));
            for row in 0..tableau.rows() {
                if !tableau.is_open(row) {
                    continue;
                }
                let ((near, far), share) = (self.penalties.of(row), tableau.share(row));
                let fractional = (INTEGRALITY..=1.0 - INTEGRALITY).contains(&share);
                // Both branches should cost much, and ruling out a likely 1 tells the most (the product
                // rule of Achterberg 2007).
                let score = (near + PENALTY_FLOOR * room) * (far + PENALTY_FLOOR * room) * share;
                let matrix = self.settings.matrix;
                let score = (
                    fractional && tableau.variable(row).is_some_and(|j| matrix.is_indicator(j)),
                    score,
                );
                if near > room && far > room {
                    return NodeStatus::Pruned;
                } else if near > room || far > room {
                    tableau.fix_row(row, near > room);
                    forced |= fractional;
                } else if fractional && score > best_score {
                    (best, best_score) = (Some(row), score);
                }
            }
            match best {
                None if !forced => return self.process_integral(tableau),
                Some(row) if !forced && tableau.is_open(row) => {
                    let (near, far) = self.penalties.of(row);
                    let position = Position::Row(tableau.drop_constant_rows(
                        &self.penalties,
                        &self.relaxation,
                        row,
                    ));
                    return NodeStatus::Branch {
                        position,
                        far_first: far < near,
                        excess: near.max(far) - room,
                    };
                }
                _ => {}
            }
        }
    }

    /// Handles a node whose relaxation has a whole solution. Only the original data can accept it.
    fn process_integral(&mut self, tableau: &Tableau) -> NodeStatus {
        let ones = tableau.rounded();
        self.space.effort += (ones.len() * self.settings.matrix.objective.forms()) as u64 + 300;
        if let Some(better) = self.settings.matrix.better_plan(ones, self.settings.best) {
            self.report.better = Some(better);
            return NodeStatus::Restart;
        }
        let rows = (0..tableau.rows()).filter(|&row| tableau.is_open(row)).map(|row| {
            let (near, far) = self.penalties.of(row);
            (Position::Row(row), far > near, near.max(far))
        });
        let columns =
            tableau.costliest_column().map(|(column, cost)| (Position::Column(column), true, cost));
        let costliest = rows.chain(columns).max_by(|a, b| a.2.total_cmp(&b.2));
        costliest.map_or(NodeStatus::Pruned, |(position, far_first, _)| NodeStatus::Branch {
            position,
            far_first,
            excess: f64::NEG_INFINITY,
        })
    }
}
