//! Random numbers, from SplitMix64. Its state is eight bytes in the heap, so a saved run repeats.

use dashu_base::BitTest;
use dashu_int::{IBig, UBig};

use crate::fault::Outcome;
use crate::number::Real;
use crate::number::operations::real;
use crate::{Fault, Kind, Primitive, Runtime, Value};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::effect("random", 1, 1, random),
    Primitive::effect("random-integer", 1, 1, random),
    Primitive::effect("%racket:random-seed", 1, 1, |runtime, given| {
        start_from(runtime, super::expect::count(given[0])? as u64);
        Ok(Value::UNSPECIFIED)
    }),
    Primitive::effect("random-real", 0, 0, |runtime, _| {
        let fraction = next_fraction(runtime);
        Ok(runtime.heap.float(fraction))
    }),
];

fn random(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    if let Some(limit) = given[0].as_fixnum().filter(|&limit| limit > 0) {
        let bits = u128::from(next_word(runtime)) << 64 | u128::from(next_word(runtime));
        return Ok(Value::fixnum((bits % limit as u128) as i64));
    }
    let chosen: Real = match real(&runtime.heap, given[0])? {
        Real::Integer(limit) if limit > IBig::ZERO => large_integer(runtime, &limit).into(),
        Real::Float(limit) if limit > 0.0 && limit.is_finite() => {
            (next_fraction(runtime) * limit).min(limit.next_down()).into()
        }
        _ => return Err(Fault::wrong_type("a positive integer or float", given[0])),
    };
    Ok(chosen.to_value(&mut runtime.heap))
}

/// With 64 bits to spare, the bias of taking a remainder is beyond measuring.
fn large_integer(runtime: &mut Runtime, limit: &IBig) -> IBig {
    let words = 0..limit.bit_len().div_ceil(64) + 1;
    let bytes: Vec<u8> = words.flat_map(|_| next_word(runtime).to_le_bytes()).collect();
    IBig::from(UBig::from_le_bytes(&bytes)) % limit
}

/// Strictly between 0 and 1.
fn next_fraction(runtime: &mut Runtime) -> f64 {
    (next_word(runtime) >> 11 | 1) as f64 / (1_u64 << 53) as f64
}

fn start_from(runtime: &mut Runtime, seed: u64) {
    let state = runtime.heap.bytevector(&seed.to_le_bytes());
    runtime.heap.set_slot(runtime.random_state, state);
}

fn next_word(runtime: &mut Runtime) -> u64 {
    let Some(state) = runtime.random_state.get().as_kind(Kind::Bytevector) else {
        let seed = runtime.settings.seed.unwrap_or(runtime.host.entropy);
        start_from(runtime, seed);
        return next_word(runtime);
    };
    let bytes = runtime.heap.bytes_mut(state);
    let count = u64::from_le_bytes(std::array::from_fn(|index| bytes[index]));
    let mut word = count.wrapping_add(0x9e37_79b9_7f4a_7c15);
    bytes.copy_from_slice(&word.to_le_bytes());
    word = (word ^ word >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ word >> 31
}
