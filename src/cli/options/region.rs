//! The options that draw a wall's picture without the wall, or one tile of any picture.

#[cfg(feature = "wall")]
use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::{UsageError, ViewOptions};
use crate::{base::Rect, scene::Canvas};

// Which pixel grid to draw on, and which rectangle of it.
#[derive(clap::Args)]
pub struct RegionOptions {
    /// Only this part of the picture
    #[arg(long, value_name = "X,Y,W,H")]
    tile: Option<Rect>,
    /// Take the size, scale and bezels of a wall
    #[cfg(feature = "wall")]
    #[arg(long, value_name = "WALL.toml", conflicts_with = "size")]
    wall: Option<PathBuf>,
}

impl RegionOptions {
    /// The canvas of the view or of `--wall`, clipped to `--tile`.
    pub fn canvas(&self, view: &ViewOptions) -> Result<Canvas> {
        let whole = self.whole_canvas(view)?;
        let clip = self.tile.unwrap_or(whole.clip);
        ensure!(
            whole.clip.encloses(clip),
            UsageError(format!(
                "--tile reaches outside the picture, which is {}",
                whole.size
            ))
        );
        Ok(Canvas { clip, ..whole })
    }

    fn whole_canvas(&self, view: &ViewOptions) -> Result<Canvas> {
        #[cfg(feature = "wall")]
        if let Some(path) = &self.wall {
            let wall = crate::wall::file::WallConfig::read(path)?;
            return Ok(Canvas {
                scale: view.scale.unwrap_or(wall.scale),
                bare: view.bare,
                ..wall.canvas()
            });
        }
        Ok(view.canvas())
    }
}
