//! No large set of source files may import one another in a circle, since none of them could then be
//! read before the others.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use itertools::Itertools;

/// The most files in one circle. A type often shares one with a few files of its methods.
const MOST_FILES: usize = 8;

/// The segments of a path within a crate.
type Module = Vec<String>;

/// What a file takes from its own crate, and what it only passes on.
#[derive(Default)]
struct Imports {
    used: Vec<Module>,
    passed_on: Vec<Module>,
}

#[test]
fn circles_of_imports_are_small() {
    let crates = Path::new(env!("CARGO_MANIFEST_DIR")).join("../crates");
    let mut faults = Vec::new();
    for folder in fs::read_dir(crates).unwrap().map(|entry| entry.unwrap().path()) {
        for circle in circles(&modules(&folder.join("src"))) {
            if circle.len() > MOST_FILES {
                faults.push(format!("{}: {}", folder.display(), circle.join(", ")));
            }
        }
    }
    assert!(faults.is_empty(), "\n{}\n", faults.join("\n"));
}

#[test]
fn a_circle_is_found_through_a_re_export() {
    let files = [
        ("", "pub use a::{A, B};"),
        ("a", "use crate::b::{c::C, D};"),
        ("b", ""),
        ("b/c", "use crate::A;"),
    ];
    let modules = files.map(|(name, text)| {
        let module: Module = name.split_terminator('/').map(String::from).collect();
        (module.clone(), imports(&module, text))
    });
    assert_eq!(circles(&modules.into()), [["a", "b::c"]]);
}

fn modules(source: &Path) -> BTreeMap<Module, Imports> {
    let files = walkdir::WalkDir::new(source).into_iter().map(|entry| entry.unwrap().into_path());
    let read = files.filter(|path| path.extension() == Some("rs".as_ref())).map(|path| {
        let name = path.strip_prefix(source).unwrap().with_extension("");
        let mut module: Module = name.iter().map(|part| part.display().to_string()).collect();
        module.pop_if(|last| ["mod", "lib", "main"].contains(&last.as_str()));
        let imports = imports(&module, &fs::read_to_string(&path).unwrap());
        (module, imports)
    });
    read.collect()
}

/// Reads the `use` items at the top level of a formatted file.
fn imports(module: &Module, text: &str) -> Imports {
    let mut imports = Imports::default();
    let starts = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1));
    for rest in starts.map(|start| &text[start..]) {
        let Some((visibility, item)) = rest.split_once("use ") else { break };
        let list = match visibility {
            "" => &mut imports.used,
            "pub " | "pub(crate) " | "pub(super) " => &mut imports.passed_on,
            _ => continue,
        };
        for path in paths(item.split(';').next().unwrap()) {
            let mut full = module.clone();
            for segment in path {
                match segment.as_str() {
                    "crate" => full.clear(),
                    "super" => full.truncate(full.len() - 1),
                    "self" => {}
                    _ => full.push(segment),
                }
            }
            list.push(full);
        }
    }
    imports
}

/// The paths of a tree such as `a::{b, c::D}`.
fn paths(tree: &str) -> Vec<Module> {
    let (mut paths, mut path, mut prefixes) = (Vec::new(), Module::new(), Vec::new());
    for piece in format!("{tree},").split_inclusive(['{', '}', ',']) {
        let (words, mark) = piece.split_at(piece.len() - 1);
        let words = words.split("::").filter_map(|word| word.split_whitespace().next());
        let before = path.len();
        path.extend(words.map(String::from));
        match mark {
            "{" => prefixes.push(path.len()),
            _ => {
                paths.extend((path.len() > before).then(|| path.clone()));
                prefixes.pop_if(|_| mark == "}");
                path.truncate(prefixes.last().copied().unwrap_or(0));
            }
        }
    }
    paths
}

/// The file that defines what `path` names.
fn resolve<'a>(modules: &'a BTreeMap<Module, Imports>, path: &[String]) -> &'a Module {
    let mut prefixes = (0..=path.len()).rev();
    let (module, imports) = prefixes.find_map(|end| modules.get_key_value(&path[..end])).unwrap();
    let is_source = |other: &&Module| other.last() == path.get(module.len()) && *other != path;
    imports.passed_on.iter().find(is_source).map_or(module, |other| resolve(modules, other))
}

/// Each set of two or more files of which every one reaches every other.
fn circles(modules: &BTreeMap<Module, Imports>) -> Vec<Vec<String>> {
    let reach = |start: &Module| {
        let (mut reached, mut open) = (BTreeSet::new(), vec![start.clone()]);
        while let Some(module) = open.pop() {
            let next = modules[&module].used.iter().map(|path| resolve(modules, path));
            open.extend(next.filter(|next| reached.insert(*next)).cloned());
        }
        reached
    };
    let reached: BTreeMap<_, _> = modules.keys().map(|module| (module, reach(module))).collect();
    let circles = reached.iter().map(|(module, others)| {
        let mutual = others.iter().filter(|other| reached[*other].contains(module));
        mutual.map(|other| other.join("::")).collect_vec()
    });
    circles.filter(|circle| circle.len() > 1).unique().collect()
}
