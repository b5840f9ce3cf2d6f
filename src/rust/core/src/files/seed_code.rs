//! The first element of a `.Random.seed`, which names R's generator and its methods.

/// Whether the first element of a `.Random.seed` stands for L'Ecuyer-CMRG. A bare 7, from
/// before R 1.7, is likelier to be a seed of the wrong length.
pub fn is_lecuyer_code(code: i64) -> bool {
    let (kind, normal, sample) = (code % 100, code / 100 % 100, code / 10_000 % 10);
    kind == 7 && normal <= 5 && sample <= 1 && (100..=i32::MAX.into()).contains(&code)
}

/// The code is that of L'Ecuyer-CMRG with the same methods, but for its last digit.
pub(super) fn is_twister_code(code: i64) -> bool {
    code % 100 == 3 && is_lecuyer_code(code.saturating_add(4))
}
