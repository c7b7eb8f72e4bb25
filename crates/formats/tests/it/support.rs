//! Reading from text and flags, and checking errors.

use std::fmt::Debug;
use std::path::{Path, PathBuf};

use robopt_formats::{Error, Loaded, ReadOptions, read_instance};
use robopt_model::{Instance, Policy, Sense};

/// Calls `read` on a file of this name and contents.
pub(crate) fn with_file<T>(
    name: &str,
    contents: impl AsRef<[u8]>,
    read: impl FnOnce(&Path) -> T,
) -> T {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, contents).unwrap();
    read(&path)
}

pub(crate) fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures").join(name)
}

/// The options that these command-line flags stand for.
pub(crate) fn options(flags: &str) -> ReadOptions {
    let mut options = ReadOptions::default();
    let words: Vec<_> = flags.split_whitespace().collect();
    for pair in words.chunks(2) {
        let (value, text) = (pair[1], Some(pair[1].to_owned()));
        match pair[0] {
            "--capacity" => options.capacity = value.parse().ok(),
            "--sense" => options.sense = Some(if value == "max" { Sense::Max } else { Sense::Min }),
            "--scenario" => options.headers.scenario = text,
            "--row" => options.headers.row = text,
            "--column" => options.headers.column = text,
            "--cost" => options.headers.cost = text,
            "--item" => options.headers.item = text,
            "--profit" => options.headers.profit = text,
            "--weight" => options.headers.weight = text,
            "--sheet" => options.sheet = text,
            "--test-sheet" => options.test_sheet = text,
            "--separator" => options.separator = value.parse().ok(),
            "--decimal" => options.decimal = value.parse().ok(),
            "--encoding" => options.encoding = value.parse().ok(),
            "--totals" => options.totals = value.parse().ok(),
            "--missing" => options.missing = value.parse().ok(),
            "--limit" => options.projects.limits.push(value.parse().unwrap()),
            "--required" => options.projects.required.extend(text),
            "--at-most-one" => options.projects.at_most_one.extend(text),
            "--needs" => options.projects.needs.extend(text),
            "--deviation" => options.deviation = value.parse().ok(),
            "--rows" => options.rows.extend(text),
            "--parameters" => options.parameters.extend(text),
            "--adapt" => options.adapt.extend(text),
            "--policy" => {
                options.policy = Some(if value == "exact" { Policy::Exact } else { Policy::Affine })
            }
            flag => panic!("unknown flag {flag}"),
        }
    }
    options
}

pub(crate) fn load(name: &str, contents: impl AsRef<[u8]>, flags: &str) -> Result<Loaded, Error> {
    with_file(name, contents, |path| read_instance(path, &options(flags)))
}

#[track_caller]
pub(crate) fn instance(name: &str, contents: impl AsRef<[u8]>, flags: &str) -> Instance {
    match load(name, &contents, flags) {
        Ok(loaded) => loaded.instance,
        Err(error) => panic!("{error}\n{}", String::from_utf8_lossy(contents.as_ref())),
    }
}

/// Checks that the error names a file and has each of the parts that ` … ` separates, in order.
#[track_caller]
pub(crate) fn assert_refused<T: Debug>(result: Result<T, Error>, parts: &str) {
    let error = match result {
        Ok(read) => panic!("expected `{parts}`, but read {read:?}"),
        Err(error) => error,
    };
    assert!(error.file().is_some(), "{error}");
    assert_says(&error.to_string(), parts);
}

#[track_caller]
pub(crate) fn assert_says(text: &str, parts: &str) {
    let rest = parts.split(" … ").try_fold(text, |rest, part| Some(rest.split_once(part)?.1));
    assert!(rest.is_some(), "expected `{parts}` in: {text}");
}
