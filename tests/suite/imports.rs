//! The code's imports point one way, between its folders and between its files.

use crate::support::ROOT;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

type Module = Vec<String>;

/// The code of each module, without its comments and its tests.
fn modules() -> BTreeMap<Module, String> {
    let (mut modules, mut open) = (
        BTreeMap::new(),
        vec![(Path::new(ROOT).join("src"), Module::new())],
    );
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
        .filter(|(module, _)| !["api", "lib", "main"].contains(&&*module[0]))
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
