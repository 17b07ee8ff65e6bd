//! The direction between modules. The tables in `docs/design.md` give it: each module uses only
//! those above it.
//!
//! The source is read as text. Every path that starts at `crate` or `super` is followed to the
//! module that it leads into, through the re-exports of a folder's `mod.rs`.

use std::path::{Path, PathBuf};

const DESIGN: &str = include_str!("../../docs/design.md");

/// `view` and `scene` reach the layouts, which lie below them, through this one module.
const LIST_OF_LAYOUTS: [&str; 2] = ["layouts", "list"];

/// The segments of a path, from the crate's root.
type ItemPath = Vec<String>;

/// The modules in the table under a heading, from the top.
fn modules_in_order(heading: &str) -> Vec<&'static str> {
    let after_heading = DESIGN.split(&format!("\n{heading}\n")).nth(1).unwrap();
    let section = after_heading.split("\n#").next().unwrap();
    section
        .lines()
        .filter_map(|row| row.strip_prefix("| `")?.split('`').next())
        .collect()
}

fn source_root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// Tests may use any module, and are left out.
fn product_files(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let stem = path.file_stem().unwrap();
        if stem == "tests" || stem == "testing" {
            continue;
        }
        if path.is_dir() {
            files.extend(product_files(&path));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            files.push(path);
        }
    }
    files
}

fn module_of(file: &Path) -> ItemPath {
    let relative = file.strip_prefix(source_root()).unwrap().with_extension("");
    let segments = relative
        .iter()
        .map(|segment| segment.to_str().unwrap().to_owned());
    segments.filter(|segment| segment != "mod").collect()
}

/// A file's code, without its comments and its tests.
fn product_code(file: &Path) -> String {
    let source = std::fs::read_to_string(file).unwrap();
    let product = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
    product
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"))
        .collect::<Vec<_>>()
        .join("\n")
}

/// Reads a path or a braced group of them from the start of `text`. Adds each after `prefix`, and
/// gives the rest.
fn read_paths<'a>(text: &'a str, prefix: &[String], paths: &mut Vec<ItemPath>) -> &'a str {
    let text = text.trim_start();
    if let Some(mut rest) = text.strip_prefix('{') {
        while !rest.trim_start().starts_with('}') {
            rest = read_paths(rest, prefix, paths);
            rest = rest[rest.find([',', '}']).unwrap()..].trim_start_matches(',');
        }
        return &rest.trim_start()[1..];
    }
    let length = text
        .find(|symbol: char| !symbol.is_alphanumeric() && symbol != '_')
        .unwrap_or(text.len());
    let (segment, rest) = text.split_at(length);
    let mut path = prefix.to_vec();
    match segment {
        "super" => drop(path.pop()),
        "self" | "" => {}
        _ => path.push(segment.into()),
    }
    match rest.strip_prefix("::") {
        Some(rest) => read_paths(rest, &path, paths),
        None => {
            paths.push(path);
            rest
        }
    }
}

/// The paths of the crate's own items that a module's code names.
fn used_paths(code: &str, module: &[String]) -> Vec<ItemPath> {
    let mut paths = Vec::new();
    for after in code.split("crate::").skip(1) {
        read_paths(after, &[], &mut paths);
    }
    for (start, _) in code.match_indices("super::") {
        if !code[..start].ends_with("::") {
            read_paths(&code[start..], module, &mut paths);
        }
    }
    paths
}

/// Calls `check` with each module of the product, and each path that it uses.
fn for_each_use(mut check: impl FnMut(&[String], &[String])) {
    for file in product_files(&source_root()) {
        let module = module_of(&file);
        for used in used_paths(&product_code(&file), &module) {
            check(&module, &used);
        }
    }
}

#[track_caller]
fn assert_in_order(order: &[&str], user: &str, used: &str, module: &[String]) {
    let place = |name: &str| {
        let place = order.iter().position(|listed| *listed == name);
        place.unwrap_or_else(|| panic!("`{name}` is not in the table"))
    };
    assert!(
        place(used) <= place(user),
        "{} uses `{used}`",
        module.join("::")
    );
}

#[test]
fn a_module_uses_only_those_above_it() {
    let order = modules_in_order("## Modules");
    for_each_use(|module, used| {
        let is_facade = ["lib", "main"].contains(&&*module[0]);
        let asks_the_list = ["view", "scene"].contains(&&*module[0])
            && used.starts_with(&LIST_OF_LAYOUTS.map(String::from));
        if !is_facade && !asks_the_list {
            assert_in_order(&order, &module[0], &used[0], module);
        }
    });
}

#[test]
fn inside_the_view_too() {
    let order = modules_in_order("### Inside `view`");
    let mut exports = Vec::new();
    for after in product_code(&source_root().join("view/mod.rs"))
        .split("pub use ")
        .skip(1)
    {
        read_paths(after, &[], &mut exports);
    }
    let mut checked = 0;
    for_each_use(|module, used| {
        if let ([top, user, ..], [used_top, name, ..]) = (module, used)
            && top == "view"
            && used_top == "view"
        {
            let export = exports.iter().find(|export| export.last() == Some(name));
            assert_in_order(
                &order,
                user,
                export.map_or(name, |export| &export[0]),
                module,
            );
            checked += 1;
        }
    });
    assert!(checked > 100, "only {checked} uses were found");
}

#[test]
fn paths_are_found_in_groups_and_in_expressions() {
    let code = "use super::{a::B, c};\nuse crate::{\n    base::{Rect, text::plain},\n    view::{self},\n};\n\
        fn f() { crate::wall::g(a, super::super::h) }";
    let module = ["scene", "tree", "walk"].map(String::from);
    let paths: Vec<String> = used_paths(code, &module)
        .iter()
        .map(|path| path.join("::"))
        .collect();
    assert_eq!(
        paths,
        [
            "base::Rect",
            "base::text::plain",
            "view",
            "wall::g",
            "scene::tree::a::B",
            "scene::tree::c",
            "scene::h"
        ]
    );
}
