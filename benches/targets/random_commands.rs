//! A long, seeded sequence of random commands over all layouts, in the real window with Vulkan's validation on.

use anyhow::{Result, ensure};

use crate::{
    comparing::shuffled,
    lab::{Lab, Target, row},
    running::{Started, screen, treewall},
};

const LINES: &str = include_str!("../../tests/random-commands.txt");
const LEAVES: usize = 2000;
/// Enough to fill the history, and the caches of glyphs.
const WARM: usize = 3000;
const MORE: usize = 9000;

pub fn wander(lab: &Lab) -> Result<()> {
    lab.write(
        "set.nwk",
        (1..=5)
            .map(|seed| shuffled(if seed == 3 { "ladder" } else { "random" }, LEAVES, seed))
            .collect(),
    )?;
    let row_of = |leaf: usize| format!(">t{leaf}\n{}\n", &"ACGT-".repeat(61)[leaf % 5..][..300]);
    lab.write("a.fasta", (0..LEAVES).map(row_of).collect())?;
    let (_screen, display) = screen("1920x1080")?;
    let line =
        "set.nwk a.fasta --size 900x600 --painter vulkan --remote 127.0.0.1:0 --remote-folder .";
    let mut window = Started::new(
        treewall(lab, line)
            .env("DISPLAY", display)
            .env("TREEWALL_VALIDATE", "1"),
    )?;
    let (mut rng, lines) = (fastrand::Rng::with_seed(1), Vec::from_iter(LINES.lines()));
    let (mut obeyed, mut megabytes) = (0, Vec::new());
    for step in 0..WARM + MORE {
        let line =
            lines[rng.usize(..lines.len())].replace('N', &format!("#{}", rng.usize(..LEAVES)));
        let line = line.replace('F', &rng.f64().to_string()).replace("@/", "");
        let output = treewall(lab, "ctl").arg(&line).output()?;
        ensure!(
            !String::from_utf8_lossy(&output.stderr).contains("has failed"),
            "\"{line}\" panicked"
        );
        // What validation finds ends the window.
        ensure!(
            window.0.try_wait()?.is_none(),
            "the window ended at step {step}, \"{line}\""
        );
        obeyed += usize::from(output.status.success());
        megabytes.push(window.megabytes()?);
    }
    let status: serde_json::Value =
        serde_json::from_slice(&treewall(lab, "ctl status").output()?.stdout)?;
    ensure!(
        status["nodes"][0]["state"] == "up",
        "the window shows no frames"
    );
    treewall(lab, "ctl quit").output()?;
    ensure!(window.0.wait()?.success(), "the window did not end well");
    row(
        "Random commands in a window: those that applied",
        obeyed as f64,
        "",
        Target::AtLeast((WARM + MORE) as f64 / 2.0),
    );
    let [warm, last] =
        [WARM, WARM + MORE].map(|end| megabytes[end - 1000..end].iter().sum::<f64>());
    row(
        "Random commands in a window: memory after 12,000",
        last / warm,
        "times that after 3,000",
        Target::AtMost(1.1),
    );
    Ok(())
}
