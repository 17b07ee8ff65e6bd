//! Blending in integers, with the rounding that the Vulkan painter has too.
//!
//! A pixel is four bytes in a `u32`. All four are treated alike, so their order does not matter. An
//! alpha or a coverage runs from 0 to 255. On x86-64, rows are blended four pixels at a time in
//! SSE2.

/// Multiplying a byte by this repeats it in all four bytes of a `u32`.
const EVERY_BYTE: u32 = 0x0101_0101;

/// Lays `color` over a row, each pixel as far as its coverage times `alpha` says. `coverage` may be
/// longer than the row.
#[inline]
pub fn blend_row_masked(row: &mut [u32], coverage: &[u8], color: u32, alpha: u32) {
    // This takes one coverage, or four in the bytes of a `u32`.
    let times_alpha = |coverage: u32| {
        if alpha == 255 {
            coverage
        } else {
            scale_bytes(coverage, alpha)
        }
    };
    let (groups, remainder) = row.as_chunks_mut::<4>();
    let (groups_coverage, remainder_coverage) = coverage.split_at(4 * groups.len());
    for (group, coverages) in groups.iter_mut().zip(groups_coverage.as_chunks().0) {
        *group = blend_four(*group, color, times_alpha(u32::from_le_bytes(*coverages)));
    }
    for (pixel, &coverage) in remainder.iter_mut().zip(remainder_coverage) {
        *pixel = blend(*pixel, color, times_alpha(coverage.into()));
    }
}

/// Lays `color` over a row, every pixel as far as `alpha` says.
#[inline]
pub fn blend_row(row: &mut [u32], color: u32, alpha: u32) {
    let (groups, remainder) = row.as_chunks_mut::<4>();
    for group in groups {
        *group = blend_four(*group, color, alpha * EVERY_BYTE);
    }
    for pixel in remainder {
        *pixel = blend(*pixel, color, alpha);
    }
}

/// [`blend`] for four pixels. `alphas` has a byte for each, the first pixel's lowest.
#[cfg(target_arch = "x86_64")]
#[inline]
fn blend_four(under: [u32; 4], over: u32, alphas: u32) -> [u32; 4] {
    use safe_arch::*;
    let alpha_lanes = unpack_low_i8_m128i(set_i32_m128i_s(alphas as i32), zeroed_m128i());
    blend_four_by_lanes(under, over, alpha_lanes)
}

/// [`blend`] for four pixels. `alphas` has a byte for each, the first pixel's lowest.
#[cfg(not(target_arch = "x86_64"))]
#[inline]
fn blend_four(under: [u32; 4], over: u32, alphas: u32) -> [u32; 4] {
    std::array::from_fn(|i| blend(under[i], over, alphas.to_le_bytes()[i].into()))
}

/// [`blend`] for four pixels, whose alphas are in the first four 16-bit lanes of `alphas`.
#[cfg(target_arch = "x86_64")]
#[inline]
pub fn blend_four_by_lanes(under: [u32; 4], over: u32, alphas: safe_arch::m128i) -> [u32; 4] {
    use safe_arch::*;
    let zero = zeroed_m128i();
    let splat = set_splat_i16_m128i;
    // For a product of two bytes, (product + 128) * 257 >> 16 is product / 255, rounded.
    let scale = |channels, factors| {
        let products = mul_i16_keep_low_m128i(channels, factors);
        mul_u16_keep_high_m128i(add_i16_m128i(products, splat(128)), splat(257))
    };
    // With a 16-bit lane for each channel, a register holds two pixels.
    let over = unpack_low_i8_m128i(set_splat_i32_m128i(over as i32), zero);
    let blend_two = |under, alphas| {
        let complements = sub_i16_m128i(splat(255), alphas);
        add_i16_m128i(scale(over, alphas), scale(under, complements))
    };
    let under = bytemuck::cast(under);
    // Doubling the alphas here, and again below, gives one to each of a pixel's four channels.
    let doubled = unpack_low_i16_m128i(alphas, alphas);
    let first_two = blend_two(
        unpack_low_i8_m128i(under, zero),
        unpack_low_i32_m128i(doubled, doubled),
    );
    let last_two = blend_two(
        unpack_high_i8_m128i(under, zero),
        unpack_high_i32_m128i(doubled, doubled),
    );
    bytemuck::cast(pack_i16_to_u8_m128i(first_two, last_two))
}

/// One pixel laid over another. Each of the two shares is rounded before they are added.
#[inline]
pub fn blend(under: u32, over: u32, alpha: u32) -> u32 {
    scale_bytes(over, alpha) + scale_bytes(under, 255 - alpha)
}

/// Each byte times `factor` / 255, rounded to the nearest.
#[inline]
fn scale_bytes(bytes: u32, factor: u32) -> u32 {
    // Each byte gets 16 bits of a `u64`, so that one multiplication serves all four.
    const LOW_BYTES: u64 = 0x00ff_00ff_00ff_00ff;
    const HALVES: u64 = 0x0080_0080_0080_0080;
    let spread = (u64::from(bytes) | u64::from(bytes) << 24) & LOW_BYTES;
    let products = spread * u64::from(factor) + HALVES;
    // Adding a 256th before dividing by 256 is, in this range, dividing by 255.
    let quotients = ((products + ((products >> 8) & LOW_BYTES)) >> 8) & LOW_BYTES;
    (quotients | quotients >> 24) as u32
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, prelude::*};

    use super::*;
    use crate::testing::property::for_all;

    #[test]
    fn rows_agree_with_single_pixels() {
        let alphas = prop_oneof![Just(255), 0..256u32];
        let pixels_with_coverage = vec(any::<(u32, u8)>(), 0..20);
        let inputs = (any::<u32>(), alphas, pixels_with_coverage);
        for_all(3000, inputs, |(color, alpha, pixels_with_coverage)| {
            let (row, coverage): (Vec<u32>, Vec<u8>) = pixels_with_coverage.into_iter().unzip();
            let mut masked = row.clone();
            blend_row_masked(&mut masked, &coverage, color, alpha);
            let mut uniform = row.clone();
            blend_row(&mut uniform, color, alpha);
            for (x, &pixel) in row.iter().enumerate() {
                let masked_alpha = scale_bytes(coverage[x].into(), alpha);
                assert_eq!(masked[x], blend(pixel, color, masked_alpha));
                assert_eq!(uniform[x], blend(pixel, color, alpha));
            }
        });
    }

    #[test]
    fn scaling_rounds_each_byte() {
        for value in 0..=255u8 {
            for factor in 0..=255 {
                let bytes = [value, 255 - value, value / 2, 255];
                let expected = bytes.map(|byte| ((u32::from(byte) * factor + 127) / 255) as u8);
                let scaled = scale_bytes(u32::from_le_bytes(bytes), factor);
                assert_eq!(scaled.to_le_bytes(), expected);
            }
        }
    }
}
