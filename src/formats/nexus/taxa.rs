//! The TAXLABELS and TRANSLATE commands, which say what the labels in a tree stand for.
//!
//! A leaf's label may be a key of the block's translate table. In a block without one, it may be a
//! taxon's number in TAXLABELS, from 1. Otherwise it is the name itself.

use std::collections::{HashMap, HashSet};

use anyhow::Result;
use foldhash::fast::RandomState;

use super::tokens::{Token, next_token, read_comments};
use crate::{
    formats::scanner::Scanner,
    store::{Draft, NodeId, note},
};

/// What the file has said about its taxa so far.
#[derive(Default)]
pub struct Taxa {
    /// In the order of the latest TAXLABELS.
    names: Vec<String>,
    /// The `[&...]` comments after a taxon's name, where FigTree keeps a leaf's colour. A taxon
    /// whose name is a number has an entry even without any, which keeps that label from being
    /// taken for the number of another taxon.
    notes: HashMap<String, String, RandomState>,
    /// The current block's translate table, from key to name.
    translations: HashMap<String, String, RandomState>,
    untranslated_leaves: u64,
}

impl Taxa {
    /// How many leaves so far had a number that their block's translate table lacks.
    pub fn untranslated_leaves(&self) -> u64 {
        self.untranslated_leaves
    }

    /// A translate table holds only within its block.
    pub fn begin_block(&mut self) {
        self.translations.clear();
    }

    /// Reads the rest of a TAXLABELS command.
    pub fn read_labels(&mut self, scanner: &mut Scanner) -> Result<()> {
        self.names.clear();
        loop {
            match next_token(scanner)? {
                Token::Word(name) => {
                    let attributes = read_attribute_comments(scanner)?;
                    if !attributes.is_empty() || name.parse::<usize>().is_ok() {
                        self.notes.insert(name.clone(), attributes);
                    }
                    self.names.push(name);
                }
                Token::Comma | Token::Equals => {}
                Token::Semicolon | Token::EndOfFile => return Ok(()),
            }
        }
    }

    /// Reads the rest of a TRANSLATE command: `KEY NAME, KEY NAME, ...;`.
    pub fn read_translations(&mut self, scanner: &mut Scanner) -> Result<()> {
        let mut words = Vec::new();
        loop {
            match next_token(scanner)? {
                Token::Word(word) => words.push(word),
                delimiter => {
                    self.add_translation(&words, &delimiter)
                        .map_err(|cause| scanner.error(cause))?;
                    words.clear();
                    if delimiter.ends_command() {
                        return Ok(());
                    }
                }
            }
        }
    }

    /// Adds the entry that consists of `words` and was ended by `delimiter`.
    fn add_translation(&mut self, words: &[String], delimiter: &Token) -> Result<(), &'static str> {
        let Some((key, name_words)) = words.split_first() else {
            return Ok(());
        };
        // A name may have spaces and no quotes. But `1 a 2 b` is two entries that lack their comma.
        let lacks_comma = name_words.len() >= 3 && name_words[1].parse::<u32>().is_ok();
        if name_words.is_empty() || lacks_comma || *delimiter == Token::Equals {
            return Err("expected a key, a name and a comma in the translate table");
        }
        let name = name_words.join(" ");
        if let Some(earlier_name) = self.translations.get(key)
            && *earlier_name != name
        {
            return Err("the entry before this repeats a key of the translate table");
        }
        self.translations.insert(key.clone(), name);
        Ok(())
    }

    /// Replaces the tree's keys and numbers with names, and gives the taxa their comments.
    pub fn resolve_labels(&mut self, draft: &mut Draft) {
        let labelled: Vec<NodeId> = draft
            .ids()
            .filter(|&node| !draft.label(node).is_empty())
            .collect();
        let includes_inner_nodes = self.inner_labels_are_keys(draft, &labelled);
        let mut label = String::new();
        for node in labelled {
            if includes_inner_nodes || draft.is_leaf(node) {
                label.clear();
                label.push_str(&String::from_utf8_lossy(draft.label(node)));
                self.resolve_label(draft, node, &label);
            }
        }
    }

    /// An inner label such as `90` may be a key or a support value. They are taken for keys only if
    /// all of the tree's labels are keys, and none is used twice.
    fn inner_labels_are_keys(&self, draft: &Draft, labelled: &[NodeId]) -> bool {
        if labelled.iter().all(|&node| draft.is_leaf(node)) {
            return false;
        }
        let mut used_keys = HashSet::new();
        for &node in labelled {
            let label = draft.label(node);
            let text = String::from_utf8_lossy(label);
            if !self.translations.contains_key(text.as_ref()) || !used_keys.insert(label) {
                return false;
            }
        }
        true
    }

    fn resolve_label(&mut self, draft: &mut Draft, node: NodeId, label: &str) {
        let name = if self.translations.is_empty() {
            self.name_by_number(label)
        } else {
            let translation = self.translations.get(label);
            if translation.is_none() && self.taxon_number(label).is_some() {
                self.untranslated_leaves += 1;
            }
            translation
        };
        if let Some(name) = name {
            draft.set_label(node, name.as_bytes());
        }
        if let Some(note) = self.notes.get(name.map_or(label, String::as_str)) {
            draft.add_note(node, note.as_bytes());
        }
    }

    fn name_by_number(&self, label: &str) -> Option<&String> {
        let index = self.taxon_number(label)?.checked_sub(1)?;
        self.names.get(index)
    }

    /// The label as a number, unless it is a taxon's actual name.
    fn taxon_number(&self, label: &str) -> Option<usize> {
        let number = label.parse().ok()?;
        if self.notes.contains_key(label) {
            return None;
        }
        Some(number)
    }
}

/// Moves past the comments at the cursor, and returns those that hold attributes.
fn read_attribute_comments(scanner: &mut Scanner) -> Result<String> {
    let mut comments = String::new();
    read_comments(scanner, &mut comments)?;
    Ok(note::comments(&comments)
        .filter(|comment| comment.starts_with("[&"))
        .collect())
}
