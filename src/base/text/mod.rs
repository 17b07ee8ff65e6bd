//! Turning users' text and numbers into something safe and pleasant to show.
//!
//! Names come from files that anyone may have written. The functions in this file make such text
//! safe for a terminal, a picture or XML.

mod ids;
mod matching;
mod names;
mod numbers;
mod suggestion;

use std::borrow::Cow;

pub use ids::is_machine_id;
pub use matching::{INVISIBLES, NameKey, OTHER_SPACES, as_seen, same_name};
pub use names::{alphabetical, underscore_to_space, with_spaces};
pub use numbers::{Count, counted, number_within, rounded};
pub use suggestion::suggestion;

/// What is shown in place of a control character.
const REPLACEMENT: &str = "\u{fffd}";

/// Whether a character could steer a terminal, reorder the text around it or make XML invalid.
pub fn is_control(character: char) -> bool {
    character.is_control()
        || matches!(
            character,
            // Line and paragraph separators, and bidirectional embeddings and overrides.
            '\u{2028}'..='\u{202e}'
            // Bidirectional isolates.
            | '\u{2066}'..='\u{2069}'
            // Noncharacters that XML forbids.
            | '\u{fffe}' | '\u{ffff}'
        )
}

/// The text with each control character replaced by U+FFFD.
pub fn plain(text: &str) -> Cow<'_, str> {
    if text.contains(is_control) {
        text.replace(is_control, REPLACEMENT).into()
    } else {
        text.into()
    }
}

/// As [`plain`], but line ends are kept, for a message that has several lines.
pub fn plain_lines(text: &str) -> String {
    text.replace(
        |character| character != '\n' && is_control(character),
        REPLACEMENT,
    )
}

/// The first `max_characters` of the text, made [`plain`], with an ellipsis if there were more.
pub fn shortened(text: &str, max_characters: usize) -> String {
    match text.char_indices().nth(max_characters) {
        Some((end, _)) => format!("{}…", plain(&text[..end])),
        None => plain(text).into_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_are_replaced() {
        assert_eq!(plain("a\x1b[2Jb\u{202e}"), "a\u{fffd}[2Jb\u{fffd}");
    }
}
