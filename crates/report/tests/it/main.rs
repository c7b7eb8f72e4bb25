//! The output files, for comparisons that are written out as JSON.

mod figures;
mod files;
mod recommendation;
mod sample;
mod stages;
mod statements;
