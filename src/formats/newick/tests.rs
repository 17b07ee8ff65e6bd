use std::cell::Cell;

use proptest::{collection::vec, sample::select};

use crate::{
    formats::generate::Shape,
    store::NodeId,
    testing::{generated, newick, parse, property::for_all, try_parse},
};

fn error(text: &[u8]) -> String {
    format!("{:#}", try_parse(text).err().unwrap())
}

#[test]
fn a_tree_a_million_deep_goes_out_and_in() {
    let tree = generated(Shape::Ladder, 1_000_001, 1);
    let back = parse(&newick(&tree));
    assert_eq!(
        (back.summary().depth, back.fingerprint()),
        (1_000_000, tree.fingerprint())
    );
}

#[test]
fn several_trees_and_their_warnings() {
    let twt = try_parse(b"(a:1,b:-1);\n[&U] (c:1,(d,e:1):1)").unwrap();
    assert_eq!(
        twt.trees
            .iter()
            .map(|tree| tree.summary().leaves)
            .collect::<Vec<_>>(),
        [2, 3]
    );
    assert_eq!(
        (
            twt.about.warnings.len(),
            twt.trees[1].preamble(),
            twt.trees[1].name(NodeId(1))
        ),
        (3, "[&U]", "c")
    );
}

#[test]
fn an_error_gives_its_line_its_column_and_an_excerpt() {
    let message = error(b"(a,\r\n b:x1,c);");
    assert!(
        message.starts_with("test.nwk:2:4: the branch length \"x1\" is not a number"),
        "{message}"
    );
    let message = error(format!("[{}\0](a,b);", "x".repeat(600)).as_bytes());
    assert!(
        message.starts_with("test.nwk:1:1: this comment holds a zero byte"),
        "{message}"
    );
    let long = format!("({}'open,z);", "leaf:1,".repeat(1_000_000));
    let message = error(long.as_bytes());
    assert!(
        message.starts_with("test.nwk:1:7000002: this quote")
            && message.contains("'open")
            && message.len() < 400,
        "{message}"
    );
}

#[test]
fn any_text_gives_a_tree_or_an_error() {
    const GOOD: &[u8] = b"((a:1,'b c':2)90:1[&x=1],d);";
    let trees_read = Cell::new(0);
    let change = (0..GOOD.len(), select(&b"(),:;[]' \n\0\xffe1"[..]));
    for_all(5000, vec(change, 1..4), |changes| {
        let mut text = GOOD.to_vec();
        for (at, byte) in changes {
            text[at] = byte;
        }
        for tree in try_parse(&text).into_iter().flat_map(|twt| twt.trees) {
            assert_eq!(
                parse(&newick(&tree)).fingerprint(),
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
fn dialects() {
    for (text, same) in [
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
        assert_eq!(newick(&parse(text)), same);
    }
    assert!(error(b"('t Hart,b,'c d');").contains("unclear"));
    assert!(error(b"((a:0,5,b:1,25):0,1,c:2);").contains("decimal commas"));
    for length in ["nan", "inf", "1e999", "1x", "1{", "0x10", "1 2"] {
        assert!(
            error(format!("(a:{length},b);").as_bytes()).contains("is not a number"),
            "{length}"
        );
    }
}
