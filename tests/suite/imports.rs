//! The code's imports point one way, between its folders and between its files.

use crate::support::ROOT;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

type Module = Vec<String>;

/// The code of each module, without its comments and its tests.
fn modules() -> BTreeMap<Module, String> {
    let mut modules = BTreeMap::new();
    let mut open = vec![(Path::new(ROOT).join("src"), Module::new())];
    while let Some((path, mut module)) = open.pop() {
        let Ok(source) = std::fs::read_to_string(&path) else {
            let name = |path: &Path| path.file_stem().unwrap().to_str().unwrap().to_owned();
            let files = std::fs::read_dir(path)
                .unwrap()
                .map(|file| file.unwrap().path());
            open.extend(files.map(|file| (file.clone(), [&module[..], &[name(&file)]].concat())));
            continue;
        };
        module.pop_if(|name| name == "mod");
        let code = source
            .split("\nmod tests {")
            .next()
            .unwrap()
            .lines()
            .map(|line| line.split("//").next().unwrap());
        modules.insert(module, code.collect::<Vec<_>>().join(" "));
    }
    modules
}

/// The paths such as `a::b` in some code, with `a::{b, c}` as two.
fn paths(code: &str) -> Vec<Module> {
    let (mut paths, mut prefixes) = (Vec::new(), vec![String::new()]);
    for token in code.split_inclusive(|c: char| !c.is_alphanumeric() && !"_:".contains(c)) {
        let name = token.trim_end_matches(|c: char| !c.is_alphanumeric() && !"_:".contains(c));
        let path = prefixes[prefixes.len() - 1].clone() + name;
        if token.ends_with("::{") {
            prefixes.push(path);
            continue;
        }
        paths.extend(
            (path.contains("::") && !name.is_empty())
                .then(|| path.split("::").map(String::from).collect()),
        );
        if token.ends_with('}') && prefixes.len() > 1 {
            prefixes.pop();
        }
    }
    paths
}

fn imports() -> BTreeMap<Module, BTreeSet<Module>> {
    let modules = modules();
    let resolved = |from: &Module, path: Module| {
        let mut module = from.clone();
        for name in path {
            match &*name {
                "crate" => module.clear(),
                "super" => drop(module.pop()),
                _ if modules.contains_key(&[&module[..], std::slice::from_ref(&name)].concat()) => {
                    module.push(name)
                }
                _ => break,
            }
        }
        Some(module).filter(|module| module != from && modules.contains_key(module))
    };
    let of = |(module, code): (&Module, &String)| {
        (
            module.clone(),
            paths(code)
                .into_iter()
                .filter_map(|path| resolved(module, path))
                .collect(),
        )
    };
    modules.iter().map(of).collect()
}

/// The folders in the order of `docs/architecture.md`. Each may use only those after it.
#[test]
fn folders_use_only_those_below_them() {
    let page = std::fs::read_to_string(Path::new(ROOT).join("docs/architecture.md")).unwrap();
    let layers: Vec<&str> = page
        .lines()
        .filter_map(|line| Some(line.strip_prefix("| `")?.split_once("/` |")?.0))
        .collect();
    let layer = |module: &Module| layers.iter().position(|name| *name == module[0]);
    let modules = modules();
    for (module, used) in imports()
        .iter()
        .filter(|(module, _)| !["lib", "main"].contains(&&*module[0]))
    {
        let own = layer(module).unwrap_or_else(|| panic!("{module:?} is in no layer"));
        assert!(
            used.iter().all(|other| layer(other) >= Some(own)),
            "{module:?} uses {used:?}"
        );
        assert!(
            own < 2 || !modules[module].contains("println!"),
            "{module:?} prints"
        );
    }
}

/// The parts of the engine that a front end may name, besides `request`. They hold types that requests take or give.
const FOR_ALL_FRONT_ENDS: &[&str] = &[
    "proof::report",
    "proof::open_set::verdict",
    "render::cloud",
    "render::style",
    "steering::letters",
];
/// Only the command has the cube family and symmetric chaos, so no other front end could disagree with it there.
const FOR_THE_COMMAND: &[&str] = &["search::census", "search::relatives", "classic::visits"];
/// The explorer moves and draws its own screen, between one key and the next.
const FOR_THE_EXPLORER: &[&str] = &[
    "zoom",
    "cover",
    "render",
    "film::transition",
    "classic::figure",
];
const ENGINE: &[&str] = &[
    "film", "search", "classic", "proof", "zoom", "cover", "render", "steering",
];

/// The calls that start the work of a request, in modules that front ends may otherwise use.
const ONLY_FOR_REQUESTS: &[&str] = &[
    "Catalogue::open(",
    "Catalogue::of_bytes(",
    "snap::",
    "Location::parse(",
    "PreciseWindow::of_location(",
    "Painter::photo(",
    "Painter::precise_window(",
    "Drawing::new(",
    "DensestPlace::new(",
    "Report::new(",
    "certificate::json(",
];

/// Python is a crate of its own, and so can reach only what the library exports.
#[test]
fn front_ends_reach_the_engine_only_through_requests() {
    let modules = modules();
    for (module, used) in imports() {
        let own = match &*module[0] {
            "cli" => FOR_THE_COMMAND,
            "tui" => FOR_THE_EXPLORER,
            "api" => &[],
            _ => continue,
        };
        for other in used.iter().filter(|other| ENGINE.contains(&&*other[0])) {
            let path = other.join("::");
            let mut allowed = FOR_ALL_FRONT_ENDS.iter().chain(own);
            assert!(
                allowed.any(|prefix| path.starts_with(prefix)),
                "{module:?} uses {path}"
            );
        }
        for call in ONLY_FOR_REQUESTS {
            assert!(!modules[&module].contains(call), "{module:?} calls {call}");
        }
    }
    // A call that has been renamed would else be allowed without anyone noticing.
    for call in ONLY_FOR_REQUESTS {
        let mut requests = modules.iter().filter(|(module, _)| module[0] == "request");
        assert!(
            requests.any(|(_, code)| code.contains(call)),
            "no request calls {call}"
        );
    }
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let mut rest = imports();
    assert!(rest.values().map(BTreeSet::len).sum::<usize>() > 800);
    while let Some(last) = rest
        .keys()
        .find(|module| rest[*module].iter().all(|other| !rest.contains_key(other)))
        .cloned()
    {
        rest.remove(&last);
    }
    while let Some(first) = rest
        .keys()
        .find(|module| rest.values().all(|used| !used.contains(*module)))
        .cloned()
    {
        rest.remove(&first);
    }
    assert!(rest.is_empty(), "{:?}", rest.keys());
}
