//! The readers, built apart from the program, so that fuzzing needs no window, GPU or network library.
#![cfg(fuzzing)]
#![allow(dead_code, unused_imports)]

#[path = "../src/base/mod.rs"]
mod base;
#[path = "../src/formats/mod.rs"]
mod formats;
#[path = "../src/store/mod.rs"]
mod store;

use clap::ValueEnum;
use formats::save::{self, Format};
use store::{NodeId, Twt};

fn read(bytes: &[u8]) -> anyhow::Result<Twt> {
    formats::from_bytes(bytes, "input", &Default::default())
}

fn written(twt: &Twt, format: Format) -> anyhow::Result<Vec<u8>> {
    let (clades, mut text): (Vec<_>, _) = (
        twt.trees
            .iter()
            .map(|tree| (&**tree, NodeId::ROOT))
            .collect(),
        Vec::new(),
    );
    save::write(&clades, format, &mut text, &Default::default()).map(|()| text)
}

/// Any file gives trees or an error, and whatever is written of the trees has their shapes and lengths.
pub fn trees(bytes: &[u8]) {
    let Ok(twt) = read(bytes) else { return };
    let format = Format::value_variants()[bytes.len() % 5];
    let shapes = |twt: &Twt| -> Vec<_> {
        twt.trees
            .iter()
            .flat_map(|tree| tree.ids().map(|id| (tree.parent(id), tree.length(id))))
            .collect()
    };
    // A lone node is written as next to nothing.
    if twt.trees.iter().all(|tree| tree.summary().nodes > 1) {
        let back = written(&twt, format).and_then(|text| read(&text));
        assert_eq!(
            back.as_ref()
                .map(shapes)
                .map_err(|error| format!("{error:#}")),
            Ok(shapes(&twt)),
            "{format:?}"
        );
    }
}

pub fn table(bytes: &[u8]) {
    if let Ok(table) = formats::table::Table::parse(&String::from_utf8_lossy(bytes), "input") {
        assert!(
            table
                .columns
                .iter()
                .all(|column| column.cells().count() == table.rows)
        );
    }
}

/// The bytes as a file, and as changes to a good one, which gets them past the checksums of the header.
pub fn twt(bytes: &[u8]) {
    static GOOD: std::sync::LazyLock<Vec<u8>> = std::sync::LazyLock::new(|| {
        let text =
            b"#NEXUS begin data; format datatype=dna; matrix a AC\n;end; begin trees; tree t = \
            ((a[&k=1]:1,b[&taxon_id=2,rank=genus,synonyms=x]:2)9:1,c,d,e,f,g,h,i,j); end;";
        read(text).map(|twt| twt.bytes().into()).unwrap_or_default()
    });
    let mut changed = GOOD.clone();
    for &[low, high, value] in bytes.as_chunks().0 {
        changed[usize::from(u16::from_le_bytes([low, high])) % GOOD.len()] = value;
    }
    for twt in [bytes, &changed]
        .into_iter()
        .filter_map(|file| Twt::from_bytes(file).ok())
    {
        assert!(
            twt.verify(&Default::default()).is_err()
                || twt.bytes() == *GOOD
                || twt.bytes() == bytes
        );
        Format::value_variants()
            .iter()
            .for_each(|&format| drop(written(&twt, format)));
        let cells = twt
            .alignment
            .iter()
            .filter_map(|alignment| alignment.cells());
        cells.for_each(|cells| assert_eq!(cells.all().count(), cells.rows as usize));
    }
}
