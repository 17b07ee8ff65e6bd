use serde_json::Value;

use crate::{
    formats::generate::Shape,
    store::NodeId,
    testing::{generated, newick, parse, try_parse},
};

fn error(text: &[u8]) -> String {
    format!("{:#}", try_parse(text).err().unwrap())
}

#[test]
fn the_small_inputs_read_as_listed() {
    let cases: Vec<Value> = serde_json::from_str(include_str!("../../../tests/samples/small-inputs.json")).unwrap();
    let plain = |case: &&Value| case["file"].as_str().unwrap().ends_with(".nwk") && case["encoding"].is_null();
    for case in cases.iter().filter(plain) {
        let text = case["text"].as_str().unwrap();
        if !case["refused"].is_null() {
            assert!(error(text.as_bytes()).starts_with("test.nwk:"), "{case}");
            continue;
        }
        let tree = parse(text);
        let names: Value = tree.leaf_nodes().iter().map(|&leaf| tree.name(leaf)).collect();
        assert!(case["leaves"].is_null() || case["leaves"] == names, "{case}: {names}");
        for (expected, &leaf) in case["lengths"].as_array().into_iter().flatten().zip(tree.leaf_nodes()) {
            assert_eq!(tree.length(leaf), expected.as_f64(), "{case}");
        }
        assert_eq!(parse(&newick(&tree)).content_hash(), tree.content_hash(), "{case}");
    }
}

#[test]
fn a_tree_a_million_deep_goes_out_and_in() {
    let tree = generated(Shape::Ladder, 1_000_001, 1);
    let back = parse(&newick(&tree));
    assert_eq!((back.summary().depth, back.fingerprint()), (1_000_000, tree.fingerprint()));
}

#[test]
fn several_trees_and_their_warnings() {
    let twt = try_parse(b"(a:1,b:-1);\n[&U] (c:1,(d,e:1):1)").unwrap();
    assert_eq!(twt.trees.iter().map(|tree| tree.summary().leaves).collect::<Vec<_>>(), [2, 3]);
    assert_eq!((twt.about.warnings.len(), twt.trees[1].preamble(), twt.trees[1].name(NodeId(1))), (3, "[&U]", "c"));
}

#[test]
fn an_error_gives_its_line_its_column_and_an_excerpt() {
    let message = error(b"(a,\r\n b:x1,c);");
    assert!(message.starts_with("test.nwk:2:4: the branch length \"x1\" is not a number"), "{message}");
    let long = format!("({}'open,z);", "leaf:1,".repeat(1_000_000));
    let message = error(long.as_bytes());
    assert!(
        message.starts_with("test.nwk:1:7000002: this quote") && message.contains("'open") && message.len() < 400,
        "{message}"
    );
}

#[test]
fn any_text_gives_a_tree_or_an_error() {
    let (mut rng, mut read) = (fastrand::Rng::with_seed(3), 0);
    for _ in 0..5000 {
        let mut text = b"((a:1,'b c':2)90:1[&x=1],d);".to_vec();
        for _ in 0..rng.usize(1..4) {
            let at = rng.usize(..text.len());
            text[at] = rng.choice(*b"(),:;[]' \n\0\xffe1").unwrap();
        }
        for tree in try_parse(&text).into_iter().flat_map(|twt| twt.trees) {
            assert_eq!(parse(&newick(&tree)).fingerprint(), tree.fingerprint(), "{}", text.escape_ascii());
            read += 1;
        }
    }
    assert!(read > 100);
}
