//! The wall, with its nodes as processes on loopback.

use std::time::Duration;

use anyhow::{Result, bail, ensure};
use serde_json::Value;

use crate::{
    inputs::NCBI_2024_NEWICK,
    lab::{Lab, MEDIAN_SCENE_MS},
    process::{Background, ctl, ctl_status, treewall_command},
    results::{Figures, Target, median, print_row},
    zenoh_baseline::{self, ROUNDS, ROUNDS_PER_SECOND, free_address},
};

/// Tiles with a side of this many pixels take next to no time to draw.
const TINY_TILE_SIDE: usize = 8;
const STARTUP_POLL_INTERVAL: Duration = Duration::from_millis(200);
const STARTUP_POLLS: usize = 300;

/// The wall whose tiles are timed has this many 8K screens.
const TILE_COLUMNS: usize = 6;
const TILE_ROWS: usize = 3;
const TILE_WIDTH: usize = 7680;
const TILE_HEIGHT: usize = 4320;

/// A wall of square tiles side by side, each with a node of its own.
struct RowOfTiles {
    node_count: usize,
    /// In pixels.
    tile_side: usize,
}

impl RowOfTiles {
    /// Starts the wall on `files`, runs `commands` with a pause after each, and gives its figures.
    fn run(&self, lab: &Lab, files: &str, commands: &[&str], pause: Duration) -> Result<Figures> {
        lab.write("wall.toml", &self.wall_file(&free_address()?))?;
        let arguments =
            format!("wall wall.toml {files} --headless --painter cpu --remote 127.0.0.1:0");
        let mut coordinator = Background::start(&mut treewall_command(lab, &arguments))?;
        let figures = self.measure(lab, commands, pause);
        // It is asked to quit even after a failure, since killing it would leave its nodes running.
        ctl(lab, "quit")?;
        coordinator.child.wait()?;
        figures
    }

    fn wall_file(&self, listen_address: &str) -> String {
        let nodes = self.node_count;
        let side = self.tile_side;
        format!(
            "version = 1\n\
             rate = {ROUNDS_PER_SECOND}\n\
             [coordinator]\n\
             listen = '{listen_address}'\n\
             linger = 10\n\
             [grid]\n\
             columns = {nodes}\n\
             rows = 1\n\
             tile = [{side}, {side}]\n\
             nodes = {nodes}"
        )
    }

    fn measure(&self, lab: &Lab, commands: &[&str], pause: Duration) -> Result<Figures> {
        self.wait_until_up(lab)?;
        for command in commands {
            ensure!(ctl(lab, command)?.status.success(), "{command} failed");
            std::thread::sleep(pause);
        }
        let status = ctl_status(lab)?;
        // Only with tiles that take no time to draw is every node sure to keep up.
        if self.tile_side <= TINY_TILE_SIDE {
            ensure!(self.all_nodes_up(&status), "a node left the barrier");
        }
        Ok(Figures(status["wall"].clone()))
    }

    fn wait_until_up(&self, lab: &Lab) -> Result<()> {
        for _ in 0..STARTUP_POLLS {
            std::thread::sleep(STARTUP_POLL_INTERVAL);
            if ctl_status(lab).is_ok_and(|status| self.all_nodes_up(&status)) {
                return Ok(());
            }
        }
        bail!("the wall did not come up")
    }

    fn all_nodes_up(&self, status: &Value) -> bool {
        (0..self.node_count).all(|node| status["nodes"][node]["state"] == "up")
    }
}

/// The time for all nodes to be ready for a frame, against a bare round trip to as many processes.
pub fn barrier(lab: &Lab) -> Result<()> {
    lab.write("a.nwk", "(a,b);")?;
    let duration = Duration::from_millis(1000 * ROUNDS as u64 / ROUNDS_PER_SECOND);
    for node_count in [1, 4, 16, 64] {
        let wall = RowOfTiles {
            node_count,
            tile_side: TINY_TILE_SIDE,
        };
        // The test pattern makes a frame in every interval.
        let figures = wall.run(lab, "a.nwk", &["set pattern on"], duration)?;
        let barrier_ms = figures.number("/barrier_ms/p50");
        let bare_ms = zenoh_baseline::round_trip_ms(node_count)?;
        let measure = format!("Barrier of {node_count}");
        print_row(&measure, barrier_ms, "ms", Target::None);
        print_row(
            &measure,
            barrier_ms / bare_ms,
            "bare round trips",
            Target::AtMost(3.0),
        );
    }
    Ok(())
}

/// What is sent to the nodes for a frame should be small, however large the trees are.
pub fn state_size(lab: &Lab) -> Result<()> {
    let wall = RowOfTiles {
        node_count: 1,
        tile_side: 400,
    };
    let commands = [
        "focus '#700'",
        "search a",
        "grow",
        "stretch '#1500' 0.5",
        "select '#900'",
        "zoom 30",
        "reset",
    ];
    for (subject, leaves, files) in [
        ("a tree", 1000, "a.twt"),
        ("a tree", 5_000_000, "a.twt"),
        ("two trees", 1_000_000, "a.twt b.twt"),
    ] {
        lab.treewall(&format!("generate --leaves {leaves} -o a.twt"))?;
        lab.treewall(&format!("generate --leaves {leaves} --moved 200 -o b.twt"))?;
        let figures = wall.run(lab, files, &commands, Duration::from_millis(500))?;
        let name = format!("State, {subject} of {leaves} leaves");
        print_row(
            &format!("{name}: median"),
            figures.number("/state_bytes/p50"),
            "bytes",
            Target::None,
        );
        print_row(
            &format!("{name}: 99th"),
            figures.number("/state_bytes/p99"),
            "bytes",
            Target::AtMost(4000.0),
        );
    }
    Ok(())
}

/// A tile of a large wall should cost about as much as a lone screen of its size.
pub fn tile_cost(lab: &Lab) -> Result<()> {
    lab.treewall("generate --leaves 5000000 -o yule.twt")?;
    let ncbi_import = lab.import_data(NCBI_2024_NEWICK, "NCBI.twt");
    // The generated tree is measured even if the real one is missing.
    measure_tiles(lab, "yule")?;
    ncbi_import?;
    measure_tiles(lab, "NCBI")
}

/// Times the scene of each tile of `{name}.twt`.
fn measure_tiles(lab: &Lab, name: &str) -> Result<()> {
    let scene_ms = |options: &str| -> Result<f64> {
        let arguments = format!("{name}.twt {options} --painter cpu --quick --frames 60");
        Ok(lab.bench(&arguments)?.number(MEDIAN_SCENE_MS))
    };
    let lone_screen = format!("--size {TILE_WIDTH}x{TILE_HEIGHT}");
    let wall_width = TILE_COLUMNS * TILE_WIDTH;
    let wall_height = TILE_ROWS * TILE_HEIGHT;

    let mut ratios = Vec::new();
    for row in 0..TILE_ROWS {
        // The lone screen is timed again for each row, in case the machine's speed changes.
        let lone_times = (0..3).map(|_| scene_ms(&lone_screen).unwrap_or(f64::NAN));
        let lone_ms = median(lone_times.collect());
        for column in 0..TILE_COLUMNS {
            let x = column * TILE_WIDTH;
            let y = row * TILE_HEIGHT;
            let tile_ms = scene_ms(&format!(
                "--size {wall_width}x{wall_height} --tile {x},{y},{TILE_WIDTH},{TILE_HEIGHT}"
            ))?;
            ratios.push(tile_ms / lone_ms);
        }
    }

    ratios.sort_by(f64::total_cmp);
    let tile_count = ratios.len();
    print_row(
        &format!("{name}: scene of the median tile of {tile_count}"),
        ratios[tile_count / 2],
        "lone 8K scenes",
        Target::None,
    );
    print_row(
        &format!("{name}: scene of the costliest tile"),
        ratios[tile_count - 1],
        "lone 8K scenes",
        Target::AtMost(1.5),
    );
    Ok(())
}
