//! The program in a folder of its own, with its own cache and no display.

use std::{
    path::{Path, PathBuf},
    process::{Child, Command, Output},
    time::{Duration, Instant},
};

pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn new() -> Sandbox {
        Sandbox(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn files(&self) -> Vec<String> {
        let mut names: Vec<String> = std::fs::read_dir(self.0.path())
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = self.tool(env!("CARGO_BIN_EXE_treewall"));
        command.args(shell_words::split(line).unwrap());
        command
    }

    pub fn tool(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.0.path())
            .env_remove("DISPLAY")
            .env_remove("WAYLAND_DISPLAY")
            .env_remove("TREEWALL_TOKEN")
            .env("TREEWALL_VALIDATE", "1");
        command
            .env("XDG_CACHE_HOME", self.path("cache"))
            .env("XDG_STATE_HOME", self.path("state"));
        command
    }

    /// Standard output.
    #[track_caller]
    pub fn run(&self, line: &str) -> String {
        let Output {
            status,
            stdout,
            stderr,
        } = self.command(line).output().unwrap();
        assert!(
            status.success(),
            "{line}: {}",
            String::from_utf8_lossy(&stderr)
        );
        String::from_utf8(stdout).unwrap()
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> serde_json::Value {
        serde_json::from_str(&self.run(&format!("{line} --json"))).unwrap()
    }

    #[track_caller]
    pub fn refuses(&self, line: &str, status: i32, cause: &str) {
        refused(&mut self.command(line), status, cause);
    }

    /// Red, green and blue.
    pub fn pixels(&self, name: &str) -> Vec<[u8; 3]> {
        read_png(&self.path(name))
    }
}

/// Red, green and blue.
pub fn read_png(path: &Path) -> Vec<[u8; 3]> {
    let bytes = std::fs::read(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    let mut reader = png::Decoder::new(std::io::Cursor::new(bytes))
        .read_info()
        .unwrap();
    let mut samples = vec![0; reader.output_buffer_size().unwrap()];
    let channels = reader
        .next_frame(&mut samples)
        .unwrap()
        .color_type
        .samples();
    samples
        .chunks(channels)
        .map(|pixel| [pixel[0], pixel[1], pixel[2]])
        .collect()
}

#[track_caller]
pub fn refused(command: &mut Command, status: i32, cause: &str) {
    let output = command.output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.code() == Some(status) && message.contains(cause),
        "{command:?}: {}: {message}",
        output.status
    );
}

/// A process that ends with the test.
pub struct Running(pub Child);

impl Running {
    #[track_caller]
    pub fn ends_well(&mut self) -> bool {
        wait_for("the end", || self.0.try_wait().unwrap().is_some());
        self.0.wait().unwrap().success()
    }

    /// Waits for a second in which none of its threads is woken.
    #[track_caller]
    pub fn falls_asleep(&self) {
        let wakings = || {
            let threads = std::fs::read_dir(format!("/proc/{}/task", self.0.id()))
                .unwrap()
                .flatten();
            let statuses: String = threads
                .filter_map(|thread| std::fs::read_to_string(thread.path().join("status")).ok())
                .collect();
            statuses
                .lines()
                .filter(|line| line.contains("ctxt_switches"))
                .collect::<String>()
        };
        wait_for("the program to sleep", || {
            let before = wakings();
            std::thread::sleep(Duration::from_secs(1));
            wakings() == before
        });
    }

    pub fn signal(&self, name: &str) {
        signal(name, self.0.id());
    }
}

pub fn signal(name: &str, process: u32) {
    assert!(
        Command::new("sh")
            .arg("-c")
            .arg(format!("kill -{name} {process}"))
            .status()
            .unwrap()
            .success()
    );
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

#[track_caller]
pub fn wait_for(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(
            start.elapsed() < Duration::from_secs(60),
            "waited in vain for {what}"
        );
        std::thread::sleep(Duration::from_millis(20));
    }
}
