//! The solvers against other methods, through the public interface.

mod assignment;
mod knapsack;
mod path;
mod recovery;
