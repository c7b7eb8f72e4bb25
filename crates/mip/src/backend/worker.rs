//! Runs a solver on a thread of its own, so that the caller can walk away from it.
//!
//! Neither CBC nor Clarabel can be stopped from outside, and CBC overruns its own time limit in the
//! root. A job that is abandoned runs on until that limit or the end of the process.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use robopt_model::{Error, Limits, Stop};

use super::Reply;

/// How often the caller looks at the clock and the interrupt.
const GLANCE: Duration = Duration::from_millis(10);

/// CBC's cut generators recurse deeply.
const STACK_BYTES: usize = 64 << 20;

/// The reply of `job`, or one that says why the caller stopped waiting for it.
pub(super) fn attend(
    limits: &Limits,
    job: impl FnOnce() -> Reply + Send + 'static,
) -> Result<Reply, Error> {
    let (sender, receiver) = channel();
    std::thread::Builder::new()
        .name("solver".into())
        .stack_size(STACK_BYTES)
        .spawn(move || drop(sender.send(job())))
        .map_err(|error| Error::Failed(format!("cannot start a solver's thread: {error}")))?;
    loop {
        match receiver.recv_timeout(GLANCE) {
            Ok(reply) => return Ok(reply),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(Error::Failed("a solver ended without an answer".into()));
            }
            Err(RecvTimeoutError::Timeout) => match limits.reached(0) {
                None | Some(Stop::WorkLimit) => {}
                Some(stop) => return Ok(Reply::stopped(stop)),
            },
        }
    }
}
