//! Questions about trees, and trees derived from trees. Nothing here knows of a picture.

pub mod attachment;
pub mod cells;
pub mod classes;
pub mod compare;
pub mod find;
pub mod graph;
pub mod metadata;
pub mod outgroup;
pub mod ranks;
pub mod reshape;
mod rooting;
mod scaffold;
pub mod search;
pub mod sets;
