//! A pipeline that draws instances from one buffer, and shades them from a second.
//!
//! The picture's quads and the interface's triangles are both drawn in this way, so they differ
//! only in a [`Program`].

use std::{io::Cursor, rc::Rc};

use anyhow::Result;
use ash::vk;
use bytemuck::{Pod, Zeroable};
use gpu_allocator::MemoryLocation;

use super::{buffer::Buffer, device::Device};
use crate::base::Rect;

/// What sets one pipeline apart from another.
pub struct Program<'a> {
    /// The shaders, with the entry points `vertex` and `fragment`.
    pub spirv: &'a [u8],
    /// They form a triangle strip.
    pub vertices_per_instance: u32,
    pub bytes_per_instance: usize,
    /// The vertex shader's inputs, in the order of their locations.
    pub attributes: &'a [Attribute],
}

/// Where one input of a vertex shader lies in an instance.
pub struct Attribute {
    format: vk::Format,
    offset_bytes: usize,
}

impl Attribute {
    pub const fn new(format: vk::Format, offset_bytes: usize) -> Attribute {
        Attribute {
            format,
            offset_bytes,
        }
    }

    fn description(&self, location: u32) -> vk::VertexInputAttributeDescription {
        vk::VertexInputAttributeDescription {
            location,
            binding: 0,
            format: self.format,
            offset: self.offset_bytes as u32,
        }
    }
}

/// The push constants, which are `Tile` in the shaders. They take the picture's grid to the
/// target's.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct TileConstants {
    origin: [i32; 2],
    size: [i32; 2],
}

/// One frame's data for one pipeline.
pub struct Batch {
    pub instances: Buffer,
    /// What the fragment shader reads: masks or texels.
    pub storage: Buffer,
    /// It binds the storage. The batch's owner allocates it.
    pub descriptor_set: vk::DescriptorSet,
}

impl Batch {
    pub fn new(device: &Rc<Device>) -> Batch {
        let upload_buffer = |usage| Buffer::new(device, usage, MemoryLocation::CpuToGpu);
        Batch {
            instances: upload_buffer(vk::BufferUsageFlags::VERTEX_BUFFER),
            storage: upload_buffer(vk::BufferUsageFlags::STORAGE_BUFFER),
            descriptor_set: vk::DescriptorSet::null(),
        }
    }
}

/// A [`Program`], built for a device and a render pass. It blends premultiplied colours.
pub struct Pipeline {
    device: Rc<Device>,
    layout: vk::PipelineLayout,
    shader: vk::ShaderModule,
    raw: vk::Pipeline,
    vertices_per_instance: u32,
}

impl Pipeline {
    pub fn new(
        device: &Rc<Device>,
        render_pass: vk::RenderPass,
        set_layout: vk::DescriptorSetLayout,
        program: &Program,
    ) -> Result<Pipeline> {
        let mut pipeline = Pipeline {
            device: device.clone(),
            layout: vk::PipelineLayout::null(),
            shader: vk::ShaderModule::null(),
            raw: vk::Pipeline::null(),
            vertices_per_instance: program.vertices_per_instance,
        };
        let code = ash::util::read_spv(&mut Cursor::new(program.spirv))?;
        let shader_info = vk::ShaderModuleCreateInfo::default().code(&code);
        let set_layouts = [set_layout];
        let push_constants = [vk::PushConstantRange {
            stage_flags: vk::ShaderStageFlags::VERTEX,
            offset: 0,
            size: size_of::<TileConstants>() as u32,
        }];
        let layout_info = vk::PipelineLayoutCreateInfo::default()
            .set_layouts(&set_layouts)
            .push_constant_ranges(&push_constants);
        // SAFETY: each description outlives its call, the shader was validated when it was built,
        // and `drop` destroys what is made.
        unsafe {
            pipeline.layout = device.raw.create_pipeline_layout(&layout_info, None)?;
            pipeline.shader = device.raw.create_shader_module(&shader_info, None)?;
        }
        pipeline.raw = pipeline.create_raw(render_pass, program)?;
        Ok(pipeline)
    }

    fn create_raw(&self, render_pass: vk::RenderPass, program: &Program) -> Result<vk::Pipeline> {
        let shader_stage = vk::PipelineShaderStageCreateInfo::default().module(self.shader);
        let stages = [
            shader_stage
                .stage(vk::ShaderStageFlags::VERTEX)
                .name(c"vertex"),
            shader_stage
                .stage(vk::ShaderStageFlags::FRAGMENT)
                .name(c"fragment"),
        ];

        let bindings = [vk::VertexInputBindingDescription {
            binding: 0,
            stride: program.bytes_per_instance as u32,
            input_rate: vk::VertexInputRate::INSTANCE,
        }];
        let attributes: Vec<_> = (0..)
            .zip(program.attributes)
            .map(|(location, attribute)| attribute.description(location))
            .collect();
        let vertex_input = vk::PipelineVertexInputStateCreateInfo::default()
            .vertex_binding_descriptions(&bindings)
            .vertex_attribute_descriptions(&attributes);
        let input_assembly = vk::PipelineInputAssemblyStateCreateInfo::default()
            .topology(vk::PrimitiveTopology::TRIANGLE_STRIP);

        // The viewport and the scissor are set for each frame, so one pipeline serves every size.
        let viewport = vk::PipelineViewportStateCreateInfo::default()
            .viewport_count(1)
            .scissor_count(1);
        let dynamic = vk::PipelineDynamicStateCreateInfo::default()
            .dynamic_states(&[vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR]);
        let rasterization = vk::PipelineRasterizationStateCreateInfo::default().line_width(1.0);
        let multisample = vk::PipelineMultisampleStateCreateInfo::default()
            .rasterization_samples(vk::SampleCountFlags::TYPE_1);
        let blend_attachments = [premultiplied_blending()];
        let blend =
            vk::PipelineColorBlendStateCreateInfo::default().attachments(&blend_attachments);

        let info = vk::GraphicsPipelineCreateInfo::default()
            .stages(&stages)
            .vertex_input_state(&vertex_input)
            .input_assembly_state(&input_assembly)
            .viewport_state(&viewport)
            .rasterization_state(&rasterization)
            .multisample_state(&multisample)
            .color_blend_state(&blend)
            .dynamic_state(&dynamic)
            .layout(self.layout)
            .render_pass(render_pass);
        let no_cache = vk::PipelineCache::null();
        // SAFETY: all that `info` points to outlives the call.
        let created = unsafe {
            self.device
                .raw
                .create_graphics_pipelines(no_cache, &[info], None)
        };
        let pipelines = created.map_err(|(_, code)| code)?;
        Ok(pipelines[0])
    }

    /// Records a draw of the batch's first instances, into a target that shows `tile`.
    ///
    /// # Safety
    ///
    /// `commands` must be inside this pipeline's render pass, and the GPU must not be using the
    /// batch.
    pub unsafe fn draw(
        &self,
        commands: vk::CommandBuffer,
        batch: &Batch,
        instance_count: usize,
        tile: Rect,
    ) {
        let device = &self.device.raw;
        // The storage has a new handle whenever it has grown, so the set is written each time.
        let storage = [vk::DescriptorBufferInfo {
            buffer: batch.storage.raw,
            offset: 0,
            range: vk::WHOLE_SIZE,
        }];
        let bind_storage = vk::WriteDescriptorSet::default()
            .dst_set(batch.descriptor_set)
            .descriptor_type(vk::DescriptorType::STORAGE_BUFFER)
            .buffer_info(&storage);
        let sets = [batch.descriptor_set];
        let constants = TileConstants {
            origin: [tile.left, tile.top],
            size: [tile.width(), tile.height()],
        };
        let constant_bytes = bytemuck::bytes_of(&constants);
        let graphics = vk::PipelineBindPoint::GRAPHICS;
        let vertex_stage = vk::ShaderStageFlags::VERTEX;
        // SAFETY: as the caller has promised.
        unsafe {
            device.update_descriptor_sets(&[bind_storage], &[]);
            device.cmd_bind_pipeline(commands, graphics, self.raw);
            device.cmd_bind_descriptor_sets(commands, graphics, self.layout, 0, &sets, &[]);
            device.cmd_push_constants(commands, self.layout, vertex_stage, 0, constant_bytes);
            device.cmd_bind_vertex_buffers(commands, 0, &[batch.instances.raw], &[0]);
            device.cmd_draw(
                commands,
                self.vertices_per_instance,
                instance_count as u32,
                0,
                0,
            );
        }
    }
}

fn premultiplied_blending() -> vk::PipelineColorBlendAttachmentState {
    vk::PipelineColorBlendAttachmentState::default()
        .blend_enable(true)
        .src_color_blend_factor(vk::BlendFactor::ONE)
        .dst_color_blend_factor(vk::BlendFactor::ONE_MINUS_SRC_ALPHA)
        .src_alpha_blend_factor(vk::BlendFactor::ONE)
        .dst_alpha_blend_factor(vk::BlendFactor::ONE_MINUS_SRC_ALPHA)
        .color_write_mask(vk::ColorComponentFlags::RGBA)
}

impl Drop for Pipeline {
    fn drop(&mut self) {
        self.device.wait_idle();
        // SAFETY: the GPU is idle.
        unsafe {
            self.device.raw.destroy_pipeline(self.raw, None);
            self.device.raw.destroy_shader_module(self.shader, None);
            self.device.raw.destroy_pipeline_layout(self.layout, None);
        }
    }
}
