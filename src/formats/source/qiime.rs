//! Finds the one file of data in a QIIME 2 archive (`.qza`).
//!
//! Such a zip has one top folder, with `VERSION`, `metadata.yaml` and `data/` in it. Its provenance
//! has more files of those names, so members are looked up by their whole paths.

use std::io::Read;

use anyhow::{Context, Result, anyhow, bail};

use super::{Bundle, ReadContext, bundle::MemberIndex};
use crate::base::text::shortened;

/// How much is read of `VERSION` and of `metadata.yaml`, which have three short lines each.
const MAX_DESCRIPTION_BYTES: u64 = 1 << 16;

/// The member that holds the data, or `None` if the archive is not QIIME 2's. An artifact that is
/// no tree, taxonomy or alignment is an error.
pub fn data_member(archive: &mut Bundle, reading: &ReadContext) -> Result<Option<MemberIndex>> {
    let version = read_description(archive, "VERSION", reading)?;
    if !version.starts_with("QIIME 2") {
        return Ok(None);
    }
    let metadata = read_description(archive, "metadata.yaml", reading)?;
    let name = &archive.name;
    let Some(written_type) = metadata.lines().find_map(|line| line.strip_prefix("type:")) else {
        bail!("{name}: this QIIME 2 archive has no metadata.yaml that gives its type");
    };
    // Properties may follow, as in `Phylogeny[Rooted] % Properties('x')`.
    let without_properties = written_type.split('%').next().unwrap_or(written_type);
    let artifact_type = without_properties.trim_matches([' ', '\'', '"']);
    let path = match artifact_type.trim_end_matches(']') {
        "Phylogeny[Rooted" | "Phylogeny[Unrooted" => "data/tree.nwk",
        "FeatureData[Taxonomy" => "data/taxonomy.tsv",
        "FeatureData[AlignedSequence" => "data/aligned-dna-sequences.fasta",
        "FeatureData[AlignedRNASequence" => "data/aligned-rna-sequences.fasta",
        "FeatureData[AlignedProteinSequence" => "data/aligned-protein-sequences.fasta",
        _ => bail!(
            "{name}: this is a QIIME 2 {}; treewall reads Phylogeny, \
             FeatureData[Taxonomy] and FeatureData[AlignedSequence]",
            shortened(artifact_type, 60)
        ),
    };
    let member = archive.find_in_top_folder(path);
    let member = member.ok_or_else(|| anyhow!("{name}: this QIIME 2 archive lacks its {path}"))?;
    reading.guess(format!(
        "it is a QIIME 2 {artifact_type}, of which {path} is read"
    ));
    if artifact_type.contains("Unrooted") {
        reading.guess("the tree is unrooted, so its root is arbitrary; reroot sets another");
    }
    Ok(Some(member))
}

/// The start of a small file in the top folder. It is empty if there is no such file.
fn read_description(archive: &mut Bundle, path: &str, reading: &ReadContext) -> Result<String> {
    let Some(member) = archive.find_in_top_folder(path) else {
        return Ok(String::new());
    };
    let stream = archive.open(member, reading.progress)?;
    let mut bytes = Vec::new();
    let mut start = stream.bytes.take(MAX_DESCRIPTION_BYTES);
    start.read_to_end(&mut bytes).context(stream.name)?;
    Ok(String::from_utf8_lossy(&bytes).into())
}
