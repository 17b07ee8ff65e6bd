//! The NEXUS reader. It takes the taxa, the trees and a matrix of sequences, and passes over every other block.

use std::collections::{HashMap, HashSet};

use anyhow::Result;
use foldhash::fast::RandomState;

use super::{
    characters::Characters,
    words::{Word, comments, skip_command, word},
};
use crate::{
    formats::{
        intake::{Intake, Relay},
        newick,
        scanner::Scanner,
    },
    store::{Draft, NodeId, note::push_attribute},
};

#[derive(Default)]
struct Names {
    taxa: Vec<String>,
    /// Of the taxa that have any, and of those whose name is a number. FigTree keeps a leaf's colour there.
    notes: HashMap<String, String, RandomState>,
    translations: HashMap<String, String, RandomState>,
    /// Leaves whose number stands for no name.
    unknown: u64,
    characters: Characters,
}

pub fn import(mut scanner: Scanner, intake: &mut Intake) -> Result<()> {
    let (mut names, mut block) = (Names::default(), String::new());
    match intake.relayed(|relay| read_blocks(&mut scanner, &mut names, &mut block, relay))? {
        // A run that is still being written ends anywhere.
        Err(_) if intake.trees() > 0 && block == "trees" && scanner.has_ended() && !scanner.rest().contains(&b';') => {
            intake.reading.warn("the file ends inside its last tree, which is left out; it may still be being written")
        }
        Ok(()) if block == "trees" => {
            intake.reading.warn("the trees have no `end;`; the file may still be being written")
        }
        result => result?,
    }
    intake.reading.warn_of(
        names.unknown,
        "leaf has a number that is",
        "leaves have numbers that are",
        "not in the translate table",
    );
    intake.reading.warn_of(
        names.characters.further,
        "further matrix is",
        "further matrices are",
        "not read",
    );
    match names.characters.matrix {
        Some(Err(error)) if intake.trees() > 0 => {
            let cause = error.to_string();
            intake.reading.warn(format!(
                "the matrix is left out: {}",
                cause.lines().next().unwrap_or("")
            ));
        }
        Some(matrix) => matrix?.finish(&scanner.name, intake)?,
        None => {}
    }
    Ok(())
}

fn read_blocks(
    scanner: &mut Scanner,
    names: &mut Names,
    block: &mut String,
    relay: &mut Relay,
) -> Result<()> {
    loop {
        let command = match word(scanner)? {
            Word::End => return Ok(()),
            Word::Sign(_) => continue,
            Word::Text(text) => text.to_lowercase(),
        };
        match (&**block, &*command) {
            (_, "#nexus") => {}
            (_, "begin") => {
                *block = if let Word::Text(name) = word(scanner)? {
                    name.to_lowercase()
                } else {
                    String::new()
                };
                names.translations.clear();
                names.characters.settings.clear();
            }
            (_, "end" | "endblock") => block.clear(),
            (_, "taxlabels") => names.read_taxa(scanner)?,
            ("data" | "characters", "dimensions" | "format") => {
                names.characters.read_settings(scanner)?
            }
            ("data" | "characters", "matrix") => names.characters.read_matrix(scanner)?,
            ("trees", "translate") => names.read_translations(scanner)?,
            ("trees", "tree" | "utree") => {
                let mut draft = tree(scanner, relay.trees + 1)?;
                names.apply(&mut draft);
                relay.add(draft, false)?;
            }
            ("", _) if command.starts_with('#') => {
                scanner.line().map(|length| scanner.take(length))?
            }
            _ => skip_command(scanner)?,
        }
    }
}

/// `[*] NAME [comments] = [comments] NEWICK;`
fn tree(scanner: &mut Scanner, number: usize) -> Result<Draft> {
    let (mut draft, mut name, mut notes) = (Draft::default(), Vec::new(), String::new());
    loop {
        comments(scanner, &mut notes)?;
        match word(scanner)? {
            Word::Sign(b'=') => break,
            Word::Text(text) if !text.starts_with('(') => {
                name.extend((text != "*").then_some(text))
            }
            _ => return Err(scanner.error("expected \"tree NAME = (...);\"")),
        }
    }
    comments(scanner, &mut notes)?;
    let name = name.join(" ");
    if !name.is_empty() && name != super::write::usual_name(number) {
        push_attribute(&mut draft.preamble, "name", &name);
    }
    draft.preamble += &notes;
    let mut reader = newick::Reader::new(scanner);
    let draft = reader.tree(draft)?;
    match reader.unterminated {
        true => {
            Err(scanner.error("the file ends here, before the tree's semicolon; it may be cut off"))
        }
        false => Ok(draft),
    }
}

impl Names {
    fn read_taxa(&mut self, scanner: &mut Scanner) -> Result<()> {
        self.taxa.clear();
        loop {
            match word(scanner)? {
                Word::Text(name) => {
                    let mut all = String::new();
                    comments(scanner, &mut all)?;
                    let own = crate::store::note::comments(&all)
                        .filter(|comment| comment.starts_with("[&"));
                    let own: String = own.collect();
                    if !own.is_empty() || name.parse::<usize>().is_ok() {
                        self.notes.insert(name.clone(), own);
                    }
                    self.taxa.push(name);
                }
                other if other.ends_command() => return Ok(()),
                _ => {}
            }
        }
    }

    fn read_translations(&mut self, scanner: &mut Scanner) -> Result<()> {
        let mut entry = Vec::new();
        loop {
            match word(scanner)? {
                Word::Text(text) => entry.push(text),
                sign => {
                    match &entry[..] {
                        [] => {}
                        // A name with spaces and no quotes, unless that is two entries with no comma.
                        [key, name @ ..]
                            if !name.is_empty()
                                && (name.len() < 3 || name[1].parse::<u32>().is_err())
                                && sign != Word::Sign(b'=') =>
                        {
                            let name = name.join(" ");
                            if self
                                .translations
                                .get(key)
                                .is_some_and(|earlier| *earlier != name)
                            {
                                return Err(scanner.error(
                                    "the entry before this repeats a key of the translate table",
                                ));
                            }
                            self.translations.insert(key.clone(), name);
                        }
                        _ => {
                            return Err(scanner.error(
                                "expected a key, a name and a comma in the translate table",
                            ));
                        }
                    }
                    entry.clear();
                    if sign.ends_command() {
                        return Ok(());
                    }
                }
            }
        }
    }

    /// An inner label is translated only if none of them can be a support value: all are keys, each used once.
    fn apply(&mut self, draft: &mut Draft) {
        let label = |draft: &Draft, id| String::from_utf8_lossy(draft.label(id)).into_owned();
        let labelled: Vec<NodeId> = draft
            .ids()
            .filter(|&id| !draft.label(id).is_empty())
            .collect();
        let (mut seen, mut own) = (HashSet::new(), String::new());
        let all_keys = labelled.iter().any(|&id| !draft.is_leaf(id))
            && labelled.iter().all(|&id| {
                self.translations.contains_key(&label(draft, id)) && seen.insert(draft.label(id))
            });
        for id in labelled {
            if !all_keys && !draft.is_leaf(id) {
                continue;
            }
            own.clear();
            own.push_str(&String::from_utf8_lossy(draft.label(id)));
            let number = own
                .parse::<usize>()
                .ok()
                .filter(|_| !self.notes.contains_key(&own));
            let numbered = || {
                self.taxa
                    .get(number?.checked_sub(1)?)
                    .filter(|_| self.translations.is_empty())
            };
            let name = self.translations.get(&own).or_else(numbered);
            self.unknown +=
                u64::from(name.is_none() && number.is_some() && !self.translations.is_empty());
            name.into_iter()
                .for_each(|name| draft.set_label(id, name.as_bytes()));
            self.notes
                .get(name.unwrap_or(&own))
                .into_iter()
                .for_each(|note| draft.add_note(id, note.as_bytes()));
        }
    }
}
