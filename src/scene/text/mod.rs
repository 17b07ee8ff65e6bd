//! Lines of text: shaping them, finding room for them, and drawing them as masked quads.
//!
//! Most callers need only a [`Typesetter`]. It has a [`Shaper`] turn text into positioned glyphs,
//! and a cache turn those into masks. The masks travel in the draw list, with no atlas, so both
//! painters read the same bytes and no image is ever uploaded.

mod face;
mod glyphs;
mod kerning;
mod name;
mod occupancy;
mod shaping;
mod typesetter;

pub use self::{
    face::Face, name::DisplayName, occupancy::LabelOccupancy, shaping::Shaper,
    typesetter::Typesetter,
};
