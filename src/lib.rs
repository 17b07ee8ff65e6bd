//! Shows and compares trees of millions of nodes, exactly and within a guaranteed frame time.
//!
//! The library is the program's command language with a way to get pixels:
//!
//! ```
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("apes.nwk");
//! std::fs::write(&path, "((Homo:1,Pan:1):1,Gorilla:2);")?;
//! let mut view = treewall::View::open([&path])?;
//! view.run("mark Pan --color #ff00ff")?;
//! let pixels = view.render(640, 480)?;
//! assert!(pixels.contains(&[255, 0, 255, 255]));
//! # Ok(()) }
//! ```

mod analysis;
mod base;
mod cli;
mod formats;
mod layouts;
mod paint;
mod remote;
mod scene;
mod store;
#[cfg(test)]
mod testing;
mod view;
mod viewer;
#[cfg(feature = "wall")]
mod wall;
mod window;

use std::{fmt, path::Path};

#[doc(hidden)]
pub use cli::main;

/// Open trees, and the way they are shown.
pub struct View {
    session: view::Session,
    scene: scene::SceneBuilder,
}

impl View {
    /// Opens files of trees, or one saved view. With no path, it opens the built-in example.
    pub fn open(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<View, Error> {
        let mut session = view::Session::default();
        let opening = view::Opening {
            paths: paths.into_iter().map(|path| path.as_ref().into()).collect(),
            ..Default::default()
        };
        session.open(&opening).map_err(Error)?;
        let scene = scene::SceneBuilder::new().map_err(Error)?;
        Ok(View { session, scene })
    }

    /// Runs one line of the command language, and returns what it has to say. A failed command
    /// changes nothing.
    pub fn run(&mut self, command: &str) -> Result<Vec<String>, Error> {
        let mut reply = self.session.run(command).map_err(Error)?;
        let text = paint::perform_effect(
            &mut reply,
            self.session.snapshot(),
            scene::Canvas::new(paint::DEFAULT_PICTURE_SIZE),
            paint::PainterChoice::Cpu,
            &base::Progress::default(),
        )
        .map_err(Error)?;

        let mut messages = reply.warnings;
        messages.extend(reply.notes);
        messages.extend(text);
        Ok(messages)
    }

    /// The picture's pixels, row by row, as red, green, blue and alpha.
    pub fn render(&mut self, width: u32, height: u32) -> Result<Vec<[u8; 4]>, Error> {
        // Going through the parser applies the same limits, with the same message, as `--size`.
        let size: base::Size = format!("{width}x{height}")
            .parse()
            .map_err(|message: String| Error(anyhow::anyhow!(message)))?;
        let draw_list = self
            .scene
            .build_exact(self.session.snapshot(), scene::Canvas::new(size))
            .map_err(Error)?;

        let mut pixels = vec![0; size.rect().area()];
        paint::cpu::CpuPainter::default().paint(
            draw_list,
            size.rect(),
            paint::cpu::ChannelOrder::Rgba,
            &mut pixels,
        );
        Ok(pixels.into_iter().map(u32::to_ne_bytes).collect())
    }
}

/// What went wrong, in words that name the file, the place and the cause.
#[derive(Debug)]
pub struct Error(anyhow::Error);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:#}", self.0)
    }
}

impl std::error::Error for Error {}
