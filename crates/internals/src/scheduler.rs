//! Shares the jobs of a search between threads, so that their number never changes its path.
//!
//! Reports are merged in the order in which their jobs were issued, however they finish, and new
//! jobs are issued after each merge. So the coordinator sees the same calls on any number of threads.
//! No thread waits for a round to end: it is idle only if the oldest job outlasts all the others.

use std::collections::VecDeque;
use std::sync::Mutex;

use rayon::Scope;
use rayon::prelude::*;

/// The state of a search, which hands out jobs and learns from their reports.
pub trait Coordinator: Send {
    /// A piece of work, with all that it may know of the search.
    type Job: Send;
    /// What came of a job.
    type Report: Send;

    /// One more job beside the `pending` ones, whose reports are not merged yet.
    fn issue(&mut self, pending: usize) -> Option<Self::Job>;

    /// Learns from the oldest pending job.
    fn merge(&mut self, report: Self::Report);
}

/// Does jobs on up to `threads` threads of the current Rayon pool, until none is pending and the
/// coordinator issues no more.
pub fn schedule<D: Coordinator>(
    coordinator: &mut D,
    threads: usize,
    work: impl Fn(D::Job) -> D::Report + Sync,
) {
    let (waiting, reports) = (VecDeque::new(), VecDeque::new());
    let mut queue = JobQueue { coordinator, waiting, reports, merged: 0, workers: 1 };
    queue.refill();
    // A search that never has two jobs at once does not start the pool.
    while threads <= 1 || queue.waiting.len() <= 1 {
        let Some((number, job)) = queue.waiting.pop_front() else { return };
        queue.hand_in(number, work(job));
    }
    let pool = WorkerPool { queue: Mutex::new(queue), threads, work: &work };
    rayon::in_place_scope(|scope| pool.serve(scope));
}

/// Does one job for each item, side by side if there is more than one thread.
pub fn side_by_side<T: Send, R: Send>(
    items: impl IntoIterator<Item = T>,
    threads: usize,
    work: impl Fn(T) -> R + Send + Sync,
) -> Vec<R> {
    if threads <= 1 {
        return items.into_iter().map(work).collect();
    }
    Vec::from_iter(items).into_par_iter().with_max_len(1).map(work).collect()
}

/// The pending jobs, numbered in the order of their issue.
struct JobQueue<'a, D: Coordinator> {
    coordinator: &'a mut D,
    /// Those that no thread has begun.
    waiting: VecDeque<(usize, D::Job)>,
    /// A place for the report of each, the oldest first.
    reports: VecDeque<Option<D::Report>>,
    merged: usize,
    workers: usize,
}

impl<D: Coordinator> JobQueue<'_, D> {
    fn refill(&mut self) {
        while let Some(job) = self.coordinator.issue(self.reports.len()) {
            self.waiting.push_back((self.merged + self.reports.len(), job));
            self.reports.push_back(None);
        }
    }

    fn hand_in(&mut self, number: usize, report: D::Report) {
        self.reports[number - self.merged] = Some(report);
        while let Some(oldest) = self.reports.front_mut().and_then(Option::take) {
            self.reports.pop_front();
            self.merged += 1;
            self.coordinator.merge(oldest);
            self.refill();
        }
    }
}

struct WorkerPool<'a, D: Coordinator> {
    queue: Mutex<JobQueue<'a, D>>,
    threads: usize,
    work: &'a (dyn Fn(D::Job) -> D::Report + Sync),
}

impl<D: Coordinator> WorkerPool<'_, D> {
    /// Does jobs while any are waiting, and calls in other threads for the rest. It never blocks
    /// for lack of work, so the pool can lend its thread to another search.
    fn serve<'s>(&'s self, scope: &Scope<'s>) {
        let mut finished = None;
        loop {
            // The lock is poisoned only by a panic, which the scope passes on.
            let Ok(mut queue) = self.queue.lock() else { return };
            if let Some((number, report)) = finished {
                queue.hand_in(number, report);
            }
            let Some((number, job)) = queue.waiting.pop_front() else {
                queue.workers -= 1;
                return;
            };
            let called = queue.waiting.len().min(self.threads - queue.workers);
            queue.workers += called;
            drop(queue);
            (0..called).for_each(|_| scope.spawn(|scope| self.serve(scope)));
            finished = Some((number, (self.work)(job)));
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;
    use std::time::Duration;

    use super::*;

    /// Issues jobs that depend on every report so far and on their order.
    struct Chain {
        left: usize,
        window: usize,
        log: Vec<u64>,
    }

    impl Coordinator for Chain {
        type Job = u64;
        type Report = u64;

        fn issue(&mut self, pending: usize) -> Option<u64> {
            if pending == self.window {
                return None;
            }
            self.left = self.left.checked_sub(1)?;
            Some(self.log.iter().fold(self.left as u64, |hash, report| (31 * hash + report) % 1009))
        }

        fn merge(&mut self, report: u64) {
            self.log.push(report);
        }
    }

    fn log(jobs: usize, window: usize, threads: usize, work: impl Fn(u64) + Sync) -> Vec<u64> {
        let mut chain = Chain { left: jobs, window, log: Vec::new() };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let echo = |job| {
            work(job);
            job
        };
        pool.install(|| schedule(&mut chain, threads, echo));
        chain.log
    }

    #[test]
    fn the_order_of_finishing_changes_nothing() {
        for window in [1, 2, 7] {
            let alone = log(200, window, 1, |_| ());
            assert_eq!(alone.len(), 200);
            let uneven = |job| std::thread::sleep(Duration::from_micros(job % 5 * 100));
            assert_eq!(log(200, window, 4, uneven), alone);
        }
    }

    #[test]
    fn jobs_run_at_the_same_time() {
        let meeting = Barrier::new(3);
        assert_eq!(log(3, 3, 3, |_| _ = meeting.wait()).len(), 3);
    }
}
