//! A part of a side panel, described once for the window and the page.
//!
//! A control changes nothing itself. It stands for the words of a command, so whatever it does can
//! be undone, scripted and saved. It holds words, and not a parsed command, since they must go to a
//! browser and back.

use std::{ops::RangeInclusive, sync::Arc};

use clap::ValueEnum;
use serde::{Serialize, Serializer};

use super::details::Details;
use crate::{
    base::{Color, text::shortened},
    view::{TreeNumber, command::Export},
};

/// The most trees that a page lists.
const TREES_ON_A_PAGE: usize = 300;
/// The most characters of a tree's title that a page gets.
const TITLE_LENGTH_ON_A_PAGE: usize = 80;

/// A command, or the start of one, already split into words so that nothing needs quoting.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct CommandWords(pub Vec<String>);

impl CommandWords {
    /// Adds one word, whatever is in it. A user's text must be added in this way, and must stand
    /// after `--` or inside `--option=`, so that it cannot be taken for an option.
    pub fn and(mut self, word: impl ToString) -> CommandWords {
        self.0.push(word.to_string());
        self
    }
}

/// Splits at spaces, so it is not for a user's text.
impl From<&str> for CommandWords {
    fn from(line: &str) -> CommandWords {
        CommandWords(line.split_whitespace().map(String::from).collect())
    }
}

/// What a file is wanted for, when the user is asked to choose one.
#[derive(Clone, Debug, PartialEq)]
pub enum FileUse {
    AddTrees,
    Metadata,
    /// A table through which the trees' leaves are matched.
    Mapping,
    /// To write the part that is given, or with none all the trees.
    Export(Option<Export>),
}

/// What a click does.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Action {
    Run(CommandWords),
    /// Only the window can do this, since a page sees none of the host's files.
    #[serde(skip)]
    AskForFile(FileUse),
}

/// A button, or an entry of a list or a menu.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Offer {
    pub label: String,
    /// For a tooltip. It may be empty.
    pub hint: &'static str,
    pub action: Action,
}

impl Offer {
    /// An offer that runs a command.
    pub fn new(label: impl Into<String>, words: impl Into<CommandWords>) -> Offer {
        Offer {
            label: label.into(),
            hint: "",
            action: Action::Run(words.into()),
        }
    }

    /// An offer that asks the user for a file.
    pub fn asking_for_file(label: &str, purpose: FileUse) -> Offer {
        Offer {
            label: label.into(),
            hint: "",
            action: Action::AskForFile(purpose),
        }
    }

    pub fn with_hint(self, hint: &'static str) -> Offer {
        Offer { hint, ..self }
    }

    pub fn needs_a_file(&self) -> bool {
        matches!(self.action, Action::AskForFile(_))
    }
}

/// An entry of a list, which can be clicked.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct ListEntry {
    pub title: String,
    /// In smaller letters, under the title.
    pub detail: String,
    pub words: CommandWords,
}

/// A box that is ticked or not. It has both commands, since a page may be clicked twice before it
/// hears back.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Toggle {
    pub on: bool,
    /// The command that turns it on.
    pub tick: CommandWords,
    /// The command that turns it off.
    pub untick: CommandWords,
}

impl Toggle {
    /// The command that turns it the other way.
    pub fn flip(self) -> CommandWords {
        if self.on { self.untick } else { self.tick }
    }
}

/// The style of a note's text.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Tone {
    Muted,
    Error,
}

/// One row of a panel. `page/types.d.ts` has the same kinds.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Control {
    /// A list that drops down.
    Choice {
        label: String,
        offers: Vec<Offer>,
        /// The index of the offer that is in force, if one is.
        chosen: Option<usize>,
        /// What the list reads while it is closed, which need not be among the offers.
        current: String,
    },
    Buttons {
        offers: Vec<Offer>,
    },
    /// Entries one under another, in a box that scrolls.
    List {
        entries: Vec<ListEntry>,
        /// The index of the one that is highlighted.
        chosen: Option<usize>,
    },
    Switch {
        label: String,
        toggle: Toggle,
    },
    /// A number from a range. The chosen value is added to the words.
    Slider {
        label: String,
        range: RangeInclusive<f64>,
        step: f64,
        value: f64,
        words: CommandWords,
    },
    /// A line of text. What is typed is added to the words, on Enter.
    Field {
        label: String,
        hint: String,
        value: String,
        words: CommandWords,
    },
    Note {
        text: String,
        tone: Tone,
    },
    Progress {
        label: &'static str,
        percent: u8,
    },
    /// A box for each tree of the files, which may be thousands.
    Trees {
        #[serde(serialize_with = "serialize_titles_for_page")]
        titles: Arc<Vec<String>>,
        /// The trees whose boxes are ticked. The consensus may be among them, though it has no
        /// title.
        shown: Vec<TreeNumber>,
    },
    /// A group of marks.
    Group {
        name: String,
        color: Color,
        /// How many nodes or cells it marks.
        count: u64,
        /// Shows or hides it.
        toggle: Toggle,
        /// The new colour is added to these words.
        recolor: CommandWords,
        /// The new name is added to these words.
        rename: CommandWords,
        offers: Vec<Offer>,
    },
    /// The description of a node.
    Node {
        details: Details,
    },
}

fn serialize_titles_for_page<S: Serializer>(
    titles: &[String],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let listed = titles.iter().take(TREES_ON_A_PAGE);
    serializer.collect_seq(listed.map(|title| shortened(title, TITLE_LENGTH_ON_A_PAGE)))
}

impl Control {
    /// A list that reads as the chosen offer. Offers that need a file must come last, so that
    /// `chosen` stays true when a page leaves them out.
    pub fn choice(label: &str, offers: Vec<Offer>, chosen: usize) -> Control {
        let current = offers
            .get(chosen)
            .map(|offer| offer.label.clone())
            .unwrap_or_default();
        Control::Choice {
            label: label.into(),
            offers,
            chosen: Some(chosen),
            current,
        }
    }

    /// A choice among all the values that a command's last word can have.
    pub fn choice_of<T: ValueEnum + PartialEq>(
        label: &str,
        command: &str,
        current: T,
        title: impl Fn(&T) -> &'static str,
    ) -> Control {
        let values = T::value_variants();
        let offer_of = |value: &T| {
            let word = value.to_possible_value()?;
            let words = CommandWords::from(command).and(word.get_name());
            Some(Offer::new(title(value), words))
        };
        let offers = values.iter().filter_map(offer_of).collect();
        let chosen = values
            .iter()
            .position(|value| *value == current)
            .unwrap_or(0);
        Control::choice(label, offers, chosen)
    }

    pub fn buttons(offers: impl IntoIterator<Item = Offer>) -> Control {
        Control::Buttons {
            offers: offers.into_iter().collect(),
        }
    }

    /// A switch for a command that ends in `on` or `off`.
    pub fn switch(label: impl Into<String>, command: impl Into<CommandWords>, on: bool) -> Control {
        let command: CommandWords = command.into();
        let toggle = Toggle {
            on,
            tick: command.clone().and("on"),
            untick: command.and("off"),
        };
        Control::Switch {
            label: label.into(),
            toggle,
        }
    }

    pub fn slider(
        label: &str,
        command: impl Into<CommandWords>,
        range: RangeInclusive<f64>,
        step: f64,
        value: f64,
    ) -> Control {
        Control::Slider {
            label: label.into(),
            range,
            step,
            value,
            words: command.into(),
        }
    }

    pub fn field(
        label: &str,
        command: impl Into<CommandWords>,
        hint: &str,
        value: impl ToString,
    ) -> Control {
        Control::Field {
            label: label.into(),
            hint: hint.into(),
            value: value.to_string(),
            words: command.into(),
        }
    }

    pub fn note(text: impl Into<String>) -> Control {
        Control::Note {
            text: text.into(),
            tone: Tone::Muted,
        }
    }

    /// The label that stands before it, in a column with those of its neighbours.
    pub fn leading_label(&self) -> Option<&str> {
        match self {
            Control::Choice { label, .. }
            | Control::Slider { label, .. }
            | Control::Field { label, .. } => Some(label),
            _ => None,
        }
    }

    /// The control as a page gets it, without the offers that ask for a file. None if it is then
    /// left with no offer.
    pub fn without_files(mut self) -> Option<Control> {
        if let Control::Choice { offers, .. } | Control::Buttons { offers } = &mut self {
            offers.retain(|offer| !offer.needs_a_file());
            if offers.is_empty() {
                return None;
            }
        }
        Some(self)
    }
}
