//! The one render pass.
//!
//! A whole draw list is a single instanced draw, whose order is the order of painting. The
//! interface is a second. The instances are the list's quads and the interface's triangles, byte
//! for byte.

use std::{mem::offset_of, rc::Rc};

use anyhow::Result;
use ash::vk::{self, Format};

use super::{
    device::Device,
    extent_of,
    frame::Frame,
    image_state::ImageState,
    pipeline::{Attribute, Pipeline, Program},
    target::Target,
    upload::Upload,
};
use crate::{
    base::{Color, Rect},
    paint::{
        interface::{Interface, Triangle, Vertex},
        tile::size_of_tile,
    },
    scene::{DrawList, Quad},
};

const QUAD_PROGRAM: Program = Program {
    spirv: include_bytes!(concat!(env!("OUT_DIR"), "/quads.spv")),
    vertices_per_instance: 4,
    bytes_per_instance: size_of::<Quad>(),
    attributes: &[
        Attribute::new(Format::R32G32B32A32_SINT, offset_of!(Quad, rect)),
        Attribute::new(Format::R8G8B8A8_UINT, offset_of!(Quad, color)),
        Attribute::new(Format::R32_UINT, offset_of!(Quad, mask)),
    ],
};

const TRIANGLE_PROGRAM: Program = Program {
    spirv: include_bytes!(concat!(env!("OUT_DIR"), "/interface.spv")),
    vertices_per_instance: 3,
    bytes_per_instance: size_of::<Triangle>(),
    attributes: &[
        triangle_vertex(0),
        triangle_vertex(1),
        triangle_vertex(2),
        Attribute::new(Format::R32G32B32_UINT, offset_of!(Triangle, colors)),
        Attribute::new(Format::R32G32B32A32_SINT, offset_of!(Triangle, clip)),
        Attribute::new(Format::R32G32B32_UINT, offset_of!(Triangle, texture)),
    ],
};

const fn triangle_vertex(index: usize) -> Attribute {
    let offset_bytes = offset_of!(Triangle, vertices) + index * size_of::<Vertex>();
    Attribute::new(Format::R32G32B32A32_SFLOAT, offset_bytes)
}

/// Records frames for images of one format.
pub struct Renderer {
    pub device: Rc<Device>,
    pub format: Format,
    pub render_pass: vk::RenderPass,
    /// One storage buffer for the fragment shader. Both pipelines use it.
    pub set_layout: vk::DescriptorSetLayout,
    /// None only while the renderer is being made.
    quad_pipeline: Option<Pipeline>,
    /// It is made when it is first needed, since a wall's tile and a file have no interface.
    triangle_pipeline: Option<Pipeline>,
    upload: Upload,
}

impl Renderer {
    pub fn new(device: &Rc<Device>, format: Format) -> Result<Renderer> {
        let mut renderer = Renderer {
            device: device.clone(),
            format,
            render_pass: vk::RenderPass::null(),
            set_layout: vk::DescriptorSetLayout::null(),
            quad_pipeline: None,
            triangle_pipeline: None,
            upload: Upload::default(),
        };
        renderer.render_pass = create_render_pass(device, format)?;
        renderer.set_layout = create_set_layout(device)?;
        renderer.quad_pipeline = Some(renderer.create_pipeline(&QUAD_PROGRAM)?);
        Ok(renderer)
    }

    fn create_pipeline(&self, program: &Program) -> Result<Pipeline> {
        Pipeline::new(&self.device, self.render_pass, self.set_layout, program)
    }

    /// Records a render pass that paints the list's `tile`, and the interface over it, into the top
    /// left corner of `target`.
    ///
    /// The frame must have begun, and the image must be in [`ImageState::ATTACHMENT`].
    pub fn record(
        &mut self,
        frame: &mut Frame,
        target: &Target,
        list: &DrawList,
        tile: Rect,
        interface: &Interface,
    ) -> Result<()> {
        self.upload_picture(frame, list, tile)?;
        let quad_count = self.upload.quads.len();
        let triangle_count = interface.triangles.len();
        if triangle_count > 0 {
            self.upload_interface(frame, interface)?;
        }

        let area = vk::Rect2D::from(extent_of(size_of_tile(tile)));
        let clear_values = [clear_value(list.background)];
        let begin_info = vk::RenderPassBeginInfo::default()
            .render_pass(self.render_pass)
            .framebuffer(target.framebuffer)
            .render_area(area)
            .clear_values(&clear_values);
        let viewport = vk::Viewport::default()
            .width(tile.width() as f32)
            .height(tile.height() as f32)
            .max_depth(1.0);
        let device = &self.device.raw;
        // SAFETY: the frame has begun, so the GPU is not using its batches, which were filled
        // above.
        unsafe {
            device.cmd_begin_render_pass(frame.commands, &begin_info, vk::SubpassContents::INLINE);
            device.cmd_set_viewport(frame.commands, 0, &[viewport]);
            device.cmd_set_scissor(frame.commands, 0, &[area]);
            if let Some(pipeline) = &self.quad_pipeline {
                pipeline.draw(frame.commands, &frame.picture, quad_count, tile);
            }
            if triangle_count > 0
                && let Some(pipeline) = &self.triangle_pipeline
            {
                pipeline.draw(frame.commands, &frame.interface, triangle_count, tile);
            }
            device.cmd_end_render_pass(frame.commands);
        }
        Ok(())
    }

    fn upload_picture(&mut self, frame: &mut Frame, list: &DrawList, tile: Rect) -> Result<()> {
        self.upload.select(list, tile);
        frame.picture.instances.write(&self.upload.quads)?;
        let masks = frame.picture.storage.bytes_mut(self.upload.mask_bytes)?;
        self.upload.copy_masks(list, masks);
        Ok(())
    }

    /// Each frame in flight has its own copy of the texels, so a change of them waits for no other
    /// frame.
    fn upload_interface(&mut self, frame: &mut Frame, interface: &Interface) -> Result<()> {
        if self.triangle_pipeline.is_none() {
            self.triangle_pipeline = Some(self.create_pipeline(&TRIANGLE_PROGRAM)?);
        }
        frame.interface.instances.write(&interface.triangles)?;
        if frame.texels_revision != Some(interface.revision) {
            frame.interface.storage.write(&interface.texels)?;
            frame.texels_revision = Some(interface.revision);
        }
        Ok(())
    }
}

/// The pass clears its one attachment. It changes no layout, which is left to the frame's barriers.
fn create_render_pass(device: &Device, format: Format) -> Result<vk::RenderPass> {
    let layout = ImageState::ATTACHMENT.layout;
    let attachments = [vk::AttachmentDescription::default()
        .format(format)
        .samples(vk::SampleCountFlags::TYPE_1)
        .load_op(vk::AttachmentLoadOp::CLEAR)
        .initial_layout(layout)
        .final_layout(layout)];
    let color_attachments = [vk::AttachmentReference {
        attachment: 0,
        layout,
    }];
    let subpasses = [vk::SubpassDescription::default().color_attachments(&color_attachments)];
    let info = vk::RenderPassCreateInfo::default()
        .attachments(&attachments)
        .subpasses(&subpasses);
    // SAFETY: the description outlives the call, and the renderer's `drop` destroys the pass.
    Ok(unsafe { device.raw.create_render_pass(&info, None) }?)
}

fn create_set_layout(device: &Device) -> Result<vk::DescriptorSetLayout> {
    let bindings = [vk::DescriptorSetLayoutBinding::default()
        .descriptor_type(vk::DescriptorType::STORAGE_BUFFER)
        .descriptor_count(1)
        .stage_flags(vk::ShaderStageFlags::FRAGMENT)];
    let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
    // SAFETY: the description outlives the call, and the renderer's `drop` destroys the layout.
    Ok(unsafe { device.raw.create_descriptor_set_layout(&info, None) }?)
}

fn clear_value(color: Color) -> vk::ClearValue {
    let float32 = color.0.map(|channel| f32::from(channel) / 255.0);
    vk::ClearValue {
        color: vk::ClearColorValue { float32 },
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
            self.device.raw.destroy_render_pass(self.render_pass, None);
        }
    }
}
