//! Trees, sessions and pictures for tests. Most helpers panic on failure, so that a test need not
//! unwrap them.

pub mod property;
mod session;
mod trees;

pub use self::{
    session::TestSession,
    trees::{generated, newick, parse, ragged_newick, try_parse},
};
use crate::{
    base::{Color, Rect},
    paint::cpu::{ChannelOrder, CpuPainter},
    scene::DrawList,
};

/// The pixels of one tile of a picture, row by row, as the CPU paints them.
pub fn paint(list: &DrawList, tile: Rect) -> Vec<Color> {
    let mut pixels = vec![0; tile.area()];
    CpuPainter::default().paint(list, tile, ChannelOrder::Rgba, &mut pixels);
    pixels
        .into_iter()
        .map(|pixel| Color(pixel.to_ne_bytes()))
        .collect()
}
