//! The direction between the top modules, which the table in `docs/design.md` gives: each uses only those above it.

use std::path::{Path, PathBuf};

const DESIGN: &str = include_str!("../../docs/design.md");

fn modules_in_order() -> Vec<&'static str> {
    let section = DESIGN
        .split("## Modules")
        .nth(1)
        .unwrap()
        .split("\n## ")
        .next()
        .unwrap();
    section
        .lines()
        .filter_map(|row| row.strip_prefix("| `")?.split('`').next())
        .collect()
}

/// Tests may use any module, and are left out.
fn source_files(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let product = paths.filter(|path| path.file_stem().unwrap() != "tests");
    product
        .flat_map(|path| {
            if path.is_dir() {
                source_files(&path)
            } else {
                vec![path]
            }
        })
        .collect()
}

/// The first name of each path that starts at `crate::`, in a group too.
fn used_modules(source: &str) -> Vec<&str> {
    let product = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let mut starts = Vec::new();
    for path in product.split("crate::").skip(1) {
        starts.push(path);
        let mut depth = 0;
        for (at, symbol) in path.char_indices() {
            depth += i32::from(symbol == '{') - i32::from(symbol == '}');
            match (depth, symbol) {
                (..=0, _) => break,
                (1, '{' | ',') => starts.push(path[at + 1..].trim_start()),
                _ => {}
            }
        }
    }
    let names = starts
        .iter()
        .filter_map(|path| path.split(|symbol: char| !symbol.is_alphanumeric()).next());
    names.filter(|name| !name.is_empty()).collect()
}

#[test]
fn a_module_uses_only_those_above_it() {
    let order = modules_in_order();
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for folder in std::fs::read_dir(&root)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_dir())
    {
        if folder.ends_with("testing") {
            continue;
        }
        let place = order.iter().position(|module| folder.ends_with(module));
        let allowed =
            &order[..=place.unwrap_or_else(|| panic!("{} is not in the table", folder.display()))];
        for file in source_files(&folder) {
            for used in used_modules(&std::fs::read_to_string(&file).unwrap()) {
                assert!(allowed.contains(&used), "{} uses `{used}`", file.display());
            }
        }
    }
}

#[test]
fn paths_are_found_in_groups_and_in_expressions() {
    let source = "use crate::{\n    base::{Rect, text::plain},\n    view::View,\n};\nfn f() { crate::wall::g(a, b) }";
    assert_eq!(used_modules(source), ["base", "view", "wall"]);
}
