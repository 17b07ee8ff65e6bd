//! The options of every call that shows or writes a view.
//!
//! They come down to an [`Opening`], which says what to read, and a script of commands. Options
//! such as `--metadata` are only short for a command, and go ahead of the `--do` commands. A batch
//! job runs all this at once in a [`Session`]; a live view gets it as a [`StartOptions`], to run
//! behind its window.

use std::{
    path::PathBuf,
    time::{Duration, Instant},
};

use anyhow::{Context, Result};

use super::UsageError;
use crate::{
    analysis::{compare::MatchBy, metadata::Header},
    base::{
        Size,
        text::{number_within, shortened},
    },
    cli::Console,
    formats::ReadOptions,
    formats::source,
    paint::{self, PainterChoice},
    scene::Canvas,
    view::{
        Command, Layout, Opening, Session, TreeList,
        command::{Joining, Matching},
    },
    viewer::{RecoveryPolicy, ScriptStep, StartOptions},
    window,
};

/// An error quotes at most this many characters of the command that caused it.
const MAX_QUOTED_CHARS: usize = 80;

/// What the trees are opened for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// They will be drawn.
    Picture,
    /// They will only be written or measured. All of them are taken, however many there are, and
    /// no differences are marked.
    Data,
}

// How the table of `--metadata` is joined.
#[derive(clap::Args)]
pub struct JoinOptions {
    /// The metadata's column of leaf names, by its title or its number from 1
    #[arg(long, value_name = "COLUMN", requires = "metadata")]
    pub key: Option<String>,
    /// Whether the metadata's first row is a header
    #[arg(long, requires = "metadata")]
    pub header: Option<Header>,
}

// What to open, what to do to it, and how to draw it.
#[derive(clap::Args)]
pub struct ViewOptions {
    /// Trees, taxonomies or an alignment in any format, or one saved view; - is standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Run a command, such as "focus Insecta"; may be repeated
    #[arg(long = "do", value_name = "COMMAND")]
    pub commands: Vec<String>,
    /// Which trees to take, counted from 1 across the files, such as 1,5-8
    #[arg(long, value_name = "LIST")]
    pub trees: Option<TreeList>,
    #[command(flatten)]
    pub reading: ReadOptions,
    /// A CSV, TSV or .xlsx table to join on leaf names
    #[arg(long, value_name = "TABLE")]
    pub metadata: Option<PathBuf>,
    #[command(flatten)]
    pub joining: JoinOptions,
    /// What the nodes of different trees are matched by
    #[arg(long = "match", value_name = "HOW")]
    pub match_by: Option<MatchBy>,
    /// Match leaves through a table of two columns: a name, and what it is in the other tree
    #[arg(long, value_name = "TABLE")]
    pub match_map: Option<PathBuf>,
    /// Match leaves on a column of the metadata
    #[arg(long, value_name = "COLUMN")]
    pub match_column: Option<String>,
    /// A table of two columns of names that are synonyms, besides those in the taxonomies
    #[arg(long, value_name = "TABLE")]
    pub synonyms: Option<PathBuf>,
    /// In pixels
    #[arg(long, value_name = "WxH")]
    pub size: Option<Size>,
    /// Pixels for each pixel of an ordinary monitor; it sets the size of lines and text
    #[arg(long, value_parser = number_within(0.5..=16.0))]
    pub scale: Option<f64>,
    /// Only black lines on white, and marks
    #[arg(long)]
    pub bare: bool,
    /// What paints the pixels
    #[arg(long, default_value = "auto")]
    pub painter: PainterChoice,
}

impl ViewOptions {
    /// The canvas of `--size`, or of the usual size.
    pub fn canvas(&self) -> Canvas {
        self.canvas_of_size(self.size.unwrap_or(paint::DEFAULT_PICTURE_SIZE))
    }

    /// A canvas of the given size that follows `--scale` and `--bare`.
    pub fn canvas_of_size(&self, size: Size) -> Canvas {
        let canvas = Canvas::new(size);
        Canvas {
            scale: self.scale.unwrap_or(canvas.scale),
            bare: self.bare,
            ..canvas
        }
    }

    /// The options of a window that shows this view, at the pace of its monitor.
    pub fn window_options(&self) -> window::Options {
        window::Options {
            size: self.size,
            scale: self.scale,
            bare: self.bare,
            painter: self.painter,
            budget: None,
        }
    }

    /// What a live view starts with.
    ///
    /// The files must exist and the commands must parse, so that a mistyped name or subcommand is
    /// reported before a window opens.
    pub fn live_start(&self, recovery_policy: RecoveryPolicy) -> Result<StartOptions> {
        for path in self.files.iter().chain(&self.metadata) {
            if !source::is_standard_stream(path) {
                std::fs::metadata(path).with_context(|| source::display_name(path))?;
            }
        }
        Ok(StartOptions {
            opening: self.opening(Purpose::Picture),
            script: self.script()?,
            painter: self.painter,
            recovery_policy,
        })
    }

    /// Opens the files and runs the commands, and prints what they have to say.
    pub fn open_session(&self, purpose: Purpose, console: &Console) -> Result<Session> {
        self.open_timed_session(purpose, console, |_, _| {})
    }

    /// As [`Self::open_session`], and gives `record_step` the label and the time of each step.
    pub fn open_timed_session(
        &self,
        purpose: Purpose,
        console: &Console,
        mut record_step: impl FnMut(&str, Duration),
    ) -> Result<Session> {
        let script = self.script()?;
        let mut session = Session::new(console.show_progress().clone());
        session.set_bare(self.bare);

        let started = Instant::now();
        let reply = session.open(&self.opening(purpose))?;
        console.report(&reply);
        record_step("open", started.elapsed());

        for ScriptStep { label, command } in script {
            let started = Instant::now();
            let mut reply = session.apply(&command).with_context(|| label.clone())?;
            let text = paint::perform_effect(
                &mut reply,
                session.snapshot(),
                self.canvas(),
                self.painter,
                &console.progress,
            )?;
            record_step(&label, started.elapsed());
            console.report(&reply);
            if let Some(text) = text {
                console.print(&text)?;
            }
        }

        // How the trees compare is told after the commands, which may be what makes the leaves
        // match.
        if let Some(banner) = &session.snapshot().banner {
            console.report_warnings(&banner.warnings);
            console.report_notes(&banner.notes);
        }
        Ok(session)
    }

    fn opening(&self, purpose: Purpose) -> Opening {
        Opening {
            paths: self.files.clone(),
            options: self.reading.clone(),
            trees: self.trees.clone(),
            unseen: purpose == Purpose::Data,
            choosing: self.script_chooses_trees(),
            by: self.match_by.unwrap_or_default(),
            layout: self.initial_layout(),
        }
    }

    /// If the first command asks for a taxonomic layout, starting in it spares a comparison that no
    /// one would see.
    fn initial_layout(&self) -> Layout {
        let first_command = self.commands.first().and_then(|line| line.parse().ok());
        match first_command {
            Some(Command::Layout { layout }) if layout.is_taxonomic() => layout,
            _ => Layout::default(),
        }
    }

    /// Whether a command picks the trees to show, so that the user needs no advice on doing that.
    fn script_chooses_trees(&self) -> bool {
        self.commands
            .iter()
            .filter_map(|line| line.parse().ok())
            .any(|command| match command {
                Command::Layout { layout } => layout.has_planes(),
                Command::Trees { .. } | Command::Step { .. } | Command::Consensus { .. } => true,
                _ => false,
            })
    }

    /// The commands to run after opening.
    fn script(&self) -> Result<Vec<ScriptStep>> {
        let mut script = Vec::new();
        if self.metadata.is_some() {
            let joining = Joining {
                path: self.metadata.clone(),
                key: self.joining.key.clone(),
                header: self.joining.header,
            };
            script.push(ScriptStep {
                label: "--metadata".into(),
                command: Command::Metadata(joining),
            });
        }
        let matching = Matching {
            by: self.match_by.unwrap_or_default(),
            map: self.match_map.clone(),
            column: self.match_column.clone(),
        };
        if matching != Matching::default() {
            script.push(ScriptStep {
                label: "matching".into(),
                command: Command::Match(matching),
            });
        }
        if self.synonyms.is_some() {
            let path = self.synonyms.clone();
            script.push(ScriptStep {
                label: "--synonyms".into(),
                command: Command::Synonyms { path },
            });
        }
        for line in &self.commands {
            let label = format!("--do \"{}\"", shortened(line, MAX_QUOTED_CHARS));
            let command = line
                .parse()
                .map_err(|error| UsageError(format!("{label}: {error}")))?;
            script.push(ScriptStep { label, command });
        }
        Ok(script)
    }
}
