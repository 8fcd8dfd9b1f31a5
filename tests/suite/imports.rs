//! Imports point down the floors, and no modules of one folder import each other in a circle.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// From the top. Modules on one floor may import each other, unless that closes a circle.
const FLOORS: [(&str, &str); 2] = [
    (
        "",
        "cli; explain; stages questions blackbox; solve; convert text; classic lazy mixed interval resources subcube counter; canonical simplex; format; problem engine technique files lists platform sorting",
    ),
    (
        "lazy",
        "assumptions enumerate front listing live worked; portfolio; techniques; solver; presolve; search; relaxation; kernel",
    ),
];
const ENGINES: [&str; 7] =
    ["classic", "lazy", "mixed", "interval", "resources", "subcube", "counter"];

type Module = Vec<String>;

/// The code of each module, without comments and tests.
fn read_modules(folder: &Path, above: &[String], modules: &mut BTreeMap<Module, String>) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let module = if name == "mod" {
            above.to_vec()
        } else {
            [above, std::slice::from_ref(&name)].concat()
        };
        if path.is_dir() {
            read_modules(&path, &module, modules);
        } else if path.extension().is_some_and(|end| end == "rs") && name != "tests" {
            let text = std::fs::read_to_string(path).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
            modules.insert(module, code.filter(|line| !line.trim().starts_with("//")).collect());
        }
    }
}

/// Each path in `code` that starts with `crate` or `super`, from the root.
fn imports(module: &Module, code: &str) -> Vec<Module> {
    let starts = code.match_indices("crate::").chain(code.match_indices("super::"));
    let mut found = Vec::new();
    for (at, _) in starts.filter(|&(at, _)| !code[..at].ends_with([':', '$'])) {
        let end =
            code[at..].find(|c: char| !c.is_alphanumeric() && !"_:".contains(c)).unwrap() + at;
        let mut path = module.clone();
        for word in code[at..end].split("::").filter(|word| !word.is_empty()) {
            match word {
                "crate" => path.clear(),
                "super" => drop(path.pop()),
                _ => path.push(word.to_owned()),
            }
        }
        let listed =
            code[end..].strip_prefix('{').map_or("", |list| list.split('}').next().unwrap());
        let names = listed.split(',').map(|item| item.trim().split("::").next().unwrap());
        found.extend(names.map(|name| [&path[..], &[name.to_owned()]].concat()));
    }
    found
}

/// A folder, a module in it, and another in it that this one imports.
fn edges() -> BTreeSet<(String, String, String)> {
    let mut modules = BTreeMap::new();
    read_modules(Path::new("src"), &[], &mut modules);
    let mut edges = BTreeSet::new();
    for (module, code) in &modules {
        for path in imports(module, code) {
            let depth = module.iter().zip(&path).take_while(|(a, b)| a == b).count();
            if depth < module.len().min(path.len()) && modules.contains_key(&path[..=depth]) {
                edges.insert((
                    module[..depth].join("/"),
                    module[depth].clone(),
                    path[depth].clone(),
                ));
            }
        }
    }
    assert!(edges.contains(&("lazy".into(), "search".into(), "kernel".into())));
    edges
}

#[test]
fn imports_point_down_the_floors() {
    for (folder, from, to) in edges() {
        let message = format!("in `{folder}`, `{from}` imports `{to}`");
        if let Some((_, floors)) = FLOORS.iter().find(|(name, _)| *name == folder) {
            let floor =
                |name: &str| floors.split("; ").position(|f| f.split(' ').any(|m| m == name));
            assert!(floor(&from).expect(&from) <= floor(&to).expect(&to), "{message}");
        }
        let are_engines =
            folder.is_empty() && [&from, &to].iter().all(|m| ENGINES.contains(&&m[..]));
        assert!(!are_engines && (folder != "lazy/techniques" || to == "context"), "{message}");
    }
}

#[test]
fn no_modules_import_each_other_in_a_circle() {
    let mut left = edges();
    loop {
        let before = left.clone();
        left.retain(|(folder, from, to)| {
            before.iter().any(|edge| (&edge.0, &edge.1) == (folder, to))
                && before.iter().any(|edge| (&edge.0, &edge.2) == (folder, from))
        });
        if left.len() == before.len() {
            break;
        }
    }
    assert_eq!(left, BTreeSet::new());
}
