//! Files that a release wrote. They never change, and must open whole in every later one.

use crate::sandbox::Sandbox;

fn with_samples(version: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    for entry in std::fs::read_dir(format!(
        "{}/tests/samples/{version}",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
    .flatten()
    {
        std::fs::copy(
            entry.path(),
            sandbox.path(entry.file_name().to_str().unwrap()),
        )
        .unwrap();
    }
    sandbox
}

#[test]
fn a_twt_of_version_1() {
    let sandbox = with_samples("v1");
    sandbox.run("info trees.twt --verify");
    assert_eq!(
        sandbox.run("export trees.twt -o -").into_bytes(),
        sandbox.read("trees.nwk")
    );
    for kind in ["twt", "nwk"] {
        sandbox.run(&format!(
            "render trees.{kind} --bare --size 40x12 -o {kind}.png"
        ));
    }
    assert!(sandbox.pixels("twt.png") == sandbox.pixels("nwk.png"));
}

/// Whether everything in `old` is in `new` too.
fn keeps(new: &toml::Value, old: &toml::Value) -> bool {
    match (new, old) {
        (toml::Value::Table(new), toml::Value::Table(old)) => old
            .iter()
            .all(|(key, old)| new.get(key).is_some_and(|new| keeps(new, old))),
        (toml::Value::Array(new), toml::Value::Array(old)) => {
            new.len() == old.len() && new.iter().zip(old).all(|(new, old)| keeps(new, old))
        }
        _ => new == old,
    }
}

fn assert_opens_whole(sandbox: &Sandbox, view: &str) {
    let line = format!("render {view}.twv --size 800x600 --do 'save again.twv' -o view.png");
    let output = sandbox.command(&line).output().unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.success() && !said.contains("warning"),
        "{said}"
    );
    let [old, new] = [view, "again"]
        .map(|name| toml::from_slice(&sandbox.read(&format!("{name}.twv"))).unwrap());
    assert!(keeps(&new, &old), "{view}");
}

#[test]
fn a_view_of_version_1() {
    assert_opens_whole(&with_samples("v1"), "view");
}

#[test]
#[cfg(feature = "wall")]
fn wall_files_of_version_1() {
    let sandbox = with_samples("v1");
    sandbox.run("render trees.nwk --bare --size 210x90 -o plain.png");
    for name in ["wall", "grid"] {
        sandbox.run(&format!(
            "render trees.nwk --bare --wall {name}.toml -o wall.png"
        ));
        assert!(
            sandbox.pixels("wall.png") == sandbox.pixels("plain.png"),
            "{name}"
        );
    }
}

#[test]
fn taxa_an_alignment_and_views_of_their_layouts_of_version_1() {
    let sandbox = with_samples("v1");
    for (name, text) in [("taxa", "taxa.nwk"), ("cells", "cells.fasta")] {
        sandbox.run(&format!("info {name}.twt --verify"));
        assert_eq!(
            sandbox.run(&format!("export {name}.twt -o -")).into_bytes(),
            sandbox.read(text)
        );
    }
    ["taxa", "set", "cells"]
        .iter()
        .for_each(|name| assert_opens_whole(&sandbox, name));
}
