//! An X server of the test's own, whose screen can be read and whose pointer and keys can be
//! worked.
//!
//! Xvfb keeps its screen in a file, so reading it needs no X client. xdotool supplies the input.

use std::process::{Command, Stdio};

use crate::sandbox::{ChildGuard, Rgb, Sandbox};

/// The size of the screen, in pixels.
pub const WIDTH: usize = 1000;
pub const HEIGHT: usize = 700;
/// The window's side panel lies to the left of this column.
const SIDE_PANEL_END: usize = 300;

/// A running Xvfb, and a sandbox for the programs that use it.
pub struct Display {
    /// The value for `DISPLAY`.
    pub name: String,
    /// The bits of colour in a pixel: 16, 24 or 30.
    depth: u32,
    _server: ChildGuard,
    pub sandbox: Sandbox,
}

impl Display {
    pub fn new() -> Display {
        Display::with_depth(24)
    }

    pub fn with_depth(depth: u32) -> Display {
        let sandbox = Sandbox::new();
        let mut command = sandbox.tool("Xvfb");
        // With `-displayfd` it picks a free display, and prints that one's number once it is ready.
        command
            .args(["-displayfd", "1"])
            .args(["-nolisten", "tcp", "-nocursor", "-noreset"])
            .args(["-fbdir", "."])
            .args(["-screen", "0", &format!("{WIDTH}x{HEIGHT}x{depth}")])
            .stdout(Stdio::piped());
        let mut server = ChildGuard(command.spawn().expect("Xvfb is installed"));
        Display {
            name: format!(":{}", server.first_line()),
            depth,
            _server: server,
            sandbox,
        }
    }

    /// A command that runs treewall with a window that fills the screen.
    pub fn command(&self, line: &str) -> Command {
        let line = format!("{line} --size {WIDTH}x{HEIGHT} --scale 1");
        let mut command = self.sandbox.command(&line);
        command.env("DISPLAY", &self.name);
        command
    }

    /// Starts treewall with a window that fills the screen.
    pub fn open(&self, line: &str) -> ChildGuard {
        ChildGuard(self.command(line).spawn().unwrap())
    }

    /// Runs xdotool with these arguments, and waits for it to succeed.
    pub fn xdotool(&self, line: &str) {
        let status = self
            .sandbox
            .tool("xdotool")
            .env("DISPLAY", &self.name)
            .args(shell_words::split(line).unwrap())
            .status();
        assert!(status.expect("xdotool is installed").success(), "{line}");
    }

    /// The pixels of the screen, row by row.
    pub fn pixels(&self) -> Vec<Rgb> {
        // The screen is an XWD file, whose pixels come last.
        let file = self.sandbox.read("Xvfb_screen0");
        let pixel_bytes = if self.depth == 16 { 2 } else { 4 };
        let header_bytes = file.len() - pixel_bytes * WIDTH * HEIGHT;
        file[header_bytes..]
            .chunks(pixel_bytes)
            .map(|bytes| self.decode_pixel(bytes))
            .collect()
    }

    /// Takes the top eight bits of each channel of a little-endian pixel. At a depth of 16 they
    /// have 5, 6 and 5 bits, and are padded with zeros.
    fn decode_pixel(&self, bytes: &[u8]) -> Rgb {
        let pixel = bytes
            .iter()
            .rfold(0, |pixel, &byte| pixel << 8 | u32::from(byte));
        let channels = match self.depth {
            16 => [pixel >> 11 << 3, pixel >> 5 << 2, pixel << 3],
            30 => [pixel >> 22, pixel >> 12, pixel >> 2],
            _ => [pixel >> 16, pixel >> 8, pixel],
        };
        channels.map(|channel| channel as u8)
    }

    /// How many pixels to the right of the side panel have the colour.
    pub fn count_pixels(&self, color: Rgb) -> usize {
        self.pixels()
            .chunks(WIDTH)
            .flat_map(|row| &row[SIDE_PANEL_END..])
            .filter(|&&pixel| pixel == color)
            .count()
    }
}
