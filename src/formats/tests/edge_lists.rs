//! Tables of edges, and tables of parents as R and pandas write them.

use super::{
    read, read_as_newick, read_with_warning,
    taxonomies::{assert_guessed, assert_shape, read_with_columns, shape_of},
};

#[test]
fn a_root_needs_no_row() {
    for text in [
        "from,to\nR,a\nR,X\nX,b\n",
        "Source\tTarget\tType\na\tR\tDirected\nX\tR\tDirected\nb\tX\tDirected\n",
        "child;parent\na;R\nX;R\nb;X\n",
        "name,parent\na,R\nX,R\nb,X\n",
        ",parent_name,child_name\n0,R,a\n1,R,X\n2,X,b\n",
        "id,parent,child\n1,R,a\n2,R,X\n3,X,b\n",
        "R\ta\nR\tX\nX\tb\n",
    ] {
        assert_shape(text, "(a,(b)X)R;");
    }
    assert_guessed(&read("from,to\nR,a\nR,b\n"), "parent in column \"from\"");
    assert_shape(
        "\"\",\"V1\",\"V2\"\n\"1\",4,5\n\"2\",5,1\n\"3\",5,2\n\"4\",4,3\n",
        "((1,2)5,3)4;",
    );
    assert_shape("parent,child\n0,1\n1,2\n", "((2)1)0;");
    assert_shape("id,parent\n1,0\n2,1\n", "(2)1;");
    read_with_warning("parent,child\nR,a\nS,b\n", "2 parents are nobody's child");
    read_with_warning("name,parent\nR,\na,R\nb,r\n", "(orphans)");
}

#[test]
fn parents_may_be_names_or_floats() {
    for text in [
        "id,name,parent\n1,R,\n2,X,R\n3,b,X\n",
        ",id,parent_id,name\n0,10,,R\n1,20,10.0,X\n2,30,20.0,b\n",
        "id,parent,name\n1.0,nan,R\n2.0,1.0,X\n3.0,2.0,b\n",
        "id,parent,name\n1,,R\n1.0,1,X\n1.1,1.0,b\n",
        "code,parent,name\nk1,,R\nk2,k1,X\nk3,k2,b\n",
    ] {
        assert_shape(text, "((b)X)R;");
    }
}

#[test]
fn na_is_a_name_unless_r_wrote_it() {
    let tidy = "parent\tnode\tbranch.length\tlabel\n3\t1\t1\ta\n3\t2\t2\tb\n3\t3\tNA\tNA\n";
    assert_shape(tidy, "(a:1,b:2);");
    assert_guessed(&read(tidy), "missing=none");
    assert_eq!(
        shape_of(&read_with_columns(tidy, "missing=none").unwrap()),
        "(a:1,b:2)NA;"
    );
    assert_shape("id,parent,name\n1,,flu\n2,1,HA\n3,1,NA\n", "(HA,NA)flu;");
    assert_shape(
        "name,parent\nWorld,\nNA,World\nCanada,NA\n",
        "((Canada)NA)World;",
    );
}

#[test]
fn a_length_may_be_something_else() {
    assert_shape(
        "id,parent,rank,length\nG,,genus,\na,G,species,1.5\n",
        "(a)G;",
    );
    assert_shape("id,parent,length\nG,,\na,G,29903\n", "(a)G;");
    assert_shape("id,parent,length\nG,,\na,G,long\n", "(a)G;");
    assert_shape("id,parent,length\nG,,\na,G,0.5\n", "(a:0.5)G;");
    assert_shape("parent,child,edge.length\nG,a,2000\n", "(a:2000)G;");
}

#[test]
fn decimal_commas_in_further_columns() {
    let has = |text: &str, attribute: &str| read_as_newick(text).contains(attribute);
    assert!(has("id;parent;mass\n1;;1,250\n2;1;3\n", "mass=1.250"));
    assert!(has(
        "id\tparent\tmass\n1\t\t1,250\n2\t1\t2,5\n",
        "mass=1.250"
    ));
    assert!(has(
        "id\tparent\tmass\n1\t\t1,250\n2\t1\t3\n",
        "mass=\"1,250\""
    ));
    assert!(has(
        "id;parent;pages\n1;;1,2\n2;1;3 to 5\n",
        "pages=\"1,2\""
    ));
}

#[test]
fn numbers_that_label_inner_nodes_are_supports() {
    let text = "parent,node,label,host\n5,1,10,x\n5,2,b,x\n4,3,c,x\n4,4,NA,x\n4,5,95/0.9,cow\n";
    let twt = read(text);
    let tree = &twt.trees[0];
    let supports: Vec<&str> = tree.ids().filter_map(|node| tree.support(node)).collect();
    assert_eq!(supports, ["95/0.9"]);
    let names: Vec<&str> = tree.ids().map(|node| tree.name(node)).collect();
    assert_eq!(names, ["", "c", "", "10", "b"]);
    assert!(read_as_newick(text).contains("host=cow"));
    assert_guessed(&twt, "--columns name=label");
    let named = read_with_columns(text, "name=label").unwrap();
    let tree = &named.trees[0];
    assert!(tree.ids().any(|node| tree.name(node) == "95/0.9"));
}

#[test]
fn a_round_id_may_have_an_exponent() {
    for text in [
        "id,parent,name\n100000,NA,R\n12000000,1e+05,X\n3,1.2e+07,b\n",
        "id,parent,name\n1e+05,NA,R\n1.2e+07,100000,X\n3,1.2e+07,b\n",
    ] {
        assert_shape(text, "((b)X)R;");
        assert!(read_as_newick(text).contains("taxon_id=100000"));
    }
}
