//! Imports follow the table in `docs/architecture.md`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

fn sources(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => {
            Vec::from_iter(path.extension().is_some_and(|end| end == "rs").then(|| path.into()))
        }
    }
}

/// The top-level modules that `text` names after `crate::`, alone or in braces.
fn imports(text: &str) -> Vec<&str> {
    let paths = text.split("crate::").skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => list.split('}').next().unwrap().split(',').collect(),
        None => vec![rest],
    });
    paths.filter_map(|path| path.trim().split(|c: char| !c.is_ascii_lowercase()).next()).collect()
}

#[test]
fn a_module_imports_only_from_the_rows_below_its_own() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let page = std::fs::read_to_string(root.join("docs/architecture.md")).unwrap();
    let table = page
        .lines()
        .skip_while(|line| !line.starts_with("| `"))
        .take_while(|line| !line.is_empty());
    let first_cells = table.map(|row| row.split('|').nth(1).unwrap()).enumerate();
    let rows: BTreeMap<_, _> = first_cells
        .flat_map(|(row, cell)| cell.split('`').skip(1).step_by(2).map(move |name| (name, row)))
        .collect();
    let mut upward = Vec::new();
    for file in sources(&root.join("src")) {
        let top = file.strip_prefix(root.join("src")).unwrap().iter().next().unwrap();
        let module = top.to_str().unwrap().trim_end_matches(".rs");
        if module != "lib" && module != "main" {
            let text = std::fs::read_to_string(&file).unwrap();
            let is_upward = |import: &&str| {
                *import != module && rows.get(import).is_some_and(|&row| row <= rows[module])
            };
            upward.extend(
                imports(&text)
                    .into_iter()
                    .filter(is_upward)
                    .map(|import| format!("{} uses {import}", file.display())),
            );
        }
    }
    assert_eq!(upward, Vec::<String>::new());
}
