//! The NEXUS reader. It takes the taxa, the trees and one matrix of characters, and skips all other
//! commands.
//!
//! A Bayesian run appends trees to its file for days, and people look at it meanwhile. So a file
//! that stops anywhere in a block of trees still opens, with a warning.

use anyhow::Result;

use super::{
    characters::Characters,
    default_tree_name,
    taxa::Taxa,
    tokens::{Token, next_token, read_comments, skip_command},
};
use crate::{
    formats::{
        newick,
        scanner::Scanner,
        sink::{PlaceInFile, TreeSink},
        write_queue::{QueuedTree, WriteQueue},
    },
    store::{Draft, note::push_attribute},
};

/// Reads all trees of the text, and then adds its alignment if it has one.
pub fn import(mut scanner: Scanner, sink: &mut TreeSink) -> Result<()> {
    let mut reader = Reader {
        dialects: newick::Dialects::new(sink.read_as),
        ..Reader::default()
    };
    let outcome = sink.with_write_queue(|queue| reader.read_commands(&mut scanner, queue))?;
    let is_in_trees = reader.block == Block::Trees;
    match outcome {
        Ok(()) if is_in_trees => {
            let warning = "the trees have no `end;`; the file may still be being written";
            sink.reading.warn(warning);
        }
        Ok(()) => {}
        Err(_) if is_in_trees && sink.tree_count() > 0 && scanner.ends_without(b';') => {
            sink.reading.warn(newick::UNFINISHED_TREE);
        }
        Err(error) => return Err(error),
    }
    reader.finish(&scanner.name, sink)
}

/// The kind of block that the reader is in.
#[derive(Clone, Copy, Default, PartialEq)]
enum Block {
    #[default]
    Outside,
    Trees,
    /// DATA or CHARACTERS.
    Characters,
    Other,
}

impl Block {
    fn named(name: &str) -> Block {
        match name.to_lowercase().as_str() {
            "" => Block::Outside,
            "trees" => Block::Trees,
            "data" | "characters" => Block::Characters,
            _ => Block::Other,
        }
    }
}

/// What is remembered from one command to the next.
#[derive(Default)]
struct Reader {
    block: Block,
    taxa: Taxa,
    characters: Characters,
    dialects: newick::Dialects,
}

impl Reader {
    fn read_commands(&mut self, scanner: &mut Scanner, queue: &mut WriteQueue) -> Result<()> {
        loop {
            match next_token(scanner)? {
                Token::Word(keyword) => {
                    self.read_command(&keyword.to_lowercase(), scanner, queue)?
                }
                Token::Comma | Token::Equals | Token::Semicolon => {}
                Token::EndOfFile => return Ok(()),
            }
        }
    }

    /// Reads what follows the command's `keyword`, which is in lower case.
    fn read_command(
        &mut self,
        keyword: &str,
        scanner: &mut Scanner,
        queue: &mut WriteQueue,
    ) -> Result<()> {
        match (self.block, keyword) {
            (_, "#nexus") => {}
            (_, "begin") => self.begin_block(scanner)?,
            (_, "end" | "endblock") => self.block = Block::Outside,
            (_, "taxlabels") => self.taxa.read_labels(scanner)?,
            (Block::Characters, "dimensions" | "format") => {
                self.characters.read_settings(scanner)?;
            }
            (Block::Characters, "matrix") => self.characters.read_matrix(scanner)?,
            (Block::Trees, "translate") => self.taxa.read_translations(scanner)?,
            (Block::Trees, "tree" | "utree") => {
                let mut draft = read_tree(scanner, queue.tree_count() + 1, &mut self.dialects)?;
                self.taxa.resolve_labels(&mut draft);
                queue.push(QueuedTree {
                    draft,
                    place: PlaceInFile::MoreMayFollow,
                })?;
            }
            // A remark between blocks ends with its line, and has no semicolon.
            (Block::Outside, _) if keyword.starts_with('#') => {
                let length = scanner.line_length()?;
                scanner.advance(length);
            }
            _ => skip_command(scanner)?,
        }
        Ok(())
    }

    fn begin_block(&mut self, scanner: &mut Scanner) -> Result<()> {
        self.block = match next_token(scanner)? {
            Token::Word(name) => Block::named(&name),
            _ => Block::Outside,
        };
        self.taxa.begin_block();
        self.characters.begin_block();
        Ok(())
    }

    /// Gives the counted warnings, and adds the alignment. A faulty matrix is an error only in a
    /// file without trees.
    fn finish(self, file_name: &str, sink: &mut TreeSink) -> Result<()> {
        self.dialects.report(sink.reading);
        sink.reading.warn_counted(
            self.taxa.untranslated_leaves(),
            "leaf has a number that is",
            "leaves have numbers that are",
            "not in the translate table",
        );
        sink.reading.warn_counted(
            self.characters.skipped_matrices,
            "further matrix is",
            "further matrices are",
            "not read",
        );
        match self.characters.first_matrix {
            None => Ok(()),
            Some(Ok(rows)) => {
                let ending = "several states, shown as ?";
                sink.reading
                    .warn_counted(rows.polymorphic_cells, "cell has", "cells have", ending);
                rows.matrix.finish(file_name, sink)
            }
            Some(Err(error)) if sink.tree_count() > 0 => {
                // The lines after the first are an excerpt of the file.
                let message = error.to_string();
                let cause = message.lines().next().unwrap_or("");
                sink.reading
                    .warn(format!("the matrix is left out: {cause}"));
                Ok(())
            }
            Some(Err(error)) => Err(error),
        }
    }
}

/// Reads the rest of a TREE command: `[*] NAME [comments] = [comments] NEWICK;`. `number` counts
/// the file's trees from 1.
fn read_tree(
    scanner: &mut Scanner,
    number: usize,
    dialects: &mut newick::Dialects,
) -> Result<Draft> {
    let mut name_words = Vec::new();
    let mut comments = String::new();
    loop {
        read_comments(scanner, &mut comments)?;
        match next_token(scanner)? {
            Token::Equals => break,
            // An asterisk marks the block's default tree.
            Token::Word(word) if word == "*" => {}
            Token::Word(word) if !word.starts_with('(') => name_words.push(word),
            _ => return Err(scanner.error("expected \"tree NAME = (...);\"")),
        }
    }
    read_comments(scanner, &mut comments)?;

    let mut draft = Draft::default();
    let name = name_words.join(" ");
    if !name.is_empty() && name != default_tree_name(number) {
        push_attribute(&mut draft.preamble, "name", &name);
    }
    draft.preamble += &comments;

    let mut newick = newick::Reader::new(scanner, dialects);
    let draft = newick.read_tree(draft)?;
    if newick.missed_semicolon() {
        let cause = "the file ends here, before the tree's semicolon; it may be cut off";
        return Err(scanner.error(cause));
    }
    Ok(draft)
}
