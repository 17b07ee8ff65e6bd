//! Tests of the tree formats other than plain Newick, and of all writers.

use clap::ValueEnum;

use super::{assert_refused, read, read_as_newick, read_with_warning};
use crate::{
    formats::{
        generate::Shape,
        save::{self, Clade, Format},
    },
    store::{NodeId, Tree, note::split_note},
    testing::generated,
};

/// A file that stops after its first tree, with the block of trees still open.
const UNFINISHED_NEXUS: &str = "#nexus [it's a run]\n\
    BEGIN TAXA; TAXLABELS a[&!color=#ff0000] 'b c' d; END;\n\
    begin notes; text 'end; tree x = (y,z);'; end;\n\
    Begin trees; Translate 1 a, 2 'b c', 3 d;\n \
    tree one [&lnP=-3] = [&R] ((1:1,2:[&r=2]1)2:1,3:2);\n";
const FIRST_NEXUS_TREE: &str =
    "[&name=one][&lnP=-3][&R]((a[&!color=#ff0000]:1,'b c'[&r=2]:1)2:1,d:2);";

#[test]
fn nexus_labels_are_keys_or_numbers_of_taxa() {
    let two_blocks = format!("{UNFINISHED_NEXUS}end; begin trees; utree * two = (3,1); end;");
    assert_eq!(
        read_as_newick(two_blocks),
        format!("{FIRST_NEXUS_TREE}\n[&name=two](d,a[&!color=#ff0000]);")
    );
    assert_eq!(
        read_as_newick("#NEXUS\nbegin trees; translate 1 x, 2 y, 3 top; tree tree_1=(1,2)3; end;"),
        "(x,y)top;"
    );
    read_with_warning(
        format!("{UNFINISHED_NEXUS} tree t = (1,9); end;"),
        "1 leaf has a number that is not in the translate table",
    );
}

#[test]
fn nexus_that_is_still_being_written_gives_its_whole_trees() {
    assert_eq!(
        read_with_warning(UNFINISHED_NEXUS, "still be being written"),
        FIRST_NEXUS_TREE
    );
    let next_tree = "tree two = [&R] ((1:1,'b c':[&r=2]1):1,3:2)";
    for cut in "tree t".len()..=next_tree.len() {
        let file = [UNFINISHED_NEXUS, &next_tree[..cut]].concat();
        assert_eq!(read_with_warning(file, "left out"), FIRST_NEXUS_TREE);
    }
}

#[test]
fn faulty_nexus_is_refused() {
    assert_refused(
        format!("{UNFINISHED_NEXUS} tree t = (1:x,2); end;"),
        "f:6:14: the branch length \"x\"",
    );
    assert_refused(
        "#NEXUS\nbegin trees; translate 1 a 2 b; end;",
        "translate table",
    );
    assert_refused("#NEXUS\nbegin taxa; end;", "holds no tree");
}

fn phyloxml_file(clades: &str) -> String {
    format!(
        "<?xml version='1.0'?><p:phyloxml xmlns:p='p'>\
         <phylogeny rooted='false'>{clades}</phylogeny></p:phyloxml>"
    )
}

#[test]
fn phyloxml() {
    let file = phyloxml_file(
        "<clade><confidence>90</confidence>\
         <clade branch_length='2'><name>A &amp; &#66;</name></clade>\
         <clade><branch_length>1</branch_length><sequence><name>s</name></sequence>\
         <taxonomy><code>HUMAN</code><rank>species</rank></taxonomy>\
         <property ref='x:depth'><![CDATA[<3]]]></property></clade></clade>",
    );
    let leaf = "HUMAN[&taxon_id=\"\",rank=species][&sequence=s,code=HUMAN,depth=\"<3&#93;\"]:1";
    assert_eq!(read_as_newick(&file), format!("[&U]('A & B':2,{leaf})90;"));
    assert_refused(&file[..150], "f:1:");
    assert_refused(
        phyloxml_file("<clade branch_length='1,5'/>"),
        "is not a number",
    );
}

#[test]
fn declared_xml_entities_are_refused() {
    for definition in ["SYSTEM 'other.txt'", "'&b;&b;'"] {
        let start = format!(
            "<!DOCTYPE p [<!ENTITY b 'x'><!ENTITY a {definition}>]><phyloxml><phylogeny><clade"
        );
        assert_refused(format!("{start}><name>&a;</name>"), "never expanded");
        assert_refused(format!("{start} id='&a;'>"), "entity");
    }
}

/// A file with the nodes `a`, `r` and `b`, and an edge for each source and target.
fn nexml_file(edges: &[(&str, &str)]) -> String {
    let otus = "<otu id='o1' label='One'/><otu id='o2'/>";
    let nodes = "<node id='a' otu='o1'><meta property='x:k' content='v'/></node>\
                 <node id='r'/><node id='b' otu='o2'/>";
    let edges: String = edges
        .iter()
        .map(|(source, target)| format!("<edge source='{source}' target='{target}' length='2'/>"))
        .collect();
    format!("<nexml>{otus}<trees><tree>{nodes}{edges}</tree></trees></nexml>")
}

#[test]
fn nexml() {
    assert_eq!(
        read_as_newick(nexml_file(&[("r", "b"), ("r", "a")])),
        "(o2:2,One[&k=v]:2);"
    );
    assert_refused(nexml_file(&[("a", "b"), ("b", "a")]), "cycle");
    assert_refused(nexml_file(&[("r", "b"), ("a", "b")]), "two parents");
    assert_refused(nexml_file(&[("r", "b")]), "2 roots");
    assert_refused(nexml_file(&[("r", "z")]), "\"z\"");
}

#[test]
fn auspice() {
    let root = r#"{"children":[{"name":"a","node_attrs":{"div":3,"host":{"value":"bat"}},
        "branch_attrs":{"mutations":{"S":["A1B","C2D"]}}}],"name":"r","node_attrs":{"div":1}}"#;
    let tree = "(a[&div=3,host=bat][&S_mutations=\"A1B C2D\"]:2)r[&div=1];";
    let two_trees = format!(r#"{{"meta":{{"tree":[1]}},"tree":[{root},{root}]}}"#);
    assert_eq!(read_as_newick(two_trees), format!("{tree}\n{tree}"));
    assert_refused(format!(r#"{{"tree":{}"#, &root[..60]), "cut off");
    assert_refused(
        r#"{"tree":{"node_attrs":{"div":"far"}}}"#,
        "is not a number",
    );
}

#[test]
fn auspice_may_nest_to_any_depth() {
    let opening = "{\"children\":[".repeat(100_000);
    let closing = "]}".repeat(100_000);
    let twt = read(format!("{{\"tree\":{opening}{{}}{closing}}}"));
    assert_eq!(twt.trees[0].summary().depth, 100_000);
}

#[test]
fn the_numbers_of_jplace_edges_are_not_labels() {
    assert_eq!(
        read_as_newick(r#"{"placements":[],"tree":"(a:1[0],b:2[1]);"}"#),
        "(a[&edge=0]:1,b[&edge=1]:2);"
    );
    let root_without_length = read(r#"{"tree": "(A:1{0},B:1{1}){2};"}"#);
    assert_eq!(root_without_length.trees[0].name(NodeId::ROOT), "");
}

#[test]
fn json_that_is_invalid_or_has_no_tree_is_refused() {
    assert_refused("{\"a\":\n1 2}", "f:2:");
    assert_refused("{}", "no \"tree\"");
}

#[test]
fn repeated_names_are_counted() {
    read_with_warning(
        "((x,y),(z,x,x),,);",
        "2 leaves have the name of another, such as \"x\"",
    );
}

#[test]
fn counts_with_a_tab_do_not_make_newick_a_table() {
    assert_eq!(read_as_newick("4\t1\n((A,B),(C,D));\n"), "((A,B),(C,D));");
}

/// All that a node says, whatever the order and grouping of its attributes.
fn describe_node(tree: &Tree, node: NodeId) -> String {
    let note = split_note(tree.note(node));
    let mut attributes = note.attributes;
    attributes.sort();
    let comments = note.other_comments;
    let parent = tree.parent(node);
    let label = tree.label(node);
    let length = tree.length(node);
    let taxon: Vec<_> = tree.taxon_attributes(node).collect();
    format!("{parent:?} {label:?} {length:?} {taxon:?} {attributes:?} {comments:?}")
}

fn assert_reads_back_whole(clades: &[Clade], format: Format) {
    let mut text = Vec::new();
    save::write(clades, format, &mut text, &Default::default()).unwrap();
    let copies = read(&text).trees;
    assert_eq!(copies.len(), clades.len());
    for (copy, &Clade { tree: original, .. }) in copies.iter().zip(clades) {
        assert_eq!(copy.preamble(), original.preamble(), "{format:?}");
        assert_eq!(copy.ids().count(), original.ids().count(), "{format:?}");
        for node in original.ids() {
            assert_eq!(
                describe_node(copy, node),
                describe_node(original, node),
                "{format:?}"
            );
        }
    }
}

#[test]
fn what_is_written_reads_back_whole() {
    let awkward = read(
        "[&name=\"a=b\"][&U](('=1+1'[&h={1,2},length=3,m=\"x,y\",m=\"\"]:1e-9,\
         ' it''s <b>&#1;\t':-0.5[&&NHX:S=a b:B=90])'81.5/97:f__X':0[note],\
         (007[&95%HPD=\"&#93;\",_x=1],'''q',a-b,'#1',)\
         12[&taxon_id=12,rank=\"no rank\",synonyms=\"p|q&#38;#124;\",former_ids=3]:2[75],\
         (2,1)0.5,(3,4)60/NA,(5,6)'[pp1=0.9]',(7,8)Node3/97);\n(one);",
    );
    let deep = generated(Shape::Ladder, 30_000, 1);
    for trees in [awkward.trees, vec![deep]] {
        let clades: Vec<Clade> = trees.iter().map(|tree| Clade::whole(tree)).collect();
        for &format in Format::value_variants() {
            if format != Format::Fasta {
                assert_reads_back_whole(&clades, format);
            }
        }
    }
}
