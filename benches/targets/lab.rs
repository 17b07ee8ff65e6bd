//! Running programs to their end in a scratch folder, and measuring their time and memory.
//!
//! Arguments are given as one line, which is split as a shell would split it. No shell is run.

use std::{
    fs::{self, File},
    path::{Path, PathBuf},
    process::Command,
    time::Instant,
};

use anyhow::{Context, Result, bail};
use tempfile::TempDir;

use crate::results::Figures;

/// The path of the built program.
pub const TREEWALL: &str = env!("CARGO_BIN_EXE_treewall");
/// Where the report of `treewall bench` has the median time of a scene.
pub const MEDIAN_SCENE_MS: &str = "/results/0/scene_ms/p50";
/// Where it has the median time of a whole frame.
pub const MEDIAN_FRAME_MS: &str = "/results/0/frame_ms/p50";

/// The working folder of one benchmark, which is removed afterwards.
///
/// It is under the build directory, since a temporary one may be in memory and cannot go cold.
pub struct Lab {
    folder: TempDir,
}

/// One successful run of a program.
pub struct Run {
    pub seconds: f64,
    /// The most that was resident at once.
    pub peak_megabytes: f64,
    pub stdout: String,
}

impl Run {
    /// For a script that times itself and prints only that.
    pub fn printed_seconds(&self) -> Result<f64> {
        Ok(self.stdout.trim().parse()?)
    }
}

impl Lab {
    pub fn new() -> Result<Lab> {
        let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
        Ok(Lab { folder })
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) -> Result<()> {
        Ok(fs::write(self.path(name), text)?)
    }

    /// Copies a file of the folder that `TREEWALL_DATA` names into the lab, and gives its name
    /// there.
    pub fn copy_data<'a>(&self, data_path: &'a str) -> Result<&'a str> {
        let data_folder = std::env::var_os("TREEWALL_DATA")
            .with_context(|| format!("set TREEWALL_DATA to a folder with {data_path}"))?;
        let name = data_path.rsplit('/').next().unwrap_or(data_path);
        fs::copy(Path::new(&data_folder).join(data_path), self.path(name))
            .with_context(|| data_path.to_owned())?;
        Ok(name)
    }

    /// The text of a data file that is compressed with zstd.
    pub fn unpack_data(&self, data_path: &str) -> Result<String> {
        let packed = File::open(self.path(self.copy_data(data_path)?))?;
        Ok(String::from_utf8(zstd::decode_all(packed)?)?)
    }

    /// Imports a data file as `twt_name`.
    pub fn import_data(&self, data_path: &str, twt_name: &str) -> Result<Run> {
        let name = self.copy_data(data_path)?;
        self.treewall(&format!("import {name} -o {twt_name}"))
    }

    /// Runs a program under GNU time. treewall's cache is emptied afterwards, so no run helps the
    /// next.
    pub fn run(&self, program: &str, arguments: &str) -> Result<Run> {
        let mut command = Command::new("/usr/bin/time");
        command
            .args(["-f", "%M", "-o", "peak", program])
            .args(shell_words::split(arguments)?)
            .current_dir(self.folder.path())
            .env("XDG_CACHE_HOME", self.path("cache"));
        let started = Instant::now();
        let output = command.output().context("GNU time is needed")?;
        let seconds = started.elapsed().as_secs_f64();
        if !output.status.success() {
            let stderr = String::from_utf8_lossy(&output.stderr);
            bail!("{}", stderr.lines().last().unwrap_or(program));
        }
        // Most runs make no cache.
        let _ = fs::remove_dir_all(self.path("cache"));
        let peak_kibibytes: f64 = fs::read_to_string(self.path("peak"))?.trim().parse()?;
        Ok(Run {
            seconds,
            peak_megabytes: peak_kibibytes * 1024.0 / 1e6,
            stdout: String::from_utf8(output.stdout)?,
        })
    }

    /// Runs a program `count` times, and gives the run of median time.
    pub fn median_run(&self, count: usize, program: &str, arguments: &str) -> Result<Run> {
        let mut runs = Vec::new();
        for _ in 0..count {
            runs.push(self.run(program, arguments)?);
        }
        runs.sort_by(|left, right| left.seconds.total_cmp(&right.seconds));
        Ok(runs.swap_remove(count / 2))
    }

    pub fn treewall(&self, arguments: &str) -> Result<Run> {
        self.run(TREEWALL, arguments)
    }

    /// Waits until all files are written. Those still on their way to the disk would take a core.
    pub fn sync(&self) -> Result<()> {
        self.run("sync", "")?;
        Ok(())
    }

    /// Runs `treewall bench`.
    pub fn bench(&self, arguments: &str) -> Result<Figures> {
        self.sync()?;
        let run = self.treewall(&format!("bench {arguments} --json"))?;
        Ok(Figures(serde_json::from_str(&run.stdout)?))
    }

    /// The time of one step of a call. Step 0 is opening the files, and the commands follow.
    pub fn step_seconds(&self, arguments: &str, step: usize) -> Result<f64> {
        let figures = self.bench(&format!(
            "{arguments} --painter cpu --quick --frames 1 --size 200x200"
        ))?;
        Ok(figures.number(&format!("/steps/{step}/ms")) / 1e3)
    }
}
