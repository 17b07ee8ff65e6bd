//! The window under sway, whose one monitor is a window on an X server. That gives it a pointer, and a screen to read.

use std::{
    os::unix::{
        fs::{MetadataExt, chown},
        process::CommandExt,
    },
    path::PathBuf,
    process::{Command, Stdio},
};

use crate::{
    display::{Display, HEIGHT, WIDTH},
    sandbox::{Running, wait_for},
    window::{SEARCH, quits},
};

/// sway does not run as root.
const NOBODY: u32 = 65_534;

struct Compositor {
    _sway: Running,
    /// Holds its sockets.
    runtime: tempfile::TempDir,
    display: Display,
}

impl Compositor {
    fn start(scale: f64) -> Compositor {
        let display = Display::new();
        let runtime = tempfile::tempdir().unwrap();
        let config = runtime.path().join("config");
        let output = format!("output X11-1 resolution {WIDTH}x{HEIGHT} scale {scale}");
        std::fs::write(
            &config,
            format!("{output}\ndefault_border none\nxwayland disable\n"),
        )
        .unwrap();
        let mut command = Command::new("sway");
        command.arg("--config").arg(&config).stderr(Stdio::null());
        command.env_remove("WAYLAND_DISPLAY").env_remove("SWAYSOCK");
        command
            .env("DISPLAY", &display.name)
            .env("XDG_RUNTIME_DIR", runtime.path());
        command
            .env("WLR_BACKENDS", "x11")
            .env("WLR_RENDERER", "pixman");
        if config.metadata().unwrap().uid() == 0 {
            chown(runtime.path(), Some(NOBODY), Some(NOBODY)).unwrap();
            chown(&config, Some(NOBODY), Some(NOBODY)).unwrap();
            command.uid(NOBODY).gid(NOBODY);
        }
        let sway = Running(command.spawn().expect("sway is installed"));
        let compositor = Compositor {
            _sway: sway,
            runtime,
            display,
        };
        wait_for("sway", || {
            compositor
                .socket("sway-ipc")
                .and(compositor.socket("wayland-"))
                .is_some()
        });
        compositor
    }

    fn socket(&self, start: &str) -> Option<PathBuf> {
        let entries = std::fs::read_dir(self.runtime.path()).unwrap().flatten();
        entries
            .filter(|entry| entry.file_name().to_string_lossy().starts_with(start))
            .map(|entry| entry.path())
            .min()
    }

    fn open(&self, line: &str) -> Running {
        let mut command = self.display.sandbox.command(line);
        command
            .env("XDG_RUNTIME_DIR", self.runtime.path())
            .env("WAYLAND_DISPLAY", self.socket("wayland-").unwrap());
        Running(command.spawn().unwrap())
    }

    fn tell(&self, order: &str) {
        let mut command = Command::new("swaymsg");
        command
            .arg("--quiet")
            .arg("--socket")
            .arg(self.socket("sway-ipc").unwrap())
            .arg(order);
        assert!(command.status().unwrap().success(), "{order}");
    }

    /// The last column and the last row that have the search's colour.
    fn end_of_mark(&self) -> Option<[usize; 2]> {
        let pixels = self.display.pixels();
        let marked = || (0..pixels.len()).filter(|&at| pixels[at] == SEARCH);
        Some([
            marked().map(|at| at % WIDTH).max()?,
            marked().next_back()? / WIDTH,
        ])
    }

    #[track_caller]
    fn wait_for_mark(&self, what: &str, holds: impl Fn([usize; 2]) -> bool) {
        wait_for(what, || self.end_of_mark().is_some_and(&holds));
    }
}

#[test]
fn under_wayland_the_window_opens_stretches_is_resized_and_comes_back_from_hiding() {
    for painter in ["cpu", "vulkan"] {
        let sway = Compositor::start(1.5);
        let display = &sway.display;
        display
            .sandbox
            .write("a.nwk", "(a:1,b:1,c:1,d:1,e:1,Pan:1,g:1,h:1);");
        let window = sway.open(&format!("a.nwk --painter {painter} --do 'search Pan'"));
        sway.wait_for_mark("the picture to fill the monitor", |[x, y]| {
            x > WIDTH * 9 / 10 && y > HEIGHT / 2
        });
        window.falls_asleep();

        let [_, row] = sway.end_of_mark().unwrap();
        display.work("mousemove 700 200 sleep 0.3 mousemove 701 200 click --repeat 2 4");
        sway.wait_for_mark("the wheel", |[_, y]| y > row + 30);

        sway.tell("gaps right all set 100");
        sway.wait_for_mark("the narrower window", |[x, _]| {
            (WIDTH - 220..WIDTH - 150).contains(&x)
        });

        sway.tell("workspace 2");
        wait_for("the window to hide", || sway.end_of_mark().is_none());
        window.falls_asleep();
        sway.tell("workspace 1");
        sway.wait_for_mark("the window to come back", |[_, y]| y > row + 30);
        display.work("key r");
        sway.wait_for_mark("the whole tree", |[_, y]| y.abs_diff(row) < 15);
        quits(display, window);
    }
}
