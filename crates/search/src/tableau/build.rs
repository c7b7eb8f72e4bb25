//! Builds a node's tableau from the original data, and turns a tableau back into a node.

use robopt_internals::lanes::{Lanes, WIDTH, vectorised};
use robopt_model::Limits;

use super::relaxation::Relaxation;
use super::storage::{Column, Label, Subject, Tableau};
use super::workspace::Workspace;
use crate::node::{Basis, Node};

use crate::propagation::Activity;
use crate::tolerances::{COST_FLOOR, LEAST_PIVOT};

vectorised! {
    fn exchange(tableau: &mut Tableau, row: usize, column: usize, space: &mut Workspace) {
        tableau.read_row(row, &mut space.row);
        tableau.pivot(row, column, false, space);
    }
}

impl Tableau {
    /// Becomes the dual feasible tableau of `node`, as near to its basis as is safe.
    pub(crate) fn build(
        &mut self,
        node: &Node,
        activities: &[Activity],
        relaxation: &mut Relaxation,
        space: &mut Workspace,
        limits: &Limits,
    ) {
        self.fill(node, activities, relaxation);
        space.effort += 20 * self.size() as u64 + 2000;
        self.locate_forms(relaxation);
        for cut in &node.basis.cuts {
            let cut = relaxation.cuts.restore(cut);
            self.add_cut(cut, relaxation, space);
        }
        let mut tight = vec![false; activities.len()];
        for &row in &node.basis.tight_rows {
            tight[row as usize] = true;
        }
        let leaves = |subject: Subject| match subject {
            Subject::Slack(row) => {
                tight[row as usize] || relaxation.slacks[row as usize].range == 0.0
            }
            subject => matches!(subject, Subject::Cut(_)),
        };
        if !self.enter(Subject::Excess, leaves, space) {
            self.enter(Subject::Excess, |_| true, space);
        }
        for &variable in &node.basis.variables {
            if !space.must_stop(limits) {
                self.enter(Subject::Variable(variable), leaves, space);
            }
        }
        for &k in &node.basis.overshoots {
            self.enter(Subject::Overshoot(k), leaves, space);
        }
        self.take_cost_row(space);
        for column in (0..self.columns.len()).rev() {
            if self.columns[column].range == 0.0 {
                self.drop_column(column);
            } else if self.cost(column) < -COST_FLOOR {
                self.flip_column(column);
            } else {
                self.shift_cost(column);
            }
        }
        self.measure(space);
    }

    /// Writes the original rows, with every slack basic.
    fn fill(&mut self, node: &Node, activities: &[Activity], relaxation: &Relaxation) {
        let matrix = relaxation.matrix;
        // A basic variable that is now fixed gets a column with no range, to complete the basis.
        let mut free = node.free.clone();
        free.sort_unstable();
        let pinned =
            node.basis.variables.iter().filter(|variable| free.binary_search(variable).is_err());
        let variables = free.iter().map(|&j| (j, 1.0)).chain(pinned.map(|&j| (j, 0.0)));
        let columns = variables.map(|(j, range)| {
            let label =
                Label { cliques: matrix.cliques[j as usize], ..Label::new(Subject::Variable(j)) };
            Column { label, range, probe: scatter(j) }
        });
        let excess =
            Column { label: Label::new(Subject::Excess), range: 1.0, probe: scatter(u32::MAX) };
        let overshoots = (0..).zip(&relaxation.overshoots).map(|(k, &range)| Column {
            label: Label::new(Subject::Overshoot(k)),
            range,
            probe: scatter(u32::MAX - 1 - k),
        });
        let columns: Vec<Column> = columns.chain(overshoots).chain([excess]).collect();
        let mut entries = std::mem::take(&mut self.entries);
        entries.clear();
        let costs = vec![Lanes::ZERO; columns.len().div_ceil(WIDTH)];
        *self = Self {
            entries,
            stride: columns.len(),
            columns,
            costs,
            ones: node.ones.clone(),
            ..Self::default()
        };

        let mut needed: Vec<bool> = matrix.lines.iter().map(|line| line.is_form).collect();
        for variable in self.columns.iter().filter_map(|column| column.label.variable()) {
            matrix.column(variable).for_each(|(line, _)| needed[line] = true);
        }
        let mut rows = vec![0; needed.len()];
        for line in (0..needed.len()).filter(|&line| needed[line]) {
            let (row, slack) = (self.add_row(Subject::Slack(line as u32)), relaxation.slacks[line]);
            let band = &mut self.bands[row / WIDTH];
            (band.value[row], band.upper[row]) =
                ((slack.top - activities[line].base) / slack.scale, slack.range);
            self.span += slack.range;
            rows[line] = row;
        }
        self.span += self.columns.len() as f64 + relaxation.overshoots.iter().sum::<f64>();
        for (j, column) in self.columns.iter().enumerate() {
            let mut set = |line: usize, entry: f64| {
                self.entries[rows[line] / WIDTH * self.stride + j][rows[line]] = entry
            };
            match column.label.subject {
                Subject::Variable(variable) => matrix
                    .column(variable)
                    .for_each(|(line, value)| set(line, -value / relaxation.slacks[line].scale)),
                Subject::Overshoot(own) => {
                    let tail = matrix.objective.tail();
                    let weight = tail[own as usize].1;
                    (0..tail.len()).for_each(|k| set(1 + k, f64::from(k == own as usize) - weight));
                }
                Subject::Slack(_) | Subject::Cut(_) => unreachable!("slacks start in the basis"),
                Subject::Excess => (0..matrix.objective.forms())
                    .filter(|&k| matrix.objective.weight(k) > 0.0)
                    .for_each(|k| set(k, 1.0)),
            }
        }
        for b in 0..self.bands.len() {
            let terms = self.band(b).iter().zip(&self.columns);
            self.bands[b].probe =
                terms.fold(self.bands[b].value, |sum, (&entry, column)| sum + entry * column.probe);
        }
    }

    /// Makes `subject` basic on the largest pivot among the rows that may leave, if there is one.
    fn enter(
        &mut self,
        subject: Subject,
        leaves: impl Fn(Subject) -> bool,
        space: &mut Workspace,
    ) -> bool {
        let Some(column) = self.columns.iter().position(|column| column.label.subject == subject)
        else {
            return false;
        };
        let rows = (0..self.rows()).filter(|&row| leaves(self.basic[row].subject));
        let pivots =
            rows.map(|row| (row, self.entries[row / WIDTH * self.stride + column][row].abs()));
        let best = pivots
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .filter(|&(_, pivot)| pivot > 100.0 * LEAST_PIVOT);
        best.inspect(|&(row, _)| exchange(self, row, column, space)).is_some()
    }

    /// Moves the row of the excess out of the tableau, to be its cost row.
    fn take_cost_row(&mut self, space: &mut Workspace) {
        let row = self.basic.iter().position(|label| label.subject == Subject::Excess);
        let row = row.expect("the excess has a pivot of 1 in a row of the objective");
        self.read_row(row, &mut space.row);
        self.costs.clone_from(&space.row);
        let band = &self.bands[row / WIDTH];
        (self.excess, self.excess_dropped) = (band.value[row], band.dropped[row] - band.probe[row]);
        self.drop_row(row);
    }

    /// The node that this tableau stands for.
    pub(crate) fn to_node(&self, relaxation: &Relaxation, bound: f64) -> Node {
        let mut basis = Basis {
            variables: self.basic.iter().filter_map(|label| label.variable()).collect(),
            overshoots: self
                .basic
                .iter()
                .filter_map(|label| match label.subject {
                    Subject::Overshoot(k) => Some(k),
                    _ => None,
                })
                .collect(),
            ..Basis::default()
        };
        let open = (0..self.rows()).filter(|&row| self.is_open(row));
        let mut free: Vec<u32> = open.filter_map(|row| self.basic[row].variable()).collect();
        for column in &self.columns {
            match column.label.subject {
                Subject::Variable(variable) => free.push(variable),
                Subject::Slack(row) => basis.tight_rows.push(row),
                Subject::Cut(cut) => basis.cuts.push(relaxation.cuts.store(cut as usize)),
                Subject::Overshoot(_) | Subject::Excess => {}
            }
        }
        Node { bound, ones: self.ones.clone(), free, cardinality: relaxation.cardinality, basis }
    }

    /// The sum of the variables that `counts` in the relaxation's solution.
    pub(crate) fn cardinality(&self, counts: impl Fn(u32) -> bool) -> f64 {
        let counted = |label: Label| label.variable().is_some_and(&counts);
        let at_one =
            self.columns.iter().filter(|column| column.label.flipped && counted(column.label));
        let open = (0..self.rows()).filter(|&row| self.is_open(row) && counted(self.basic[row]));
        (self.ones.iter().filter(|&&j| counts(j)).count() + at_one.count()) as f64
            + open.map(|row| self.share(row)).sum::<f64>()
    }
}

/// A number between −1 and 1 that has no simple relation to those of other variables.
fn scatter(variable: u32) -> f64 {
    let mut bits = (u64::from(variable) + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    bits = (bits ^ bits >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    (bits as i64) as f64 / i64::MAX as f64
}
