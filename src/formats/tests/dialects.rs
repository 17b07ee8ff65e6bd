//! Trees as other programs write them: with names before them, in tables, or beyond the standard.

use proptest::{collection::vec, sample::select};

use super::{FILE_NAME, assert_refused, newick_lines, read, read_as_newick, read_with_warning};
use crate::{
    formats::{ReadAs, ReadOptions, from_bytes},
    testing::property::for_all,
};

fn leaf_names(text: &str) -> Vec<String> {
    let tree = &read(text).trees[0];
    let leaves = tree.leaf_nodes().iter();
    leaves.map(|&leaf| tree.name(leaf).into()).collect()
}

fn read_as(text: &str, kind: ReadAs) -> crate::store::Twt {
    let options = ReadOptions {
        read_as: Some(kind),
        ..ReadOptions::default()
    };
    from_bytes(text.as_bytes(), FILE_NAME, &options).unwrap()
}

#[test]
fn a_name_before_a_tree_is_kept() {
    for text in [
        "g1: (a,b);\ng2: (c,d);\n",
        "g1:(a,b);\n\ng2:(c,d);",
        "g1\t(a,b);\ng2\t(c,d);\n",
        "g1 (a,b);\ng2 (c,\nd);\n",
        "# trees\ng1 = (a,b);\nTree g2 = (c,d);\n",
        ">g1\n(a,b);\n>g2\n(c,d);\n",
        "gene\ttree\tsites\ng1\t(a,b);\t5\ng2\t(c,d);\t7\n",
        "\"gene\",\"tree\"\n\"g1\",\"(a,b);\"\n\"g2\",\"(c,d);\"\n",
    ] {
        assert_eq!(
            read_as_newick(text),
            "[&name=g1](a,b);\n[&name=g2](c,d);",
            "{text}"
        );
        assert!(read(text).about.warnings.is_empty(), "{text}");
    }
    assert_eq!(read_as_newick("t = [&U] (a,b);"), "[&name=t][&U](a,b);");
    read_with_warning("Gene trees\ng1: (a,b);\n", "1 line has no tree");
    read_with_warning("gene\ttree\ng1\tNA\ng2\t(a,b);\n", "1 line has no tree");
    read_with_warning("g1: (a,b);\ng2: failed\n", "1 line has no tree");
}

#[test]
fn a_trace_gives_the_trees_of_its_column() {
    let trace = "Iteration\tPosterior\tpsi\tother\n0\t-1\t[&R](a,b);\t(x,y);\n";
    assert_eq!(
        read_with_warning(trace, "1 row has several trees"),
        "[&name=\"Iteration 0\"][&R](a,b);"
    );
    assert_eq!(
        read_as_newick("(a,b);\t0.7\n(b,c);\t0.3\n"),
        "(a,b);\n(b,c);"
    );
    read_with_warning("state\ttree\n0\t(a,b);\n1\t(a,b", "left out");
    let cells = "\t0.123456789".repeat(9000);
    let wide = format!(
        "state{cells}\ttree\n5{cells}\t({}b);\n",
        ",".repeat(200_000)
    );
    assert_eq!(read(wide).trees[0].summary().leaves, 200_001);
}

#[test]
fn a_taxonomy_with_parentheses_stays_a_taxonomy() {
    for text in [
        "id\tparent\tname\tauthor\n1\t\tAus\t(Smith, 1900)\n2\t1\tBus\t(Ode, 1901)\n",
        "name;author;parent\nAus;(Smith, 1900);\nBus;;Aus\n",
        "id,author,parent\n1,\"(Smith, 1900)\",\n2,,1\n",
    ] {
        assert_eq!(read(text).about.format, "parents", "{text}");
    }
    let with_trees = "id\tparent\ttree\n1\t\t(a,b);\n2\t1\t(c,d);\n";
    assert_eq!(read_as(with_trees, ReadAs::Table).about.format, "parents");
}

#[test]
fn a_header_may_be_longer_than_the_sample() {
    let titles: String = (0..9000).map(|n| format!("\tsample_{n}")).collect();
    let cells = "\t0".repeat(9000);
    for start in ["id", "# Constructed from biom file\n#OTU ID"] {
        let text =
            format!("{start}{titles}\ttaxonomy\no1{cells}\tk__A;p__B\no2{cells}\tk__A;p__C\n");
        assert_eq!(read(text).about.format, "lineages");
    }
}

#[test]
fn a_simulation_gives_its_trees() {
    let ms = "ms 2 2 -T -r 1 9 -t 1\n11 22 33\n\n//\n[4](1:0.5,2:0.5);\n[5](1:2,2:2);\n\
              segsites: 2\npositions: 0.1 0.5\n01\n10\n\n//\n(2:1,1:1);\ntime:\t1\t2\nsegsites: 0\n";
    assert_eq!(
        read_as_newick(ms),
        "[4](1:0.5,2:0.5);\n[5](1:2,2:2);\n(2:1,1:1);"
    );
    assert_refused("ms 2 1 -t 1\n1 2 3\n\n//\nsegsites: 0\n", "with -T");
}

#[test]
fn brackets_in_names_are_kept() {
    let names = [
        "[Clostridium]_leptum",
        "[Ruminococcus] gnavus",
        "s__[Eubacterium]_rectale",
        "g__[Prevotella]",
        "[Candida]",
        "X1.1/3-9_Zea_mays[4577].1",
        "GCF_1 [Bacillus] caldolyticus",
    ];
    assert_eq!(leaf_names(&format!("({}:1);", names.join(":1,"))), names);
    let nexus = "#NEXUS\nbegin taxa; taxlabels a [Clostridium]_x s__[Aus]_y; end;\n\
                 begin trees; translate 1 a, 2 [Clostridium]_x, 3 s__[Aus]_y; tree t=(1,2,3); end;";
    assert_eq!(leaf_names(nexus), ["a", "[Clostridium]_x", "s__[Aus]_y"]);
    let strict = read_as("([Aus]_b,c);", ReadAs::Newick);
    assert_eq!(newick_lines(&strict), "(_b[Aus],c);");
}

#[test]
fn comments_stay_comments() {
    let text =
        "[&R] ((a[&x=1],b[comment]:1,[note]c,d [Homo sapiens] :2):1[95],([Left](e,f))[Top]:1);";
    assert_eq!(leaf_names(text), ["a", "b", "c", "d", "e", "f"]);
    assert!(read(text).about.guesses.is_empty());
}

#[test]
fn a_length_that_was_not_computed_is_missing() {
    read_with_warning("(a:NaN,b:NaN);", "2 lengths are missing");
    let text = "(a:NaN,b:-nan,c:NA,d:inf,e:-Infinity,f:1.#QNAN,g:1);";
    assert_eq!(read_with_warning(text, "6 missing"), "(a,b,c,d,e,f,g:1);");
}

#[test]
fn a_network_opens_with_a_warning() {
    let network = read("((a:1:90,(b:1)#H1:1::0.7):1,(#H1:1:80:0.3,c:1):1);");
    assert!(network.about.warnings[0].contains("so 1 leaf is no taxon"));
    let written = newick_lines(&network);
    assert!(written.contains("[&gamma=0.7]:1"), "{written}");
    assert!(written.contains("[&support=80,gamma=0.3]:1"), "{written}");
    for text in [
        "((a,(b)x#LGT2),(x#LGT2,c));",
        "((a,(b)#H1:::0.9),(#H1:::0.1,c));",
        "((a,(b)#1),(#1,c));",
    ] {
        read_with_warning(text, "network");
    }
    for tree in ["(7_1#2,7_3#2,(a #1,b #1)#1);", "(a#H1,b#H1);"] {
        assert!(read(tree).about.warnings.is_empty(), "{tree}");
    }
    assert_refused("(chr2:10:0.5,b:1);", "single quotes");
    assert_refused("(lane#2:10:0.5,b:1);", "single quotes");
}

#[test]
fn nexus_keeps_the_comments_before_a_tree() {
    let twt = read(
        "#NEXUS\nbegin trees; translate 1 a, 2 b;\n\
         tree tree_1 [p = 0.8, P = 0.8] = [&W 0.8] (1,2);\ntree tree_2 = [&U] [&W 1/3] (1,2);\n\
         tree tree_3 = [&U] (1[&prob=1.0e+00,prob(percent)=\"100\",prob+-sd=\"100+-0\"]:2e-01\
         [&length_mean=2e-01,length_95%HPD={1e-01,3e-01}],2:1); end;",
    );
    let preambles: Vec<&str> = twt.trees.iter().map(|tree| tree.preamble()).collect();
    assert_eq!(
        preambles,
        ["[p = 0.8, P = 0.8][&W 0.8]", "[&U][&W 1/3]", "[&U]"]
    );
    assert_eq!(twt.trees[2].summary().total_length, 1.2);
}

#[test]
fn a_damaged_file_of_any_dialect_is_read_or_refused() {
    const FILES: &[&str] = &[
        "n\ttree\n0\t[&R](a,b);\t1\n1\t(a,b);",
        "g = (a,[Aus]_b[1].2,(c)#H1:1::0.5,#H1);\n>h\n(a,b);",
        "ms\n//\n[3](1,2);\nsegsites: 1\n0",
        ">P1;a\nx\nMK/L*\nC; c\n>P1;b\n\nMK-L*",
        ">ss_pred\nCC\n>a\nMK\n>b\nMaK",
        "MSF: 2 ..\nName: a Len: 2\nName: b Len: 1\n//\n 1\na AC\nb A",
        "#mega\n!Format indel=_;\n#a_{g} A_ [c]\n#b \"c\" ..\n",
        "2 3 GI\nG 2 1 2\na\nb c\n1\nATG 3\n...",
        "#NEXUS begin data; format interleave; matrix\n[Aus]_b 0{12}\n;end;",
    ];
    let mutation = (0..100usize, select(&b"()[]{},:;#>!\"'_*/ \t\n\x0019"[..]));
    let damage = (select(FILES), vec(mutation, 0..4), 0..150usize);
    for_all(3000, damage, |(file, mutations, length)| {
        let mut text = file.as_bytes().to_vec();
        for (offset, byte) in mutations {
            text[offset % file.len()] = byte;
        }
        text.truncate(length);
        if let Err(error) = from_bytes(&text, FILE_NAME, &Default::default()) {
            assert!(format!("{error:#}").starts_with(FILE_NAME), "{error:#}");
        }
    });
}
