//! A session on files in a temporary folder, driven by lines of the command language.

use std::{fs, path::PathBuf, sync::Arc};

use super::ragged_newick;
use crate::{
    base::Progress,
    formats::generate::{self, Recipe, Shape},
    store::Twt,
    view::{Opening, Reply, Session, Snapshot},
};

/// A session with a folder of its own, which is removed when this is dropped.
pub struct TestSession {
    pub session: Session,
    pub folder: tempfile::TempDir,
}

impl TestSession {
    /// Writes the texts as `1.nwk` and up, whatever their format, and opens them.
    pub fn new(texts: &[&str]) -> TestSession {
        let mut session = TestSession::empty();
        let paths = (1..)
            .zip(texts)
            .map(|(number, text)| session.write(&format!("{number}.nwk"), text))
            .collect();
        session.open(paths);
        session
    }

    /// Writes a tree from the generator as `1.twt`, and opens it.
    pub fn generated(shape: Shape, leaves: u32) -> TestSession {
        let mut session = TestSession::empty();
        let recipe = Recipe {
            shape,
            leaves,
            seed: 1,
        };
        let path = session.path("1.twt");
        Twt::create(&path, |out| {
            generate::write(recipe, out, &Progress::default())
        })
        .unwrap();
        session.open(vec![path]);
        session
    }

    fn empty() -> TestSession {
        TestSession {
            session: Session::default(),
            folder: tempfile::tempdir().unwrap(),
        }
    }

    fn open(&mut self, paths: Vec<PathBuf>) {
        let opening = Opening {
            paths,
            ..Opening::default()
        };
        self.session.open(&opening).unwrap();
    }

    /// Shows two trees in each layout in turn, then one tree with an alignment, and then the
    /// alignment alone. The leaf `t377` is marked in magenta. `visit` also gets the command that
    /// has just been run.
    pub fn in_every_layout(mut visit: impl FnMut(&mut TestSession, &str)) {
        let mut rng = fastrand::Rng::with_seed(9);
        let alignment = random_fasta(&mut rng, 700, 900);
        let first_tree = ragged_newick(&mut rng, 0..800);
        let second_tree = ragged_newick(&mut rng, (9..790).rev());
        let mut session = TestSession::new(&[&first_tree, &second_tree, &alignment]);
        session.run("search ^t377$ --regex --color #ff00ff");
        for line in [
            "layout icicle",
            "layout dag",
            "layout stack",
            "layout barrel",
            "layout tanglegram",
            "layout tree",
            "trees 1",
            "trees 3",
        ] {
            session.run(line);
            visit(&mut session, line);
        }
    }

    /// The path of a file in the folder.
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Writes a file in the folder, and gives its path.
    pub fn write(&self, name: &str, text: &str) -> PathBuf {
        let path = self.path(name);
        fs::write(&path, text).unwrap();
        path
    }

    /// Runs a command, in which `@` stands for the folder.
    pub fn try_run(&mut self, line: &str) -> anyhow::Result<Reply> {
        let folder = self.folder.path().to_str().unwrap();
        self.session.run(&line.replace('@', folder))
    }

    /// As [`TestSession::try_run`], for a command that must succeed.
    #[track_caller]
    pub fn run(&mut self, line: &str) -> Reply {
        self.try_run(line).unwrap()
    }

    /// Runs commands that must all succeed.
    #[track_caller]
    pub fn run_all(&mut self, lines: &[&str]) {
        for line in lines {
            self.run(line);
        }
    }

    pub fn snapshot(&self) -> &Arc<Snapshot> {
        self.session.snapshot()
    }
}

/// An alignment of DNA with gaps, whose rows are named `t0` and up.
fn random_fasta(rng: &mut fastrand::Rng, rows: usize, columns: usize) -> String {
    const SYMBOLS: [char; 5] = ['A', 'C', 'G', 'T', '-'];
    let mut fasta = String::new();
    for row in 0..rows {
        fasta += &format!(">t{row}\n");
        for _ in 0..columns {
            fasta.push(SYMBOLS[rng.usize(..SYMBOLS.len())]);
        }
        fasta.push('\n');
    }
    fasta
}
