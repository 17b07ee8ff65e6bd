//! Questions about trees, and trees derived from trees. Nothing here knows of a picture.

pub mod classes;
pub mod compare;
pub mod find;
pub mod metadata;
pub mod reshape;
mod scaffold;
pub mod search;
