//! QIIME 2's archives.

use super::{
    assert_refused, read, read_as_newick,
    taxonomies::{assert_guessed, shape_of},
    zipped,
};
use crate::formats::{source::ReadContext, table::Table};

/// An artifact with one file of data, whose provenance tells of another type.
fn artifact(artifact_type: &str, file_name: &str, text: &str) -> Vec<u8> {
    let metadata = format!("uuid: u\ntype: {artifact_type}\nformat: F\n");
    zipped(&[
        ("u/provenance/metadata.yaml", "type: Other\n"),
        ("u/metadata.yaml", &metadata),
        ("u/VERSION", "QIIME 2\narchive: 5\n"),
        (&format!("u/data/{file_name}"), text),
    ])
}

#[test]
fn an_artifact_stands_for_its_data() {
    let rooted = artifact("Phylogeny[Rooted]", "tree.nwk", "(a,b);");
    assert_eq!(read_as_newick(&rooted), "(a,b);");
    assert_guessed(&read(rooted), "QIIME 2 Phylogeny[Rooted]");
    let unrooted = artifact("Phylogeny[Unrooted]", "tree.nwk", "(a,b,c);");
    assert_guessed(&read(unrooted), "root is arbitrary");
    let fasta = ">a\nAC\n>b\nA-\n";
    let aligned = artifact(
        "FeatureData[AlignedSequence]",
        "aligned-dna-sequences.fasta",
        fasta,
    );
    assert_eq!(read(aligned).about.format, "fasta");
}

#[test]
fn a_taxonomy_is_a_tree_or_metadata() {
    let table = "Feature ID\tTaxon\na\tk__B; p__P\nb\tk__B; p__\n";
    let bytes = artifact("FeatureData[Taxonomy]", "taxonomy.tsv", table);
    assert_eq!(shape_of(&read(&bytes)), "((a)p__P,b)k__B;");

    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let progress = Default::default();
    let metadata = Table::read(file.path(), &ReadContext::new(&progress)).unwrap();
    assert_eq!(metadata.row_count, 2);
}

#[test]
fn other_artifacts_are_refused_by_their_type() {
    for artifact_type in ["FeatureTable[Frequency]", "Visualization"] {
        assert_refused(artifact(artifact_type, "tree.nwk", "(a,b);"), artifact_type);
    }
    assert_refused(
        artifact("Phylogeny[Rooted]", "x", ""),
        "lacks its data/tree.nwk",
    );
}
