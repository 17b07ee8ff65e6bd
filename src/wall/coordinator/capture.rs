//! The nodes' own pixels, put together as one PNG. They stay compressed until their rows are due.

use std::{io::Read, time::Duration};

use anyhow::{Context, Result};

use super::Desk;
use crate::{
    base::{Progress, Rect},
    paint::png,
    wall::{message::encode, net},
};

const BEZEL: u32 = u32::from_ne_bytes([0, 0, 0, 255]);

/// For each node, for each of its tiles, its pixels as the wall's viewer sees them, compressed with zstd.
pub type Shots = Vec<Vec<Vec<u8>>>;

/// All nodes must be showing `frame`.
pub fn gather(desk: &Desk, frame: u64) -> Result<Shots> {
    let ask = |node| {
        net::ask(
            &desk.session,
            net::pixels_of(node),
            encode(&frame),
            Duration::from_secs(60),
        )
    };
    let answers: Vec<_> = (0..desk.wall.nodes.len()).map(ask).collect();
    let shots = answers
        .into_iter()
        .zip(&desk.wall.nodes)
        .map(|(answer, node)| {
            let tiles = answer().and_then(|bytes| Ok(postcard::from_bytes(&bytes)?));
            tiles.with_context(|| format!("cannot capture {}", node.title()))
        });
    shots.collect()
}

pub fn assemble(desk: &Desk, shots: &Shots) -> Result<Vec<u8>> {
    let decoders = shots
        .iter()
        .flatten()
        .map(|shot| zstd::Decoder::with_buffer(&shot[..]));
    let mut tiles: Vec<_> = desk
        .wall
        .rects()
        .into_iter()
        .zip(decoders.collect::<Result<Vec<_>, _>>()?)
        .collect();
    let fill = |slab: Rect, pixels: &mut [u32]| {
        pixels.fill(BEZEL);
        for (row, line) in (slab.top..slab.bottom).zip(pixels.chunks_mut(slab.width() as usize)) {
            for (rect, shot) in tiles
                .iter_mut()
                .filter(|tile| (tile.0.top..tile.0.bottom).contains(&row))
            {
                shot.read_exact(bytemuck::cast_slice_mut(
                    &mut line[rect.left as usize..rect.right as usize],
                ))?;
            }
        }
        Ok(())
    };
    let mut bytes = Vec::new();
    png::write_slabs(
        desk.wall.size.rect(),
        fill,
        &mut bytes,
        &Progress::default(),
    )?;
    Ok(bytes)
}
