//! The parts from which the textbook counterparts are built.

mod counterpart;
mod lines;
mod protection;
mod sum;

pub(crate) use self::counterpart::{Counterpart, Form, Generator, row_sum};
