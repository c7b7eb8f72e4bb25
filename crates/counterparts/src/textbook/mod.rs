//! The parts from which the textbook counterparts are built.

mod big_m;
mod counterpart;
mod lines;
mod protection;
mod routes;
mod sum;

pub(crate) use self::counterpart::{Counterpart, Form, Generator, row_sum};
pub(crate) use self::routes::complete_copy;
