//! Drops the negative numbers of a list, which no compiler vectorises by itself.

#[cfg(target_arch = "x86_64")]
use pulp::{Arch, cast};

use super::lanes::{LANES, Lanes};
use crate::base::parallel::Cpu;

/// For each set of four signs, the halves of the numbers that stay.
#[cfg(target_arch = "x86_64")]
static ORDERS: [[u32; 8]; 16] = {
    let (mut orders, mut signs) = ([[0; 8]; 16], 0);
    while signs < 16 {
        let (mut half, mut kept) = (0, 0);
        while half < 8 {
            orders[signs][kept] = half;
            kept += !signs >> (half / 2) & 1;
            half += 1;
        }
        signs += 1;
    }
    orders
};

#[derive(Clone, Copy)]
pub struct Packer(pulp::Arch);

impl Packer {
    pub fn new(cpu: Cpu) -> Self {
        Self(if cpu.vector { pulp::Arch::new() } else { pulp::Arch::Scalar })
    }

    /// Writes the values that are not negative to the start of `out`, and counts them. The rest of
    /// `out` gets any values.
    #[inline(always)]
    pub fn pack(self, values: &Lanes<i64>, out: &mut Lanes<i64>) -> usize {
        let mut kept = 0;
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Arch::V4(simd) => {
                for &eight in values.as_chunks::<8>().0 {
                    let stay = !simd.avx512dq._mm512_movepi64_mask(cast(eight));
                    let packed = simd.avx512f._mm512_maskz_compress_epi64(stay, cast(eight));
                    out[kept..kept + 8].copy_from_slice(&cast::<_, [i64; 8]>(packed));
                    kept += stay.count_ones() as usize;
                }
            }
            #[cfg(target_arch = "x86_64")]
            Arch::V3(simd) => {
                for &four in values.as_chunks::<4>().0 {
                    let signs = simd.avx._mm256_movemask_pd(cast(four)) as usize % 16;
                    let packed =
                        simd.avx2._mm256_permutevar8x32_epi32(cast(four), cast(ORDERS[signs]));
                    out[kept..kept + 4].copy_from_slice(&cast::<_, [i64; 4]>(packed));
                    kept += 4 - signs.count_ones() as usize;
                }
            }
            _ => {
                for &value in values {
                    out[kept % LANES] = value;
                    kept += usize::from(value >= 0);
                }
            }
        }
        kept
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    proptest::proptest! {
        #[test]
        fn every_instruction_set_agrees_with_a_filter(values: Lanes<i64>) {
            let expected: Vec<_> = values.into_iter().filter(|&value| value >= 0).collect();
            #[cfg(target_arch = "x86_64")]
            let narrow = pulp::x86::V3::try_new().map(Arch::V3);
            #[cfg(not(target_arch = "x86_64"))]
            let narrow = None;
            for arch in [pulp::Arch::Scalar, pulp::Arch::new()].into_iter().chain(narrow) {
                let mut out = [0; LANES];
                let kept = Packer(arch).pack(&values, &mut out);
                assert_eq!(out[..kept], expected);
            }
        }
    }
}
