//! The tables of lineages and of ranks that classifiers and profilers write.

use super::{
    assert_refused, read, read_as_newick, read_with_warning,
    taxonomies::{assert_guessed, assert_shape, describe_taxa, read_with_columns, shape_of},
};

#[test]
fn row_names_of_r_and_pandas_are_the_leaves() {
    for text in [
        "\"\",\"Kingdom\",\"Genus\"\n\"ACGT\",\"B\",\"G\"\n\"TTGA\",\"B\",NA\n",
        "\"Kingdom\"\t\"Genus\"\n\"ACGT\"\t\"B\"\t\"G\"\n\"TTGA\"\t\"B\"\tNA\n",
        "\"Kingdom\" \"Genus\" \"a note\"\n\"ACGT\" \"B\" \"G\" 1\n\"TTGA\" \"B\" NA 2\n",
        "Kingdom,Genus\nACGT,B,G\nTTGA,B,NA\n",
        "\"\";\"tax.Kingdom\";\"tax.Genus\";\"boot.Genus\"\nACGT;B;G;99\nTTGA;B;NA;12\n",
        "Unnamed: 0,Rank1,Rank2\nACGT,B,G\nTTGA,B,nan\n",
        ",sequence,Kingdom,Genus\n0,ACGT,B,G\n1,TTGA,B,\n",
    ] {
        assert_shape(text, "((ACGT)G,TTGA)B;");
        assert_guessed(&read(text), "names the leaves");
    }
    let numbered = ",Kingdom,Genus\n1,B,G\n2,B,G\n3,B,H\n";
    read_with_warning(numbered, "--columns id=1");
    assert_eq!(
        shape_of(&read_with_columns(numbered, "id=1").unwrap()),
        "((1,2)G,(3)H)B;"
    );
    assert_shape(
        "common,Family,Genus\ncat,F,Felis\nlion,F,Panthera\n",
        "(Felis,Panthera)F;",
    );
}

#[test]
fn confidences_and_padding_are_no_part_of_a_lineage() {
    for text in [
        "a\tB(100);P(97);G(80);\nb\tB(100);P(51);P_unclassified(51);\n",
        "a\tB;P;G;\nb\tB;P;unclassified;\n",
        "OTU\tSize\tTaxonomy\na\t9\tB(100);P(100);G(99);\nb\t2\tB(99);P(98);unclassified(98);\n",
        "OTU,Kingdom,Phylum,Genus\na,B(100),P(97),G(80)\nb,B(99),P(51),P_unclassified(51)\n",
        "a\td:B(1.00),p:P(0.97),g:G(0.80)\t+\td:B,p:P,g:G\n\
         b\td:B(1.00),p:P(0.91),g:H(0.20)\t+\td:B,p:P\n",
        "a\t\tB\tdomain\t1.0\tP\tphylum\t0.9\tG\tgenus\t0.8\n\
         b\t-\tB\tdomain\t1.0\tP\tphylum\t0.9\n",
        "Feature ID\tTaxon\n#q2:types\tcategorical\na\tB; P; G; __\nb\tB;P;g__;D_6__\n",
    ] {
        assert_shape(text, "(((a)G,b)P)B;");
    }
    assert_shape("Feature ID\tTaxon\na\tB\nb\tB\n", "(a,b)B;");
    let padded = "a\tB(100);P(97);\nb\tB(88);B_unclassified(88);\n";
    assert!(read_as_newick(padded).contains("[&confidence=97]"));
    assert_guessed(&read(padded), "missing=none");
    let kept = read_with_columns(padded, "missing=none").unwrap();
    assert_eq!(shape_of(&kept), "((a)P,(b)B_unclassified)B;");
    assert_shape(
        "a\tB;Clade(1)\nb\tB;Clade(2)\n",
        "((a)Clade(1),(b)Clade(2))B;",
    );
}

#[test]
fn a_profile_describes_inner_taxa() {
    for start in [
        "",
        "#SampleID\tMetaphlan2_Analysis\n",
        "#mpa_vJan21\n#/bin/metaphlan a,b\n#SampleID\tx\n#clade_name\tshare\textra\n",
        "#mpa_v30\nclade_name\tshare\n",
        "ID\tshare\n",
    ] {
        let text = format!("{start}k__B\t100\nk__B|g__G\t60\nk__B|g__G|s__G_unclassified\t60\n");
        assert_shape(&text, "((s__G_unclassified)g__G)k__B;");
        assert!(read_as_newick(&text).ends_with("=100];"), "{text}");
    }
    let unknown_first =
        "#clade_name\tNCBI_tax_id\tshare\nUNKNOWN\t-1\t9\nk__B\t2\t91\nk__B|p__P\t2|7\t91\n";
    assert_shape(unknown_first, "(UNKNOWN,(p__P)k__B)(root);");
    read_with_warning(
        "taxonomy\tn\nk__B;__\t1\nk__B;p__\t2\n",
        "1 row gives values",
    );
}

#[test]
fn kraken_reports_of_every_width() {
    let expected = ">root/1 root>Bac/2/domain Bac>Group/5 Group>A b/7/species root>Vir/9/domain";
    let names = ["root", "  Bac", "    Group", "      A b", "  Vir"];
    let ids = [1, 2, 5, 7, 9];
    let codes = ["R", "D", "D1", "S", "D"];
    for (start, counts) in [
        ("", " 50.00\t5\t0"),
        ("# a remark\n", "50.00\t5\t0\t70\t60"),
    ] {
        let row = |i: usize| format!("{counts}\t{}\t{}\t{}\n", codes[i], ids[i], names[i]);
        let text = start.to_owned() + &(0..5).map(row).collect::<String>();
        assert_eq!(describe_taxa(&read(&text)), expected);
        assert!(read_as_newick(&text).contains("percent=50.00,clade_reads=5,direct_reads=0"));
    }
    let unique = "# KrakenUniq\n\n%\treads\ttaxReads\tkmers\tdup\tcov\ttaxID\trank\ttaxName\n\
        1\t3\t3\t40\t2.6\tNA\t0\tno rank\tunclassified\n\
        99\t9\t0\t40\t2.6\t1e-3\t1\tno rank\troot\n\
        99\t9\t9\t40\t2.6\t1e-3\t2\tgenus\t  G";
    assert_shape(unique, "(unclassified,(G)root)(root);");
    assert!(read_as_newick(unique).contains("kmers=40"));
    assert_refused(
        "9\t9\t0\tR\t1\troot\n9\t9\t0\tD\t2\tB\n9\t9\t9\tP\t3\tP\n",
        "indentation",
    );
    assert_refused(
        "9\t9\t0\tR\t1\troot\n9\t9\t0\tD\t2\t  B\n9\t9\n",
        "f:3: expected a row",
    );
}

#[test]
fn a_taxon_id_is_that_of_the_end_of_its_lineage() {
    let plain = "7\tcellular organisms;Homo;Homo x\n5\tcellular organisms;Homo\n";
    assert_eq!(
        describe_taxa(&read(plain)),
        ">cellular organisms cellular organisms>Homo/5 Homo>Homo x/7"
    );
    let as_leaves = read_with_columns(plain, "name=1").unwrap();
    assert_eq!(
        shape_of(&as_leaves),
        "(((7)Homo x,5)Homo)cellular organisms;"
    );
    let full = "7\tV;C;D;x\t1;2;3;7\tx\tspecies\tdomain;clade;clade;species\n\
        3\tV;C;D\t1;2;3\tD\tclade\tdomain;clade;clade\n";
    assert_eq!(
        describe_taxa(&read(full)),
        ">V//domain V>C//clade C>D/3/clade D>x/7/species"
    );
    let silva = "A;\t2\tdomain\t\t\nA;P;\t11\tphylum\t\t138\n";
    assert_eq!(describe_taxa(&read(silva)), ">A/2/domain A>P/11/phylum");
    assert_shape("7\tk__B; p__P\n5\tk__B; p__P\n", "((7,5)p__P)k__B;");
}

#[test]
fn lineages_with_no_header() {
    assert_shape(
        "a,d__B;p__P;c__C\nb,d__B;p__P;c__D\n",
        "(((a)c__C,(b)c__D)p__P)d__B;",
    );
    assert_shape("lineage\nk__B\nk__B|p__P\nk__B|p__Q\n", "(p__P,p__Q)k__B;");
    assert!(read_with_warning("Our run\na\tB;P\nb\tB;P\n", "line 1").contains("taxon_id=a"));
    assert_shape("d__B;p__P\nd__B;p__Q\n", "(p__P,p__Q)d__B;");
    assert_shape("a\tUnassigned\nb\tB;P\n", "((a)Unassigned,((b)P)B)(root);");
    assert_refused("sample\thosts\na\tcat;dog\nb\tbat;rat\n", "--metadata");
}

#[test]
fn a_summary_of_mothur() {
    let text = "taxlevel\trankID\ttaxon\tdaughterlevels\ttotal\n\
        0\t0\tRoot\t1\t9\n1\t0.1\tB\t2\t9\n2\t0.1.1\tP\t0\t4\n2\t0.1.10\tQ\t0\t5\n";
    assert_shape(text, "((P,Q)B)Root;");
}

#[test]
fn the_length_of_a_contig_is_an_attribute() {
    let text = "contig\tlength\ttaxonomy\nc1\t50\tV;C\nc2\t70\tV;C\n";
    assert_shape(text, "((c1,c2)C)V;");
    assert!(read_as_newick(text).contains("length=70"));
    assert_guessed(&read(text), "--columns length=2");
    assert!(shape_of(&read_with_columns(text, "length=2").unwrap()).contains("c2:70"));
}

#[test]
fn an_epithet_is_named_with_its_genus() {
    let ranks = "Genus,Species\nSalix,alba\nSalix,Salix alba\nSalix,Salix nigra\n";
    assert_shape(ranks, "(Salix alba,Salix nigra)Salix;");
    assert_guessed(&read(ranks), "binomials=none");
    let kept = read_with_columns(ranks, "binomials=none").unwrap();
    assert_eq!(shape_of(&kept), "(alba,Salix alba,Salix nigra)Salix;");
    assert_shape(
        "a\tf__F; g__G; s__coli\nb\tf__F; g__; s__coli\n",
        "(((a)s__G coli)g__G,(b)s__coli)f__F;",
    );
}

#[test]
fn a_taxon_id_makes_no_leaf() {
    for text in [
        "9606\tE;Homo x\n562\tE;Pan y\n",
        "9606\tE;;Homo x;\n562\tE;;Pan y;\n",
        "file\treads\ttaxon_id\ttaxon_name\nf\t5\t9606\tE;Homo x;\nf\t4\t562\tE;Pan y;\n",
        "tax_id\tabundance\tspecies\tkingdom\n9606\t0.5\tHomo x\tE\n562\t0.5\tPan y\tE\n",
    ] {
        assert_shape(text, "(Homo x,Pan y)E;");
        assert!(read_as_newick(text).contains("taxon_id=562"), "{text}");
        assert_guessed(&read(text), "last taxon");
    }
    assert_shape(
        "reads\ttaxon_id\ttaxon_name\n5\t9606\tE;Homo x;\n4\t562\tE;Pan y;\n3\tNA\tunclassified\n",
        "((Homo x,Pan y)E,unclassified)(root);",
    );
    let numbered_leaves = "7\tk__B; p__P\n5\tk__B; p__Q\n";
    assert_shape(numbered_leaves, "((7)p__P,(5)p__Q)k__B;");
    assert_guessed(&read(numbered_leaves), "--columns taxid=1");
    let as_taxa = read_with_columns(numbered_leaves, "taxid=1").unwrap();
    assert_eq!(shape_of(&as_taxa), "(p__P,p__Q)k__B;");
    assert_shape("1\tB;P\n2\tB;Q\n", "((1)P,(2)Q)B;");
}

#[test]
fn sections_and_series_are_ranks_among_ranks() {
    for text in [
        "Genus,Section,Series,Species\nA,B,C,D\n",
        "Species,Series,Section,Genus\nD,C,B,A\n",
        "Family,Genus,Section,Subsection\nA,B,C,D\n",
        "Order,Section,Family,Genus\nA,B,C,D\n",
    ] {
        assert_shape(text, "(((D)C)B)A;");
    }
    let plots = "Genus,Species,Height,Section\nA,B,2,north\n";
    assert_shape(plots, "(B)A;");
    assert_guessed(&read(plots), "\"Section\" is an attribute");
}

#[test]
fn an_empty_last_column_may_hide_row_names() {
    read_with_warning(
        "Family\tGenus\tSpecies\na\tF\tG\t\nb\tF\tH\t\n",
        "col.names=NA",
    );
}
