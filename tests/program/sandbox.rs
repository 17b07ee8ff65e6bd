//! Runs the program in a folder of its own, with its own cache and no display, and waits for what
//! it does.

use std::{
    fs,
    io::{BufRead, BufReader, Cursor},
    path::{Path, PathBuf},
    process::{Child, Command},
    thread::sleep,
    time::{Duration, Instant},
};

use tempfile::TempDir;

/// How long a test waits for anything. It is generous, since the machine may be busy with other
/// tests.
pub const TIMEOUT: Duration = Duration::from_secs(60);
/// How long a test sleeps before it looks again for what it is waiting for.
pub const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// Red, green and blue.
pub type Rgb = [u8; 3];

/// A temporary folder, which is the working folder of the commands made from it and holds their
/// cache and state.
///
/// A `line` is the program's arguments, quoted as for a shell. A `name` is a path within the
/// folder.
pub struct Sandbox {
    folder: TempDir,
}

impl Sandbox {
    pub fn new() -> Sandbox {
        Sandbox {
            folder: tempfile::tempdir().unwrap(),
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// The sorted names of the files and folders at its top.
    pub fn file_names(&self) -> Vec<String> {
        let mut names: Vec<String> = fs::read_dir(self.folder.path())
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    /// The paths of all that is in one of its folders, in no order.
    pub fn paths_in(&self, name: &str) -> Vec<PathBuf> {
        let entries = fs::read_dir(self.path(name)).unwrap().flatten();
        entries.map(|entry| entry.path()).collect()
    }

    /// Whether a view that the program keeps for recovery contains the text.
    pub fn has_recovery_file_with(&self, text: &str) -> bool {
        self.paths_in("state/treewall")
            .iter()
            .any(|path| fs::read_to_string(path).is_ok_and(|view| view.contains(text)))
    }

    /// A command that runs treewall.
    pub fn command(&self, line: &str) -> Command {
        let mut command = self.tool(env!("CARGO_BIN_EXE_treewall"));
        command.args(shell_words::split(line).unwrap());
        command
    }

    /// A command that runs any program, cut off from the user's display and token, and with
    /// Vulkan's validation on.
    pub fn tool(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.folder.path())
            .env_remove("DISPLAY")
            .env_remove("WAYLAND_DISPLAY")
            .env_remove("TREEWALL_TOKEN")
            .env("TREEWALL_VALIDATE", "1")
            .env("XDG_CACHE_HOME", self.path("cache"))
            .env("XDG_STATE_HOME", self.path("state"));
        command
    }

    /// Runs treewall, which must succeed, and returns its standard output.
    #[track_caller]
    pub fn run(&self, line: &str) -> String {
        let output = self.command(line).output().unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "{line}: {stderr}");
        String::from_utf8(output.stdout).unwrap()
    }

    /// Runs treewall with `--json`, and parses its output.
    #[track_caller]
    pub fn run_json(&self, line: &str) -> serde_json::Value {
        serde_json::from_str(&self.run(&format!("{line} --json"))).unwrap()
    }

    /// Runs treewall, which must end with `status` and an error that contains `cause`.
    #[track_caller]
    pub fn assert_fails(&self, line: &str, status: i32, cause: &str) {
        assert_command_fails(&mut self.command(line), status, cause);
    }

    /// The pixels of a PNG file, row by row.
    pub fn pixels(&self, name: &str) -> Vec<Rgb> {
        read_png(&self.path(name))
    }
}

/// The pixels of a PNG file, row by row.
pub fn read_png(path: &Path) -> Vec<Rgb> {
    let bytes = fs::read(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    let mut reader = png::Decoder::new(Cursor::new(bytes)).read_info().unwrap();
    let mut samples = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut samples).unwrap();
    samples
        .chunks(frame.color_type.samples())
        .map(|pixel| [pixel[0], pixel[1], pixel[2]])
        .collect()
}

/// Runs a command, which must end with `status` and an error that contains `cause`.
#[track_caller]
pub fn assert_command_fails(command: &mut Command, status: i32, cause: &str) {
    let output = command.output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.code() == Some(status) && stderr.contains(cause),
        "{command:?}: {}: {stderr}",
        output.status
    );
}

/// A process that is killed when this is dropped, so that it ends with the test even if the test
/// fails.
pub struct ChildGuard(pub Child);

impl ChildGuard {
    /// Reads the first line of its standard output, which must be piped, and trims it.
    pub fn first_line(&mut self) -> String {
        let mut line = String::new();
        let stdout = self.0.stdout.as_mut().unwrap();
        BufReader::new(stdout).read_line(&mut line).unwrap();
        line.trim().to_owned()
    }

    #[track_caller]
    pub fn wait_for_exit(&mut self) {
        wait_for("the end", || self.0.try_wait().unwrap().is_some());
    }

    /// Waits for it to end, and returns whether it succeeded.
    #[track_caller]
    pub fn exits_successfully(&mut self) -> bool {
        self.wait_for_exit();
        self.0.wait().unwrap().success()
    }

    /// Waits for a second in which none of its threads is woken.
    #[track_caller]
    pub fn wait_until_idle(&self) {
        wait_for("the program to sleep", || {
            let before = self.context_switches();
            sleep(Duration::from_secs(1));
            self.context_switches() == before
        });
    }

    /// The lines in which the kernel counts the context switches of each of its threads.
    fn context_switches(&self) -> String {
        let threads = fs::read_dir(format!("/proc/{}/task", self.0.id())).unwrap();
        let statuses: String = threads
            .flatten()
            .filter_map(|thread| fs::read_to_string(thread.path().join("status")).ok())
            .collect();
        statuses
            .lines()
            .filter(|line| line.contains("ctxt_switches"))
            .collect()
    }

    /// Sends it a signal, such as `INT`.
    pub fn signal(&self, name: &str) {
        signal(name, self.0.id());
    }
}

impl Drop for ChildGuard {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Sends a signal, such as `INT`, to a process.
pub fn signal(name: &str, process_id: u32) {
    let script = format!("kill -{name} {process_id}");
    let status = Command::new("sh").arg("-c").arg(script).status().unwrap();
    assert!(status.success());
}

/// Polls until a condition holds. After [`TIMEOUT`] it fails, and names `what` it was waiting for.
#[track_caller]
pub fn wait_for(what: &str, mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < TIMEOUT, "waited in vain for {what}");
        sleep(POLL_INTERVAL);
    }
}
