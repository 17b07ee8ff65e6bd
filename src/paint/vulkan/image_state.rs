//! The states that a painted image goes through, and the barriers between them.

use ash::vk;

/// All of an image. Each of ours has colour, one mip level and one layer.
pub const WHOLE_IMAGE: vk::ImageSubresourceRange = vk::ImageSubresourceRange {
    aspect_mask: vk::ImageAspectFlags::COLOR,
    base_mip_level: 0,
    level_count: 1,
    base_array_layer: 0,
    layer_count: 1,
};

/// How an image is being used: its layout, and the stage and the access that use it.
#[derive(Clone, Copy)]
pub struct ImageState {
    pub layout: vk::ImageLayout,
    pub stage: vk::PipelineStageFlags,
    pub access: vk::AccessFlags,
}

impl ImageState {
    /// Whatever the image holds may be discarded.
    pub const UNDEFINED: ImageState = ImageState {
        layout: vk::ImageLayout::UNDEFINED,
        stage: vk::PipelineStageFlags::ALL_COMMANDS,
        access: vk::AccessFlags::NONE,
    };

    /// The render pass draws into it. Blending also reads it.
    pub const ATTACHMENT: ImageState = ImageState {
        layout: vk::ImageLayout::COLOR_ATTACHMENT_OPTIMAL,
        stage: vk::PipelineStageFlags::COLOR_ATTACHMENT_OUTPUT,
        access: vk::AccessFlags::from_raw(
            vk::AccessFlags::COLOR_ATTACHMENT_READ.as_raw()
                | vk::AccessFlags::COLOR_ATTACHMENT_WRITE.as_raw(),
        ),
    };

    /// It is copied into a buffer.
    pub const COPY_SOURCE: ImageState = ImageState {
        layout: vk::ImageLayout::TRANSFER_SRC_OPTIMAL,
        stage: vk::PipelineStageFlags::TRANSFER,
        access: vk::AccessFlags::TRANSFER_READ,
    };

    /// The display reads it.
    pub const PRESENTED: ImageState = ImageState {
        layout: vk::ImageLayout::PRESENT_SRC_KHR,
        stage: vk::PipelineStageFlags::BOTTOM_OF_PIPE,
        access: vk::AccessFlags::NONE,
    };

    /// The barrier that takes an image from this state to the next.
    pub fn barrier_to(self, next: ImageState, image: vk::Image) -> vk::ImageMemoryBarrier<'static> {
        vk::ImageMemoryBarrier::default()
            .image(image)
            .subresource_range(WHOLE_IMAGE)
            .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .old_layout(self.layout)
            .new_layout(next.layout)
            .src_access_mask(self.access)
            .dst_access_mask(next.access)
    }
}
