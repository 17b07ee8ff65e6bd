//! The options of every call that shows or writes a view.

use std::{
    path::PathBuf,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, ensure};

use super::Console;
use crate::{
    analysis::compare::MatchBy,
    base::{
        Rect, Size,
        text::{shortened, within},
    },
    formats::{Columns, source},
    paint::{self, Choice},
    scene::Canvas,
    view::{Command, Opening, Reply, Session, TreeList, command::Matching},
    viewer::{Recover, Start},
};

/// A mistake in the call itself, which the parser of options cannot see.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Usage(pub String);

#[derive(clap::Args)]
pub struct TableOptions {
    /// A taxonomy's columns, if not by their usual names: id=TaxID,parent=Up or ranks=Reich+Stamm
    #[arg(long, value_name = "ROLE=COLUMN,...")]
    columns: Option<Columns>,
}

impl TableOptions {
    pub fn columns(&self) -> Columns {
        self.columns.clone().unwrap_or_default()
    }
}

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
    pub table: TableOptions,
    /// A CSV, TSV or .xlsx table to join on leaf names
    #[arg(long, value_name = "TABLE")]
    pub metadata: Option<PathBuf>,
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
    #[arg(long, value_parser = within(0.5..=16.0))]
    pub scale: Option<f64>,
    /// Only black lines on white, and marks
    #[arg(long)]
    pub bare: bool,
    /// What paints the pixels
    #[arg(long, default_value = "auto")]
    pub painter: Choice,
}

impl ViewOptions {
    pub fn canvas(&self) -> Canvas {
        self.canvas_of(self.size.unwrap_or(paint::USUAL_SIZE))
    }

    pub fn canvas_of(&self, size: Size) -> Canvas {
        let canvas = Canvas::new(size);
        Canvas {
            scale: self.scale.unwrap_or(canvas.scale),
            bare: self.bare,
            ..canvas
        }
    }

    fn opening(&self, unseen: bool) -> Opening {
        let first = self.commands.first().and_then(|line| line.parse().ok());
        let layout = match first {
            Some(Command::Layout { layout }) if layout.is_taxonomic() => layout,
            _ => Default::default(),
        };
        let (paths, columns, trees) =
            (self.files.clone(), self.table.columns(), self.trees.clone());
        let choosing = self
            .commands
            .iter()
            .filter_map(|line| line.parse().ok())
            .any(|command| match command {
                Command::Layout { layout } => layout.has_planes(),
                other => matches!(
                    other,
                    Command::Trees { .. } | Command::Step { .. } | Command::Consensus { .. }
                ),
            });
        Opening {
            paths,
            columns,
            trees,
            unseen,
            choosing,
            by: self.match_by.unwrap_or_default(),
            layout,
        }
    }

    /// Each command with the words that an error in it starts with.
    pub fn script(&self) -> Result<Vec<(String, Command)>> {
        let table = self.metadata.iter().map(|path| {
            Ok((
                "--metadata".into(),
                Command::Metadata {
                    path: Some(path.clone()),
                },
            ))
        });
        let parse = |line: &String| {
            let place = format!("--do \"{}\"", shortened(line, 80));
            line.parse()
                .map(|command| (place.clone(), command))
                .map_err(|error| Usage(format!("{place}: {error}")).into())
        };
        let matching = Matching {
            by: self.match_by.unwrap_or_default(),
            map: self.match_map.clone(),
            column: self.match_column.clone(),
        };
        let matching = (matching != Matching::default())
            .then(|| Ok(("matching".into(), Command::Match(matching))));
        let synonyms = self.synonyms.iter().map(|path| {
            Ok((
                "--synonyms".into(),
                Command::Synonyms {
                    path: Some(path.clone()),
                },
            ))
        });
        table
            .chain(matching)
            .chain(synonyms)
            .chain(self.commands.iter().map(parse))
            .collect()
    }

    /// For a live view. A mistyped name or subcommand should not cost a window.
    pub fn start(&self, recover: Recover) -> Result<Start> {
        for path in self
            .files
            .iter()
            .chain(&self.metadata)
            .filter(|path| !source::is_standard_stream(path))
        {
            std::fs::metadata(path).with_context(|| source::display(path))?;
        }
        Ok(Start {
            opening: self.opening(false),
            script: self.script()?,
            painter: self.painter,
            recover,
        })
    }

    pub fn session(&self, unseen: bool, console: &Console) -> Result<Session> {
        self.timed_session(unseen, console, |_, _| {})
    }

    /// Opens the files and runs the commands, telling `took` how long each step took.
    pub fn timed_session(
        &self,
        unseen: bool,
        console: &Console,
        mut took: impl FnMut(&str, Duration),
    ) -> Result<Session> {
        let (script, mut session, start) = (
            self.script()?,
            Session::new(console.watch().clone()),
            Instant::now(),
        );
        console.report(&session.open(&self.opening(unseen))?);
        took("open", start.elapsed());
        for (place, command) in script {
            let start = Instant::now();
            let mut reply = session
                .apply(&command, false)
                .with_context(|| place.clone())?;
            let text = paint::perform_effect(
                &mut reply,
                session.snapshot(),
                self.canvas(),
                self.painter,
                &console.progress,
            )?;
            took(&place, start.elapsed());
            console.report(&reply);
            text.map_or(Ok(()), |text| console.print(&text))?;
        }
        // After the commands, since they may be what makes the leaves match.
        if let Some(verdict) = &session.snapshot().banner {
            console.report(&Reply {
                notes: verdict.notes.clone(),
                warnings: verdict.warnings.clone(),
                effect: None,
            });
        }
        Ok(session)
    }
}

#[derive(clap::Args)]
pub struct PartOptions {
    /// Only this part of the picture
    #[arg(long, value_name = "X,Y,W,H")]
    tile: Option<Rect>,
    /// Take the size, scale and bezels of a wall
    #[cfg(feature = "wall")]
    #[arg(long, value_name = "WALL.toml", conflicts_with = "size")]
    wall: Option<PathBuf>,
}

impl PartOptions {
    pub fn canvas(&self, view: &ViewOptions) -> Result<Canvas> {
        let whole = view.canvas();
        #[cfg(feature = "wall")]
        let whole = match self
            .wall
            .as_deref()
            .map(crate::wall::file::Wall::read)
            .transpose()?
        {
            Some(wall) => Canvas {
                scale: view.scale.unwrap_or(wall.scale),
                bare: view.bare,
                ..wall.canvas()
            },
            None => whole,
        };
        let clip = self.tile.unwrap_or(whole.clip);
        ensure!(
            whole.clip.encloses(clip),
            Usage(format!(
                "--tile reaches outside the picture, which is {}",
                whole.size
            ))
        );
        Ok(Canvas { clip, ..whole })
    }
}

/// Milliseconds, as an option's value.
pub fn milliseconds(text: &str) -> Result<Duration, String> {
    within(0.1..=60_000.0)(text.trim_end_matches("ms")).map(|ms| Duration::from_secs_f64(ms / 1e3))
}
