//! Running and timing programs in a scratch folder.

use std::{
    path::{Path, PathBuf},
    process::Command,
    time::Instant,
};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

pub const TREEWALL: &str = env!("CARGO_BIN_EXE_treewall");

/// Its folder is under the build directory, since a temporary one may be in memory and cannot go cold.
pub struct Lab(tempfile::TempDir);

pub struct Run {
    pub seconds: f64,
    pub megabytes: f64,
    pub output: String,
}

impl Lab {
    pub fn new() -> Result<Lab> {
        Ok(Lab(tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: String) -> Result<()> {
        Ok(std::fs::write(self.path(name), text)?)
    }

    /// Copies a file of the folder that `TREEWALL_DATA` names into the lab, and gives its name there.
    pub fn data<'a>(&self, name: &'a str) -> Result<&'a str> {
        let folder = std::env::var_os("TREEWALL_DATA")
            .with_context(|| format!("set TREEWALL_DATA to a folder with {name}"))?;
        let short = name.rsplit('/').next().unwrap_or(name);
        std::fs::copy(Path::new(&folder).join(name), self.path(short))
            .with_context(|| name.to_owned())?;
        Ok(short)
    }

    /// Nothing is cached between runs.
    pub fn run(&self, program: &str, line: &str) -> Result<Run> {
        let mut command = Command::new("/usr/bin/time");
        command
            .args(["-f", "%M", "-o", "peak", program])
            .args(shell_words::split(line)?);
        command
            .current_dir(self.0.path())
            .env("XDG_CACHE_HOME", self.path("cache"));
        let start = Instant::now();
        let output = command.output().context("GNU time is needed")?;
        let seconds = start.elapsed().as_secs_f64();
        ensure!(
            output.status.success(),
            "{}",
            String::from_utf8_lossy(&output.stderr)
                .lines()
                .last()
                .unwrap_or(program)
        );
        let _ = std::fs::remove_dir_all(self.path("cache"));
        let megabytes = std::fs::read_to_string(self.path("peak"))?
            .trim()
            .parse::<f64>()?
            * 1024.0
            / 1e6;
        Ok(Run {
            seconds,
            megabytes,
            output: String::from_utf8(output.stdout)?,
        })
    }

    /// The run of median time.
    pub fn median(&self, runs: usize, program: &str, line: &str) -> Result<Run> {
        let mut all = (0..runs)
            .map(|_| self.run(program, line))
            .collect::<Result<Vec<_>>>()?;
        all.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        Ok(all.swap_remove(runs / 2))
    }

    pub fn treewall(&self, line: &str) -> Result<Run> {
        self.run(TREEWALL, line)
    }

    /// The seconds of one step of a call: 0 is opening, and its commands follow.
    pub fn step(&self, line: &str, step: usize) -> Result<f64> {
        Ok(self.bench(&format!(
            "{line} --painter cpu --quick --frames 1 --size 200x200"
        ))?(&format!("/steps/{step}/ms"))
            / 1e3)
    }

    /// Gives the figures of `treewall bench` by JSON pointer.
    pub fn bench(&self, line: &str) -> Result<impl Fn(&str) -> f64 + use<>> {
        // Files still on their way to the disk would take a core.
        self.run("sync", "")?;
        let report: Value =
            serde_json::from_str(&self.treewall(&format!("bench {line} --json"))?.output)?;
        Ok(move |pointer: &str| {
            report
                .pointer(pointer)
                .and_then(Value::as_f64)
                .unwrap_or(f64::NAN)
        })
    }
}

pub fn median(runs: usize, measure: impl Fn() -> Result<f64>) -> Result<f64> {
    let mut all = (0..runs).map(|_| measure()).collect::<Result<Vec<f64>>>()?;
    all.sort_by(f64::total_cmp);
    Ok(all[runs / 2])
}

pub enum Target {
    AtMost(f64),
    AtLeast(f64),
    None,
}

pub fn row(measure: &str, value: f64, unit: &str, target: Target) {
    let (bound, holds) = match target {
        Target::AtMost(bound) => (format!("at most {bound}"), value <= bound),
        Target::AtLeast(bound) => (format!("at least {bound}"), value >= bound),
        Target::None => (String::new(), true),
    };
    let digits = if value >= 100.0 {
        0
    } else {
        1 + usize::from(value < 2.0)
    };
    println!(
        "| {measure} | {value:.digits$} {unit} | {bound} | {} |",
        if holds { "" } else { "MISSED" }
    );
}
