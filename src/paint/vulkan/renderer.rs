//! The one render pass. A whole draw list is a single instanced draw, whose order is the order of painting, and the
//! interface is a second.

use std::{mem::offset_of, rc::Rc};

use anyhow::Result;
use ash::vk;

use super::{
    device::Device,
    frame::Frame,
    pipeline::{Pipeline, Program},
    target::Target,
    upload::Upload,
};
use crate::{
    base::Rect,
    paint::interface::{Interface, Triangle, Vertex},
    scene::{DrawList, Quad},
};

const QUADS: Program = Program {
    shader: include_bytes!(concat!(env!("OUT_DIR"), "/quads.spv")),
    vertices: 4,
    stride: size_of::<Quad>(),
    attributes: &[
        (vk::Format::R32G32B32A32_SINT, offset_of!(Quad, rect)),
        (vk::Format::R8G8B8A8_UINT, offset_of!(Quad, color)),
        (vk::Format::R32_UINT, offset_of!(Quad, mask)),
    ],
};

const TRIANGLES: Program = Program {
    shader: include_bytes!(concat!(env!("OUT_DIR"), "/interface.spv")),
    vertices: 3,
    stride: size_of::<Triangle>(),
    attributes: &[
        (
            vk::Format::R32G32B32A32_SFLOAT,
            offset_of!(Triangle, vertices),
        ),
        (
            vk::Format::R32G32B32A32_SFLOAT,
            offset_of!(Triangle, vertices) + size_of::<Vertex>(),
        ),
        (
            vk::Format::R32G32B32A32_SFLOAT,
            offset_of!(Triangle, vertices) + 2 * size_of::<Vertex>(),
        ),
        (vk::Format::R32G32B32_UINT, offset_of!(Triangle, colors)),
        (vk::Format::R32G32B32A32_SINT, offset_of!(Triangle, clip)),
        (vk::Format::R32G32B32_UINT, offset_of!(Triangle, texture)),
    ],
};

/// Records frames for images of one format.
pub struct Renderer {
    pub device: Rc<Device>,
    pub format: vk::Format,
    pub pass: vk::RenderPass,
    pub set_layout: vk::DescriptorSetLayout,
    quads: Option<Pipeline>,
    /// Made when it is first needed, since a tile and a file have no interface.
    triangles: Option<Pipeline>,
    upload: Upload,
}

impl Renderer {
    pub fn new(device: &Rc<Device>, format: vk::Format) -> Result<Renderer> {
        let mut renderer = Renderer {
            device: device.clone(),
            format,
            pass: vk::RenderPass::null(),
            set_layout: vk::DescriptorSetLayout::null(),
            quads: None,
            triangles: None,
            upload: Upload::default(),
        };
        let drawn = vk::ImageLayout::COLOR_ATTACHMENT_OPTIMAL;
        let attachments = [vk::AttachmentDescription::default()
            .format(format)
            .samples(vk::SampleCountFlags::TYPE_1)
            .load_op(vk::AttachmentLoadOp::CLEAR)
            .initial_layout(drawn)
            .final_layout(drawn)];
        let colors = [vk::AttachmentReference {
            attachment: 0,
            layout: drawn,
        }];
        let subpasses = [vk::SubpassDescription::default().color_attachments(&colors)];
        let pass = vk::RenderPassCreateInfo::default()
            .attachments(&attachments)
            .subpasses(&subpasses);
        let bindings = [vk::DescriptorSetLayoutBinding::default()
            .descriptor_type(vk::DescriptorType::STORAGE_BUFFER)
            .descriptor_count(1)
            .stage_flags(vk::ShaderStageFlags::FRAGMENT)];
        let set_layout = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
        // SAFETY: each description outlives its call, and `drop` destroys what is made.
        unsafe {
            renderer.pass = device.raw.create_render_pass(&pass, None)?;
            renderer.set_layout = device.raw.create_descriptor_set_layout(&set_layout, None)?;
        }
        renderer.quads = Some(Pipeline::new(
            device,
            renderer.pass,
            renderer.set_layout,
            &QUADS,
        )?);
        Ok(renderer)
    }

    /// Records a render pass over the corner of `target`: the list's `tile`, and the interface over it.
    pub fn record(
        &mut self,
        frame: &mut Frame,
        target: &Target,
        list: &DrawList,
        tile: Rect,
        interface: &Interface,
    ) -> Result<()> {
        self.upload_picture(frame, list, tile)?;
        let has_interface = !interface.triangles.is_empty();
        if has_interface {
            self.upload_interface(frame, interface)?;
        }
        let area = vk::Rect2D::from(extent(tile));
        let color = vk::ClearColorValue {
            float32: list.background.0.map(|byte| f32::from(byte) / 255.0),
        };
        let clear = [vk::ClearValue { color }];
        let begin = vk::RenderPassBeginInfo::default()
            .render_pass(self.pass)
            .framebuffer(target.framebuffer)
            .render_area(area)
            .clear_values(&clear);
        let viewport = vk::Viewport::default()
            .width(tile.width() as f32)
            .height(tile.height() as f32)
            .max_depth(1.0);
        let raw = &self.device.raw;
        // SAFETY: the frame has begun, so the GPU is not using its batches, which were filled above.
        unsafe {
            raw.cmd_begin_render_pass(frame.commands, &begin, vk::SubpassContents::INLINE);
            raw.cmd_set_viewport(frame.commands, 0, &[viewport]);
            raw.cmd_set_scissor(frame.commands, 0, &[area]);
            if let Some(pipeline) = &self.quads {
                pipeline.draw(
                    frame.commands,
                    &frame.picture,
                    self.upload.quads.len(),
                    tile,
                );
            }
            if has_interface && let Some(pipeline) = &self.triangles {
                pipeline.draw(
                    frame.commands,
                    &frame.interface,
                    interface.triangles.len(),
                    tile,
                );
            }
            raw.cmd_end_render_pass(frame.commands);
        }
        Ok(())
    }

    fn upload_picture(&mut self, frame: &mut Frame, list: &DrawList, tile: Rect) -> Result<()> {
        self.upload.select(list, tile);
        frame.picture.instances.write(&self.upload.quads)?;
        self.upload
            .copy_masks(list, frame.picture.storage.bytes(self.upload.mask_bytes)?);
        Ok(())
    }

    /// Each frame in flight has its own copy of the texels, so a change of them waits for no other frame.
    fn upload_interface(&mut self, frame: &mut Frame, interface: &Interface) -> Result<()> {
        if self.triangles.is_none() {
            self.triangles = Some(Pipeline::new(
                &self.device,
                self.pass,
                self.set_layout,
                &TRIANGLES,
            )?);
        }
        frame.interface.instances.write(&interface.triangles)?;
        if frame.texels_revision != Some(interface.revision) {
            frame.interface.storage.write(&interface.texels)?;
            frame.texels_revision = Some(interface.revision);
        }
        Ok(())
    }
}

impl Drop for Renderer {
    fn drop(&mut self) {
        self.device.wait_idle();
        // SAFETY: the GPU is idle, and a pipeline may outlive what it was made from.
        unsafe {
            self.device
                .raw
                .destroy_descriptor_set_layout(self.set_layout, None);
            self.device.raw.destroy_render_pass(self.pass, None);
        }
    }
}

pub fn extent(rect: Rect) -> vk::Extent2D {
    vk::Extent2D {
        width: rect.width() as u32,
        height: rect.height() as u32,
    }
}
