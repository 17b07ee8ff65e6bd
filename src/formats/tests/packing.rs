use std::io::Read;

use super::*;
use crate::formats::{
    source::{Reading, read_text},
    table::Table,
};

const TREE: &str = "(Müller:1,\n'Aloë vera':2);";
const SHOWN: &str = "(Müller:1,'Aloë vera':2);";
/// `(a,b);`
const XZ: &[u8] = include_bytes!("../../../tests/samples/tree.nwk.xz");

#[test]
fn every_packing_and_encoding_gives_the_same_tree() {
    let mut bzip = Vec::new();
    bzip2::read::BzEncoder::new(TREE.as_bytes(), Default::default())
        .read_to_end(&mut bzip)
        .unwrap();
    let wide = |mark: &str, order: fn(u16) -> [u8; 2]| {
        [mark, TREE]
            .concat()
            .encode_utf16()
            .flat_map(order)
            .collect::<Vec<u8>>()
    };
    for bytes in [
        gzipped(&gzipped(TREE.as_bytes())),
        zstd::encode_all(TREE.as_bytes(), 0).unwrap(),
        bzip,
        zipped(&[("x/t.nwk", TREE), ("__MACOSX/x/._t.nwk", "junk")]),
        wide("\u{feff}", u16::to_le_bytes),
        wide("\u{feff}", u16::to_be_bytes),
        wide("", u16::to_le_bytes),
        format!("\u{feff}{TREE}").into(),
        TREE.replace('\n', "\r").into(),
        TREE.replace('ü', "u\u{308}").into(),
    ] {
        assert_eq!(
            (shown(&bytes), read(&bytes).about.warnings),
            (SHOWN.into(), vec![])
        );
    }
    assert_eq!(shown(XZ), "(a,b);");
    assert_eq!(
        warned(encoding_rs::WINDOWS_1252.encode(TREE).0, "windows-1252"),
        SHOWN
    );
    assert_eq!(
        warned(encoding_rs::MACINTOSH.encode(TREE).0, "macintosh"),
        SHOWN
    );
    refused(
        [TREE.as_bytes(), b"\n(\xfc,b);"].concat(),
        "line 3: the text starts as UTF-8",
    );
    refused(zipped(&[("a.nwk", TREE), ("b.nwk", TREE)]), "a.nwk, b.nwk");
    refused(&gzipped(TREE.as_bytes())[..30], "gzip data is cut off");
}

#[test]
fn nothing_is_lost_between_chunks() {
    for shift in 0..8 {
        let name = "u\u{308}\r\n".repeat(60_000);
        let twt = read(format!("{}('{name}',b);", " ".repeat(shift)));
        assert!(twt.trees[0].name(crate::store::NodeId(1)) == "ü\n".repeat(60_000));
    }
}

#[test]
fn the_limits_refuse() {
    refused(
        zstd::encode_all(&vec![b' '; 70 << 20][..], 0).unwrap(),
        "unpacks to more than 64 MB",
    );
    refused(format!("({},b);", "a".repeat(17 << 20)), "16 MB");
    refused(
        format!("id,parent\n1,0\n2,1\n3,{}x\n", ",".repeat(30_000)),
        "20,000 columns",
    );
    let sparse = format!("{}\n{}", "c,".repeat(10_000), "a\n".repeat(5_000));
    assert!(
        Table::parse(&sparse, "t")
            .err()
            .unwrap()
            .to_string()
            .contains("leave out nearly all")
    );
}

#[test]
fn a_workbook_is_its_first_sheet() {
    let text =
        |at: &str, text: &str| format!("<c r='{at}' t='inlineStr'><is><t>{text}</t></is></c>");
    let rows = [
        text("A1", "Hosts, 2024"),
        text("A3", "id") + &text("B3", "mass"),
        text("A4", "\"a\"") + "<c r='B4'><v>0.30000000000000004</v></c>",
    ];
    let relation = |kind: &str, target: &str| {
        let kind =
            format!("http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}");
        format!(
            "<Relationships><Relationship Id='r1' Type='{kind}' Target='{target}'/></Relationships>"
        )
    };
    let book = zipped(&[
        (
            "_rels/.rels",
            &relation("officeDocument", "xl/workbook.xml"),
        ),
        (
            "xl/workbook.xml",
            "<workbook xmlns:r='r'><sheets><sheet name='S' sheetId='1' r:id='r1'/></sheets></workbook>",
        ),
        (
            "xl/_rels/workbook.xml.rels",
            &relation("worksheet", "worksheets/1.xml"),
        ),
        (
            "xl/worksheets/1.xml",
            &format!(
                "<worksheet><sheetData><row>{}</row></sheetData></worksheet>",
                rows.join("</row><row>")
            ),
        ),
    ]);
    let (file, progress) = (tempfile::NamedTempFile::new().unwrap(), Default::default());
    std::fs::write(&file, book).unwrap();
    let table = Table::read(file.path(), &Reading::new(&progress)).unwrap();
    let cells: Vec<_> = table
        .columns
        .iter()
        .map(|column| [&*column.name, column.cell(0)])
        .collect();
    assert_eq!(cells, [["id", "\"a\""], ["mass", "0.3"]]);
    assert!(
        read_text(file.path(), &Reading::new(&progress), true)
            .unwrap()
            .contains("\nid\tmass")
    );
}
