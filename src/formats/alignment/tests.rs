use crate::{formats::from_bytes, store::Twt};

fn read(text: &str) -> anyhow::Result<Twt> {
    from_bytes(text.as_bytes(), "f", &Default::default())
}

#[track_caller]
fn rows(text: &str) -> String {
    let alignment = read(text).unwrap().alignment.unwrap();
    let rows = alignment
        .leaf_nodes()
        .iter()
        .zip(alignment.cells().unwrap().all());
    rows.map(|(&leaf, row)| format!("{}={} ", alignment.name(leaf), str::from_utf8(row).unwrap()))
        .collect()
}

#[test]
fn every_format_gives_the_same_rows() {
    let nexus = |format, matrix| {
        format!(
            "#NEXUS\nbegin data; dimensions ntax=2 nchar=14;\nformat datatype=DNA {format};\nmatrix\n{matrix}\n;\nend;"
        )
    };
    for text in [
        ">Homo\nACGTACGTAC\nGT-n\n\n>Pan\nACGTACGTRC GTAA",
        "; old\r\n>Homo \r\nACGTACGTACGT-n\r\n>Pan\r\nACGTACGTRCGTAA\r\n",
        " 2 14\nHomo ACGTACGTACGT-n\nPan ........R...AA\n",
        "2 14\nHomo      ACGTACGTAC\nPan       ACGTACGTRC\n\nGT-n\n          GTAA\n",
        "2 14\nHomo      ACGTA\nCGTACGT-n\nPan       ACGTA\nCGTRCGTAA\n",
        "2 14\nHomo\nACGTACGTACGT-n\nPan\nACGTACGTRCGTAA\n",
        "CLUSTAL W (1.83)\n\n\nHomo ACGTACGTAC 10\nPan  ACGTACGTRC 10\n     ******** *\n\nHomo GT-n 13\nPan  GTAA 14\n",
        "# STOCKHOLM 1.0\n#=GF ID x\nHomo ACGTACGTAC\nPan ACGTACGTRC\n#=GC SS <<..>>\n\nHomo GT-n\nPan GTAA\n//\n",
        &nexus(
            "gap=-",
            "Homo ACGTACG [note]\nTACGT-n\n'Pan' ACGTACGT{AG}CGTAA",
        ),
        &nexus(
            "interleave matchchar=.",
            "Homo ACGTACGTAC\nPan ........RC\n\nHomo GT-n\nPan ..AA",
        ),
    ] {
        assert_eq!(
            rows(text),
            "Homo=ACGTACGTACGT-n Pan=ACGTACGTRCGTAA ",
            "{text}"
        );
    }
    assert_eq!(
        rows("3 8\nmouse ACGT\nrat ACGA\ncow ACGC\n\nAAAA\nCCCC\nGGGG\n"),
        "mouse=ACGTAAAA rat=ACGACCCC cow=ACGCGGGG "
    );
    assert_eq!(
        rows(&nexus(
            "gap=X missing=-",
            "a ACGTACGTACGTX-\nb ACGTACGTACGT{RC}x"
        )),
        "a=ACGTACGTACGT-? b=ACGTACGTACGTV- "
    );
    let strict = "2 14\nSalmo gairACGTACGTAC\nArchaeopt.ACGTACGTRC\nGT-n\nGTAA\n";
    assert_eq!(
        rows(strict),
        "Salmo gair=ACGTACGTACGT-n Archaeopt.=ACGTACGTRCGTAA "
    );
}

#[test]
fn rows_that_outgrow_the_buffer_come_back_whole() {
    let piece = |row: usize, block: usize| "ACDEFGHIKLMNPQRS"[(row + block) % 9..][..7].to_owned();
    let blocks =
        (0..40).flat_map(|block| (0..5).map(move |row| format!("s{row} {}\n", piece(row, block))));
    let whole = (0..5).map(|row| {
        format!(
            "s{row}={} ",
            (0..40).map(|block| piece(row, block)).collect::<String>()
        )
    });
    assert_eq!(
        rows(&format!("CLUSTAL\n\n{}", blocks.collect::<String>())),
        whole.collect::<String>()
    );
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
            "#NEXUS\nbegin data; dimensions nchar=4; format datatype=dna; matrix\na ACGT\nb ACG\nc ACGT\n;",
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
    let text = |matrix| {
        format!(
            "#NEXUS\nbegin data; format datatype=dna; matrix\n{matrix};end;\nbegin trees; tree t = (a,b); end;"
        )
    };
    let [good, bad] = ["a AC\nb AG\n", "a AC\nb A\n"].map(|matrix| read(&text(matrix)).unwrap());
    assert!(good.trees.len() == 1 && good.trees[0].cells().is_none() && good.alignment.is_some());
    assert!(
        bad.trees.len() == 1
            && bad.alignment.is_none()
            && bad.about.warnings[0].contains("left out")
    );
}
