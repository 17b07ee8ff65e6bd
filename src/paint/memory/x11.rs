//! Pixels sent through the X connection, for the displays that softbuffer does not serve.
//!
//! softbuffer refuses a screen of 10 bits for each colour, or of 16 for a pixel as VNC often has. And where it cannot
//! share memory, as through `ssh -X`, it sends the whole window in every frame, as one request that a large window
//! overflows. Here only the damage is sent, in pieces, in the screen's own format.

use std::borrow::Cow;

use anyhow::{Context, Result, ensure};
use winit::{
    raw_window_handle::{HasWindowHandle, RawWindowHandle},
    window::Window,
};
use x11rb::{
    connection::Connection,
    image::{BitsPerPixel, Image, ImageOrder, PixelLayout, ScanlinePad},
    protocol::xproto::{self, ConnectionExt, VisualClass},
    rust_connection::RustConnection,
    wrapper::ConnectionExt as _,
};

use crate::{
    base::{Rect, Size},
    paint::damage::Region,
};

/// Pixels in one request.
const PIECE: i32 = 1 << 17;
/// softbuffer keeps a window's pixels in `/dev/shm`, and is ended by a signal if that runs full. This holds an 8K one.
const LEAST_SHARED_MEMORY: u64 = 160 << 20;

/// None unless it is an X window.
pub fn window_id(window: &Window) -> Option<xproto::Window> {
    match window.window_handle().ok()?.as_raw() {
        RawWindowHandle::Xlib(handle) => Some(handle.window as xproto::Window),
        RawWindowHandle::Xcb(handle) => Some(handle.window.get()),
        _ => None,
    }
}

/// Whether the X server is reached by a local socket, and there is room for memory to share with it.
pub fn can_share_memory() -> bool {
    let display = std::env::var("DISPLAY").unwrap_or_default();
    let is_local = [":", "unix:", "/"]
        .iter()
        .any(|start| display.starts_with(start));
    let free =
        rustix::fs::statvfs("/dev/shm").map_or(0, |shm| shm.f_bavail.saturating_mul(shm.f_frsize));
    is_local && free >= LEAST_SHARED_MEMORY
}

/// A window's pixels, and a connection of its own to send them by.
pub struct Sender {
    connection: RustConnection,
    window: xproto::Window,
    context: xproto::Gcontext,
    depth: u8,
    bits_per_pixel: BitsPerPixel,
    /// What each level of blue, green and red adds to a pixel of the screen.
    levels: [[u32; 256]; 3],
    width: usize,
    pixels: Vec<u32>,
    piece: Vec<u8>,
}

impl Sender {
    pub fn connect(window: xproto::Window) -> Result<Sender> {
        let (connection, _) =
            RustConnection::connect(None).context("cannot connect to the X server")?;
        let depth = connection.get_geometry(window)?.reply()?.depth;
        let visual_id = connection.get_window_attributes(window)?.reply()?.visual;
        let setup = connection.setup();
        let mut visuals = setup
            .roots
            .iter()
            .flat_map(|screen| &screen.allowed_depths)
            .flat_map(|depth| &depth.visuals);
        let visual = *visuals
            .find(|visual| visual.visual_id == visual_id)
            .context("the window has no visual")?;
        let format = setup
            .pixmap_formats
            .iter()
            .find(|format| format.depth == depth);
        let bits_per_pixel = format.map_or(0, |format| format.bits_per_pixel);
        ensure!(
            [VisualClass::TRUE_COLOR, VisualClass::DIRECT_COLOR].contains(&visual.class)
                && [16, 32].contains(&bits_per_pixel),
            "the X screen has depth {depth}, and treewall needs true colour of depth 15, 16, 24 or 30"
        );
        let layout = PixelLayout::from_visual_type(visual)?;
        let levels = [(0, 0, 257), (0, 257, 0), (257, 0, 0)].map(|(red, green, blue)| {
            std::array::from_fn(|level| {
                layout.encode((
                    red * level as u16,
                    green * level as u16,
                    blue * level as u16,
                ))
            })
        });
        let context = connection.generate_id()?;
        connection
            .create_gc(
                context,
                window,
                &xproto::CreateGCAux::new().graphics_exposures(0),
            )?
            .check()?;
        let bits_per_pixel = bits_per_pixel.try_into()?;
        Ok(Sender {
            connection,
            window,
            context,
            depth,
            bits_per_pixel,
            levels,
            width: 0,
            pixels: Vec::new(),
            piece: Vec::new(),
        })
    }

    /// With their bytes in the order blue, green, red. They are kept while the size stays.
    pub fn pixels(&mut self, size: Size) -> &mut [u32] {
        self.width = size.width as usize;
        self.pixels.resize(size.rect().area(), 0);
        &mut self.pixels
    }

    /// Returns once the server has it all, so that frames cannot queue up on a slow link.
    pub fn send(&mut self, damage: &Region) -> Result<()> {
        for &rect in damage.rects() {
            let rows = (PIECE / rect.width()).max(1);
            for top in (rect.top..rect.bottom).step_by(rows as usize) {
                self.send_piece(Rect {
                    top,
                    bottom: (top + rows).min(rect.bottom),
                    ..rect
                })?;
            }
        }
        self.connection
            .sync()
            .context("the connection to the display was lost")
    }

    fn send_piece(&mut self, rect: Rect) -> Result<()> {
        let [blues, greens, reds] = &self.levels;
        let encode = |pixel: &u32| {
            let [blue, green, red, _] = pixel.to_ne_bytes().map(usize::from);
            blues[blue] | greens[green] | reds[red]
        };
        self.piece.clear();
        for row in self
            .pixels
            .chunks(self.width)
            .take(rect.bottom as usize)
            .skip(rect.top as usize)
        {
            let encoded = row[rect.left as usize..rect.right as usize]
                .iter()
                .map(encode);
            match self.bits_per_pixel {
                BitsPerPixel::B16 => self
                    .piece
                    .extend(encoded.flat_map(|pixel| (pixel as u16).to_le_bytes())),
                _ => self.piece.extend(encoded.flat_map(u32::to_le_bytes)),
            }
            self.piece.resize(self.piece.len().next_multiple_of(4), 0);
        }
        let image = Image::new(
            rect.width() as u16,
            rect.height() as u16,
            ScanlinePad::Pad32,
            self.depth,
            self.bits_per_pixel,
            ImageOrder::LsbFirst,
            Cow::Borrowed(&self.piece),
        )?;
        for request in image.put(
            &self.connection,
            self.window,
            self.context,
            rect.left as i16,
            rect.top as i16,
        )? {
            request.ignore_error();
        }
        Ok(())
    }
}
