//! Runs the `robopt` program as its users do.

mod compare;
#[cfg(unix)]
mod concepts;
mod documented;
mod export;
#[cfg(unix)]
mod manners;
mod sandbox;
mod solve;
mod study;
