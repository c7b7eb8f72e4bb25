//! Files as users write them, through the public interface.

mod fixtures;
mod fuzz;
mod held_out;
mod json;
mod models;
mod networks;
mod plans;
mod stages;
mod support;
mod tables;
mod uncertainty;
mod workbooks;
mod writers;
