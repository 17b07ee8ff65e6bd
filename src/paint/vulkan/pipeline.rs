//! A pipeline that draws instances from one buffer, and shades them from a second.

use std::{io::Cursor, rc::Rc};

use anyhow::Result;
use ash::vk;
use gpu_allocator::MemoryLocation;

use super::device::{Buffer, Device};
use crate::base::Rect;

/// What sets one pipeline apart from another.
pub struct Program<'a> {
    /// SPIR-V, with the entry points `vertex` and `fragment`.
    pub shader: &'a [u8],
    /// The vertices of an instance, which form a triangle strip.
    pub vertices: u32,
    /// The bytes of an instance.
    pub stride: usize,
    /// The format and the offset of each of the shader's inputs.
    pub attributes: &'a [(vk::Format, usize)],
}

/// One frame's data for one pipeline.
pub struct Batch {
    pub instances: Buffer,
    /// What the fragment shader reads.
    pub storage: Buffer,
    pub set: vk::DescriptorSet,
}

impl Batch {
    /// Its owner allocates the set.
    pub fn new(device: &Rc<Device>) -> Batch {
        Batch {
            instances: Buffer::new(
                device,
                vk::BufferUsageFlags::VERTEX_BUFFER,
                MemoryLocation::CpuToGpu,
            ),
            storage: Buffer::new(
                device,
                vk::BufferUsageFlags::STORAGE_BUFFER,
                MemoryLocation::CpuToGpu,
            ),
            set: vk::DescriptorSet::null(),
        }
    }
}

/// A [`Program`], built for a device and a render pass. It blends premultiplied colours.
pub struct Pipeline {
    device: Rc<Device>,
    layout: vk::PipelineLayout,
    shader: vk::ShaderModule,
    raw: vk::Pipeline,
    vertices: u32,
}

impl Pipeline {
    pub fn new(
        device: &Rc<Device>,
        pass: vk::RenderPass,
        set_layout: vk::DescriptorSetLayout,
        program: &Program,
    ) -> Result<Pipeline> {
        let mut pipeline = Pipeline {
            device: device.clone(),
            layout: vk::PipelineLayout::null(),
            shader: vk::ShaderModule::null(),
            raw: vk::Pipeline::null(),
            vertices: program.vertices,
        };
        let code = ash::util::read_spv(&mut Cursor::new(program.shader))?;
        let sets = [set_layout];
        let tile = [vk::PushConstantRange {
            stage_flags: vk::ShaderStageFlags::VERTEX,
            offset: 0,
            size: 16,
        }];
        let layout = vk::PipelineLayoutCreateInfo::default()
            .set_layouts(&sets)
            .push_constant_ranges(&tile);
        let shader = vk::ShaderModuleCreateInfo::default().code(&code);
        // SAFETY: each description outlives its call, the shader was validated when it was built, and `drop` destroys
        // what is made.
        unsafe {
            pipeline.layout = device.raw.create_pipeline_layout(&layout, None)?;
            pipeline.shader = device.raw.create_shader_module(&shader, None)?;
        }
        pipeline.raw = pipeline.build(pass, program)?;
        Ok(pipeline)
    }

    fn build(&self, pass: vk::RenderPass, program: &Program) -> Result<vk::Pipeline> {
        let stage = |stage, name| {
            vk::PipelineShaderStageCreateInfo::default()
                .module(self.shader)
                .stage(stage)
                .name(name)
        };
        let stages = [
            stage(vk::ShaderStageFlags::VERTEX, c"vertex"),
            stage(vk::ShaderStageFlags::FRAGMENT, c"fragment"),
        ];
        let bindings = [vk::VertexInputBindingDescription {
            binding: 0,
            stride: program.stride as u32,
            input_rate: vk::VertexInputRate::INSTANCE,
        }];
        let attribute = |(location, &(format, offset)): (u32, &(vk::Format, usize))| {
            vk::VertexInputAttributeDescription {
                location,
                binding: 0,
                format,
                offset: offset as u32,
            }
        };
        let attributes: Vec<_> = (0..).zip(program.attributes).map(attribute).collect();
        let input = vk::PipelineVertexInputStateCreateInfo::default()
            .vertex_binding_descriptions(&bindings)
            .vertex_attribute_descriptions(&attributes);
        let assembly = vk::PipelineInputAssemblyStateCreateInfo::default()
            .topology(vk::PrimitiveTopology::TRIANGLE_STRIP);
        let viewport = vk::PipelineViewportStateCreateInfo::default()
            .viewport_count(1)
            .scissor_count(1);
        let raster = vk::PipelineRasterizationStateCreateInfo::default().line_width(1.0);
        let samples = vk::PipelineMultisampleStateCreateInfo::default()
            .rasterization_samples(vk::SampleCountFlags::TYPE_1);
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
            .render_pass(pass);
        // SAFETY: all that `info` points to outlives the call.
        let made = unsafe {
            self.device
                .raw
                .create_graphics_pipelines(vk::PipelineCache::null(), &[info], None)
        };
        Ok(made.map_err(|failure| failure.1)?[0])
    }

    /// Records a draw of the batch's first `count` instances.
    ///
    /// # Safety
    ///
    /// `commands` must be inside this pipeline's render pass, and the GPU must not be using the batch.
    pub unsafe fn draw(
        &self,
        commands: vk::CommandBuffer,
        batch: &Batch,
        count: usize,
        tile: Rect,
    ) {
        let raw = &self.device.raw;
        let storage = [vk::DescriptorBufferInfo {
            buffer: batch.storage.raw,
            offset: 0,
            range: vk::WHOLE_SIZE,
        }];
        let write = vk::WriteDescriptorSet::default()
            .dst_set(batch.set)
            .descriptor_type(vk::DescriptorType::STORAGE_BUFFER)
            .buffer_info(&storage);
        let constants = [tile.left, tile.top, tile.width(), tile.height()];
        let graphics = vk::PipelineBindPoint::GRAPHICS;
        // SAFETY: as the caller has promised.
        unsafe {
            raw.update_descriptor_sets(&[write], &[]);
            raw.cmd_bind_pipeline(commands, graphics, self.raw);
            raw.cmd_bind_descriptor_sets(commands, graphics, self.layout, 0, &[batch.set], &[]);
            let vertex = vk::ShaderStageFlags::VERTEX;
            raw.cmd_push_constants(
                commands,
                self.layout,
                vertex,
                0,
                bytemuck::bytes_of(&constants),
            );
            raw.cmd_bind_vertex_buffers(commands, 0, &[batch.instances.raw], &[0]);
            raw.cmd_draw(commands, self.vertices, count as u32, 0, 0);
        }
    }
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
