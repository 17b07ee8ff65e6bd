//! Tells a text's format from its start, and hands it to that reader.

use anyhow::{Result, bail};

use super::{
    Columns,
    alignment::{blocks, fasta, phylip},
    intake::Intake,
    json, newick, nexml, nexus, phyloxml,
    scanner::Scanner,
    taxonomy,
    xml::Xml,
};
use crate::{base::text::shortened, store::note::comment_end};

/// Gives the format.
pub fn import(
    mut scanner: Scanner,
    columns: &Columns,
    intake: &mut Intake,
) -> Result<&'static str> {
    let name = scanner.name.clone();
    let whole = scanner.ahead(1 << 16)?;
    let start = whole[..whole.len().min(1 << 16)].trim_ascii_start();
    let opens = |text: &[u8], word: &[u8]| {
        text.get(..word.len())
            .is_some_and(|own| own.eq_ignore_ascii_case(word))
    };
    let content = after_remarks(start);
    let first_lines = || content.split(|&byte| byte == b'\n').take(50);
    match content.first() {
        _ if whole.trim_ascii().is_empty() && whole.len() < 1 << 16 => {
            bail!("{name}: the file holds no tree: it is empty")
        }
        _ if start[..start.len().min(512)].contains(&0) => {
            bail!("{name}: this is binary data of no format that treewall reads")
        }
        _ if opens(start, b"#nexus") || opens(content, b"#nexus") || opens(content, b"begin ") => {
            nexus::import(scanner, intake).map(|()| "nexus")
        }
        _ if start.starts_with(b"{") => json::import(scanner, intake),
        _ if start.starts_with(b"<") => {
            let mut xml = Xml::new(scanner);
            match &*xml.root()?.name.to_lowercase() {
                "phyloxml" => phyloxml::import(&mut xml, intake).map(|()| "phyloxml"),
                "nexml" => nexml::import(&mut xml, intake).map(|()| "nexml"),
                "html" => bail!("{name}: this is a web page; download the file itself"),
                "archive" => {
                    bail!(
                        "{name}: this describes a Darwin Core Archive; open the whole archive or its folder"
                    )
                }
                other => bail!(
                    "{name}: this XML is <{}>; treewall reads PhyloXML and NeXML",
                    shortened(other, 40)
                ),
            }
        }
        _ if start.starts_with(b"version https://git-lfs") => {
            bail!("{name}: this only points to a file in Git LFS; fetch that")
        }
        _ if first_lines()
            .find(|line| !line.starts_with(b";"))
            .is_some_and(|line| line.starts_with(b">")) =>
        {
            fasta::import(scanner, intake).map(|()| "fasta")
        }
        _ if opens(start, b"# stockholm") => {
            blocks::import(scanner, true, intake).map(|()| "stockholm")
        }
        _ if blocks::CLUSTAL
            .iter()
            .any(|program| opens(start, program.as_bytes()))
            && first_lines()
                .next()
                .is_some_and(|line| !line.iter().any(|byte| b"\t;".contains(byte)))
            && first_lines()
                .nth(1)
                .is_some_and(|line| line.trim_ascii().is_empty()) =>
        {
            blocks::import(scanner, false, intake).map(|()| "clustal")
        }
        _ if let Some(counts) = phylip::counts(start) => {
            phylip::import(scanner, counts, intake).map(|()| "phylip")
        }
        Some(b'(' | b'[') | None => newick::import(scanner, intake).map(|()| "newick"),
        _ if first_lines()
            .nth(1)
            .is_some_and(|line| line.starts_with(b"("))
            && first_lines().take(1).all(newick::is_counts) =>
        {
            newick::import(scanner, intake).map(|()| "newick")
        }
        _ if first_lines()
            .filter(|line| line.iter().any(|byte| b"\t,;|".contains(byte)))
            .count()
            > 1
            || whole.starts_with(b"#") && content.contains(&b'\t') =>
        {
            taxonomy::import_table(scanner, columns, intake)
        }
        _ if first_lines()
            .next()
            .is_some_and(|line| is_header(line) && line.len() + 2 >= content.len()) =>
        {
            bail!("{name}: this table has a header, and no rows")
        }
        _ => newick::import(scanner, intake).map(|()| "newick"),
    }
}

fn is_header(line: &[u8]) -> bool {
    line.iter().any(|byte| b"\t,".contains(byte)) && !line.iter().any(|byte| b"();".contains(byte))
}

/// Past comments, remarks after `#`, and lines of counts.
fn after_remarks(mut text: &[u8]) -> &[u8] {
    loop {
        let line = text.split(|&byte| byte == b'\n').next().unwrap_or(text);
        let counts = newick::is_counts(line) && !line.contains(&b'\t');
        let length = match text {
            [b'[', ..] => comment_end(text),
            [b'#', rest @ ..]
                if !rest
                    .get(..5)
                    .is_some_and(|word| word.eq_ignore_ascii_case(b"nexus")) =>
            {
                Some(line.len())
            }
            [_, ..] if counts => Some(line.len()),
            _ => None,
        };
        let Some(length) = length else { return text };
        text = text[length..].trim_ascii_start();
    }
}
