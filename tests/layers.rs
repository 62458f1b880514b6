//! Imports follow the tables in `docs/architecture.md`, no two files import each other, a
//! type's name has one meaning, and its methods stand in a few files.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// A module's path from the crate's root.
type Module = Vec<String>;

/// The code of each file under `src/`, without comments and unit tests.
fn sources() -> BTreeMap<Module, String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (mut sources, mut pending) = (BTreeMap::new(), vec![root.clone()]);
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if let Some(name) = path.to_str().unwrap().strip_suffix(".rs") {
            let name = &name[root.to_str().unwrap().len() + 1..];
            let module = name.split('/').filter(|part| *part != "mod").map(String::from).collect();
            let text = std::fs::read_to_string(&path).unwrap();
            let product = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            let code = product.lines().filter(|line| !line.trim_start().starts_with("//"));
            sources.insert(module, code.collect::<Vec<_>>().join("\n"));
        }
    }
    sources
}

fn is_within(module: &Module, folder: &str) -> bool {
    (module.join("/") + "/").starts_with(&format!("{folder}/"))
}

/// The paths in a tree such as `a::{b, c::{d, e}}` at the start of `text`.
fn paths(text: &mut &str) -> Vec<Module> {
    *text = text.trim_start();
    if let Some(rest) = text.strip_prefix('{') {
        let mut all = Vec::new();
        *text = rest;
        loop {
            all.extend(paths(text));
            let (before, rest) = text.split_at(text.find([',', '}']).unwrap() + 1);
            *text = rest;
            if before.ends_with('}') {
                return all;
            }
        }
    }
    let end = text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len());
    let (name, rest) = text.split_at(end);
    *text = rest.strip_prefix("::").unwrap_or(rest);
    let tails = if rest.starts_with("::") { paths(text) } else { vec![Vec::new()] };
    tails.into_iter().map(|tail| [vec![name.to_owned()], tail].concat()).collect()
}

/// Every item that `code` names by a path from `crate` or `super`.
fn imports(module: &Module, code: &str) -> Vec<Module> {
    let starts = code.match_indices("crate::").chain(code.match_indices("super::"));
    let starts = starts.filter(|&(at, _)| !code[..at].ends_with("::"));
    let absolute = |path: Module| {
        let ups = path.iter().take_while(|part| *part == "super").count();
        let base = if ups == 0 { &[] } else { &module[..module.len() - ups] };
        [base, &path[ups.max(1)..]].concat()
    };
    starts.flat_map(|(at, _)| paths(&mut &code[at..])).map(absolute).collect()
}

/// The file that defines `item`, through any `pub use` on the way.
fn home(sources: &BTreeMap<Module, String>, item: &[String]) -> Module {
    let depth = (0..=item.len()).rfind(|&depth| sources.contains_key(&item[..depth])).unwrap_or(0);
    let (module, name) = (&item[..depth], item.get(depth));
    let code = sources.get(module).map_or("", String::as_str);
    let passed_on = code.split(" use ").skip(1).flat_map(|mut rest| paths(&mut rest));
    passed_on
        .map(|path| [module, &path].concat())
        .find(|path| path.last() == name && sources.contains_key(&path[..=depth]))
        .map_or(module.to_vec(), |path| home(sources, &path))
}

/// For each module in a table of the architecture page, its row.
fn rows() -> BTreeMap<Module, usize> {
    let page = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/architecture.md");
    let page = std::fs::read_to_string(page).unwrap();
    let tables = page.split("\n\n").filter(|block| block.starts_with("| modules |"));
    let first_cells = tables.flat_map(str::lines).map(|row| row.split('|').nth(1).unwrap());
    let modules = |(row, cell): (usize, &str)| {
        let names = cell.split('`').skip(1).step_by(2);
        names.map(|name| (name.split('/').map(String::from).collect(), row)).collect::<Vec<_>>()
    };
    first_cells.enumerate().flat_map(modules).collect()
}

#[test]
fn the_page_lists_every_module_and_there_are_at_most_nine() {
    let is_listed = |module: &Module| match &module[..] {
        [name] => name != "lib" && name != "main",
        [parent, _] => parent == "git",
        _ => false,
    };
    let modules: Vec<_> = sources().into_keys().filter(is_listed).collect();
    assert_eq!(modules, rows().into_keys().collect::<Vec<_>>());
    assert!(modules.iter().filter(|module| module.len() == 1).count() <= 9);
}

#[test]
fn a_module_imports_only_from_the_rows_below_its_own() {
    let (rows, mut upward) = (rows(), Vec::new());
    for (module, code) in &sources() {
        for item in imports(module, code) {
            let shared = module.iter().zip(&item).take_while(|(a, b)| a == b).count();
            let row = |path: &Module| rows.get(path.get(..=shared)?);
            if row(module).zip(row(&item)).is_some_and(|(own, other)| other <= own) {
                upward.push(format!("{} uses {}", module.join("/"), item.join("::")));
            }
        }
    }
    assert_eq!(upward, Vec::<String>::new());
}

/// A folder's `mod.rs` and the files in it are one module, and may use each other.
#[test]
fn no_two_files_import_each_other() {
    let sources = sources();
    let mut edges = BTreeSet::new();
    for (module, code) in &sources {
        let homes = imports(module, code).into_iter().map(|item| home(&sources, &item));
        let others = homes.filter(|home| !home.starts_with(module) && !module.starts_with(home));
        edges.extend(others.map(|other| (module.join("/"), other.join("/"))));
    }
    let is_mutual = |(a, b): &&(String, String)| a < b && edges.contains(&(b.clone(), a.clone()));
    assert_eq!(edges.iter().filter(is_mutual).collect::<Vec<_>>(), Vec::<&(String, String)>::new());
}

#[test]
fn no_two_shared_types_have_one_name() {
    let mut homes = BTreeMap::<String, Vec<String>>::new();
    // Each type of `sys/unix` has its counterpart there.
    for (module, code) in sources().iter().filter(|(it, _)| !is_within(it, "base/sys/windows")) {
        for line in code.lines().filter(|line| line.starts_with("pub")) {
            let mut words = line
                .split([' ', '<', '(', ';'])
                .skip_while(|word| !matches!(*word, "struct" | "enum" | "trait" | "type"));
            if let Some(name) = words.nth(1) {
                homes.entry(name.to_owned()).or_default().push(module.join("/"));
            }
        }
    }
    assert_eq!(homes["Repo"], ["git/repo"]);
    homes.retain(|_, modules| modules.len() > 1);
    assert_eq!(homes, BTreeMap::new());
}

/// The calls that are listed compile everywhere, but go wrong on Windows.
#[test]
fn only_sys_knows_the_system() {
    let systems =
        ["cfg(unix", "cfg(windows", "cfg(not", "cfg(target", "cfg!(", "std::os::", "libc::"];
    let calls = ["fs::rename(", "fs::remove_file(", "fs::canonicalize(", ".canonicalize()"];
    let mut found = Vec::new();
    for (module, code) in sources().iter().filter(|(it, _)| !is_within(it, "base/sys")) {
        let code = code.replace("sys::fs::", "");
        let used = systems.iter().chain(&calls).filter(|text| code.contains(**text));
        found.extend(used.map(|text| format!("{}: {text}", module.join("/"))));
    }
    assert_eq!(found, Vec::<String>::new());
}

#[test]
fn imports_are_found_in_braces_and_behind_re_exports() {
    let module = |path: &str| path.split('/').map(String::from).collect::<Module>();
    let found = imports(&module("a/b"), "use super::{c::{D, e}, F}; crate::g::h()");
    assert_eq!(found, ["g/h", "a/c/D", "a/c/e", "a/F"].map(module));
    let sources = [(module("a"), "pub use c::{D, E};".into()), (module("a/c"), String::new())];
    assert_eq!(home(&sources.into(), &module("a/E")), module("a/c"));
}

#[test]
fn no_type_has_its_methods_in_more_than_eight_files() {
    let mut files = BTreeMap::<String, BTreeSet<Module>>::new();
    for (module, code) in &sources() {
        let blocks =
            code.lines().filter(|line| line.starts_with("impl") && !line.contains(" for "));
        for line in blocks {
            let name = line
                .split(['<', '>', ' '])
                .find(|word| word.len() > 1 && word.starts_with(char::is_uppercase));
            files.entry(name.unwrap().to_owned()).or_default().insert(module.clone());
        }
    }
    assert!(files["Repo"].len() > 1);
    files.retain(|_, modules| modules.len() > 8);
    assert_eq!(files, BTreeMap::new());
}
