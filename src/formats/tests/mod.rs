//! Tests that import whole files from memory, and the helpers that they share.

mod classifiers;
mod dialects;
mod edge_lists;
mod packing;
mod qiime;
mod taxonomies;
mod trees;

use super::from_bytes;
use crate::{store::Twt, testing::newick};

/// What error messages call the file.
const FILE_NAME: &str = "f";

/// Imports a file that must be valid.
#[track_caller]
fn read(bytes: impl AsRef<[u8]>) -> Twt {
    from_bytes(bytes.as_ref(), FILE_NAME, &Default::default()).unwrap()
}

/// The trees as Newick, one on each line.
fn newick_lines(twt: &Twt) -> String {
    let lines: Vec<String> = twt.trees.iter().map(|tree| newick(tree)).collect();
    lines.join("\n")
}

/// Imports a file that must be valid, and returns its trees as Newick.
#[track_caller]
fn read_as_newick(bytes: impl AsRef<[u8]>) -> String {
    newick_lines(&read(bytes))
}

/// Asserts that importing fails with a message that names the file and contains `cause`.
#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, cause: &str) {
    let error = from_bytes(bytes.as_ref(), FILE_NAME, &Default::default())
        .map(|twt| newick_lines(&twt))
        .unwrap_err();
    let message = format!("{error:#}");
    assert!(message.starts_with(FILE_NAME), "{message}");
    assert!(message.contains(cause), "{message}");
}

/// Asserts that importing gives just one warning, which contains `warning`. Returns the trees as
/// Newick.
#[track_caller]
fn read_with_warning(bytes: impl AsRef<[u8]>, warning: &str) -> String {
    let twt = read(bytes);
    let warnings = &twt.about.warnings;
    assert_eq!(warnings.len(), 1, "{warnings:?}");
    assert!(warnings[0].contains(warning), "{warnings:?}");
    newick_lines(&twt)
}

/// A zip archive of files, each given by its name and its text.
fn zipped(files: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, text) in files {
        let options = zip::write::SimpleFileOptions::default();
        archive.start_file(*name, options).unwrap();
        std::io::Write::write_all(&mut archive, text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    std::io::Write::write_all(&mut encoder, bytes).unwrap();
    encoder.finish().unwrap()
}
