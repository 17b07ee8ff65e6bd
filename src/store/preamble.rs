//! What the comments before a tree say of it: its name, whether it is rooted, and its weight.

use std::borrow::Cow;

use super::{
    NodeId, Tree, attributes,
    note::{comments, unescaped},
    support::is_number,
};

/// The comment by which NEXUS calls a tree unrooted.
pub const UNROOTED_COMMENT: &str = "[&U]";
const ROOTED_COMMENT: &str = "[&R]";

/// A tree's weight that is no number from 0 up. It holds the text that stands there.
#[derive(Debug, PartialEq)]
pub struct BadWeight<'a>(pub &'a str);

impl Tree {
    /// What its file calls the tree. That is kept in the preamble, so that Newick can carry it.
    pub fn title(&self) -> Option<Cow<'_, str>> {
        let (_, title) = attributes(self.preamble()).find(|&(key, _)| key == "name")?;
        Some(unescaped(title))
    }

    /// Whether its file says that the root means nothing.
    pub fn is_called_unrooted(&self) -> bool {
        comments(self.preamble()).any(says_unrooted)
    }

    /// Whether its file says that the root is meant.
    pub fn is_called_rooted(&self) -> bool {
        let mut commands = comments(self.preamble()).filter_map(command_in);
        commands.any(|command| command.eq_ignore_ascii_case("r"))
    }

    /// The preamble for the same tree once it has been given a root.
    pub fn rooted_preamble(&self) -> String {
        let mut preamble = String::new();
        for comment in comments(self.preamble()) {
            preamble += if says_unrooted(comment) {
                ROOTED_COMMENT
            } else {
                comment
            };
        }
        // This is kept with the old root, which may go.
        if let Some(weight) = self.phylip_weight() {
            preamble += &format!("[&W {weight}]");
        }
        preamble
    }

    /// The weight in `[&W 0.25]` or `[&W 1/4]`, or PHYLIP's, if the file gives one.
    pub fn weight(&self) -> Result<Option<f64>, BadWeight<'_>> {
        let Some(text) = comments(self.preamble())
            .find_map(weight_text)
            .or_else(|| self.phylip_weight())
        else {
            return Ok(None);
        };
        let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
        let parse = |part: &str| part.trim().parse::<f64>().map_err(|_| BadWeight(text));
        let weight = parse(numerator)? / parse(denominator)?;
        if weight.is_finite() && weight >= 0.0 {
            Ok(Some(weight))
        } else {
            Err(BadWeight(text))
        }
    }

    /// PHYLIP writes the weight of one of several equally good trees before its semicolon: `[0.2500]`.
    fn phylip_weight(&self) -> Option<&str> {
        let text = self
            .note(NodeId::ROOT)
            .strip_prefix('[')?
            .strip_suffix(']')?;
        (text.contains('.') && is_number(text)).then_some(text)
    }
}

/// What stands between `[&` and `]`.
fn command_in(comment: &str) -> Option<&str> {
    Some(comment.strip_prefix("[&")?.strip_suffix(']')?.trim())
}

fn says_unrooted(comment: &str) -> bool {
    command_in(comment).is_some_and(|command| command.eq_ignore_ascii_case("u"))
}

fn weight_text(comment: &str) -> Option<&str> {
    let rest = command_in(comment)?.strip_prefix(['W', 'w'])?;
    let is_part_of_longer_key = rest.starts_with(|next: char| next.is_alphabetic() || next == '_');
    if is_part_of_longer_key {
        return None;
    }
    Some(rest.trim_start_matches([' ', '\t', '=']))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::parse;

    #[test]
    fn weights_are_numbers_or_fractions() {
        assert_eq!(parse("[&U] [&W 0.25] (a,b);").weight(), Ok(Some(0.25)));
        assert_eq!(parse("[&w 1/4](a,b);").weight(), Ok(Some(0.25)));
        assert_eq!(parse("[&weird=2](a,b);").weight(), Ok(None));
        assert_eq!(parse("[&W 1/0](a,b);").weight(), Err(BadWeight("1/0")));
        assert_eq!(parse("[&W -1](a,b);").weight(), Err(BadWeight("-1")));
    }

    #[test]
    fn a_root_replaces_only_the_flag() {
        let tree = parse("[&name=x][&u][&W 2](a,b,c);");
        assert!(tree.is_called_unrooted());
        assert_eq!(tree.rooted_preamble(), "[&name=x][&R][&W 2]");
    }

    #[test]
    fn phylip_writes_a_weight_after_the_tree() {
        let tree = parse("((a,b)[0.9],c)[0.2500];");
        assert_eq!(tree.weight(), Ok(Some(0.25)));
        assert_eq!(tree.rooted_preamble(), "[&W 0.2500]");
        assert_eq!(parse("((a,b),c)[100];").weight(), Ok(None));
    }
}
