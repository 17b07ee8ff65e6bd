//! What a file's trees hold beyond standard Newick, gathered so that the user is told once.

use super::network;
use crate::{
    base::text::{counted, shortened},
    formats::{ReadAs, source::ReadContext},
    store::Draft,
};

const QUOTED_NAME_CHARS: usize = 40;

/// The dialects that are allowed in one file, and those that were met so far.
#[derive(Default)]
pub struct Dialects {
    /// The user has said that all square brackets are comments.
    pub(super) is_strict: bool,
    /// The first name whose brackets could have been a comment.
    bracketed_name: Option<String>,
    /// The lengths that are `NaN` or the like, in trees that have no others.
    pub(super) uncomputed_lengths: u64,
    /// The number of leaves that only stand for a hybrid.
    placeholders: u64,
    first_placeholder: Option<String>,
}

impl Dialects {
    pub fn new(read_as: Option<ReadAs>) -> Self {
        Dialects {
            is_strict: read_as == Some(ReadAs::Newick),
            ..Dialects::default()
        }
    }

    pub(super) fn note_bracketed_name(&mut self, name: &[u8]) {
        self.bracketed_name.get_or_insert_with(|| quotable(name));
    }

    /// Counts the placeholders of a whole tree, and returns whether it is a network.
    pub(super) fn note_hybrids(&mut self, draft: &Draft) -> bool {
        if !network::has_tag(draft.all_text()) {
            return false;
        }
        let placeholders = network::placeholders(draft);
        self.placeholders += placeholders.len() as u64;
        if let Some(&leaf) = placeholders.first() {
            self.first_placeholder
                .get_or_insert_with(|| quotable(draft.label(leaf)));
        }
        !placeholders.is_empty()
    }

    pub fn report(&self, reading: &ReadContext) {
        let ending = "missing, in a tree that has no other";
        reading.warn_counted(self.uncomputed_lengths, "length is", "lengths are", ending);
        if let Some(name) = &self.bracketed_name {
            reading.guess(format!(
                "the brackets in names such as \"{name}\" are part of them; \
                 --read-as newick takes them for comments"
            ));
        }
        if let Some(name) = &self.first_placeholder {
            let leaves = counted(self.placeholders, "leaf is", "leaves are");
            reading.warn(format!(
                "this is a network, shown as a tree: a hybrid is drawn under one parent, and as \
                 a leaf such as \"{name}\" under each other, so {leaves} no taxon"
            ));
        }
    }
}

fn quotable(name: &[u8]) -> String {
    shortened(&String::from_utf8_lossy(name), QUOTED_NAME_CHARS)
}
