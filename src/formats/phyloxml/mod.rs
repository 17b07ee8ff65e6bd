//! PhyloXML, in and out. What has no element of its own is a property whose `ref` starts with [`OWN`].

mod read;
mod write;

pub use read::import;
pub use write::write;

const OWN: &str = "treewall:";
/// The property that holds comments which are not attributes. No key is written so.
const COMMENT: &str = "_x_comment";

/// A `ref` may have only letters, digits and underscores, so any other character is `_x25_`, in hexadecimal.
fn reference(key: &str) -> String {
    let spelled = |(at, c): (usize, char)| match c.is_ascii_alphanumeric()
        || c == '_' && !key[at..].starts_with("_x")
    {
        true => c.to_string(),
        false => format!("_x{:x}_", u32::from(c)),
    };
    key.char_indices().map(spelled).collect()
}

fn key_of(reference: &str) -> String {
    let (mut key, mut rest) = (String::new(), reference);
    while let Some((before, after)) = rest.split_once("_x") {
        let coded = after.split_once('_').and_then(|(code, after)| {
            Some((
                char::from_u32(u32::from_str_radix(code, 16).ok()?)?.to_string(),
                after,
            ))
        });
        let (c, after) = coded.unwrap_or(("_x".into(), after));
        key.extend([before, &c]);
        rest = after;
    }
    key + rest
}
