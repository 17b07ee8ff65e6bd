//! The bodies of the fuzz targets.
//!
//! The readers are compiled here from the program's own sources, apart from the rest of it, so that
//! fuzzing needs no window, GPU or network library.
#![cfg(fuzzing)]
#![allow(dead_code, unused_imports)]

#[path = "../src/base/mod.rs"]
mod base;
#[path = "../src/formats/mod.rs"]
mod formats;
#[path = "../src/store/mod.rs"]
mod store;

use std::sync::LazyLock;

use formats::save::{self, Clade, Format};
use store::{NodeId, Twt};

/// The formats that can hold a tree.
const TREE_FORMATS: [Format; 5] = [
    Format::Newick,
    Format::Nexus,
    Format::Phyloxml,
    Format::Tsv,
    Format::Csv,
];

fn read(bytes: &[u8]) -> anyhow::Result<Twt> {
    formats::from_bytes(bytes, "input", &Default::default())
}

fn write(twt: &Twt, format: Format) -> anyhow::Result<Vec<u8>> {
    let clades: Vec<Clade> = twt.trees.iter().map(|tree| Clade::whole(tree)).collect();
    let mut text = Vec::new();
    save::write(&clades, format, &mut text, &Default::default())?;
    Ok(text)
}

/// The branch above a node.
#[derive(Debug, PartialEq)]
struct Branch {
    parent: Option<NodeId>,
    length: Option<f64>,
}

/// The branches of all trees, in preorder.
fn branches(twt: &Twt) -> Vec<Branch> {
    let mut branches = Vec::new();
    for tree in &twt.trees {
        branches.extend(tree.ids().map(|node| Branch {
            parent: tree.parent(node),
            length: tree.length(node),
        }));
    }
    branches
}

/// Any file gives trees or an error. Trees that are written and read back keep their shapes and
/// lengths.
pub fn trees(bytes: &[u8]) {
    let Ok(twt) = read(bytes) else { return };
    // A lone node is written as next to nothing, which need not read back.
    if twt.trees.iter().any(|tree| tree.summary().nodes <= 1) {
        return;
    }
    // The input's length chooses the format, so that every byte of it is still the file.
    let format = TREE_FORMATS[bytes.len() % TREE_FORMATS.len()];
    match write(&twt, format).and_then(|text| read(&text)) {
        Ok(read_back) => assert_eq!(branches(&read_back), branches(&twt), "{format:?}"),
        Err(error) => panic!("{format:?}: {error:#}"),
    }
}

/// Any text gives an error, or a table with a cell in every row of every column.
pub fn table(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    let Ok(table) = formats::table::Table::parse(&text, "input") else {
        return;
    };
    for column in &table.columns {
        assert_eq!(column.cells().count(), table.row_count);
    }
}

/// A small `.twt` file with a tree, attributes, a taxon and an alignment.
static VALID_TWT: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let text = b"#NEXUS begin data; format datatype=dna; matrix a AC\n;end; begin trees; tree t = \
        ((a[&k=1]:1,b[&taxon_id=2,rank=genus,synonyms=x]:2)9:1,c,d,e,f,g,h,i,j); end;";
    read(text).map(|twt| twt.bytes().into()).unwrap_or_default()
});

/// No damage to a `.twt` file makes its use panic, and verifying notices any. The bytes are tried
/// as a file, and also as changes to a valid one, which gets them past the header's checksums.
pub fn twt(bytes: &[u8]) {
    for file in [bytes, &damaged_twt(bytes)] {
        let Ok(twt) = Twt::from_bytes(file) else {
            continue;
        };
        if twt.verify(&Default::default()).is_ok() {
            assert!(twt.bytes() == *VALID_TWT || twt.bytes() == bytes);
        }
        for format in TREE_FORMATS.into_iter().chain([Format::Fasta]) {
            // Writing may fail, as long as it does not panic.
            let _ = write(&twt, format);
        }
        if let Some(alignment) = &twt.alignment
            && let Some(cells) = alignment.cells()
        {
            assert_eq!(cells.all_rows().count(), cells.rows as usize);
        }
    }
}

/// Each three bytes of `changes` are an offset in the valid file, and the value to put there.
fn damaged_twt(changes: &[u8]) -> Vec<u8> {
    let mut file = VALID_TWT.clone();
    for &[offset_low, offset_high, value] in changes.as_chunks().0 {
        let offset = usize::from(u16::from_le_bytes([offset_low, offset_high])) % file.len();
        file[offset] = value;
    }
    file
}
