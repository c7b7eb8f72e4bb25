//! Reads an instance from a file of any kind.

use std::path::Path;

use robopt_model::Instance;

use crate::error::reading;
use crate::model::Model;
use crate::source::{self, Content};
use crate::summary::summarize;
use crate::table::{self, Sheet};
use crate::{Error, ReadOptions, json, rules};

/// An instance, and what a user should know about how it was read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The instance.
    pub instance: Instance,
    /// What was read, in one line.
    pub summary: String,
    /// What the reader decided or left out, one sentence each, starting with the file's name.
    pub notices: Vec<String>,
    /// A model as its file has it, for the values that a table of test scenarios leaves out.
    pub(crate) model: Option<Box<Model>>,
}

/// Reads a JSON instance, a table (CSV, TSV or xlsx) or a model (MPS or LP), gzipped or not.
pub fn read_instance(path: &Path, options: &ReadOptions) -> Result<Loaded, Error> {
    let (mut notices, mut table_notices, mut model) = (Vec::new(), Vec::new(), None);
    let instance = reading(path, &mut notices, |notices| {
        if let Some(stream) = source::large_json(path) {
            return json::read_stream(stream, options);
        }
        match Content::read(path, options.encoding, notices)? {
            Content::Json(text) => {
                let instance = json::read(&text, options)?;
                rules::check_required(&instance, notices)
                    .map_err(|fault| fault.error.at("required"))?;
                Ok(instance)
            }
            Content::Model(format, text) => {
                let model = model.insert(Box::new(Model::parse(format, text, notices)?));
                model.instance(options, notices, &mut table_notices)
            }
            content => table::read_instance(content, Sheet::of_instance(options), options, notices),
        }
    })?;
    notices.append(&mut table_notices);
    Ok(Loaded { summary: summarize(&instance), instance, notices, model })
}
