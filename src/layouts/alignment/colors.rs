//! The colours of an alignment's symbols.

use super::commands::{AlignmentSettings, Scheme};
use crate::{
    base::Color,
    scene::plan::PlacedPanel,
    store::{
        CellKind,
        cells::{BLANK, GAP, symbol},
    },
    view::{Marks, snapshot::Aligned},
};

/// For a letter that is in no class, such as an ambiguity code.
const UNCLASSED_COLOR: Color = Color::hex(0xa3a9b0);
/// How far the colours go toward the background while any cells are marked, so that the marks stand
/// out.
const FADE_UNDER_MARKS: f32 = 0.62;

/// Residues that share a colour.
pub struct ResidueClass {
    letters: &'static str,
    usual: Color,
    color_blind: Color,
}

const NUCLEOTIDES: [ResidueClass; 4] = [
    ResidueClass::new("A", 0x62bb6a, 0x009e73),
    ResidueClass::new("C", 0x5b97e0, 0x56b4e9),
    ResidueClass::new("G", 0xf2c04a, 0xf0e442),
    ResidueClass::new("TU", 0xe46a62, 0xd55e00),
];

/// By chemistry, as in Clustal X.
const AMINO_ACIDS: [ResidueClass; 8] = [
    ResidueClass::new("AILMFWV", 0x80a0f0, 0x56b4e9),
    ResidueClass::new("KR", 0xec6a5c, 0xd55e00),
    ResidueClass::new("DE", 0xc678c8, 0xcc79a7),
    ResidueClass::new("NQST", 0x5cc46a, 0x009e73),
    ResidueClass::new("C", 0xf4a6a6, 0xb9a0e8),
    ResidueClass::new("G", 0xf0a058, 0xe69f00),
    ResidueClass::new("P", 0xd4d040, 0xf0e442),
    ResidueClass::new("HY", 0x3cb8b8, 0x2f86c4),
];

/// The states of standard characters. Those from 5 on are rare.
const STATES: [ResidueClass; 8] = [
    ResidueClass::new("0", 0xd8cfb8, 0xd8cfb8),
    ResidueClass::new("1", 0x9a7fd1, 0xcc79a7),
    ResidueClass::new("2", 0x3cb8b8, 0x2f86c4),
    ResidueClass::new("3", 0xf0a058, 0xe69f00),
    ResidueClass::new("4", 0xe89ac7, 0xb9a0e8),
    ResidueClass::new("5", 0xa9b84a, 0x8fd0b0),
    ResidueClass::new("6", 0xb08968, 0xb08968),
    ResidueClass::new("789", 0x7f9bb0, 0x7f9bb0),
];

impl ResidueClass {
    const fn new(letters: &'static str, usual: u32, color_blind: u32) -> ResidueClass {
        ResidueClass {
            letters,
            usual: Color::hex(usual),
            color_blind: Color::hex(color_blind),
        }
    }

    pub fn all_of(aligned: &Aligned) -> impl Iterator<Item = &'static ResidueClass> + use<> {
        let parts: [&[ResidueClass]; 2] = match aligned.kind {
            CellKind::Nucleotide => [&NUCLEOTIDES, &[]],
            CellKind::Protein => [&AMINO_ACIDS, &[]],
            CellKind::Standard => [&STATES, &[]],
            CellKind::MixedNucleotide => [&NUCLEOTIDES, &STATES],
            CellKind::MixedProtein => [&AMINO_ACIDS, &STATES[..5]],
        };
        parts.into_iter().flatten()
    }

    /// What the key calls it. There T stands for U as well.
    pub fn title(&self) -> &'static str {
        self.letters.trim_end_matches('U')
    }

    fn color(&self, scheme: Scheme) -> Color {
        match scheme {
            Scheme::Usual => self.usual,
            Scheme::ColorBlind => self.color_blind,
        }
    }
}

/// The colour of each symbol, as a panel shows it now.
pub struct SymbolPalette {
    pub by_symbol: [Color; 32],
}

impl SymbolPalette {
    pub fn new(panel: &PlacedPanel, aligned: &Aligned) -> SymbolPalette {
        let style = panel.style;
        let scheme = AlignmentSettings::of(&panel.snapshot.view).colors;
        let has_cells = |marks: &Marks| marks.cells.is_some() && marks.count() > 0;
        let is_faded = !style.bare && panel.source.visible_marks().any(has_cells);
        let by_symbol = std::array::from_fn(|index| {
            let symbol = index as u8;
            let color = match symbol {
                BLANK => style.palette.background,
                GAP if style.bare => Color::WHITE,
                GAP => style.palette.faint,
                _ => residue_color(symbol, aligned, scheme),
            };
            let fade = if is_faded && symbol != GAP {
                FADE_UNDER_MARKS
            } else {
                0.0
            };
            color.mix(style.palette.background, fade)
        });
        SymbolPalette { by_symbol }
    }

    /// `cell` is a letter as the file has it.
    pub fn of_cell(&self, cell: u8) -> Color {
        self.by_symbol[usize::from(symbol(cell)) % self.by_symbol.len()]
    }

    pub fn of_class(&self, class: &ResidueClass) -> Color {
        self.of_cell(class.letters.as_bytes()[0])
    }
}

fn residue_color(symbol: u8, aligned: &Aligned, scheme: Scheme) -> Color {
    ResidueClass::all_of(aligned)
        .find(|class| class.letters.contains(aligned.kind.letter(symbol)))
        .map_or(UNCLASSED_COLOR, |class| class.color(scheme))
}
