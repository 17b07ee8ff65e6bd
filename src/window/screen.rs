//! A presenter that outlasts a lost device or surface, by making a new one and giving it the interface's textures.

use std::{
    collections::HashMap,
    sync::Arc,
    time::{Duration, Instant},
};

use anyhow::{Context, Result};
use egui::{ImageData, TextureId, TexturesDelta, epaint::ImageDelta};
use winit::{raw_window_handle::HasDisplayHandle, window::Window};

use crate::{
    base::Rect,
    paint::{
        Choice,
        vulkan::{self, Instance, Interface, Presented, Presenter},
    },
    scene::DrawList,
};

/// How long a GPU may take to come back.
const PATIENCE: Duration = Duration::from_secs(20);

pub struct Screen {
    presenter: Option<Presenter>,
    window: Arc<Window>,
    choice: Choice,
    /// Whole copies.
    textures: HashMap<TextureId, ImageDelta>,
    /// Since when no frame has been presented.
    lost: Option<Instant>,
}

impl Screen {
    pub fn new(window: &Arc<Window>, choice: Choice) -> Result<Screen> {
        let mut screen =
            Screen { presenter: None, window: window.clone(), choice, textures: HashMap::new(), lost: None };
        screen.presenter = Some(screen.connect()?);
        Ok(screen)
    }

    fn connect(&self) -> Result<Presenter> {
        let instance = Instance::new(Some(self.window.display_handle()?.as_raw()))?;
        let mut presenter = Presenter::new(&instance, &self.window, self.choice)?;
        self.textures.iter().try_for_each(|(&id, whole)| presenter.set_texture(id, Some(whole)))?;
        Ok(presenter)
    }

    pub fn describe(&self) -> String {
        self.presenter.as_ref().map(Presenter::describe).unwrap_or_default()
    }

    pub fn largest_image(&self) -> Option<usize> {
        self.presenter.as_ref().map(Presenter::largest_image)
    }

    pub fn present(
        &mut self,
        list: &DrawList,
        place: Rect,
        interface: &Interface,
        mut changes: TexturesDelta,
    ) -> Result<Presented> {
        let (set, free) = (std::mem::take(&mut changes.set), std::mem::take(&mut changes.free));
        let deltas = || set.iter().flat_map(|(&id, deltas)| deltas.iter().map(move |delta| (id, delta)));
        deltas().for_each(|(id, delta)| self.remember(id, delta));
        let mut attempt = || {
            let mut presenter = self.presenter.take().map_or_else(|| self.connect(), Ok)?;
            deltas().try_for_each(|(id, delta)| presenter.set_texture(id, Some(delta)))?;
            self.window.pre_present_notify();
            let presented = presenter.present(list, place, interface)?;
            free.iter().try_for_each(|&id| presenter.set_texture(id, None))?;
            self.presenter = Some(presenter);
            Ok(presented)
        };
        let result: Result<Presented> = attempt();
        self.textures.retain(|id, _| !free.contains(id));
        match (result, self.lost.take()) {
            (Err(error), None) if vulkan::is_lost(&error) => {
                self.lost = Some(Instant::now());
                Ok(Presented::Outdated)
            }
            (Err(_), Some(since)) if since.elapsed() < PATIENCE => {
                self.lost = Some(since);
                Ok(Presented::Hidden)
            }
            (result, Some(_)) => {
                result.context("the GPU was lost and has not come back; the view will be recovered on the next start")
            }
            (result, None) => result,
        }
    }

    fn remember(&mut self, id: TextureId, delta: &ImageDelta) {
        let (Some([x, y]), Some(whole)) = (delta.pos, self.textures.get_mut(&id)) else {
            self.textures.insert(id, delta.clone());
            return;
        };
        let (ImageData::Color(whole), ImageData::Color(patch)) = (&mut whole.image, &delta.image);
        let (whole, width) = (Arc::make_mut(whole), patch.width().max(1));
        for (from, to) in patch.pixels.chunks(width).zip(whole.pixels.chunks_mut(whole.size[0]).skip(y)) {
            to[x..x + width].copy_from_slice(from);
        }
    }
}
