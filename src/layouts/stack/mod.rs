//! Trees on parallel planes, after Dwyer and Schreiber, with lines between the same leaves of
//! neighbouring planes.
//!
//! In a stack the leaves lie along one edge of each plane, and in a barrel round a circle. The two
//! share all else.

mod branches;
mod drawing;
mod links;
mod names;
mod pick;
mod plane;
mod planes;
mod projection;
mod traces;
mod walk;

use anyhow::Result;

use self::planes::{Planes, Shape};
use super::{LayoutKind, kind::NoCommands};
use crate::view::{
    resolve::{Derived, Sources},
    state::{Abilities, Arrangement, Counterpart},
};

/// The layout `stack`.
pub struct Stack;

impl LayoutKind for Stack {
    const NAME: &str = "stack";
    const ABILITIES: Abilities = Abilities {
        title: "stack",
        arrangement: Arrangement::Joint,
        counterpart: Counterpart::SameLeaves,
        // More planes would be less than a few pixels apart.
        most_drawn: 100,
        has_planes: true,
        colors_selection: true,
        ..Abilities::PLAIN
    };
    type Command = NoCommands;
    type Data = Planes;

    fn derive(sources: &mut Sources) -> Result<Derived<Planes>> {
        Planes::derive(sources, Shape::Flat)
    }
}

/// The layout `barrel`.
pub struct Barrel;

impl LayoutKind for Barrel {
    const NAME: &str = "barrel";
    const ABILITIES: Abilities = Abilities {
        title: "barrel",
        ..Stack::ABILITIES
    };
    type Command = NoCommands;
    type Data = Planes;

    fn derive(sources: &mut Sources) -> Result<Derived<Planes>> {
        Planes::derive(sources, Shape::Round)
    }
}
