//! Blending in integers, with the rounding that the Vulkan painter has too.

/// Lays `color` over a row, each pixel as far as its coverage times `alpha` says.
#[inline]
pub fn cover(row: &mut [u32], coverage: &[u8], color: u32, alpha: u32) {
    let share = |coverage: u32| {
        if alpha == 255 {
            coverage
        } else {
            scale(coverage, alpha)
        }
    };
    let (fours, rest) = row.as_chunks_mut::<4>();
    let (shares, others) = coverage.split_at(4 * fours.len());
    for (four, shares) in fours.iter_mut().zip(shares.as_chunks().0) {
        *four = blend_four(*four, color, share(u32::from_le_bytes(*shares)));
    }
    rest.iter_mut()
        .zip(others)
        .for_each(|(pixel, &own)| *pixel = blend(*pixel, color, share(own.into())));
}

#[inline]
pub fn veil(row: &mut [u32], color: u32, alpha: u32) {
    let (fours, rest) = row.as_chunks_mut::<4>();
    fours
        .iter_mut()
        .for_each(|four| *four = blend_four(*four, color, alpha * 0x0101_0101));
    rest.iter_mut()
        .for_each(|pixel| *pixel = blend(*pixel, color, alpha));
}

/// `alphas` has a byte for each pixel, the first one's lowest.
#[cfg(target_arch = "x86_64")]
#[inline]
fn blend_four(under: [u32; 4], over: u32, alphas: u32) -> [u32; 4] {
    use safe_arch::*;
    blend_by_words(
        under,
        over,
        unpack_low_i8_m128i(set_i32_m128i_s(alphas as i32), zeroed_m128i()),
    )
}

/// The first four words of `alphas` are those of the pixels.
#[cfg(target_arch = "x86_64")]
#[inline]
pub fn blend_by_words(under: [u32; 4], over: u32, alphas: safe_arch::m128i) -> [u32; 4] {
    use safe_arch::*;
    let zero = zeroed_m128i();
    let all = set_splat_i16_m128i;
    let scale = |bytes, by| {
        mul_u16_keep_high_m128i(
            add_i16_m128i(mul_i16_keep_low_m128i(bytes, by), all(128)),
            all(257),
        )
    };
    let under = bytemuck::cast(under);
    let over = unpack_low_i8_m128i(set_splat_i32_m128i(over as i32), zero);
    let alphas = unpack_low_i16_m128i(alphas, alphas);
    let two = |under, alphas| {
        add_i16_m128i(
            scale(over, alphas),
            scale(under, sub_i16_m128i(all(255), alphas)),
        )
    };
    bytemuck::cast(pack_i16_to_u8_m128i(
        two(
            unpack_low_i8_m128i(under, zero),
            unpack_low_i32_m128i(alphas, alphas),
        ),
        two(
            unpack_high_i8_m128i(under, zero),
            unpack_high_i32_m128i(alphas, alphas),
        ),
    ))
}

#[cfg(not(target_arch = "x86_64"))]
#[inline]
fn blend_four(under: [u32; 4], over: u32, alphas: u32) -> [u32; 4] {
    std::array::from_fn(|at| blend(under[at], over, alphas.to_le_bytes()[at].into()))
}

#[inline]
pub fn blend(under: u32, over: u32, alpha: u32) -> u32 {
    scale(over, alpha) + scale(under, 255 - alpha)
}

/// Each byte times `factor` / 255, rounded to the nearest.
#[inline]
fn scale(bytes: u32, factor: u32) -> u32 {
    const LOW: u64 = 0x00ff_00ff_00ff_00ff;
    let spread = (u64::from(bytes) | u64::from(bytes) << 24) & LOW;
    let product = spread * u64::from(factor) + 0x0080_0080_0080_0080;
    let rounded = ((product + ((product >> 8) & LOW)) >> 8) & LOW;
    (rounded | rounded >> 24) as u32
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, prelude::*};

    use super::*;
    use crate::testing::property::for_all;

    #[test]
    fn rows_agree_with_single_pixels() {
        let alphas = prop_oneof![Just(255), 0..256u32];
        for_all(
            3000,
            (any::<u32>(), alphas, vec(any::<(u32, u8)>(), 0..20)),
            |(color, alpha, pixels)| {
                let (row, coverage): (Vec<u32>, Vec<u8>) = pixels.into_iter().unzip();
                let mut covered = row.clone();
                let mut veiled = row.clone();
                cover(&mut covered, &coverage, color, alpha);
                veil(&mut veiled, color, alpha);
                for (at, &pixel) in row.iter().enumerate() {
                    assert_eq!(
                        covered[at],
                        blend(pixel, color, scale(coverage[at].into(), alpha))
                    );
                    assert_eq!(veiled[at], blend(pixel, color, alpha));
                }
            },
        );
    }

    #[test]
    fn scaling_rounds_each_byte() {
        for (value, factor) in
            (0..=255u8).flat_map(|value| (0..=255).map(move |factor| (value, factor)))
        {
            let bytes = [value, 255 - value, value / 2, 255];
            let expected = bytes.map(|byte| ((u32::from(byte) * factor + 127) / 255) as u8);
            assert_eq!(
                scale(u32::from_le_bytes(bytes), factor).to_le_bytes(),
                expected
            );
        }
    }
}
