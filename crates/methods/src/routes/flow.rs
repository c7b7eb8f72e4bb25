//! A route under construction: each way along an arc is taken, barred, or still open.

use super::Trip;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    Open,
    Taken,
    Barred,
}

/// One way along an arc. An undirected arc has two.
#[derive(Clone, Copy)]
pub(super) struct Way {
    pub(super) arc: usize,
    pub(super) ends: [usize; 2],
}

/// The ways of a network.
pub(super) struct Ways {
    pub(super) all: Vec<Way>,
    pub(super) of_arc: Vec<Vec<usize>>,
    /// The ways that start at each node, and those that end there.
    pub(super) at: [Vec<Vec<usize>>; 2],
    /// The source and the target.
    ends: [usize; 2],
}

impl Ways {
    pub(super) fn new(trip: &Trip) -> Self {
        let (graph, ends) = (&trip.graph, [trip.source(), trip.target()]);
        let at = [(); 2].map(|()| vec![Vec::new(); graph.nodes()]);
        let mut ways = Self { all: Vec::new(), of_arc: vec![Vec::new(); graph.arcs()], at, ends };
        for from in (0..graph.nodes()).filter(|&node| node != trip.target()) {
            for step in graph.exits(from).iter().filter(|step| step.node() != trip.source()) {
                let way = ways.all.len();
                ways.all.push(Way { arc: step.arc(), ends: [from, step.node()] });
                ways.of_arc[step.arc()].push(way);
                ways.at[0][from].push(way);
                ways.at[1][step.node()].push(way);
            }
        }
        ways
    }
}

/// Decisions on ways, which can be undone.
pub(super) struct Flow {
    pub(super) uses: Vec<Use>,
    /// Whether each arc is barred in every way.
    pub(super) lost: Vec<bool>,
    trail: Vec<usize>,
}

impl Flow {
    pub(super) fn new(ways: &Ways) -> Self {
        let lost = ways.of_arc.iter().map(Vec::is_empty).collect();
        Self { uses: vec![Use::Open; ways.all.len()], lost, trail: Vec::new() }
    }

    /// The number of decisions so far.
    pub(super) fn mark(&self) -> usize {
        self.trail.len()
    }

    pub(super) fn undo(&mut self, ways: &Ways, mark: usize) {
        for way in self.trail.drain(mark..) {
            self.uses[way] = Use::Open;
            self.lost[ways.all[way].arc] = false;
        }
    }

    pub(super) fn has_taken(&self, ways: &Ways, arc: usize) -> bool {
        ways.of_arc[arc].iter().any(|&way| self.uses[way] == Use::Taken)
    }

    /// Decides on a way, with all that follows. Returns whether a route may still exist.
    pub(super) fn decide(&mut self, ways: &Ways, way: usize, to: Use) -> bool {
        let mut next = self.mark();
        self.set(ways, way, to);
        loop {
            while let Some(&way) = self.trail.get(next) {
                next += 1;
                if !ways.all[way].ends.into_iter().all(|node| self.balance(ways, node)) {
                    return false;
                }
            }
            if !(0..2).all(|side| self.bar_unreached(ways, side)) {
                return false;
            }
            if next == self.mark() {
                return true;
            }
        }
    }

    /// The taken arcs from the source on, and the node at which they end.
    pub(super) fn beginning(&self, ways: &Ways) -> (Vec<usize>, usize) {
        let (mut arcs, mut node) = (Vec::new(), ways.ends[0]);
        while let Some(way) = self.taken_at(ways, 0, node) {
            arcs.push(ways.all[way].arc);
            node = ways.all[way].ends[1];
        }
        (arcs, node)
    }

    fn taken_at(&self, ways: &Ways, side: usize, node: usize) -> Option<usize> {
        ways.at[side][node].iter().copied().find(|&way| self.uses[way] == Use::Taken)
    }

    fn set(&mut self, ways: &Ways, way: usize, to: Use) {
        self.uses[way] = to;
        self.trail.push(way);
        let arc = ways.all[way].arc;
        self.lost[arc] = ways.of_arc[arc].iter().all(|&way| self.uses[way] == Use::Barred);
    }

    /// A node on the route has one way in and one way out, which does not lead straight back.
    fn balance(&mut self, ways: &Ways, node: usize) -> bool {
        for side in 0..2 {
            if node == ways.ends[1 - side] {
                continue;
            }
            let (here, own) = (&ways.at[side][node], self.taken_at(ways, side, node));
            let opposite = self.taken_at(ways, 1 - side, node);
            let neighbour = opposite.map(|way| ways.all[way].ends[side]);
            for &way in here {
                let is_out = own.is_some_and(|own| own != way)
                    || Some(ways.all[way].ends[1 - side]) == neighbour;
                match self.uses[way] {
                    Use::Open if is_out => self.set(ways, way, Use::Barred),
                    Use::Taken if is_out => return false,
                    _ => {}
                }
            }
            if own.is_none() && (opposite.is_some() || node == ways.ends[side]) {
                let mut open = here.iter().filter(|&&way| self.uses[way] == Use::Open);
                match (open.next(), open.next()) {
                    (None, _) => return false,
                    (Some(&only), None) => self.set(ways, only, Use::Taken),
                    _ => {}
                }
            }
        }
        true
    }

    /// Bars the ways that the source cannot reach or, on side 1, that cannot reach the target.
    fn bar_unreached(&mut self, ways: &Ways, side: usize) -> bool {
        let mut reached = vec![false; ways.at[side].len()];
        let mut pending = vec![ways.ends[side]];
        reached[ways.ends[side]] = true;
        while let Some(node) = pending.pop() {
            for &way in ways.at[side][node].iter().filter(|&&way| self.uses[way] != Use::Barred) {
                let next = ways.all[way].ends[1 - side];
                if !std::mem::replace(&mut reached[next], true) {
                    pending.push(next);
                }
            }
        }
        for node in (0..reached.len()).filter(|&node| !reached[node]) {
            for &way in &ways.at[side][node] {
                match self.uses[way] {
                    Use::Open => self.set(ways, way, Use::Barred),
                    Use::Taken => return false,
                    Use::Barred => {}
                }
            }
        }
        reached[ways.ends[1 - side]]
    }
}
