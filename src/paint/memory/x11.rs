//! Sending pixels through the X connection, for the displays that softbuffer does not serve.
//!
//! softbuffer refuses a screen of 10 bits for each colour, or of 16 for a pixel as VNC often has.
//! And where it cannot share memory, as through `ssh -X`, it sends the whole window in every frame,
//! as one request that a large window overflows. Here only the damage is sent, in pieces, in the
//! screen's own format.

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
    base::Size,
    paint::{damage::Region, tile::TileRect},
};

const PIXELS_PER_REQUEST: i32 = 1 << 17;
/// softbuffer keeps a window's pixels in `/dev/shm`, and is ended by a signal if that runs full.
/// This much holds an 8K window.
const MIN_FREE_SHARED_BYTES: u64 = 160 << 20;
/// How `DISPLAY` starts if it names a local socket.
const LOCAL_DISPLAY_PREFIXES: [&str; 3] = [":", "unix:", "/"];
/// Each row of an image is padded to a multiple of this, as [`ScanlinePad::Pad32`] says.
const ROW_ALIGNMENT_BYTES: usize = 4;

/// None unless it is an X window.
pub fn window_id(window: &Window) -> Option<xproto::Window> {
    match window.window_handle().ok()?.as_raw() {
        RawWindowHandle::Xlib(handle) => Some(handle.window as xproto::Window),
        RawWindowHandle::Xcb(handle) => Some(handle.window.get()),
        _ => None,
    }
}

/// Whether the X server is reached by a local socket, and there is room for memory to share with
/// it.
pub fn can_share_memory() -> bool {
    let display = std::env::var("DISPLAY").unwrap_or_default();
    let is_local = LOCAL_DISPLAY_PREFIXES
        .iter()
        .any(|prefix| display.starts_with(prefix));
    let free_bytes =
        rustix::fs::statvfs("/dev/shm").map_or(0, |shm| shm.f_bavail.saturating_mul(shm.f_frsize));
    is_local && free_bytes >= MIN_FREE_SHARED_BYTES
}

/// How the screen of a window stores a pixel.
struct ScreenFormat {
    depth: u8,
    bits_per_pixel: BitsPerPixel,
    /// The bits that each level of red sets in a pixel of the screen; and likewise green and blue.
    red_bits: [u32; 256],
    green_bits: [u32; 256],
    blue_bits: [u32; 256],
}

impl ScreenFormat {
    fn of_window(connection: &RustConnection, window: xproto::Window) -> Result<ScreenFormat> {
        let depth = connection.get_geometry(window)?.reply()?.depth;
        let visual_id = connection.get_window_attributes(window)?.reply()?.visual;
        let setup = connection.setup();
        let visual = *setup
            .roots
            .iter()
            .flat_map(|screen| &screen.allowed_depths)
            .flat_map(|depth| &depth.visuals)
            .find(|visual| visual.visual_id == visual_id)
            .context("the window has no visual")?;
        let pixmap_format = setup
            .pixmap_formats
            .iter()
            .find(|format| format.depth == depth);
        let bits_per_pixel = pixmap_format.map_or(0, |format| format.bits_per_pixel);
        let is_true_color =
            [VisualClass::TRUE_COLOR, VisualClass::DIRECT_COLOR].contains(&visual.class);
        ensure!(
            is_true_color && [16, 32].contains(&bits_per_pixel),
            "the X screen has depth {depth}, and treewall needs true colour of depth 15, 16, 24 or 30"
        );
        let layout = PixelLayout::from_visual_type(visual)?;
        // X takes levels of 16 bits, and 255 * 257 is the highest.
        let widen = |level: usize| 257 * level as u16;
        Ok(ScreenFormat {
            depth,
            bits_per_pixel: bits_per_pixel.try_into()?,
            red_bits: std::array::from_fn(|level| layout.encode((widen(level), 0, 0))),
            green_bits: std::array::from_fn(|level| layout.encode((0, widen(level), 0))),
            blue_bits: std::array::from_fn(|level| layout.encode((0, 0, widen(level)))),
        })
    }

    fn encode_pixel(&self, pixel: u32) -> u32 {
        let [blue, green, red, _] = pixel.to_ne_bytes().map(usize::from);
        self.blue_bits[blue] | self.green_bits[green] | self.red_bits[red]
    }

    /// Appends a row of an image to `out`, with its padding.
    fn encode_row(&self, row: &[u32], out: &mut Vec<u8>) {
        let encoded = row.iter().map(|&pixel| self.encode_pixel(pixel));
        match self.bits_per_pixel {
            BitsPerPixel::B16 => out.extend(encoded.flat_map(|pixel| (pixel as u16).to_le_bytes())),
            _ => out.extend(encoded.flat_map(u32::to_le_bytes)),
        }
        out.resize(out.len().next_multiple_of(ROW_ALIGNMENT_BYTES), 0);
    }
}

/// A window's pixels, and a connection of its own to send them by.
pub struct Sender {
    connection: RustConnection,
    window: xproto::Window,
    graphics_context: xproto::Gcontext,
    format: ScreenFormat,
    width: usize,
    pixels: Vec<u32>,
    /// The image of one request. It is kept only to save allocating it again.
    request_bytes: Vec<u8>,
}

impl Sender {
    pub fn connect(window: xproto::Window) -> Result<Sender> {
        let (connection, _screen) =
            RustConnection::connect(None).context("cannot connect to the X server")?;
        let format = ScreenFormat::of_window(&connection, window)?;
        let graphics_context = connection.generate_id()?;
        let settings = xproto::CreateGCAux::new().graphics_exposures(0);
        connection
            .create_gc(graphics_context, window, &settings)?
            .check()?;
        Ok(Sender {
            connection,
            window,
            graphics_context,
            format,
            width: 0,
            pixels: Vec::new(),
            request_bytes: Vec::new(),
        })
    }

    /// The window's pixels, with their bytes in the order blue, green, red. They keep their values
    /// while the size stays the same.
    pub fn pixels_mut(&mut self, size: Size) -> &mut [u32] {
        self.width = size.width as usize;
        self.pixels.resize(size.rect().area(), 0);
        &mut self.pixels
    }

    /// Sends the damaged pixels. It returns once the server has them all, so that frames cannot
    /// queue up on a slow link.
    pub fn send(&mut self, damage: &Region) -> Result<()> {
        for &rect in damage.rects() {
            let rows_per_request = (PIXELS_PER_REQUEST / rect.width()).max(1);
            for top in (rect.top..rect.bottom).step_by(rows_per_request as usize) {
                let bottom = (top + rows_per_request).min(rect.bottom);
                self.send_piece(TileRect {
                    top,
                    bottom,
                    ..rect
                })?;
            }
        }
        self.connection
            .sync()
            .context("the connection to the display was lost")
    }

    fn send_piece(&mut self, piece: TileRect) -> Result<()> {
        self.request_bytes.clear();
        let window_rows = self.pixels.chunks(self.width);
        for row in window_rows
            .take(piece.bottom as usize)
            .skip(piece.top as usize)
        {
            let piece_row = &row[piece.left as usize..piece.right as usize];
            self.format.encode_row(piece_row, &mut self.request_bytes);
        }
        let image = Image::new(
            piece.width() as u16,
            piece.height() as u16,
            ScanlinePad::Pad32,
            self.format.depth,
            self.format.bits_per_pixel,
            ImageOrder::LsbFirst,
            Cow::Borrowed(&self.request_bytes),
        )?;
        let requests = image.put(
            &self.connection,
            self.window,
            self.graphics_context,
            piece.left as i16,
            piece.top as i16,
        )?;
        for request in requests {
            request.ignore_error();
        }
        Ok(())
    }
}
