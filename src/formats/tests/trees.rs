use clap::ValueEnum;

use super::*;
use crate::{
    formats::{
        generate::Shape,
        save::{self, Format},
    },
    store::{NodeId, Tree, note::sorted_out},
    testing::generated,
};

const NEXUS: &str = "#nexus [it's a run]\nBEGIN TAXA; TAXLABELS a[&!color=#ff0000] 'b c' d; END;\n\
    begin notes; text 'end; tree x = (y,z);'; end;\n\
    Begin trees; Translate 1 a, 2 'b c', 3 d;\n tree one [&lnP=-3] = [&R] ((1:1,2:[&r=2]1)2:1,3:2);\n";
const FIRST: &str = "[&name=one][&lnP=-3][&R]((a[&!color=#ff0000]:1,'b c'[&r=2]:1)2:1,d:2);";

#[test]
fn nexus() {
    assert_eq!(
        shown(format!(
            "{NEXUS}end; begin trees; utree * two = (3,1); end;"
        )),
        format!("{FIRST}\n[&name=two](d,a[&!color=#ff0000]);")
    );
    assert_eq!(
        shown("#NEXUS\nbegin trees; translate 1 x, 2 y, 3 top; tree tree_1=(1,2)3; end;"),
        "(x,y)top;"
    );
    assert_eq!(warned(NEXUS, "still be being written"), FIRST);
    let next = "tree two = [&R] ((1:1,'b c':[&r=2]1):1,3:2)";
    (6..=next.len())
        .for_each(|cut| assert_eq!(warned([NEXUS, &next[..cut]].concat(), "left out"), FIRST));
    warned(
        format!("{NEXUS} tree t = (1,9); end;"),
        "1 leaf has a number that is not in the translate table",
    );
    refused(
        format!("{NEXUS} tree t = (1:x,2); end;"),
        "f:6:14: the branch length \"x\"",
    );
    refused(
        "#NEXUS\nbegin trees; translate 1 a 2 b; end;",
        "translate table",
    );
    refused("#NEXUS\nbegin taxa; end;", "holds no tree");
}

#[test]
fn phyloxml() {
    let file = |clades: &str| {
        format!(
            "<?xml version='1.0'?><p:phyloxml xmlns:p='p'><phylogeny rooted='false'>{clades}</phylogeny></p:phyloxml>"
        )
    };
    let clades = "<clade><confidence>90</confidence><clade branch_length='2'><name>A &amp; &#66;</name></clade>\
        <clade><branch_length>1</branch_length><sequence><name>s</name></sequence><taxonomy><code>HUMAN</code>\
        <rank>species</rank></taxonomy><property ref='x:depth'><![CDATA[<3]]]></property></clade></clade>";
    let leaf = "HUMAN[&taxon_id=\"\",rank=species][&sequence=s,code=HUMAN,depth=\"<3&#93;\"]:1";
    assert_eq!(shown(file(clades)), format!("[&U]('A & B':2,{leaf})90;"));
    refused(file("<clade branch_length='1,5'/>"), "is not a number");
    refused(&file(clades)[..150], "f:1:");
    for entity in ["SYSTEM 'other.txt'", "'&b;&b;'"] {
        let start = format!(
            "<!DOCTYPE p [<!ENTITY b 'x'><!ENTITY a {entity}>]><phyloxml><phylogeny><clade"
        );
        refused(format!("{start}><name>&a;</name>"), "never expanded");
        refused(format!("{start} id='&a;'>"), "entity");
    }
}

#[test]
fn nexml() {
    let file = |edges: &str| {
        let nodes = "<node id='a' otu='o1'><meta property='x:k' content='v'/></node><node id='r'/><node id='b' otu='o2'/>";
        format!(
            "<nexml><otu id='o1' label='One'/><otu id='o2'/><trees><tree>{nodes}{edges}</tree></trees></nexml>"
        )
    };
    let edge = |from, to| format!("<edge source='{from}' target='{to}' length='2'/>");
    assert_eq!(
        shown(file(&(edge("r", "b") + &edge("r", "a")))),
        "(o2:2,One[&k=v]:2);"
    );
    refused(file(&(edge("a", "b") + &edge("b", "a"))), "cycle");
    refused(file(&(edge("r", "b") + &edge("a", "b"))), "two parents");
    refused(file(&edge("r", "b")), "2 roots");
    refused(file(&edge("r", "z")), "\"z\"");
}

#[test]
fn json() {
    let node = r#"{"children":[{"name":"a","node_attrs":{"div":3,"host":{"value":"bat"}},
        "branch_attrs":{"mutations":{"S":["A1B","C2D"]}}}],"name":"r","node_attrs":{"div":1}}"#;
    let tree = "(a[&div=3,host=bat][&S_mutations=\"A1B C2D\"]:2)r[&div=1];";
    assert_eq!(
        shown(format!(
            r#"{{"meta":{{"tree":[1]}},"tree":[{node},{node}]}}"#
        )),
        format!("{tree}\n{tree}")
    );
    assert_eq!(
        shown(r#"{"placements":[],"tree":"(a:1[0],b:2[1]);"}"#),
        "(a[&edge=0]:1,b[&edge=1]:2);"
    );
    refused(format!(r#"{{"tree":{}"#, &node[..60]), "cut off");
    refused(
        r#"{"tree":{"node_attrs":{"div":"far"}}}"#,
        "is not a number",
    );
    refused("{\"a\":\n1 2}", "f:2:");
    refused("{}", "no \"tree\"");
    let deep = format!(
        "{{\"tree\":{}{{}}{}}}",
        "{\"children\":[".repeat(100_000),
        "]}".repeat(100_000)
    );
    assert_eq!(read(deep).trees[0].summary().depth, 100_000);
}

#[test]
fn repeated_names_are_counted() {
    warned(
        "((x,y),(z,x,x),,);",
        "2 leaves have the name of another, such as \"x\"",
    );
}

/// All that a tree says, whatever the order and grouping of its attributes.
fn meaning(tree: &Tree) -> (String, Vec<String>) {
    let node = |id| {
        let (mut pairs, comments) = sorted_out(tree.note(id));
        pairs.sort();
        format!(
            "{:?}",
            (
                tree.parent(id),
                tree.label(id),
                tree.length(id),
                Vec::from_iter(tree.taxon(id)),
                pairs,
                comments
            )
        )
    };
    (tree.preamble().into(), tree.ids().map(node).collect())
}

#[test]
fn what_is_written_reads_back_whole() {
    let odd = read(
        "[&name=\"a=b\"][&U](('=1+1'[&h={1,2},length=3,m=\"x,y\",m=\"\"]:1e-9,\
         ' it''s <b>&#1;\t':-0.5[&&NHX:S=a b:B=90])'81.5/97:f__X':0[note],\
         (007[&95%HPD=\"&#93;\",_x=1],'''q',a-b,'#1',)\
         12[&taxon_id=12,rank=\"no rank\",synonyms=\"p|q&#38;#124;\",former_ids=3]:2[75],(2,1)0.5);\n(one);",
    );
    for trees in [odd.trees, vec![generated(Shape::Ladder, 30_000, 1)]] {
        for &format in Format::value_variants()
            .iter()
            .filter(|&&format| format != Format::Fasta)
        {
            let (clades, mut text): (Vec<_>, _) = (
                trees.iter().map(|tree| (&**tree, NodeId::ROOT)).collect(),
                Vec::new(),
            );
            save::write(&clades, format, &mut text, &Default::default()).unwrap();
            let back = read(&text).trees;
            assert_eq!(back.len(), trees.len());
            for (back, tree) in back
                .iter()
                .zip(&trees)
                .map(|pair| (meaning(pair.0), meaning(pair.1)))
            {
                assert_eq!((back.0, back.1.len()), (tree.0, tree.1.len()), "{format:?}");
                back.1
                    .iter()
                    .zip(tree.1)
                    .for_each(|(back, own)| assert_eq!(*back, own, "{format:?}"));
            }
        }
    }
}

#[test]
fn counts_with_a_tab_and_a_root_with_only_its_number() {
    assert_eq!(shown("4\t1\n((A,B),(C,D));\n"), "((A,B),(C,D));");
    assert_eq!(
        read(r#"{"tree": "(A:1{0},B:1{1}){2};"}"#).trees[0].name(crate::store::NodeId::ROOT),
        ""
    );
}
