//! A node's GPUs, each with one device for its tiles. The first is worked by the caller, and each other by a thread.

use std::sync::Arc;

use anyhow::{Context, Result, anyhow};
use crossbeam_channel::{Receiver, Sender};
use winit::{raw_window_handle::HasDisplayHandle, window::Window};

use crate::{
    paint::{
        Choice, Painter,
        turn::Turner,
        vulkan::{Adapter, Instance, Interface, Offscreen, Presented, Presenter},
    },
    scene::DrawList,
    wall::{file::Tile, message::Assignment, spawn},
};

/// A tile's number in its node, and its compressed pixels.
type Shot = (usize, Vec<u8>);

#[derive(Clone)]
enum Task {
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
    instance: Option<Arc<Instance>>,
    adapter: Option<Adapter>,
    choice: Choice,
}

impl Recipe {
    fn open(self) -> Result<Gpu> {
        let pixels = || self.tiles.iter().map(|tile| vec![0; tile.1.rect.area()]).collect();
        let outlet = match self.instance.as_ref().zip(self.adapter) {
            Some((instance, adapter)) if !self.windows.is_empty() => {
                let presenters =
                    Presenter::sharing(instance, &self.windows, Some(&adapter.index.to_string()), self.choice)?;
                Outlet::Windows(presenters.into_iter().map(|presenter| (presenter, Turner::default())).collect())
            }
            Some((instance, adapter)) if self.choice == Choice::Vulkan || !adapter.is_software() => {
                Outlet::Memory(Painter::Vulkan(Box::new(Offscreen::on(instance, adapter)?)), pixels())
            }
            _ => Outlet::Memory(Painter::new(Choice::Cpu)?, pixels()),
        };
        Ok(Gpu { tiles: self.tiles, outlet })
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
        let (mut done, bare) = (Done::default(), Interface { shapes: &[], pixels_per_point: 1.0 });
        for (at, (number, tile)) in self.tiles.iter().enumerate() {
            let packed = |pixels: &[u32]| {
                zstd::encode_all(bytemuck::cast_slice::<_, u8>(pixels), 1).map(|bytes| (*number, bytes))
            };
            match (&task, &mut self.outlet) {
                (Task::Draw(list), Outlet::Windows(windows)) => {
                    let (presenter, turner) = &mut windows[at];
                    let prepared = match tile.turns {
                        0 => presenter.prepare(list, tile.rect, &bare)?,
                        turns => presenter.prepare(turner.turn(list, tile.rect, turns), tile.window().rect(), &bare)?,
                    };
                    done.outdated |= prepared != Presented::Yes;
                }
                (Task::Swap, Outlet::Windows(windows)) => done.outdated |= windows[at].0.swap()? == Presented::Outdated,
                // What has been presented cannot be read back, so the same list is painted once more.
                (Task::Capture(list), Outlet::Windows(_)) => {
                    let mut pixels = vec![0; tile.rect.area()];
                    Painter::new(Choice::Cpu)?.paint(list, tile.rect, &mut pixels)?;
                    done.shots.push(packed(&pixels)?);
                }
                (Task::Draw(list), Outlet::Memory(painter, pixels)) => {
                    painter.paint(list, tile.rect, &mut pixels[at])?
                }
                (Task::Swap, Outlet::Memory(..)) => {}
                (Task::Capture(_), Outlet::Memory(_, pixels)) => done.shots.push(packed(&pixels[at])?),
            }
        }
        if let (Task::Draw(_), Outlet::Windows(windows)) = (&task, &mut self.outlet) {
            windows.iter_mut().try_for_each(|window| window.0.finish())?;
        }
        Ok(done)
    }
}

/// A GPU with a thread of its own.
type Other = (Sender<Task>, Receiver<Result<Done>>, std::thread::JoinHandle<()>);

pub struct Gpus {
    first: Gpu,
    others: Vec<Other>,
    pub description: String,
}

impl Gpus {
    /// `windows` has one for each tile, or none.
    pub fn open(assignment: &Assignment, windows: &[Arc<Window>]) -> Result<Gpus> {
        let mut recipes = recipes(assignment, windows)?.into_iter();
        let first = recipes.next().context("the node has no tile")?.open()?;
        let mut gpus = Gpus { description: first.describe(), first, others: Vec::new() };
        for recipe in recipes {
            let ((tasks, inbox), (outbox, results)) = (crossbeam_channel::bounded(1), crossbeam_channel::bounded(1));
            let (tell, opened) = crossbeam_channel::bounded(1);
            let thread = spawn("gpu", move || match recipe.open() {
                Ok(mut gpu) => {
                    let _ = tell.send(Ok(gpu.describe()));
                    inbox.iter().for_each(|task| drop(outbox.send(gpu.work(task))));
                }
                Err(error) => drop(tell.send(Err(error))),
            })?;
            gpus.description += &format!("; {}", opened.recv()??);
            gpus.others.push((tasks, results, thread));
        }
        Ok(gpus)
    }

    fn all(&mut self, task: Task) -> Result<Done> {
        self.others.iter().for_each(|other| drop(other.0.send(task.clone())));
        let mut all = self.first.work(task)?;
        for (_, results, _) in &self.others {
            let done = results.recv().map_err(|_| anyhow!("a GPU's thread has ended"))??;
            all.outdated |= done.outdated;
            all.shots.extend(done.shots);
        }
        Ok(all)
    }

    /// This and [`Gpus::swap`] say whether the frame must be drawn again.
    pub fn draw(&mut self, list: &Arc<DrawList>) -> Result<bool> {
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
fn recipes(Assignment { tiles, painter, .. }: &Assignment, windows: &[Arc<Window>]) -> Result<Vec<Recipe>> {
    let instance = match (windows.first(), painter) {
        (Some(window), _) => Some(Instance::new(Some(window.display_handle()?.as_raw()))?),
        (None, Choice::Cpu) => None,
        (None, Choice::Auto) if tiles.iter().all(|tile| tile.gpu.is_none()) => {
            Instance::new(None).ok().filter(|instance| Adapter::choose(instance, None).is_ok())
        }
        (None, _) => Some(Instance::new(None)?),
    };
    let mut recipes: Vec<Recipe> = Vec::new();
    for (number, tile) in tiles.iter().enumerate() {
        let adapter = instance.as_ref().map(|instance| Adapter::choose(instance, tile.gpu.as_deref()));
        let adapter = adapter.transpose().with_context(|| format!("tile {}", tile.name))?;
        let index = |adapter: &Option<Adapter>| adapter.as_ref().map(|adapter| adapter.index);
        let at = recipes.iter().position(|recipe| index(&recipe.adapter) == index(&adapter)).unwrap_or_else(|| {
            recipes.push(Recipe {
                tiles: Vec::new(),
                windows: Vec::new(),
                instance: instance.clone(),
                adapter,
                choice: *painter,
            });
            recipes.len() - 1
        });
        recipes[at].tiles.push((number, tile.clone()));
        recipes[at].windows.extend(windows.get(number).cloned());
    }
    Ok(recipes)
}
