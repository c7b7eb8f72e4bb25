//! The cheap ways to change the load of a packing by flipping items in or out of it.

/// Some flips together: the weight that they add, and what they lose against the price of weight.
#[derive(Clone, Copy, Debug)]
pub(super) struct Change {
    pub(super) weight: i64,
    pub(super) loss: f64,
}

/// The undominated changes, by rising weight. Room that stays empty loses `price` for each unit.
#[derive(Clone, Debug)]
pub(super) struct Flips {
    changes: Vec<Change>,
    price: f64,
    /// Changes that lose more than this have been dropped.
    limit: f64,
}

impl Flips {
    /// No flips yet.
    pub(super) fn new(price: f64, limit: f64) -> Self {
        Self { changes: vec![Change { weight: 0, loss: 0.0 }], price, limit }
    }

    pub(super) fn len(&self) -> usize {
        self.changes.len()
    }

    pub(super) fn limit(&self) -> f64 {
        self.limit
    }

    /// These changes, with and without `flip`.
    ///
    /// Those that lose more than `limit` or weigh more than `reach` either way are dropped. So are
    /// the dearest, if more than `most` remain.
    pub(super) fn with(&self, flip: Change, limit: f64, reach: i64, most: usize) -> Self {
        let (price, limit) = (self.price, limit.min(self.limit));
        let mut changes: Vec<Change> = Vec::with_capacity(2 * self.len());
        let mut offer = |change: Change| match changes.last_mut() {
            _ if change.loss > limit => {}
            Some(last)
                if change.loss >= last.loss + price * (change.weight - last.weight) as f64 => {}
            Some(last) if change.weight == last.weight => *last = change,
            _ => changes.push(change),
        };
        let (old, mut next) = (&self.changes, 0);
        for change in old {
            let flipped =
                Change { weight: change.weight + flip.weight, loss: change.loss + flip.loss };
            if flipped.loss > limit || flipped.weight.abs() > reach {
                continue;
            }
            while next < old.len() && old[next].weight <= flipped.weight {
                offer(old[next]);
                next += 1;
            }
            offer(flipped);
        }
        old[next..].iter().copied().for_each(offer);
        let mut flips = Self { changes, price, limit };
        if flips.len() > most {
            flips.thin(most * 3 / 4);
        }
        flips
    }

    fn thin(&mut self, keep: usize) {
        let mut losses: Vec<f64> = self.changes.iter().map(|change| change.loss).collect();
        self.limit = *losses.select_nth_unstable_by(keep, f64::total_cmp).1;
        self.changes.retain(|change| change.loss < self.limit);
    }

    fn loss_at(&self, change: &Change, room: i64) -> f64 {
        change.loss + self.price * (room - change.weight) as f64
    }

    /// No change that fits `room` loses less than this, the dropped ones included.
    pub(super) fn least_loss(&self, room: i64) -> f64 {
        let fitting = &self.changes[..self.changes.partition_point(|c| c.weight <= room)];
        fitting.last().map_or(self.limit, |change| self.loss_at(change, room).min(self.limit))
    }

    /// Each room from `low` to `high` has a change that loses no more than this.
    pub(super) fn most_loss(&self, low: i64, high: i64) -> f64 {
        let fitting = |room: i64| self.changes.partition_point(|change| change.weight <= room);
        let Some(first) = fitting(low).checked_sub(1) else { return f64::INFINITY };
        let changes = &self.changes[first..fitting(high)];
        let ends = changes[1..].iter().map(|next| next.weight - 1).chain([high]);
        changes.iter().zip(ends).map(|(change, end)| self.loss_at(change, end)).fold(0.0, f64::max)
    }
}
