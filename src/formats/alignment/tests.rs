//! Small alignments in every format, read through the whole importer.

use crate::{
    formats::{ReadAs, ReadOptions, from_bytes},
    store::{CellKind, Twt},
};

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
        ">DL;Homo\nman\nACGTACGTAC\nGT-n*\nC; remark\n>DL;Pan\n\nACGTACGTRC GTAA\n*\n",
        "C; MODELLER\n\n>P1;Homo\nsequence:x:1:A::\nACGTACGTACGT/n*\n>P1;Pan\nx\nACGTACGTRCGTAA*",
        "PileUp\n\n MSF: 14 Type: N Check: 0 ..\n\n Name: Homo oo Len: 14\n Name: Pan oo Len: 14\n\n\
         //\n\n     1       10\nHomo ACGTA CGTAC\n Pan ACGTA CGTRC\n\n    11\nHomo GT~n\n Pan GTAA\n",
        "#mega\n!Title a, b;\n!Format DataType = DNA\n Indel=_ Identical=.;\n!Domain=Data;\n\
         #Homo_{apes} ACG TAC GTA C [10]\n#Pan{apes} ... ... ..R .\n\n#Homo GT_n\n#Pan ..AA\n",
        "#MEGA\nTITLE: old\n\n#Homo \"man\"\nACGTACGTAC\nGT-n\n\n#Pan\nACGTACGTRCGTAA",
        "2 14 I\nHomo\nPan\n\n1\nACG TAC GTA C\n... ... ..R .\n11\nGT-n\n..AA\n",
        "2 14 G\nG 2 10 4\nHomo  ACGTACGTAC 10\nGT-n 14\nPan  ACGTACGTRC 10\nGTAA 14\n",
        "2 14 G\nG 2\n1111111\n2222222\nHomo\nACGTACGTACGT-n\nPan\nACGTACGTRCGTAA\n",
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
        text += "\n";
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

#[test]
fn rows_with_one_name_are_told_apart_by_their_place() {
    let blocks = "a AC\nb CC\na GG\n\na T\nb A\na C\n";
    for text in [
        format!("CLUSTAL W\n\n{blocks}"),
        format!("# STOCKHOLM 1.0\n{blocks}//"),
        format!("MSF: 3 ..\nName: a Len: 3\nName: b Len: 3\nName: a Len: 3\n//\n{blocks}"),
        "#mega\n#a AC\n#b CC\n#a GG\n\n#a T\n#b A\n#a C\n".into(),
        "#mega\n#a\nACT\n\n#b\nCCA\n\n#a\nGGC\n".into(),
        format!(
            "#NEXUS\nbegin data; dimensions ntax=3 nchar=3; format interleave; matrix\n{blocks};"
        ),
    ] {
        assert_eq!(rows_of(&text), "a=ACT b=CCA a=GGC ", "{text}");
        assert!(read(&text).unwrap().about.warnings[0].contains("name of another"));
    }
}

#[test]
fn paml_names_may_be_long_and_hold_spaces() {
    for text in [
        " 2 6\nHomo sapiens  ATG GCC\nDrosophilamelanogaster  ... ..A\n",
        " 2 6\nHomo sapiens\nATG\nGCC\n\nDrosophilamelanogaster\nATG GCA\n",
        " 2 6 GC\nHomo sapiens  ATG\nGCC\nDrosophilamelanogaster  ATG\nGCA\n",
        " 2 6 I\nHomo sapiens\nDrosophilamelanogaster\n\nATG\nATG\n\nGCC\nGCA\n",
    ] {
        let expected = "Homo sapiens=ATGGCC Drosophilamelanogaster=ATGGCA ";
        assert_eq!(rows_of(text), expected, "{text}");
    }
    assert_eq!(rows_of("2 3\n1\nATG\n2\nATC\n"), "1=ATG 2=ATC ");
}

#[test]
fn a3m_loses_its_insertions_and_annotations() {
    let text = "#A3M#\n>ss_pred\nCHHE\n>ss_conf\n9876\n>q\nMKLE\n>h 1\nkM-aa\nLEe\n";
    assert_eq!(rows_of(text), "q=MKLE h 1=M-LE ");
    assert!(read(text).unwrap().about.warnings[0].starts_with("4 residues are left out"));
    // With its dots, A2M is aligned as it stands.
    assert_eq!(rows_of(">q\nMK..E\n>h\nMKaaE\n"), "q=MK..E h=MKaaE ");
}

#[test]
fn msf_may_leave_out_the_last_gaps_but_no_cells() {
    let header = "x MSF: 4 Type: P ..\nName: a Len: 4\nName: b Len: 2\n//\n";
    assert_eq!(
        rows_of(&format!("{header}a MKLE\nb MK\n")),
        "a=MKLE b=MK-- "
    );
    assert!(read(&format!("{header}a MK\nb MK\n")).is_err());
}

#[track_caller]
fn kind_of(text: &str, read_as: Option<ReadAs>) -> CellKind {
    let options = ReadOptions {
        read_as,
        ..ReadOptions::default()
    };
    let twt = from_bytes(text.as_bytes(), "f", &options).unwrap();
    twt.alignment.unwrap().cells().unwrap().kind
}

#[test]
fn the_kind_is_the_users_the_files_or_the_letters() {
    let heterozygous = ">a\nRYKMSWRYAC\n";
    assert_eq!(kind_of(heterozygous, None), CellKind::Nucleotide);
    assert_eq!(read(heterozygous).unwrap().about.guesses.len(), 1);
    assert_eq!(
        kind_of(heterozygous, Some(ReadAs::Protein)),
        CellKind::Protein
    );
    assert_eq!(kind_of(">a\nMKVDH\n", None), CellKind::Protein);
    let collagen = format!(">a\n{}PL\n", "GAT".repeat(10));
    assert_eq!(kind_of(&collagen, None), CellKind::Protein);
    let declared = "#mega\n!Format DataType=Protein;\n#a\nGATTACA";
    assert_eq!(kind_of(declared, None), CellKind::Protein);
    assert!(read(">a\nACGTN\n").unwrap().about.guesses.is_empty());
}

#[test]
fn nexus_may_hold_numbered_states() {
    let file = |format: &str, matrix: &str| {
        format!("#NEXUS\nbegin data; dimensions nchar=4; format {format}; matrix\n{matrix}\n;end;")
    };
    let standard = file("symbols=\"0 1 2 9\"", "a 01{0 1}9\nb 2(12)?-");
    assert_eq!(rows_of(&standard), "a=01?9 b=2??- ");
    assert_eq!(kind_of(&standard, None), CellKind::Standard);
    assert!(read(&standard).unwrap().about.warnings[0].starts_with("2 cells have"));

    let mixed = file("datatype=mixed(standard:1-2, DNA:3-4)", "a 78A{CT}");
    assert_eq!(rows_of(&mixed), "a=78AY ");
    assert_eq!(kind_of(&mixed, None), CellKind::MixedNucleotide);
    let with_protein = file("datatype=mixed(dna:1-2,protein:3-4)", "a ACLE");
    assert_eq!(kind_of(&with_protein, None), CellKind::MixedProtein);

    let error = read(&file("datatype=continuous", "a 0.1 0.2"))
        .err()
        .unwrap();
    assert!(error.to_string().contains("continuous characters"));
}
