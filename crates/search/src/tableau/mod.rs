//! The dense simplex tableau of one node.
//!
//! Every variable, slacks included, is measured from one of its bounds and lies in `0..=range`. A
//! non-basic one is at 0. Row i says `basicᵢ = valueᵢ + Σⱼ entryᵢⱼ·columnⱼ`, and the cost row says
//! the same of the excess. A variable that is fixed loses its column and a constant one loses its
//! row, so tableaux shrink as the search goes deeper.
//!
//! # Rounding
//!
//! The tableau carries a *probe*: a point with scattered coordinates that satisfies the original
//! rows. It must satisfy the tableau's rows too, so their residuals show the error that has built
//! up, as in Freivalds's check of a matrix product (1977). Every decision to discard a plan keeps a
//! margin of a thousand times the largest residual, and between two measurements the margin grows
//! by the most that each pivot could magnify it. A tableau whose error has grown large is
//! factorised anew from the original data.

mod build;
mod cut_rows;
mod penalties;
mod relaxation;
mod simplex;
mod storage;
mod tangents;
mod workspace;

pub(crate) use penalties::Penalties;
pub(crate) use relaxation::Relaxation;
pub(crate) use simplex::LpStatus;
pub(crate) use storage::{Position, Tableau};
pub(crate) use workspace::Workspace;
