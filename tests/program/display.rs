//! An X server of the test's own, whose screen can be read and whose pointer and keys can be worked.

use std::{
    io::{BufRead, BufReader},
    process::{Command, Stdio},
};

use crate::sandbox::{Running, Sandbox};

pub const WIDTH: usize = 1000;
pub const HEIGHT: usize = 700;

pub struct Display {
    pub name: String,
    /// The bits of a pixel.
    depth: u32,
    _server: Running,
    pub sandbox: Sandbox,
}

impl Display {
    pub fn new() -> Display {
        Display::of_depth(24)
    }

    pub fn of_depth(depth: u32) -> Display {
        let sandbox = Sandbox::new();
        let screen = format!("{WIDTH}x{HEIGHT}x{depth}");
        let mut command = sandbox.tool("Xvfb");
        command.args([
            "-displayfd",
            "1",
            "-nolisten",
            "tcp",
            "-nocursor",
            "-noreset",
            "-fbdir",
            ".",
            "-screen",
            "0",
            &screen,
        ]);
        let (mut server, mut number) = (
            Running(
                command
                    .stdout(Stdio::piped())
                    .spawn()
                    .expect("Xvfb is installed"),
            ),
            String::new(),
        );
        BufReader::new(server.0.stdout.as_mut().unwrap())
            .read_line(&mut number)
            .unwrap();
        Display {
            name: format!(":{}", number.trim()),
            depth,
            _server: server,
            sandbox,
        }
    }

    /// The window fills the screen.
    pub fn command(&self, line: &str) -> Command {
        let mut command = self
            .sandbox
            .command(&format!("{line} --size {WIDTH}x{HEIGHT} --scale 1"));
        command.env("DISPLAY", &self.name);
        command
    }

    pub fn open(&self, line: &str) -> Running {
        Running(self.command(line).spawn().unwrap())
    }

    /// Runs xdotool.
    pub fn work(&self, line: &str) {
        let status = self
            .sandbox
            .tool("xdotool")
            .env("DISPLAY", &self.name)
            .args(shell_words::split(line).unwrap())
            .status();
        assert!(status.expect("xdotool is installed").success(), "{line}");
    }

    /// The screen is an XWD file, whose pixels come last.
    pub fn pixels(&self) -> Vec<[u8; 3]> {
        let bytes = self.sandbox.read("Xvfb_screen0");
        let size = if self.depth == 16 { 2 } else { 4 };
        let color = |bytes: &[u8]| {
            let pixel = bytes
                .iter()
                .rfold(0, |pixel, &byte| pixel << 8 | u32::from(byte));
            let channels = match self.depth {
                16 => [pixel >> 11 << 3, pixel >> 5 << 2, pixel << 3],
                30 => [pixel >> 22, pixel >> 12, pixel >> 2],
                _ => [pixel >> 16, pixel >> 8, pixel],
            };
            channels.map(|channel| channel as u8)
        };
        bytes[bytes.len() - size * WIDTH * HEIGHT..]
            .chunks(size)
            .map(color)
            .collect()
    }

    /// How many pixels to the right of the side panel have the colour.
    pub fn count(&self, color: [u8; 3]) -> usize {
        self.pixels()
            .chunks(WIDTH)
            .flat_map(|row| &row[300..])
            .filter(|&&pixel| pixel == color)
            .count()
    }
}
