//! Tests of the Newick reader and writer.

use std::cell::Cell;

use proptest::{collection::vec, sample::select};

use crate::{
    formats::generate::Shape,
    store::NodeId,
    testing::{generated, newick, parse, property::for_all, try_parse},
};

#[track_caller]
fn error_message(text: impl AsRef<[u8]>) -> String {
    format!("{:#}", try_parse(text.as_ref()).err().unwrap())
}

#[test]
fn a_tree_a_million_deep_is_written_and_read_back() {
    let tree = generated(Shape::Ladder, 1_000_001, 1);
    let read_back = parse(&newick(&tree));
    assert_eq!(read_back.summary().depth, 1_000_000);
    assert_eq!(read_back.fingerprint(), tree.fingerprint());
}

#[test]
fn several_trees_are_read_with_their_warnings() {
    let twt = try_parse(b"(a:1,b:-1);\n[&U] (c:1,(d,e:1):1)").unwrap();
    let leaf_counts: Vec<_> = twt.trees.iter().map(|tree| tree.summary().leaves).collect();
    assert_eq!(leaf_counts, [2, 3]);
    // There is a negative length, a missing length and no final semicolon.
    assert_eq!(twt.about.warnings.len(), 3);
    assert_eq!(twt.trees[1].preamble(), "[&U]");
    assert_eq!(twt.trees[1].name(NodeId(1)), "c");
}

#[test]
fn an_error_gives_its_line_its_column_and_an_excerpt() {
    let message = error_message("(a,\r\n b:x1,c);");
    assert!(
        message.starts_with("test.nwk:2:4: the branch length \"x1\" is not a number"),
        "{message}"
    );

    let message = error_message(format!("[{}\0](a,b);", "x".repeat(600)));
    assert!(
        message.starts_with("test.nwk:1:1: this comment holds a zero byte"),
        "{message}"
    );

    let message = error_message(format!("({}'open,z);", "leaf:1,".repeat(1_000_000)));
    assert!(
        message.starts_with("test.nwk:1:7000002: this quote"),
        "{message}"
    );
    assert!(message.contains("'open"), "{message}");
    assert!(message.len() < 400, "{message}");
}

#[test]
fn any_text_gives_a_tree_or_an_error() {
    const VALID: &[u8] = b"((a:1,'b c':2)90:1[&x=1],d);";
    let trees_read = Cell::new(0);
    let mutation = (0..VALID.len(), select(&b"(),:;[]' \n\0\xffe1"[..]));
    for_all(5000, vec(mutation, 1..4), |mutations| {
        let mut text = VALID.to_vec();
        for (offset, byte) in mutations {
            text[offset] = byte;
        }
        let Ok(twt) = try_parse(&text) else { return };
        for tree in twt.trees {
            let read_back = parse(&newick(&tree));
            assert_eq!(
                read_back.fingerprint(),
                tree.fingerprint(),
                "{}",
                text.escape_ascii()
            );
            trees_read.set(trees_read.get() + 1);
        }
    });
    assert!(trees_read.get() > 100);
}

#[test]
fn dialects_are_written_as_standard_newick() {
    for (dialect, standard) in [
        (
            "# made by hand\n 2 1\n(\"a, b\",\"Candidatus\" c);",
            "('a, b','\"Candidatus\" c');",
        ),
        (
            "(d'Urville:1,'O'Hara 2':2);",
            "('d''Urville':1,'O''Hara 2':2);",
        ),
        ("(a:1{0},b:2 #1);", "(a[&edge=0]:1,b[&edge=#1]:2);"),
        ("(a[&m=\"x]\"],b[say \"hi]);", "(a[&m=\"x]\"],b[say \"hi]);"),
        ("(1,2,(3:1,4:1):1);", "(1,2,(3:1,4:1):1);"),
    ] {
        assert_eq!(newick(&parse(dialect)), standard);
    }
}

#[test]
fn ambiguous_quotes_and_decimal_commas_are_refused() {
    assert!(error_message("('t Hart,b,'c d');").contains("unclear"));
    assert!(error_message("((a:0,5,b:1,25):0,1,c:2);").contains("decimal commas"));
}

#[test]
fn a_length_must_be_a_finite_number() {
    for length in ["nano", "1e999", "1x", "1{", "0x10", "1 2"] {
        let message = error_message(format!("(a:{length},b);"));
        assert!(message.contains("is not a number"), "{length}");
    }
}
