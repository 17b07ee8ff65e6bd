//! The names of the properties that treewall writes.
//!
//! A property's name is its `ref`, which may have only letters, digits and underscores after the
//! prefix. Any other character of an attribute's key is spelled by its code in hexadecimal, so `%`
//! becomes `_x25_`. The underscore of a literal `_x` is spelled that way too. So `_x_` never starts
//! an encoded key, and is free for names with a meaning of their own.

/// Starts the `ref` of every property that treewall writes.
pub const NAMESPACE: &str = "treewall:";
/// Starts a name that holds a field of the taxon, such as `_x_former_ids`.
pub const TAXON_FIELD_PREFIX: &str = "_x_";
/// The property that holds those of a node's comments that are not attributes.
pub const COMMENT: &str = "_x_comment";

/// The property that holds a label's support, where that is not plain numbers.
pub const SUPPORT: &str = "_x_support";

/// The type of the confidence that repeats a number of that support, for other programs.
pub const REPEATED_SUPPORT: &str = "treewall:support";

const ESCAPE_START: &str = "_x";

pub fn encode_key(key: &str) -> String {
    let mut name = String::new();
    for (offset, character) in key.char_indices() {
        let is_plain_underscore = character == '_' && !key[offset..].starts_with(ESCAPE_START);
        if character.is_ascii_alphanumeric() || is_plain_underscore {
            name.push(character);
        } else {
            name += &format!("{ESCAPE_START}{:x}_", u32::from(character));
        }
    }
    name
}

/// Undoes [`encode_key`]. What only looks like the start of an escape is kept as it is.
pub fn decode_key(name: &str) -> String {
    let mut key = String::new();
    let mut rest = name;
    while let Some((before, after_start)) = rest.split_once(ESCAPE_START) {
        key.push_str(before);
        if let Some((character, after_escape)) = split_character_code(after_start) {
            key.push(character);
            rest = after_escape;
        } else {
            key.push_str(ESCAPE_START);
            rest = after_start;
        }
    }
    key + rest
}

/// Splits `25_rest` into `%` and `rest`.
fn split_character_code(text: &str) -> Option<(char, &str)> {
    let (digits, rest) = text.split_once('_')?;
    let code = u32::from_str_radix(digits, 16).ok()?;
    Some((char::from_u32(code)?, rest))
}
