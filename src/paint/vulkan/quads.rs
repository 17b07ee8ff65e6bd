//! The one pipeline. A whole draw list is a single instanced draw, whose order is the order of painting.

use std::{io::Cursor, mem::offset_of, rc::Rc};

use anyhow::Result;
use ash::vk;

use super::{
    device::{COLOR, Device},
    frame::Frame,
};
use crate::{
    base::Rect,
    scene::{DrawList, Quad},
};

const SHADER: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/quads.spv"));

pub struct Quads {
    device: Rc<Device>,
    format: vk::Format,
    pub pass: vk::RenderPass,
    pub set_layout: vk::DescriptorSetLayout,
    layout: vk::PipelineLayout,
    shader: vk::ShaderModule,
    pipeline: vk::Pipeline,
}

impl Quads {
    pub fn new(device: &Rc<Device>, format: vk::Format) -> Result<Quads> {
        let (pass, set_layout, layout, shader, pipeline) = Default::default();
        let mut quads = Quads { device: device.clone(), format, pass, set_layout, layout, shader, pipeline };
        // The pass keeps what is there, so that a picture painted by the CPU can be drawn over.
        let drawn = vk::ImageLayout::COLOR_ATTACHMENT_OPTIMAL;
        let attachments = [vk::AttachmentDescription::default()
            .format(format)
            .samples(vk::SampleCountFlags::TYPE_1)
            .initial_layout(drawn)
            .final_layout(drawn)];
        let colors = [vk::AttachmentReference { attachment: 0, layout: drawn }];
        let subpasses = [vk::SubpassDescription::default().color_attachments(&colors)];
        let masks = vk::DescriptorSetLayoutBinding::default()
            .descriptor_type(vk::DescriptorType::STORAGE_BUFFER)
            .descriptor_count(1);
        let bindings = [masks.stage_flags(vk::ShaderStageFlags::FRAGMENT)];
        let tile = [vk::PushConstantRange { stage_flags: vk::ShaderStageFlags::VERTEX, offset: 0, size: 16 }];
        let (raw, code) = (&device.raw, ash::util::read_spv(&mut Cursor::new(SHADER))?);
        // SAFETY: each description outlives its call, the shader was validated when it was built, and `drop` destroys
        // what is made.
        unsafe {
            quads.pass = raw.create_render_pass(
                &vk::RenderPassCreateInfo::default().attachments(&attachments).subpasses(&subpasses),
                None,
            )?;
            quads.set_layout = raw.create_descriptor_set_layout(
                &vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings),
                None,
            )?;
            let sets = [quads.set_layout];
            quads.layout = raw.create_pipeline_layout(
                &vk::PipelineLayoutCreateInfo::default().set_layouts(&sets).push_constant_ranges(&tile),
                None,
            )?;
            quads.shader = raw.create_shader_module(&vk::ShaderModuleCreateInfo::default().code(&code), None)?;
        }
        quads.pipeline = quads.make_pipeline()?;
        Ok(quads)
    }

    fn make_pipeline(&self) -> Result<vk::Pipeline> {
        let stage =
            |stage, name| vk::PipelineShaderStageCreateInfo::default().module(self.shader).stage(stage).name(name);
        let stages =
            [stage(vk::ShaderStageFlags::VERTEX, c"vertex"), stage(vk::ShaderStageFlags::FRAGMENT, c"fragment")];
        let bindings = [vk::VertexInputBindingDescription {
            binding: 0,
            stride: size_of::<Quad>() as u32,
            input_rate: vk::VertexInputRate::INSTANCE,
        }];
        let attribute = |location, format, offset: usize| vk::VertexInputAttributeDescription {
            location,
            binding: 0,
            format,
            offset: offset as u32,
        };
        let attributes = [
            attribute(0, vk::Format::R32G32B32A32_SINT, offset_of!(Quad, rect)),
            attribute(1, vk::Format::R8G8B8A8_UINT, offset_of!(Quad, color)),
            attribute(2, vk::Format::R32_UINT, offset_of!(Quad, mask)),
        ];
        let input = vk::PipelineVertexInputStateCreateInfo::default()
            .vertex_binding_descriptions(&bindings)
            .vertex_attribute_descriptions(&attributes);
        let assembly =
            vk::PipelineInputAssemblyStateCreateInfo::default().topology(vk::PrimitiveTopology::TRIANGLE_STRIP);
        let viewport = vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
        let raster = vk::PipelineRasterizationStateCreateInfo::default().line_width(1.0);
        let samples =
            vk::PipelineMultisampleStateCreateInfo::default().rasterization_samples(vk::SampleCountFlags::TYPE_1);
        let premultiplied = [vk::PipelineColorBlendAttachmentState::default()
            .blend_enable(true)
            .src_color_blend_factor(vk::BlendFactor::ONE)
            .dst_color_blend_factor(vk::BlendFactor::ONE_MINUS_SRC_ALPHA)
            .src_alpha_blend_factor(vk::BlendFactor::ONE)
            .dst_alpha_blend_factor(vk::BlendFactor::ONE_MINUS_SRC_ALPHA)
            .color_write_mask(vk::ColorComponentFlags::RGBA)];
        let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&premultiplied);
        let dynamic = vk::PipelineDynamicStateCreateInfo::default()
            .dynamic_states(&[vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR]);
        let info = vk::GraphicsPipelineCreateInfo::default()
            .stages(&stages)
            .vertex_input_state(&input)
            .input_assembly_state(&assembly)
            .viewport_state(&viewport)
            .rasterization_state(&raster)
            .multisample_state(&samples)
            .color_blend_state(&blend)
            .dynamic_state(&dynamic)
            .layout(self.layout)
            .render_pass(self.pass);
        // SAFETY: all that `info` points to outlives the call.
        let made = unsafe { self.device.raw.create_graphics_pipelines(vk::PipelineCache::null(), &[info], None) };
        Ok(made.map_err(|failure| failure.1)?[0])
    }

    /// Records a render pass over the corner of `target`: the list's `tile` if there is one, and then `more`.
    pub fn record(
        &self,
        frame: &mut Frame,
        target: &Target,
        list: Option<&DrawList>,
        tile: Rect,
        more: impl FnOnce(vk::CommandBuffer) -> Result<()>,
    ) -> Result<()> {
        let (raw, commands) = (&self.device.raw, frame.commands);
        let area = vk::Rect2D::from(extent(tile));
        let mut count = 0;
        if let Some(list) = list {
            // A node's list covers all its tiles, and a poster's all its slabs.
            let seen = list.quads.iter().filter(|quad| quad.rect.overlaps(tile));
            for (slot, quad) in
                frame.quads.bytes(size_of_val(&*list.quads))?.chunks_exact_mut(size_of::<Quad>()).zip(seen)
            {
                slot.copy_from_slice(bytemuck::bytes_of(quad));
                count += 1;
            }
            frame.masks.bytes(list.masks.len())?.copy_from_slice(&list.masks);
        }
        let begin =
            vk::RenderPassBeginInfo::default().render_pass(self.pass).framebuffer(target.framebuffer).render_area(area);
        // SAFETY: the frame has begun, so the GPU is using neither its set nor its buffers, which hold `count` quads.
        unsafe {
            raw.cmd_begin_render_pass(commands, &begin, vk::SubpassContents::INLINE);
            if let Some(list) = list {
                let masks = [vk::DescriptorBufferInfo { buffer: frame.masks.raw, offset: 0, range: vk::WHOLE_SIZE }];
                let write = vk::WriteDescriptorSet::default()
                    .dst_set(frame.set)
                    .descriptor_type(vk::DescriptorType::STORAGE_BUFFER);
                raw.update_descriptor_sets(&[write.buffer_info(&masks)], &[]);
                let color = vk::ClearColorValue { float32: list.background.0.map(|byte| f32::from(byte) / 255.0) };
                let clear = vk::ClearAttachment::default()
                    .aspect_mask(vk::ImageAspectFlags::COLOR)
                    .clear_value(vk::ClearValue { color });
                raw.cmd_clear_attachments(commands, &[clear], &[vk::ClearRect::default().rect(area).layer_count(1)]);
                raw.cmd_bind_pipeline(commands, vk::PipelineBindPoint::GRAPHICS, self.pipeline);
                raw.cmd_set_viewport(
                    commands,
                    0,
                    &[vk::Viewport::default().width(tile.width() as f32).height(tile.height() as f32).max_depth(1.0)],
                );
                raw.cmd_set_scissor(commands, 0, &[area]);
                raw.cmd_bind_descriptor_sets(
                    commands,
                    vk::PipelineBindPoint::GRAPHICS,
                    self.layout,
                    0,
                    &[frame.set],
                    &[],
                );
                let constants = [tile.left, tile.top, tile.width(), tile.height()];
                raw.cmd_push_constants(
                    commands,
                    self.layout,
                    vk::ShaderStageFlags::VERTEX,
                    0,
                    bytemuck::bytes_of(&constants),
                );
                raw.cmd_bind_vertex_buffers(commands, 0, &[frame.quads.raw], &[0]);
                raw.cmd_draw(commands, 4, count, 0, 0);
            }
            more(commands)?;
            raw.cmd_end_render_pass(commands);
        }
        Ok(())
    }
}

impl Drop for Quads {
    fn drop(&mut self) {
        self.device.wait_idle();
        let raw = &self.device.raw;
        // SAFETY: the GPU is idle.
        unsafe {
            raw.destroy_pipeline(self.pipeline, None);
            raw.destroy_shader_module(self.shader, None);
            raw.destroy_pipeline_layout(self.layout, None);
            raw.destroy_descriptor_set_layout(self.set_layout, None);
            raw.destroy_render_pass(self.pass, None);
        }
    }
}

pub fn extent(rect: Rect) -> vk::Extent2D {
    vk::Extent2D { width: rect.width() as u32, height: rect.height() as u32 }
}

/// Someone else's image, made ready to be drawn into.
pub struct Target {
    device: Rc<Device>,
    pub image: vk::Image,
    view: vk::ImageView,
    framebuffer: vk::Framebuffer,
    /// For presenting to wait on. It belongs to the image, since only acquiring that again shows it to be free.
    pub drawn: vk::Semaphore,
}

impl Target {
    pub fn new(quads: &Quads, image: vk::Image, extent: vk::Extent2D) -> Result<Target> {
        let ((view, framebuffer, drawn), raw) = (Default::default(), &quads.device.raw);
        let mut target = Target { device: quads.device.clone(), image, view, framebuffer, drawn };
        let view = vk::ImageViewCreateInfo::default()
            .image(image)
            .view_type(vk::ImageViewType::TYPE_2D)
            .format(quads.format)
            .subresource_range(COLOR);
        let framebuffer = vk::FramebufferCreateInfo::default()
            .render_pass(quads.pass)
            .width(extent.width)
            .height(extent.height)
            .layers(1);
        // SAFETY: the image has this format and extent, and its owner drops the target first.
        unsafe {
            target.view = raw.create_image_view(&view, None)?;
            target.framebuffer = raw.create_framebuffer(&framebuffer.attachments(&[target.view]), None)?;
            target.drawn = raw.create_semaphore(&Default::default(), None)?;
        }
        Ok(target)
    }
}

impl Drop for Target {
    fn drop(&mut self) {
        self.device.wait_idle();
        // SAFETY: the GPU is idle.
        unsafe {
            self.device.raw.destroy_semaphore(self.drawn, None);
            self.device.raw.destroy_framebuffer(self.framebuffer, None);
            self.device.raw.destroy_image_view(self.view, None);
        }
    }
}
