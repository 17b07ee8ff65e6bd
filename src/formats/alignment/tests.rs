//! Small alignments in every format, read through the whole importer.

use crate::{formats::from_bytes, store::Twt};

fn read(text: &str) -> anyhow::Result<Twt> {
    from_bytes(text.as_bytes(), "f", &Default::default())
}

/// Each row of the alignment as `name=cells`, with a space after it.
#[track_caller]
fn rows_of(text: &str) -> String {
    let alignment = read(text).unwrap().alignment.unwrap();
    let cells = alignment.cells().unwrap();
    let mut rows = String::new();
    for (&leaf, row) in alignment.leaf_nodes().iter().zip(cells.all_rows()) {
        let row = str::from_utf8(row).unwrap();
        rows += &format!("{}={row} ", alignment.name(leaf));
    }
    rows
}

/// A NEXUS file with two DNA sequences of 14 columns.
fn nexus(format_options: &str, matrix: &str) -> String {
    format!(
        "#NEXUS\nbegin data; dimensions ntax=2 nchar=14;\n\
         format datatype=DNA {format_options};\nmatrix\n{matrix}\n;\nend;"
    )
}

#[test]
fn every_format_gives_the_same_rows() {
    for text in [
        ">Homo\nACGTACGTAC\nGT-n\n\n>Pan\nACGTACGTRC GTAA",
        "; old\r\n>Homo \r\nACGTACGTACGT-n\r\n>Pan\r\nACGTACGTRCGTAA\r\n",
        " 2 14\nHomo ACGTACGTACGT-n\nPan ........R...AA\n",
        "2 14\nHomo      ACGTACGTAC\nPan       ACGTACGTRC\n\nGT-n\n          GTAA\n",
        "2 14\nHomo      ACGTA\nCGTACGT-n\nPan       ACGTA\nCGTRCGTAA\n",
        "2 14\nHomo\nACGTACGTACGT-n\nPan\nACGTACGTRCGTAA\n",
        "CLUSTAL W (1.83)\n\n\nHomo ACGTACGTAC 10\nPan  ACGTACGTRC 10\n     ******** *\n\n\
         Homo GT-n 13\nPan  GTAA 14\n",
        "# STOCKHOLM 1.0\n#=GF ID x\nHomo ACGTACGTAC\nPan ACGTACGTRC\n#=GC SS <<..>>\n\n\
         Homo GT-n\nPan GTAA\n//\n",
        &nexus(
            "gap=-",
            "Homo ACGTACG [note]\nTACGT-n\n'Pan' ACGTACGT{AG}CGTAA",
        ),
        &nexus(
            "interleave matchchar=.",
            "Homo ACGTACGTAC\nPan ........RC\n\nHomo GT-n\nPan ..AA",
        ),
    ] {
        let expected = "Homo=ACGTACGTACGT-n Pan=ACGTACGTRCGTAA ";
        assert_eq!(rows_of(text), expected, "{text}");
    }
}

#[test]
fn phylip_names_may_look_like_cells() {
    assert_eq!(
        rows_of("3 8\nmouse ACGT\nrat ACGA\ncow ACGC\n\nAAAA\nCCCC\nGGGG\n"),
        "mouse=ACGTAAAA rat=ACGACCCC cow=ACGCGGGG "
    );
}

#[test]
fn strict_phylip_names_run_into_their_cells() {
    assert_eq!(
        rows_of("2 14\nSalmo gairACGTACGTAC\nArchaeopt.ACGTACGTRC\nGT-n\nGTAA\n"),
        "Salmo gair=ACGTACGTACGT-n Archaeopt.=ACGTACGTRCGTAA "
    );
}

#[test]
fn nexus_may_choose_its_signs_for_gaps_and_missing_cells() {
    let text = nexus("gap=X missing=-", "a ACGTACGTACGTX-\nb ACGTACGTACGT{RC}x");
    assert_eq!(rows_of(&text), "a=ACGTACGTACGT-? b=ACGTACGTACGTV- ");
}

#[test]
fn rows_that_outgrow_the_buffer_come_back_whole() {
    const ROWS: usize = 5;
    const BLOCKS: usize = 40;
    let piece = |row: usize, block: usize| &"ACDEFGHIKLMNPQRS"[(row + block) % 9..][..7];

    let mut text = String::from("CLUSTAL\n\n");
    for block in 0..BLOCKS {
        for row in 0..ROWS {
            text += &format!("s{row} {}\n", piece(row, block));
        }
    }
    let mut expected = String::new();
    for row in 0..ROWS {
        let cells: String = (0..BLOCKS).map(|block| piece(row, block)).collect();
        expected += &format!("s{row}={cells} ");
    }
    assert_eq!(rows_of(&text), expected);
}

#[test]
fn mistakes_name_their_place() {
    for (text, cause) in [
        (
            ">a\nACGT\n>b\nAC\n>c\nA\n",
            "f:3: sequence \"b\" has 2 columns, and the first has 4; the file may be unaligned",
        ),
        (">a\nAC1T\n", "f:2:3: a sequence may hold only"),
        (">a\n", "f:1: sequence \"a\" must have from 1"),
        (
            "#NEXUS\nbegin data; dimensions nchar=4; format datatype=dna; matrix\n\
             a ACGT\nb ACG\nc ACGT\n;",
            "\"b\" has 3",
        ),
        (
            "3 4\na ACGT\nb ACGT\n",
            "there are 2 sequences, and should be 3",
        ),
        (
            "2 4\na ACGT\nb ACG\n",
            "\"b\" has 3 columns, and should have 4; the file may be unaligned",
        ),
    ] {
        let error = format!("{:#}", read(text).err().unwrap());
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_nexus_file_keeps_its_trees_whatever_its_matrix() {
    let read_with_tree = |matrix: &str| {
        let data = format!("begin data; format datatype=dna; matrix\n{matrix};end;");
        let trees = "begin trees; tree t = (a,b); end;";
        read(&format!("#NEXUS\n{data}\n{trees}")).unwrap()
    };

    let aligned = read_with_tree("a AC\nb AG\n");
    assert_eq!(aligned.trees.len(), 1);
    assert!(aligned.trees[0].cells().is_none());
    assert!(aligned.alignment.is_some());

    let ragged = read_with_tree("a AC\nb A\n");
    assert_eq!(ragged.trees.len(), 1);
    assert!(ragged.alignment.is_none());
    assert!(ragged.about.warnings[0].contains("left out"));
}
