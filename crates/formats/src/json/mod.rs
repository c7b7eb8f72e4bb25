//! The JSON instance file.

mod arrays;
mod file;
mod path;
mod projects;
mod quantities;
mod read;
mod schema;
mod spelling;
mod write;

pub(crate) use read::{parse, read, read_stream};
pub use schema::instance_schema;
pub use write::{InstanceJson, instance_to_json};
