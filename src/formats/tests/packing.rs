//! Files as people save them: compressed, archived, in other encodings, and as workbooks.

use std::io::Read;

use super::{assert_refused, gzipped, read, read_as_newick, read_with_warning, zipped};
use crate::{
    formats::{
        source::{Accents, ReadContext, read_text},
        table::Table,
    },
    store::NodeId,
};

const TREE: &str = "(Müller:1,\n'Aloë vera':2);";
/// [`TREE`] as it is written back.
const EXPORTED_TREE: &str = "(Müller:1,'Aloë vera':2);";
/// It holds `(a,b);`.
const XZ_FILE: &[u8] = include_bytes!("../../../tests/samples/tree.nwk.xz");
const BYTE_ORDER_MARK: char = '\u{feff}';
/// The letter ü, with its accent as a character of its own.
const DECOMPOSED_U: &str = "u\u{308}";

fn bzipped(text: &str) -> Vec<u8> {
    let mut packed = Vec::new();
    let mut encoder = bzip2::read::BzEncoder::new(text.as_bytes(), Default::default());
    encoder.read_to_end(&mut packed).unwrap();
    packed
}

fn utf16(text: &str, byte_order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(byte_order).collect()
}

#[test]
fn every_packing_and_encoding_gives_the_same_tree() {
    let marked = format!("{BYTE_ORDER_MARK}{TREE}");
    for bytes in [
        gzipped(&gzipped(TREE.as_bytes())),
        zstd::encode_all(TREE.as_bytes(), 0).unwrap(),
        bzipped(TREE),
        zipped(&[("x/t.nwk", TREE), ("__MACOSX/x/._t.nwk", "junk")]),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(TREE, u16::to_le_bytes),
        marked.into(),
        TREE.replace('\n', "\r").into(),
        TREE.replace('ü', DECOMPOSED_U).into(),
    ] {
        assert_eq!(read_as_newick(&bytes), EXPORTED_TREE);
        let warnings = read(&bytes).about.warnings;
        assert!(warnings.is_empty(), "{warnings:?}");
    }
    assert_eq!(read_as_newick(XZ_FILE), "(a,b);");
}

#[test]
fn a_guessed_encoding_is_named_in_a_warning() {
    for (encoding, name) in [
        (encoding_rs::WINDOWS_1252, "windows-1252"),
        (encoding_rs::MACINTOSH, "macintosh"),
    ] {
        let (bytes, ..) = encoding.encode(TREE);
        assert_eq!(read_with_warning(bytes, name), EXPORTED_TREE);
    }
}

#[test]
fn mixed_encodings_several_files_and_cut_off_data_are_refused() {
    assert_refused(
        [TREE.as_bytes(), b"\n(\xfc,b);"].concat(),
        "line 3: the text starts as UTF-8",
    );
    assert_refused(zipped(&[("a.nwk", TREE), ("b.nwk", TREE)]), "a.nwk, b.nwk");
    assert_refused(&gzipped(TREE.as_bytes())[..30], "gzip data is cut off");
}

#[test]
fn nothing_is_lost_between_chunks() {
    const REPEATS: usize = 60_000;
    let name = format!("{DECOMPOSED_U}\r\n").repeat(REPEATS);
    let expected = "ü\n".repeat(REPEATS);
    // The indent moves the end of a chunk through every byte of the repeated text.
    for indent in 0..8 {
        let twt = read(format!("{}('{name}',b);", " ".repeat(indent)));
        assert!(twt.trees[0].name(NodeId(1)) == expected);
    }
}

#[test]
fn the_limits_refuse() {
    let spaces = vec![b' '; 70 << 20];
    let packed_spaces = zstd::encode_all(&spaces[..], 0).unwrap();
    assert_refused(packed_spaces, "unpacks to more than 64 MB");

    let long_label = "a".repeat(17 << 20);
    assert_refused(format!("({long_label},b);"), "16 MB");

    let empty_cells = ",".repeat(30_000);
    let wide_table = format!("id,parent\n1,0\n2,1\n3,{empty_cells}x\n");
    assert_refused(wide_table, "20,000 columns");

    let sparse_table = format!("{}\n{}", "c,".repeat(10_000), "a\n".repeat(5_000));
    let error = Table::parse(&sparse_table, "t").err().unwrap().to_string();
    assert!(error.contains("leave out nearly all"), "{error}");
}

/// The XML of a cell with text, at a place such as `A1`.
fn text_cell_xml(place: &str, text: &str) -> String {
    format!("<c r='{place}' t='inlineStr'><is><t>{text}</t></is></c>")
}

fn relationship_xml(kind: &str, target: &str) -> String {
    let schema = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let relationship = format!("<Relationship Id='r1' Type='{schema}/{kind}' Target='{target}'/>");
    format!("<Relationships>{relationship}</Relationships>")
}

/// An .xlsx file of one sheet. Each row is the XML of its cells.
fn workbook(rows: &[String]) -> Vec<u8> {
    let package_links = relationship_xml("officeDocument", "xl/workbook.xml");
    let sheet_links = relationship_xml("worksheet", "worksheets/1.xml");
    let sheet_list = "<workbook xmlns:r='r'>\
        <sheets><sheet name='S' sheetId='1' r:id='r1'/></sheets></workbook>";
    let sheet = format!(
        "<worksheet><sheetData><row>{}</row></sheetData></worksheet>",
        rows.join("</row><row>")
    );
    zipped(&[
        ("_rels/.rels", &package_links),
        ("xl/workbook.xml", sheet_list),
        ("xl/_rels/workbook.xml.rels", &sheet_links),
        ("xl/worksheets/1.xml", &sheet),
    ])
}

#[test]
fn a_workbook_is_its_first_sheet() {
    let rows = [
        text_cell_xml("A1", "Hosts, 2024"),
        text_cell_xml("A3", "id") + &text_cell_xml("B3", "mass"),
        text_cell_xml("A4", "\"a\"") + "<c r='B4'><v>0.30000000000000004</v></c>",
    ];
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, workbook(&rows)).unwrap();
    let progress = Default::default();

    let table = Table::read(file.path(), &ReadContext::new(&progress)).unwrap();
    let names_and_cells: Vec<_> = table
        .columns
        .iter()
        .map(|column| [&*column.name, column.cell(0)])
        .collect();
    assert_eq!(names_and_cells, [["id", "\"a\""], ["mass", "0.3"]]);

    let text = read_text(file.path(), &ReadContext::new(&progress), Accents::Composed).unwrap();
    assert!(text.contains("\nid\tmass"), "{text}");
}
