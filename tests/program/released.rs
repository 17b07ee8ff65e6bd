//! Files that a release wrote. They never change, and must open whole in every later one.

use std::{fs, path::Path};

use toml::Value;

use crate::sandbox::Sandbox;

/// A sandbox with a copy of each file in one folder of `tests/samples`.
fn sandbox_with_samples(version: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let samples = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples");
    for entry in fs::read_dir(samples.join(version)).unwrap().flatten() {
        let copy = sandbox.path(entry.file_name().to_str().unwrap());
        fs::copy(entry.path(), copy).unwrap();
    }
    sandbox
}

/// The `.twt` file must be sound, and must give back the text that it was made from.
#[track_caller]
fn assert_twt_holds(sandbox: &Sandbox, twt_file: &str, text_file: &str) {
    sandbox.run(&format!("info {twt_file} --verify"));
    let exported = sandbox.run(&format!("export {twt_file} -o -"));
    assert_eq!(exported.into_bytes(), sandbox.read(text_file));
}

/// The view must open with no warning, and must lose nothing when it is saved again.
#[track_caller]
fn assert_view_opens_whole(sandbox: &Sandbox, view_file: &str) {
    let line = format!("render {view_file} --size 800x600 --do 'save again.twv' -o view.png");
    let output = sandbox.command(&line).output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{stderr}");
    assert!(!stderr.contains("warning"), "{stderr}");

    let released = toml::from_slice(&sandbox.read(view_file)).unwrap();
    let saved_again = toml::from_slice(&sandbox.read("again.twv")).unwrap();
    assert!(includes(&saved_again, &released), "{view_file}");
}

/// Whether everything in `old` is in `new` too. Only tables may have gained anything.
fn includes(new: &Value, old: &Value) -> bool {
    match (new, old) {
        (Value::Table(new), Value::Table(old)) => old
            .iter()
            .all(|(key, old)| new.get(key).is_some_and(|new| includes(new, old))),
        (Value::Array(new), Value::Array(old)) => {
            new.len() == old.len() && new.iter().zip(old).all(|(new, old)| includes(new, old))
        }
        _ => new == old,
    }
}

#[test]
fn a_twt_of_version_1() {
    let sandbox = sandbox_with_samples("v1");
    assert_twt_holds(&sandbox, "trees.twt", "trees.nwk");
    sandbox.run("render trees.twt --bare --size 40x12 -o twt.png");
    sandbox.run("render trees.nwk --bare --size 40x12 -o nwk.png");
    assert!(sandbox.pixels("twt.png") == sandbox.pixels("nwk.png"));
}

#[test]
fn a_view_of_version_1() {
    assert_view_opens_whole(&sandbox_with_samples("v1"), "view.twv");
}

#[test]
#[cfg(feature = "wall")]
fn wall_files_of_version_1() {
    let sandbox = sandbox_with_samples("v1");
    sandbox.run("render trees.nwk --bare --size 210x90 -o plain.png");
    let expected = sandbox.pixels("plain.png");
    for wall_file in ["wall.toml", "grid.toml"] {
        let line = format!("render trees.nwk --bare --wall {wall_file} -o wall.png");
        sandbox.run(&line);
        assert!(sandbox.pixels("wall.png") == expected, "{wall_file}");
    }
}

#[test]
fn taxa_an_alignment_and_views_of_their_layouts_of_version_1() {
    let sandbox = sandbox_with_samples("v1");
    assert_twt_holds(&sandbox, "taxa.twt", "taxa.nwk");
    assert_twt_holds(&sandbox, "cells.twt", "cells.fasta");
    for view_file in ["taxa.twv", "set.twv", "cells.twv"] {
        assert_view_opens_whole(&sandbox, view_file);
    }
}
