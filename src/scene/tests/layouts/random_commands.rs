//! Random scripts of commands, with a frame drawn and hovered over after each command. Nothing may
//! panic.
//!
//! A step chooses its node by shares and not by number, so it means something whatever came before
//! it. That lets a script that fails be shrunk by dropping steps. `TREEWALL_TEST_STEPS` sets about
//! how many steps are run in all.

use std::cell::Cell;

use proptest::{collection::vec, prelude::*, sample::select};

use crate::{
    base::Size,
    scene::{Canvas, Overlay, SceneBuilder, pick},
    testing::{
        TestSession, paint,
        property::{for_all, index_at},
        ragged_newick,
    },
    view::{Snapshot, comparing::correspondences},
};

/// One command on each line, in which `N` stands for a node and `F` for a share.
const TEMPLATES: &str = include_str!("../../../../tests/random-commands.txt");
const DEFAULT_TOTAL_STEPS: u32 = 1200;
/// Scripts are long, since many commands do something only after certain others.
const MEAN_SCRIPT_LENGTH: u32 = 100;

/// A command, and the frame that is drawn after it.
#[derive(Clone, Debug)]
struct Step {
    command: RandomCommand,
    frame: Frame,
}

impl Step {
    fn any() -> impl Strategy<Value = Step> {
        (RandomCommand::any(), Frame::any()).prop_map(|(command, frame)| Step { command, frame })
    }
}

#[derive(Clone, Debug)]
struct RandomCommand {
    template: &'static str,
    /// The panel of `N`, as a share of those that are shown.
    panel: f64,
    /// `N`, as a share of that panel's nodes.
    node: f64,
    /// `F`.
    share: f64,
}

impl RandomCommand {
    fn any() -> impl Strategy<Value = RandomCommand> {
        let template = select(TEMPLATES.lines().collect::<Vec<_>>());
        (template, 0.0..1.0, 0.0..1.0, 0.0..1.0).prop_map(|(template, panel, node, share)| {
            RandomCommand {
                template,
                panel,
                node,
                share,
            }
        })
    }

    fn line(&self, snapshot: &Snapshot) -> String {
        let panel = &snapshot.panels[index_at(self.panel, snapshot.panels.len())];
        let node = index_at(self.node, panel.tree.summary().nodes as usize);
        self.template
            .replace('N', &format!("{}#{node}", panel.number))
            .replace('F', &self.share.to_string())
    }
}

/// A canvas, and where the pointer is on it.
#[derive(Clone, Debug)]
struct Frame {
    size: Size,
    is_bare: bool,
    /// As shares of the width and of the height.
    pointer: [f64; 2],
}

impl Frame {
    fn any() -> impl Strategy<Value = Frame> {
        let width = select(&[1, 40, 150, 700][..]);
        let height = select(&[1, 70, 130, 500][..]);
        let is_bare = prop::bool::weighted(0.2);
        let pointer = [0.0..1.0, 0.0..1.0];
        (width, height, is_bare, pointer).prop_map(|(width, height, is_bare, pointer)| Frame {
            size: Size::new(width, height),
            is_bare,
            pointer,
        })
    }

    fn draw(&self, session: &TestSession, scene: &mut SceneBuilder) -> anyhow::Result<()> {
        let canvas = Canvas {
            bare: self.is_bare,
            ..Canvas::new(self.size)
        };
        paint(scene.build_exact(session.snapshot(), canvas)?, canvas.clip);
        Ok(())
    }

    /// Does what a viewer does for the node under the pointer, in the frame that was drawn last.
    fn hover(&self, snapshot: &Snapshot, scene: &mut SceneBuilder) {
        let [x_share, y_share] = self.pointer;
        let x = index_at(x_share, self.size.width as usize) as i32;
        let y = index_at(y_share, self.size.height as usize) as i32;
        let mut overlay = Overlay::default();
        if let Some(picked) = pick(scene.plan().unwrap(), x, y) {
            let node = snapshot.node(picked.panel, picked.node).unwrap();
            correspondences(snapshot, node);
            overlay.highlighted.push(node);
        }
        scene.add_overlay(&overlay);
    }
}

/// Four trees, down to a single leaf, as trees 1 to 4; a classification with namesakes and ranks
/// out of order, as tree 5; and an alignment of some of the leaves, as tree 6.
fn open_awkward_files() -> TestSession {
    let mut rng = fastrand::Rng::with_seed(4);
    let mut trees = String::new();
    for leaves in [0..300, 5..280, 0..2] {
        trees += &ragged_newick(&mut rng, leaves);
    }
    trees += "t1;";
    let classification = "id,parent,rank,name\n1,,genus,G\n2,1,order,t1\n3,2,,t2\n4,1,odd,t2\n";
    let pattern = "ACGT-".repeat(30);
    let alignment: String = (0..90)
        .map(|row| format!(">t{row}\n{}\n", &pattern[row % 5..][..99]))
        .collect();
    TestSession::new(&[&trees, classification, &alignment])
}

/// Gives how many of the commands were accepted. To refuse one is no failure.
fn run_script(script: &[Step]) -> usize {
    let mut session = open_awkward_files();
    let mut scene = SceneBuilder::new().unwrap();
    let mut accepted = 0;
    for Step { command, frame } in script {
        let line = command.line(session.snapshot());
        if session.try_run(&line).is_ok() {
            accepted += 1;
        }
        if let Err(error) = frame.draw(&session, &mut scene) {
            panic!("{line}: {error}");
        }
        frame.hover(session.snapshot(), &mut scene);
    }
    accepted
}

#[test]
fn no_sequence_of_commands_breaks_a_layout() {
    let total_steps = std::env::var("TREEWALL_TEST_STEPS")
        .map_or(DEFAULT_TOTAL_STEPS, |steps| steps.parse().unwrap());
    let script_count = total_steps.div_ceil(MEAN_SCRIPT_LENGTH);
    let any_script = vec(Step::any(), 1..2 * MEAN_SCRIPT_LENGTH as usize);

    let tried = Cell::new(0);
    let accepted = Cell::new(0);
    for_all(script_count, any_script, |script| {
        tried.set(tried.get() + script.len());
        accepted.set(accepted.get() + run_script(&script));
    });
    // Commands that are mostly refused would test little.
    assert!(
        accepted.get() > tried.get() / 2,
        "{} of {}",
        accepted.get(),
        tried.get()
    );
}
