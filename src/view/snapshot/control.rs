//! A part of a side panel, described once for the window and the page.
//!
//! A control changes nothing itself. It stands for the words of a command, so whatever it does can be undone, scripted
//! and saved. Words, and not a parsed command, since they must go to a browser and back.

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

/// A command, or the start of one.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Words(pub Vec<String>);

impl Words {
    /// One more word, whatever is in it. A user's text comes in this way, and after `--` or in `--option=`.
    pub fn and(mut self, word: impl ToString) -> Words {
        self.0.push(word.to_string());
        self
    }
}

/// Splits at spaces, so it is not for a user's text.
impl From<&str> for Words {
    fn from(line: &str) -> Words {
        Words(line.split_whitespace().map(String::from).collect())
    }
}

/// What a file is wanted for.
#[derive(Clone, Debug, PartialEq)]
pub enum FileUse {
    AddTrees,
    Metadata,
    Mapping,
    /// All the trees, or a part.
    Export(Option<Export>),
}

/// What a click does.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Action {
    Run(Words),
    /// Only the window can, since a page sees none of the host's files.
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
    pub fn new(label: impl Into<String>, words: impl Into<Words>) -> Offer {
        Offer {
            label: label.into(),
            hint: "",
            action: Action::Run(words.into()),
        }
    }

    pub fn file(label: &str, purpose: FileUse) -> Offer {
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

/// A box that is ticked or not. It has both commands, since a page may be clicked twice before it hears back.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Toggle {
    pub on: bool,
    pub tick: Words,
    pub untick: Words,
}

impl Toggle {
    /// The command that turns it the other way.
    pub fn flip(self) -> Words {
        if self.on { self.untick } else { self.tick }
    }
}

/// How a note is set.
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
    /// A list that drops down. It reads `current` while it is closed, which need not be among the offers.
    Choice {
        label: String,
        offers: Vec<Offer>,
        chosen: Option<usize>,
        current: String,
    },
    Buttons {
        offers: Vec<Offer>,
    },
    Switch {
        label: String,
        toggle: Toggle,
    },
    /// The value is added to the words.
    Slider {
        label: String,
        range: RangeInclusive<f64>,
        step: f64,
        value: f64,
        words: Words,
    },
    /// What is typed is added to the words, on Enter.
    Field {
        label: String,
        hint: String,
        value: String,
        words: Words,
    },
    Note {
        text: String,
        tone: Tone,
    },
    Progress {
        label: &'static str,
        percent: u8,
    },
    /// A box for each tree of the files, which may be thousands. `shown` has numbers from 1, and 0 for a consensus.
    Trees {
        #[serde(serialize_with = "first_titles")]
        titles: Arc<Vec<String>>,
        shown: Vec<TreeNumber>,
    },
    /// A group of marks. A colour is added to `recolor`, and a name to `rename`.
    Group {
        name: String,
        color: Color,
        count: u64,
        toggle: Toggle,
        recolor: Words,
        rename: Words,
        offers: Vec<Offer>,
    },
    Node {
        details: Details,
    },
}

fn first_titles<S: Serializer>(titles: &[String], out: S) -> Result<S::Ok, S::Error> {
    out.collect_seq(
        titles
            .iter()
            .take(TREES_ON_A_PAGE)
            .map(|title| shortened(title, 80)),
    )
}

impl Control {
    /// Offers that need a file come last, so that leaving them out moves no other.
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

    /// Among all values of a command's last word.
    pub fn choice_of<T: ValueEnum + PartialEq>(
        label: &str,
        command: &str,
        current: T,
        title: impl Fn(&T) -> &'static str,
    ) -> Control {
        let values = T::value_variants();
        let offer = |value: &T| {
            Some(Offer::new(
                title(value),
                Words::from(command).and(value.to_possible_value()?.get_name()),
            ))
        };
        let chosen = values
            .iter()
            .position(|value| *value == current)
            .unwrap_or(0);
        Control::choice(label, values.iter().filter_map(offer).collect(), chosen)
    }

    pub fn buttons(offers: impl IntoIterator<Item = Offer>) -> Control {
        Control::Buttons {
            offers: offers.into_iter().collect(),
        }
    }

    /// For a command that ends in `on` or `off`.
    pub fn switch(label: impl Into<String>, command: impl Into<Words>, on: bool) -> Control {
        let command: Words = command.into();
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
        command: impl Into<Words>,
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
        command: impl Into<Words>,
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

    /// None if nothing is left of it.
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
