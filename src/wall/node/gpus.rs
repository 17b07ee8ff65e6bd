//! A node's GPUs, each with one device for its tiles. The first is worked by the caller, and each other by a thread.
//! The tiles that the CPU paints count as one more.

use std::sync::Arc;

use anyhow::{Context, Result, anyhow};
use crossbeam_channel::{Receiver, Sender};
use winit::{raw_window_handle::HasDisplayHandle, window::Window};

use crate::{
    paint::{
        Choice, Contents, Interface, Painter, Presented, Presenter, gpu_is_named, may_have_gpu,
        turn::Turner,
        vulkan::{Adapter, Instance, Offscreen, Search, VulkanPresenter},
    },
    scene::DrawList,
    wall::{file::Tile, message::Assignment, spawn},
};

/// A tile's number in its node, and its compressed pixels.
type Shot = (usize, Vec<u8>);

#[derive(Clone)]
enum Task {
    /// The windows have lost their pixels.
    Expose,
    Draw(Arc<DrawList>),
    Swap,
    Capture(Arc<DrawList>),
}

#[derive(Default)]
struct Done {
    /// A window's surface changed, so the frame must be drawn again.
    outdated: bool,
    shots: Vec<Shot>,
}

enum Outlet {
    Windows(Vec<(Presenter, Turner)>),
    Memory(Painter, Vec<Vec<u32>>),
}

struct Gpu {
    tiles: Vec<(usize, Tile)>,
    outlet: Outlet,
}

/// What a thread needs to open a [`Gpu`], which cannot itself move between threads.
struct Recipe {
    tiles: Vec<(usize, Tile)>,
    windows: Vec<Arc<Window>>,
    /// None where the CPU paints.
    device: Option<Chosen>,
}

/// The GPU for a tile.
struct Chosen {
    instance: Arc<Instance>,
    adapter: Adapter,
    /// By the wall file. Otherwise another may be taken if this one fails.
    is_named: bool,
    painter: Choice,
}

impl Recipe {
    fn open(self) -> Result<Gpu> {
        let outlet = match &self.device {
            None => self.on_cpu()?,
            Some(chosen) if chosen.painter == Choice::Auto && !chosen.is_named => self
                .on_gpu(&chosen.instance, Search::Hardware)
                .or_else(|_| self.on_cpu())?,
            Some(chosen) if !chosen.is_named => self.on_gpu(&chosen.instance, Search::Any)?,
            Some(chosen) => self.on_gpu(
                &chosen.instance,
                Search::Named(&chosen.adapter.index.to_string()),
            )?,
        };
        Ok(Gpu {
            tiles: self.tiles,
            outlet,
        })
    }

    fn on_cpu(&self) -> Result<Outlet> {
        if self.windows.is_empty() {
            return Ok(self.off_screen(Painter::new(Choice::Cpu)?));
        }
        let open = |window| Ok((Presenter::new(window, Choice::Cpu)?, Turner::default()));
        self.windows
            .iter()
            .map(open)
            .collect::<Result<_>>()
            .map(Outlet::Windows)
    }

    fn on_gpu(&self, instance: &Arc<Instance>, search: Search) -> Result<Outlet> {
        if self.windows.is_empty() {
            return Ok(
                self.off_screen(Painter::Vulkan(Box::new(Offscreen::new(instance, search)?)))
            );
        }
        let presenters = VulkanPresenter::open(instance, &self.windows, search)?.into_iter();
        Ok(Outlet::Windows(
            presenters
                .map(|own| (Presenter::Vulkan(Box::new(own)), Turner::default()))
                .collect(),
        ))
    }

    fn off_screen(&self, painter: Painter) -> Outlet {
        Outlet::Memory(
            painter,
            self.tiles
                .iter()
                .map(|(_, tile)| vec![0; tile.rect.area()])
                .collect(),
        )
    }
}

impl Gpu {
    fn describe(&self) -> String {
        match &self.outlet {
            Outlet::Windows(presenters) => presenters[0].0.describe(),
            Outlet::Memory(painter, _) => format!("off screen, {}", painter.name()),
        }
    }

    fn work(&mut self, task: Task) -> Result<Done> {
        let mut done = Done::default();
        let interface = &Interface::default();
        for (at, (number, tile)) in self.tiles.iter().enumerate() {
            let packed = |pixels: &[u32]| {
                zstd::encode_all(bytemuck::cast_slice::<_, u8>(pixels), 1)
                    .map(|bytes| (*number, bytes))
            };
            match (&task, &mut self.outlet) {
                (Task::Draw(list), Outlet::Windows(windows)) => {
                    let (presenter, turner) = &mut windows[at];
                    let (list, window) = match tile.turns {
                        0 => (&**list, tile.rect),
                        turns => (turner.turn(list, tile.rect, turns), tile.window().rect()),
                    };
                    let prepared = presenter.prepare(&Contents {
                        list,
                        window,
                        picture: window,
                        interface,
                    })?;
                    done.outdated |= matches!(prepared, Presented::Hidden | Presented::Outdated);
                }
                (Task::Expose, Outlet::Windows(windows)) => windows[at].0.expose(),
                (Task::Swap, Outlet::Windows(windows)) => {
                    done.outdated |= windows[at].0.swap()? == Presented::Outdated
                }
                // What has been presented cannot be read back, so the same list is painted once more.
                (Task::Capture(list), Outlet::Windows(_)) => {
                    let mut pixels = vec![0; tile.rect.area()];
                    Painter::new(Choice::Cpu)?.paint(list, tile.rect, &mut pixels)?;
                    done.shots.push(packed(&pixels)?);
                }
                (Task::Draw(list), Outlet::Memory(painter, pixels)) => {
                    painter.paint(list, tile.rect, &mut pixels[at])?
                }
                (Task::Expose | Task::Swap, Outlet::Memory(..)) => {}
                (Task::Capture(_), Outlet::Memory(_, pixels)) => {
                    done.shots.push(packed(&pixels[at])?)
                }
            }
        }
        if let Outlet::Windows(windows) = &mut self.outlet {
            for (presenter, _) in windows {
                match task {
                    Task::Draw(_) => presenter.finish_painting()?,
                    Task::Swap => presenter.flush()?,
                    Task::Expose | Task::Capture(_) => {}
                }
            }
        }
        Ok(done)
    }
}

/// A GPU with a thread of its own.
type Other = (
    Sender<Task>,
    Receiver<Result<Done>>,
    std::thread::JoinHandle<()>,
);

pub struct Gpus {
    first: Gpu,
    others: Vec<Other>,
    pub description: String,
    /// A window has lost its pixels, so the next frame is presented whole.
    pub exposed: bool,
}

impl Gpus {
    /// `windows` has one for each tile, or none.
    pub fn open(assignment: &Assignment, windows: &[Arc<Window>]) -> Result<Gpus> {
        let mut recipes = recipes(assignment, windows)?.into_iter();
        let first = recipes.next().context("the node has no tile")?.open()?;
        let mut gpus = Gpus {
            description: first.describe(),
            first,
            others: Vec::new(),
            exposed: false,
        };
        for recipe in recipes {
            let ((tasks, inbox), (outbox, results)) =
                (crossbeam_channel::bounded(1), crossbeam_channel::bounded(1));
            let (tell, opened) = crossbeam_channel::bounded(1);
            let thread = spawn("gpu", move || match recipe.open() {
                Ok(mut gpu) => {
                    let _ = tell.send(Ok(gpu.describe()));
                    inbox
                        .iter()
                        .for_each(|task| drop(outbox.send(gpu.work(task))));
                }
                Err(error) => drop(tell.send(Err(error))),
            })?;
            gpus.description += &format!("; {}", opened.recv()??);
            gpus.others.push((tasks, results, thread));
        }
        Ok(gpus)
    }

    fn all(&mut self, task: Task) -> Result<Done> {
        self.others
            .iter()
            .for_each(|other| drop(other.0.send(task.clone())));
        let mut all = self.first.work(task)?;
        for (_, results, _) in &self.others {
            let done = results
                .recv()
                .map_err(|_| anyhow!("a GPU's thread has ended"))??;
            all.outdated |= done.outdated;
            all.shots.extend(done.shots);
        }
        Ok(all)
    }

    /// This and [`Gpus::swap`] say whether the frame must be drawn again.
    pub fn draw(&mut self, list: &Arc<DrawList>) -> Result<bool> {
        if std::mem::take(&mut self.exposed) {
            self.all(Task::Expose)?;
        }
        Ok(self.all(Task::Draw(list.clone()))?.outdated)
    }

    pub fn swap(&mut self) -> Result<bool> {
        Ok(self.all(Task::Swap)?.outdated)
    }

    /// The pixels of each tile, compressed. `list` is the last that was drawn.
    pub fn capture(&mut self, list: &Arc<DrawList>) -> Result<Vec<Vec<u8>>> {
        let mut shots = self.all(Task::Capture(list.clone()))?.shots;
        shots.sort_by_key(|shot| shot.0);
        Ok(shots.into_iter().map(|shot| shot.1).collect())
    }
}

impl Drop for Gpus {
    /// The process must not end while a thread is unloading the driver.
    fn drop(&mut self) {
        for (tasks, results, thread) in self.others.drain(..) {
            drop((tasks, results));
            let _ = thread.join();
        }
    }
}

/// Tiles that come to the same GPU share it, however they name it.
fn recipes(
    Assignment { tiles, painter, .. }: &Assignment,
    windows: &[Arc<Window>],
) -> Result<Vec<Recipe>> {
    let display = windows
        .first()
        .map(|window| window.display_handle())
        .transpose()?
        .map(|handle| handle.as_raw());
    let names_a_gpu = gpu_is_named() || tiles.iter().any(|tile| tile.gpu.is_some());
    let instance = match painter {
        Choice::Cpu => None,
        Choice::Auto if !names_a_gpu && !may_have_gpu() => None,
        Choice::Auto if !names_a_gpu => Instance::new(display)
            .ok()
            .filter(|instance| Adapter::candidates(instance, Search::Any, None).is_ok()),
        Choice::Auto | Choice::Vulkan => Some(Instance::new(display)?),
    };
    let index = |device: &Option<Chosen>| device.as_ref().map(|chosen| chosen.adapter.index);
    let mut recipes: Vec<Recipe> = Vec::new();
    for (number, tile) in tiles.iter().enumerate() {
        let device = match &instance {
            Some(instance) => {
                choose(instance, tile, *painter).with_context(|| format!("tile {}", tile.name))?
            }
            None => None,
        };
        let at = recipes
            .iter()
            .position(|recipe| index(&recipe.device) == index(&device))
            .unwrap_or_else(|| {
                recipes.push(Recipe {
                    tiles: Vec::new(),
                    windows: Vec::new(),
                    device,
                });
                recipes.len() - 1
            });
        recipes[at].tiles.push((number, tile.clone()));
        recipes[at].windows.extend(windows.get(number).cloned());
    }
    Ok(recipes)
}

/// None if the CPU would be faster, and may be taken.
fn choose(instance: &Arc<Instance>, tile: &Tile, painter: Choice) -> Result<Option<Chosen>> {
    let search = tile.gpu.as_deref().map_or(Search::Any, Search::Named);
    let adapter = Adapter::candidates(instance, search, None)?.remove(0);
    if painter == Choice::Auto && adapter.is_software() {
        return Ok(None);
    }
    Ok(Some(Chosen {
        instance: instance.clone(),
        adapter,
        is_named: tile.gpu.is_some(),
        painter,
    }))
}
