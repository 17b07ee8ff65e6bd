//! Made-up names that can be read aloud.
//!
//! A word spells a number in base 32, with a syllable for each digit. No syllable starts another,
//! so different numbers give different words.

const BITS_PER_SYLLABLE: u32 = 5;
const SYLLABLES: [&str; 1 << BITS_PER_SYLLABLE] = [
    "ba", "ce", "di", "fo", "ga", "he", "ki", "lo", "mu", "na", "pe", "ri", "so", "tu", "va", "xe",
    "zo", "bra", "cli", "dro", "phy", "gla", "the", "li", "me", "no", "pa", "ro", "si", "ta", "ve",
    "cha",
];
const MIN_SYLLABLES: u32 = 2;
const GENUS_ENDINGS: [&str; 8] = ["lus", "nia", "ra", "don", "mys", "tis", "lla", "dium"];
const EPITHET_ENDINGS: [&str; 8] = ["nsis", "tus", "lis", "na", "rum", "ta", "cola", "nica"];
/// The number of different epithets, which is all the words of two syllables.
const EPITHETS: u32 = 1024;

pub fn push_genus(out: &mut Vec<u8>, genus: u32) {
    let ending = GENUS_ENDINGS[genus as usize % GENUS_ENDINGS.len()];
    push_capitalised(out, genus, ending);
}

/// Appends `Genus_epithet`. `member` counts within the genus, and must be below [`EPITHETS`].
pub fn push_species(out: &mut Vec<u8>, genus: u32, member: u32) {
    push_genus(out, genus);
    out.push(b'_');
    // Each genus starts at another place in the list of epithets.
    let epithet = genus.wrapping_mul(37).wrapping_add(member) % EPITHETS;
    let ending = EPITHET_ENDINGS[epithet as usize % EPITHET_ENDINGS.len()];
    push_word(out, epithet, ending);
}

/// Appends a name above the genus, whose ending suggests the clade's size.
pub fn push_higher_taxon(out: &mut Vec<u8>, number: u32, leaves: u32) {
    let ending = match leaves {
        ..1_000 => "ceae",
        1_000..10_000 => "les",
        10_000..100_000 => "psida",
        _ => "biota",
    };
    push_capitalised(out, number, ending);
}

fn push_capitalised(out: &mut Vec<u8>, number: u32, ending: &str) {
    let start = out.len();
    push_word(out, number, ending);
    out[start].make_ascii_uppercase();
}

fn push_word(out: &mut Vec<u8>, number: u32, ending: &str) {
    let significant_bits = u32::BITS - number.leading_zeros();
    let syllables = MIN_SYLLABLES.max(significant_bits.div_ceil(BITS_PER_SYLLABLE));
    let digits = scramble(number, BITS_PER_SYLLABLE * syllables);
    for place in (0..syllables).rev() {
        let digit = (digits >> (BITS_PER_SYLLABLE * place)) as usize % SYLLABLES.len();
        out.extend_from_slice(SYLLABLES[digit].as_bytes());
    }
    out.extend_from_slice(ending.as_bytes());
}

/// Permutes the numbers of `bits` bits, so that neighbours sound unalike. Multiplying by an odd
/// number can be undone, and so can the shifted XOR.
fn scramble(number: u32, bits: u32) -> u64 {
    let mask = (1u64 << bits) - 1;
    let mixed = (u64::from(number) * 0x2545_f491 + 11) & mask;
    mixed ^ (mixed >> BITS_PER_SYLLABLE)
}
