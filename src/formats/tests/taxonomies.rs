//! Taxonomies in every format, read through the whole importer.

use super::{
    assert_refused, gzipped, newick_lines, read, read_as_newick, read_with_warning, zipped,
};
use crate::{
    formats::{Dataset, ReadOptions, from_bytes},
    store::{AliasKind, NodeId, Tree, Twt},
};

/// A node as `parent>name/id/rank=synonym~former id`, as far as it has those.
fn describe_taxon(tree: &Tree, node: NodeId) -> String {
    let parent = tree.parent(node).map_or("", |parent| tree.name(parent));
    let fields = [tree.name(node), tree.taxon_id(node), tree.rank(node)].join("/");
    let mut text = format!("{parent}>{}", fields.trim_end_matches('/'));
    for synonym in tree.aliases(node, AliasKind::Synonyms) {
        text += &format!("={synonym}");
    }
    for former_id in tree.aliases(node, AliasKind::FormerIds) {
        text += &format!("~{former_id}");
    }
    text
}

/// The nodes of the first tree in preorder, with spaces between them.
pub(super) fn describe_taxa(twt: &Twt) -> String {
    let tree = &twt.trees[0];
    let taxa: Vec<String> = tree.ids().map(|node| describe_taxon(tree, node)).collect();
    taxa.join(" ")
}

/// Imports a table with the words of `--columns`.
pub(super) fn read_with_columns(text: &str, columns: &str) -> anyhow::Result<Twt> {
    let options = ReadOptions {
        columns: Some(columns.parse().unwrap()),
        ..ReadOptions::default()
    };
    from_bytes(text.as_bytes(), "f", &options)
}

/// Asserts that a table gives a tree with these names, as Newick with no comments, and no warning.
#[track_caller]
pub(super) fn assert_shape(text: &str, shape: &str) {
    let twt = read(text);
    assert_eq!(shape_of(&twt), shape, "{text}");
    assert_eq!(twt.about.warnings, [""; 0], "{text}");
}

pub(super) fn shape_of(twt: &Twt) -> String {
    let newick = newick_lines(twt);
    let outside_comments = newick.split(['[', ']']).step_by(2);
    outside_comments.collect::<String>().replace('\'', "")
}

#[track_caller]
pub(super) fn assert_guessed(twt: &Twt, words: &str) {
    let guesses = &twt.about.guesses;
    assert!(
        guesses.iter().any(|guess| guess.contains(words)),
        "{guesses:?}"
    );
}

#[test]
fn a_table_of_parents_however_it_was_saved() {
    for text in [
        "id,parent,name,rank\n7,1,H. sapiens,species\n1,,Homo,genus\nx,1,12\n",
        "Our list, v2;;;\r\n\r\n Tax ID ;PARENT_ID;Scientific name;Rank;;\r\n;;;\r\n\
         7;1;\"H. sapiens\";Species\r\n1;0;Homo;genus\r\nx;1;12;;;\r\n",
        "# made by hand\n#id\tparent\tname\trank\n\
         7\t1\tH. sapiens\tspecies\n1\t1\tHomo\tgenus\nx\t1\t12\t",
        "sep=|\nid|parent|name|rank\n7|1|H. sapiens|species\n1|NA|Homo|genus\nx|1|12\n",
    ] {
        let twt = read(text);
        let expected = ">Homo/1/genus Homo>H. sapiens/7/species Homo>12/x";
        assert_eq!(describe_taxa(&twt), expected, "{text}");
        assert!(twt.about.warnings.is_empty(), "{text}");
    }
    assert_eq!(
        read_as_newick("name;parent;length;host\na;;;\nb;a;1,5;bat\n"),
        "(b[&host=bat]:1.5)a;"
    );
}

#[test]
fn the_user_may_name_the_columns() {
    let read_with =
        |text: &str, columns: &str| read_with_columns(text, columns).map(|twt| describe_taxa(&twt));
    for (text, columns, expected) in [
        ("Oben,Nr\n,1\n1,2\n", "id=nr,parent=1", ">1/1 1>2/2"),
        ("1,\n2,1\n", "id=1,parent=2,header=none", ">1/1 1>2/2"),
        ("Art,Stamm\nb,a\n", "ranks=Stamm+Art", ">a//stamm a>b//art"),
    ] {
        assert_eq!(read_with(text, columns).unwrap(), expected);
    }
    let error = read_with("Oben,Nr\n,1\n", "id=Nx,parent=1").unwrap_err();
    assert!(error.to_string().contains("no column \"Nx\""), "{error}");
}

#[test]
fn doubtful_rows_are_counted_and_a_cycle_is_named() {
    let orphaned = "id,parent\n1,\n2,9\n3,8\n";
    read_with_warning(
        orphaned,
        "2 taxa are put under \"(orphans)\", having a parent with no row (first on line 3)",
    );
    assert_eq!(
        describe_taxa(&read(orphaned)),
        ">(root) (root)>1/1 (root)>(orphans) (orphans)>2/2 (orphans)>3/3"
    );
    read_with_warning(
        "id,parent\n1,\n2,1\n2,1\n",
        "1 row is left out, having an earlier row's id (first on line 4)",
    );
    assert_refused("id,parent\n1,\n5,2\n2,3\n3,2\n", "cycle");
    assert_refused(
        "id,parent,name\n1,,\"a\n2,1,b\n",
        "f:2: a quote is never closed",
    );
    assert_refused(
        "id,parent,name\n1,,a\n2,1,b\n3,1,c, 1758\n",
        "f:4: this row has 4 cells",
    );
    assert_refused("host,mass\na,1\n", "--metadata");
}

#[test]
fn lineages_and_columns_of_ranks() {
    let lineages = "G1\td__B;p__X;c__X;s__\nG2\td__B; p__X\n";
    assert_eq!(
        describe_taxa(&read(lineages)),
        ">d__B//domain d__B>p__X//phylum p__X>c__X//class c__X>G1/G1 p__X>G2/G2"
    );
    let ranks =
        "Genus,Family,Species\nPoa,Poaceae,Poa annua\n,Poaceae,odd\nPoa,Poaceae,Poa annua\n";
    assert_eq!(
        describe_taxa(&read(ranks)),
        ">Poaceae//family Poaceae>Poa//genus Poa>Poa annua//species Poaceae>odd//species"
    );
}

/// Rows with commas, as one of NCBI's `.dmp` files has them.
fn ncbi_table(rows: &[&str]) -> String {
    rows.iter()
        .map(|row| row.replace(',', "\t|\t") + "\t|\n")
        .collect()
}

#[test]
fn an_ncbi_dump_in_an_archive_or_a_folder() {
    let nodes = ncbi_table(&["7,1,species", "1,1,no rank"]);
    let names = ncbi_table(&[
        "1,root,,scientific name",
        "7,Old,,synonym",
        "7,\"Ca.\" New,,scientific name",
        "7,L. 1758,,authority",
    ]);
    let merged = ncbi_table(&["3,7"]);

    let folder = tempfile::tempdir().unwrap();
    let mut archive = tar::Builder::new(Vec::new());
    for (file_name, text) in [
        ("nodes.dmp", nodes),
        ("names.dmp", names),
        ("merged.dmp", merged),
    ] {
        let path = folder.path().join(file_name);
        std::fs::write(&path, text).unwrap();
        archive.append_path_with_name(&path, file_name).unwrap();
    }
    let open_in_folder = |file_name: &str| {
        let path = folder.path().join(file_name);
        let dataset = Dataset::open(&path, &Default::default(), &Default::default());
        dataset.unwrap().twt
    };

    let from_archive = read(gzipped(&archive.into_inner().unwrap()));
    let from_folder = open_in_folder("");
    let from_one_file = open_in_folder("nodes.dmp");
    for twt in [from_archive, from_folder, from_one_file] {
        assert_eq!(
            describe_taxa(&twt),
            ">root/1/no rank root>\"Ca.\" New/7/species=Old~3"
        );
    }
}

/// Checks a zip archive of `files` that holds a genus, its species, and a synonym of that.
#[track_caller]
fn assert_release_holds_poa(files: &[(&str, &str)]) {
    assert_eq!(
        describe_taxa(&read(zipped(files))),
        ">Poa/1/genus Poa>Poa x/2/species=Aira x"
    );
}

#[test]
fn a_darwin_core_archive() {
    let terms = [
        "parentNameUsageID",
        "acceptedNameUsageID",
        "scientificName",
        "scientificNameAuthorship",
        "taxonRank",
    ];
    let fields: String = (1..)
        .zip(terms)
        .map(|(column, term)| format!("<field index='{column}' term='dwc/{term}'/>"))
        .collect();
    let meta = format!(
        "<archive><core fieldsTerminatedBy='\\t' fieldsEnclosedBy=''>\
         <files><location>../t.txt</location></files>\
         <id index='0'/>{fields}</core></archive>"
    );
    let core = "1\t\t1\tPoa L.\tL.\tgenus\n\
        3\t1\t2\tAira x\t\tspecies\n\
        2\t1\t\tPoa x\t\tspecies\n";
    assert_release_holds_poa(&[("meta.xml", &meta), ("t.txt", core)]);
}

#[test]
fn coldp_in_one_table_or_in_three() {
    let usages = "col:ID\tcol:parentID\tcol:status\tcol:rank\tcol:scientificName\n\
        1\t\taccepted\tgenus\tPoa\n\
        2\t1\taccepted\tspecies\tPoa x\n\
        3\t2\tambiguous synonym\tspecies\tAira x\n";
    assert_release_holds_poa(&[("metadata.yaml", ""), ("NameUsage.tsv", usages)]);

    let names = "ID,scientificName,rank\na,Poa,genus\nb,Poa x,species\nc,Aira x,species\n";
    assert_release_holds_poa(&[
        ("Name.csv", names),
        ("Taxon.csv", "ID,nameID,parentID\n1,a,\n2,b,1\n"),
        ("Synonym.csv", "taxonID,nameID\n2,c\n"),
    ]);
}

#[test]
fn the_open_tree_taxonomy() {
    let piped = |text: &str| text.replace(',', "\t|\t").replace('\n', "\t|\t\n");
    let taxonomy = piped("uid,parent_uid,name,rank\n1,,Poa,genus\n2,1,Poa x,species\n");
    let synonyms = piped("name,uid\nAira x,2\n");
    assert_release_holds_poa(&[
        ("ott/taxonomy.tsv", &taxonomy),
        ("ott/synonyms.tsv", &synonyms),
    ]);
}

#[test]
fn a_plain_table_keeps_its_columns_whatever_their_titles() {
    assert_eq!(
        describe_taxa(&read("id,parent,name,accepted\n1,NA,a,NA\n2,1,b,NA\n")),
        ">a/1 a>b/2"
    );
    assert_eq!(
        read_as_newick("id,name,parent_name\n1,a,\n2,b,a\n"),
        "(b[&id=2])a[&id=1];"
    );
    assert_eq!(
        read_as_newick("name,parent,order\na,,1\nb,a,2\n"),
        "(b[&order=2])a[&order=1];"
    );
    let like_coldp = "id,parent_id,scientific_name,status,habitat\n1,,a,ok,sea\n2,1,b,ok,\n";
    assert!(read_as_newick(like_coldp).contains("habitat=sea"));
    assert_refused("id,parent,name\n", "a header, and no rows");
}
