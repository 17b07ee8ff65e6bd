//! Alignments: their rows beside a tree, marked cells, and the export of a block.

use std::fs;

use crate::{store::LeafRank, testing::TestSession};

#[test]
fn sequences_follow_their_leaves_and_a_block_is_written() {
    let fasta = ">c third\nAC-GTA\n>a\nACGGTA\n>z\nACGGTA\n>b\nTTGGTN\n";
    let mut session = TestSession::new(&["((a,b),(c,d));", fasta]);
    assert_eq!(
        session.snapshot().banner.as_ref().unwrap().notes[0],
        "3 leaves with a sequence, 1 with none; 1 sequence with no leaf, not shown"
    );

    for (line, note) in [
        ("motif YGT", "1 hit, in 1 row"),
        ("motif g+t --regex", "3 hits, in 3 rows"),
        ("differences", "2 cells differ, in 1 row"),
        ("differences --threshold 0.8", "0 cells differ, in 0 rows"),
        ("differences --from c --gaps", "4 cells differ, in 2 rows"),
    ] {
        assert_eq!(session.run(line).notes.concat(), note, "{line}");
    }

    session.run_all(&["reroot c", "export @/block.fa --rows 1-2 --columns 2-4"]);
    let block = fs::read_to_string(session.path("block.fa")).unwrap();
    assert_eq!(block, ">c third\nC-G\n>a\nCGG\n");

    // The first row is now that of `c`, whose fourth cell comes after a gap.
    let alignment = session.snapshot().alignment.as_ref().unwrap();
    let facts = alignment.facts(LeafRank::FIRST, 3).unwrap();
    let ungapped_position = &facts[2];
    assert_eq!(ungapped_position.text, "3");

    assert!(session.try_run("columns 3-7").is_err());
    assert!(session.try_run("motif AE").is_err());
}

#[test]
fn an_ambiguity_code_is_no_difference() {
    let mut session = TestSession::new(&[">a\nAAAAAAAAAAAA\n>b\nARAAAAAAAAAC\n"]);
    let reply = session.run("differences --from a");
    assert_eq!(reply.notes, ["1 cell differs, in 1 row"]);
}
