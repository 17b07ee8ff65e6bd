mod packing;
mod taxonomies;
mod trees;

use super::from_bytes;
use crate::{store::Twt, testing::newick};

#[track_caller]
fn read(bytes: impl AsRef<[u8]>) -> Twt {
    from_bytes(bytes.as_ref(), "f", &Default::default()).unwrap()
}

/// The trees as Newick, one on each line.
fn text_of(twt: &Twt) -> String {
    twt.trees
        .iter()
        .map(|tree| newick(tree))
        .collect::<Vec<_>>()
        .join("\n")
}

#[track_caller]
fn shown(bytes: impl AsRef<[u8]>) -> String {
    text_of(&read(bytes))
}

#[track_caller]
fn refused(bytes: impl AsRef<[u8]>, cause: &str) {
    let error = from_bytes(bytes.as_ref(), "f", &Default::default())
        .map(|twt| text_of(&twt))
        .unwrap_err();
    let message = format!("{error:#}");
    assert!(
        message.starts_with('f') && message.contains(cause),
        "{message}"
    );
}

#[track_caller]
fn warned(bytes: impl AsRef<[u8]>, warning: &str) -> String {
    let twt = read(bytes);
    assert!(
        matches!(&twt.about.warnings[..], [only] if only.contains(warning)),
        "{:?}",
        twt.about.warnings
    );
    text_of(&twt)
}

fn zipped(files: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, text) in files {
        archive
            .start_file(*name, zip::write::SimpleFileOptions::default())
            .unwrap();
        std::io::Write::write_all(&mut archive, text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    std::io::Write::write_all(&mut packed, bytes).unwrap();
    packed.finish().unwrap()
}
