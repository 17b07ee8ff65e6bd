//! The window under sway, whose one monitor is a window on an X server. That gives it a pointer,
//! and a screen to read.

use std::{
    fs,
    os::unix::{
        fs::{MetadataExt, chown},
        process::CommandExt,
    },
    path::PathBuf,
    process::{Command, Stdio},
};

use tempfile::TempDir;

use crate::{
    display::{Display, HEIGHT, WIDTH},
    sandbox::{ChildGuard, wait_for},
    window::{SEARCH_COLOR, quit},
};

const ROOT_ID: u32 = 0;
/// sway does not run as root, so root's tests run it with this user and group.
const NOBODY_ID: u32 = 65_534;
/// How the names of sway's sockets begin: the one for `swaymsg`, and the one for windows.
const CONTROL_SOCKET: &str = "sway-ipc";
const WAYLAND_SOCKET: &str = "wayland-";

/// A running sway, and the X server that it shows its monitor on.
struct Compositor {
    _sway: ChildGuard,
    /// Holds its sockets.
    runtime_folder: TempDir,
    display: Display,
}

/// The last column and the last row of the screen that have the search's colour.
struct MarkCorner {
    right: usize,
    bottom: usize,
}

impl Compositor {
    fn start(scale: f64) -> Compositor {
        let display = Display::new();
        let runtime_folder = tempfile::tempdir().unwrap();
        let config = runtime_folder.path().join("config");
        let output = format!("output X11-1 resolution {WIDTH}x{HEIGHT} scale {scale}");
        let settings = format!("{output}\ndefault_border none\nxwayland disable\n");
        fs::write(&config, settings).unwrap();

        let mut command = Command::new("sway");
        command
            .arg("--config")
            .arg(&config)
            .stderr(Stdio::null())
            .env_remove("WAYLAND_DISPLAY")
            .env_remove("SWAYSOCK")
            .env("DISPLAY", &display.name)
            .env("XDG_RUNTIME_DIR", runtime_folder.path())
            .env("WLR_BACKENDS", "x11")
            .env("WLR_RENDERER", "pixman");
        // The owner of a new file is the user who runs the test.
        if config.metadata().unwrap().uid() == ROOT_ID {
            chown(runtime_folder.path(), Some(NOBODY_ID), Some(NOBODY_ID)).unwrap();
            chown(&config, Some(NOBODY_ID), Some(NOBODY_ID)).unwrap();
            command.uid(NOBODY_ID).gid(NOBODY_ID);
        }

        let compositor = Compositor {
            _sway: ChildGuard(command.spawn().expect("sway is installed")),
            runtime_folder,
            display,
        };
        wait_for("sway", || {
            compositor.socket(CONTROL_SOCKET).is_some()
                && compositor.socket(WAYLAND_SOCKET).is_some()
        });
        compositor
    }

    /// A socket's lock file has the same name with an ending, so the socket is the first of the
    /// two.
    fn socket(&self, prefix: &str) -> Option<PathBuf> {
        let entries = fs::read_dir(self.runtime_folder.path()).unwrap().flatten();
        entries
            .filter(|entry| entry.file_name().to_string_lossy().starts_with(prefix))
            .map(|entry| entry.path())
            .min()
    }

    /// Starts treewall as one of sway's clients.
    fn open(&self, line: &str) -> ChildGuard {
        let mut command = self.display.sandbox.command(line);
        command
            .env("XDG_RUNTIME_DIR", self.runtime_folder.path())
            .env("WAYLAND_DISPLAY", self.socket(WAYLAND_SOCKET).unwrap());
        ChildGuard(command.spawn().unwrap())
    }

    fn swaymsg(&self, message: &str) {
        let status = Command::new("swaymsg")
            .arg("--quiet")
            .arg("--socket")
            .arg(self.socket(CONTROL_SOCKET).unwrap())
            .arg(message)
            .status();
        assert!(status.unwrap().success(), "{message}");
    }

    fn mark_corner(&self) -> Option<MarkCorner> {
        let screen = self.display.pixels();
        let marked = || (0..screen.len()).filter(|&index| screen[index] == SEARCH_COLOR);
        Some(MarkCorner {
            right: marked().map(|index| index % WIDTH).max()?,
            bottom: marked().next_back()? / WIDTH,
        })
    }

    #[track_caller]
    fn wait_for_mark(&self, what: &str, condition: impl Fn(MarkCorner) -> bool) {
        wait_for(what, || self.mark_corner().is_some_and(&condition));
    }
}

#[test]
fn under_wayland_the_window_opens_stretches_is_resized_and_comes_back_from_hiding() {
    for painter in ["cpu", "vulkan"] {
        let sway = Compositor::start(1.5);
        let display = &sway.display;
        let tree = "(a:1,b:1,c:1,d:1,e:1,Pan:1,g:1,h:1);";
        display.sandbox.write("a.nwk", tree);
        let window = sway.open(&format!("a.nwk --painter {painter} --do 'search Pan'"));
        sway.wait_for_mark("the picture to fill the monitor", |mark| {
            mark.right > WIDTH * 9 / 10 && mark.bottom > HEIGHT / 2
        });
        window.wait_until_idle();

        // Zooming in above the mark pushes it down. To X, the wheel's turn upward is button 4.
        let even_bottom = sway.mark_corner().unwrap().bottom;
        let is_pushed_down = |mark: MarkCorner| mark.bottom > even_bottom + 30;
        display.xdotool("mousemove 700 200 sleep 0.3 mousemove 701 200 click --repeat 2 4");
        sway.wait_for_mark("the wheel", is_pushed_down);

        // At this scale the gap is 150 pixels.
        sway.swaymsg("gaps right all set 100");
        sway.wait_for_mark("the narrower window", |mark| {
            (WIDTH - 220..WIDTH - 150).contains(&mark.right)
        });

        sway.swaymsg("workspace 2");
        wait_for("the window to hide", || sway.mark_corner().is_none());
        window.wait_until_idle();
        sway.swaymsg("workspace 1");
        sway.wait_for_mark("the window to come back", is_pushed_down);

        display.xdotool("key r");
        sway.wait_for_mark("the whole tree", |mark| {
            mark.bottom.abs_diff(even_bottom) < 15
        });
        quit(display, window);
    }
}
