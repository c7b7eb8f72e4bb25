//! The frameworks against enumeration, through the public interface.

mod advice;
mod agenda;
mod curves;
mod enumerator;
mod frontier;
mod order;
mod pipeline;
mod validation;
