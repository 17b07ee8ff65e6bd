//! Made-up names that can be read aloud, and that differ for different numbers.

const SYLLABLES: [&str; 32] = [
    "ba", "ce", "di", "fo", "ga", "he", "ki", "lo", "mu", "na", "pe", "ri", "so", "tu", "va", "xe",
    "zo", "bra", "cli", "dro", "phy", "gla", "the", "li", "me", "no", "pa", "ro", "si", "ta", "ve",
    "cha",
];
const GENUS_ENDINGS: [&str; 8] = ["lus", "nia", "ra", "don", "mys", "tis", "lla", "dium"];
const EPITHET_ENDINGS: [&str; 8] = ["nsis", "tus", "lis", "na", "rum", "ta", "cola", "nica"];

/// Appends at least `least` syllables. No syllable starts another, so the number can be read back.
fn push_word(out: &mut Vec<u8>, number: u32, least: u32, ending: &str) {
    let count = least.max((u32::BITS - number.leading_zeros()).div_ceil(5));
    // Multiplying by an odd number permutes the words of one length, so neighbours sound unalike.
    let mask = (1u64 << (5 * count)) - 1;
    let mixed = (u64::from(number) * 0x2545_f491 + 11) & mask;
    let mixed = mixed ^ (mixed >> 5);
    for place in (0..count).rev() {
        out.extend_from_slice(SYLLABLES[(mixed >> (5 * place)) as usize % 32].as_bytes());
    }
    out.extend_from_slice(ending.as_bytes());
}

fn push_capitalised(out: &mut Vec<u8>, number: u32, ending: &str) {
    let start = out.len();
    push_word(out, number, 2, ending);
    out[start].make_ascii_uppercase();
}

pub fn genus(out: &mut Vec<u8>, genus: u32) {
    push_capitalised(out, genus, GENUS_ENDINGS[genus as usize % 8]);
}

/// `member` counts within the genus, and is below 1,024.
pub fn species(out: &mut Vec<u8>, of_genus: u32, member: u32) {
    genus(out, of_genus);
    out.push(b'_');
    let epithet = of_genus.wrapping_mul(37).wrapping_add(member) % 1024;
    push_word(out, epithet, 2, EPITHET_ENDINGS[epithet as usize % 8]);
}

/// A name above the genus, whose ending suggests the clade's size.
pub fn clade(out: &mut Vec<u8>, number: u32, leaves: u32) {
    let ending = match leaves {
        ..1_000 => "ceae",
        1_000..10_000 => "les",
        10_000..100_000 => "psida",
        _ => "biota",
    };
    push_capitalised(out, number, ending);
}
