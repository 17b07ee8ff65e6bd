//! Trees, sessions and pictures for tests.

pub mod property;

use std::{path::PathBuf, sync::Arc};

use crate::{
    base::{Color, Progress, Rect},
    formats::{
        generate::{self, Recipe, Shape},
        save::{self, Format},
    },
    paint::cpu::{ChannelOrder, CpuPainter},
    scene::DrawList,
    store::{NodeId, Tree, Twt},
    view::{Opening, Reply, Session, Snapshot},
};

pub fn try_parse(text: &[u8]) -> anyhow::Result<Twt> {
    crate::formats::from_bytes(text, "test.nwk", &Default::default())
}

pub fn parse(text: &str) -> Arc<Tree> {
    try_parse(text.as_bytes()).unwrap().trees.remove(0)
}

pub fn newick(tree: &Tree) -> String {
    let mut text = Vec::new();
    save::write(
        &[(tree, NodeId::ROOT)],
        Format::Newick,
        &mut text,
        &Progress::default(),
    )
    .unwrap();
    String::from_utf8(text).unwrap().trim_end().into()
}

pub fn generated(shape: Shape, leaves: u32, seed: u64) -> Arc<Tree> {
    let recipe = Recipe {
        shape,
        leaves,
        seed,
    };
    Twt::in_memory(|out| generate::write(recipe, out, &Progress::default()))
        .unwrap()
        .trees
        .remove(0)
}

/// Leaves named `t` and a number, in this order, under wide nodes, one-child nodes, and lengths that are often zero.
pub fn ragged(rng: &mut fastrand::Rng, leaves: impl IntoIterator<Item = u32>) -> String {
    let length = |rng: &mut fastrand::Rng| [0.0, 0.001, rng.f64(), rng.f64()][rng.usize(..4)];
    let mut parts: Vec<String> = leaves
        .into_iter()
        .map(|leaf| format!("t{leaf}:{}", length(rng)))
        .collect();
    let deep = rng.bool();
    let mut at = 0;
    while parts.len() > 1 {
        let count = [1, 2, 2, 2, 3, 12][rng.usize(..6)].min(parts.len());
        at = if deep && rng.u8(..20) > 0 {
            at - rng.usize(..=at.min(count - 1))
        } else {
            rng.usize(..parts.len())
        }
        .min(parts.len() - count);
        let joined = format!("({}):{}", parts[at..at + count].join(","), length(rng));
        parts.splice(at..at + count, [joined]);
    }
    format!("({});", parts[0])
}

/// A session with files of its own.
pub struct Opened {
    pub session: Session,
    pub folder: tempfile::TempDir,
}

impl Opened {
    /// The files are `1.nwk` and up.
    pub fn new(texts: &[&str]) -> Opened {
        let mut opened = Opened {
            session: Session::default(),
            folder: tempfile::tempdir().unwrap(),
        };
        let paths = (1..)
            .zip(texts)
            .map(|(number, text)| opened.write(&format!("{number}.nwk"), text))
            .collect();
        opened
            .session
            .open(&Opening {
                paths,
                ..Opening::default()
            })
            .unwrap();
        opened
    }

    pub fn generated(shape: Shape, leaves: u32) -> Opened {
        let mut opened = Opened {
            session: Session::default(),
            folder: tempfile::tempdir().unwrap(),
        };
        let (recipe, path) = (
            Recipe {
                shape,
                leaves,
                seed: 1,
            },
            opened.folder.path().join("1.twt"),
        );
        Twt::create(&path, |out| {
            generate::write(recipe, out, &Progress::default())
        })
        .unwrap();
        opened
            .session
            .open(&Opening {
                paths: vec![path],
                ..Opening::default()
            })
            .unwrap();
        opened
    }

    /// Two trees and an alignment, with marks, in each layout in turn.
    pub fn in_every_layout(mut visit: impl FnMut(&mut Opened, &str)) {
        let mut rng = fastrand::Rng::with_seed(9);
        let mut row = |leaf| {
            format!(
                ">t{leaf}\n{}\n",
                (0..900)
                    .map(|_| ['A', 'C', 'G', 'T', '-'][rng.usize(..5)])
                    .collect::<String>()
            )
        };
        let fasta: String = (0..700).map(&mut row).collect();
        let mut opened = Opened::new(&[
            &ragged(&mut rng, 0..800),
            &ragged(&mut rng, (9..790).rev()),
            &fasta,
        ]);
        opened.run("search ^t377$ --regex --color #ff00ff");
        let layouts = [
            "layout icicle",
            "layout dag",
            "layout stack",
            "layout barrel",
            "layout tanglegram",
            "layout tree",
        ];
        for line in layouts.into_iter().chain(["trees 1", "trees 3"]) {
            opened.run(line);
            visit(&mut opened, line);
        }
    }

    pub fn write(&self, name: &str, text: &str) -> PathBuf {
        let path = self.folder.path().join(name);
        std::fs::write(&path, text).unwrap();
        path
    }

    /// `@` stands for the folder.
    pub fn try_run(&mut self, line: &str) -> anyhow::Result<Reply> {
        self.session
            .run(&line.replace('@', self.folder.path().to_str().unwrap()))
    }

    #[track_caller]
    pub fn run(&mut self, line: &str) -> Reply {
        self.try_run(line).unwrap()
    }

    pub fn snapshot(&self) -> &Arc<Snapshot> {
        self.session.snapshot()
    }
}

pub fn paint(list: &DrawList, tile: Rect) -> Vec<Color> {
    let mut pixels = vec![0; tile.area()];
    CpuPainter::default().paint(list, tile, ChannelOrder::Rgba, &mut pixels);
    pixels
        .into_iter()
        .map(|pixel| Color(pixel.to_ne_bytes()))
        .collect()
}
