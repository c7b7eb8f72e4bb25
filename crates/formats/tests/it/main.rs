//! Files as users write them, through the public interface.

mod estimates;
mod fixtures;
mod fuzz;
mod held_out;
mod histories;
mod json;
mod models;
mod networks;
mod plans;
mod projects;
mod stages;
mod support;
mod tables;
mod uncertainty;
mod workbooks;
mod writers;
