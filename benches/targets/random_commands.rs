//! A long, seeded sequence of random commands over all layouts, in the real window with Vulkan's
//! validation on. It looks for panics, misuse of Vulkan, and memory that keeps growing.

use anyhow::{Result, ensure};

use crate::{
    inputs::{Shape, shuffled_tree},
    lab::Lab,
    process::{Background, XServer, ctl, ctl_status, treewall_command},
    results::{Target, print_row},
};

/// One command a line. `N` stands for a node, `F` for a fraction, and `@/` for the working folder.
const TEMPLATES: &str = include_str!("../../tests/random-commands.txt");
const LEAVES: usize = 2000;
const ALIGNMENT_COLUMNS: usize = 300;
/// These are enough to fill the history, and the caches of glyphs.
const WARM_UP_COMMANDS: usize = 3000;
const TOTAL_COMMANDS: usize = 12_000;
/// Memory is compared over this many commands, since it varies with the view.
const MEMORY_SAMPLES: usize = 1000;

pub fn run_in_window(lab: &Lab) -> Result<()> {
    write_inputs(lab)?;
    let server = XServer::start("1920x1080")?;
    let arguments =
        "set.nwk a.fasta --size 900x600 --painter vulkan --remote 127.0.0.1:0 --remote-folder .";
    let mut window = Background::start(
        treewall_command(lab, arguments)
            .env("DISPLAY", &server.display)
            .env("TREEWALL_VALIDATE", "1"),
    )?;

    let mut rng = fastrand::Rng::with_seed(1);
    let templates: Vec<&str> = TEMPLATES.lines().collect();
    let mut applied: u32 = 0;
    let mut megabytes = Vec::new();
    for step in 0..TOTAL_COMMANDS {
        let command = random_command(&templates, &mut rng);
        let output = treewall_command(lab, "ctl").arg(&command).output()?;
        ensure!(
            !String::from_utf8_lossy(&output.stderr).contains("has failed"),
            "\"{command}\" panicked"
        );
        // Anything that validation finds ends the window.
        ensure!(
            window.child.try_wait()?.is_none(),
            "the window ended at step {step}, \"{command}\""
        );
        if output.status.success() {
            applied += 1;
        }
        megabytes.push(window.resident_megabytes()?);
    }

    ensure!(
        ctl_status(lab)?["nodes"][0]["state"] == "up",
        "the window shows no frames"
    );
    ctl(lab, "quit")?;
    ensure!(
        window.child.wait()?.success(),
        "the window did not end well"
    );

    print_row(
        "Random commands in a window: those that applied",
        applied.into(),
        "",
        Target::AtLeast(TOTAL_COMMANDS as f64 / 2.0),
    );
    let memory_before = |step: usize| megabytes[step - MEMORY_SAMPLES..step].iter().sum::<f64>();
    print_row(
        "Random commands in a window: memory after 12,000",
        memory_before(TOTAL_COMMANDS) / memory_before(WARM_UP_COMMANDS),
        "times that after 3,000",
        Target::AtMost(1.1),
    );
    Ok(())
}

/// Writes five trees of the same leaves to `set.nwk`, and an alignment of them to `a.fasta`.
fn write_inputs(lab: &Lab) -> Result<()> {
    let mut trees = String::new();
    for seed in 1..=5 {
        let shape = if seed == 3 {
            Shape::Ladder
        } else {
            Shape::Random
        };
        trees += &shuffled_tree(shape, LEAVES, seed);
    }
    lab.write("set.nwk", &trees)?;

    // Each sequence is the same repeated motif, from another offset.
    let motif = "ACGT-";
    let repeated = motif.repeat(ALIGNMENT_COLUMNS / motif.len() + 1);
    let mut fasta = String::new();
    for leaf in 0..LEAVES {
        let sequence = &repeated[leaf % motif.len()..][..ALIGNMENT_COLUMNS];
        fasta += &format!(">t{leaf}\n{sequence}\n");
    }
    lab.write("a.fasta", &fasta)
}

fn random_command(templates: &[&str], rng: &mut fastrand::Rng) -> String {
    let template = templates[rng.usize(..templates.len())];
    let node = format!("#{}", rng.usize(..LEAVES));
    let fraction = rng.f64().to_string();
    template
        .replace('N', &node)
        .replace('F', &fraction)
        .replace("@/", "")
}
