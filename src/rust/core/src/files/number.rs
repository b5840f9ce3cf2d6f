//! Whole numbers as spreadsheets and other tools spell them.

/// The marks that may group thousands.
const GROUPERS: [char; 6] = [',', '.', '\'', ' ', '\u{a0}', '\u{202f}'];

#[derive(Debug, PartialEq)]
pub(super) enum Spelling {
    Exact(i64),
    /// An exponent stands in for the last digits, which may not have been zeros.
    Rounded(i64),
    /// Such as `1.000`, which is one or a thousand.
    Ambiguous,
    NotWhole,
}

/// A field without the padding and the quotes that tools put round it.
pub(super) fn bare(field: &str) -> &str {
    field.trim_matches(|c: char| c.is_whitespace() || "\"'=\u{feff}\u{200b}\u{1a}".contains(c))
}

/// The mark that groups thousands, if this field has it twice and so leaves no doubt.
pub(super) fn grouper(field: &str) -> Option<char> {
    GROUPERS
        .into_iter()
        .find(|&mark| bare(field).matches(mark).count() > 1)
}

pub(super) fn read(field: &str, grouper: impl FnOnce() -> Option<char>) -> Spelling {
    let field = bare(field);
    if let Ok(plain) = field.parse() {
        return Spelling::Exact(plain);
    }
    let negative = field.strip_prefix(['-', '\u{2212}']);
    let unsigned = negative.or(field.strip_prefix('+')).unwrap_or(field);
    read_unsigned(unsigned, if negative.is_some() { -1 } else { 1 }, grouper())
        .unwrap_or(Spelling::NotWhole)
}

fn read_unsigned(text: &str, sign: i64, grouper: Option<char>) -> Option<Spelling> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let is_point = |c: char| ".,".contains(c) && Some(c) != grouper;
    let (whole, fraction) = mantissa.split_once(is_point).unwrap_or((mantissa, ""));
    let groups: Vec<_> = whole.split(|c| Some(c) == grouper).collect();
    let digits = [&groups.concat(), fraction].concat();
    let grouped = groups[1..].iter().all(|group| group.len() == 3);
    if !grouped || groups[0].is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    if grouper.is_none()
        && mantissa == text
        && fraction.len() == 3
        && whole.len() <= 3
        && whole != "0"
    {
        return Some(Spelling::Ambiguous);
    }
    let zeros = i64::from(exponent.parse::<i16>().ok()?) - fraction.len() as i64;
    if zeros > 0 {
        let value = digits
            .parse::<i64>()
            .ok()?
            .checked_mul(10i64.checked_pow(zeros as u32)?)?;
        return Some(Spelling::Rounded(sign * value));
    }
    let (kept, dropped) = digits.split_at_checked(digits.len().checked_sub(-zeros as usize)?)?;
    let value = kept.parse::<i64>().ok()?;
    dropped
        .bytes()
        .all(|digit| digit == b'0')
        .then_some(Spelling::Exact(sign * value))
}

#[cfg(test)]
mod tests {
    use super::Spelling::*;
    use super::*;

    #[test]
    fn spellings_are_told_apart() {
        let cases = [
            (" \"12345\" ", Exact(12345)),
            ("12345.0", Exact(12345)),
            ("12345,00", Exact(12345)),
            ("\u{2212}7", Exact(-7)),
            ("1,806,547,166.00", Exact(1806547166)),
            ("1.806.547.166", Exact(1806547166)),
            ("1.806547166E+09", Exact(1806547166)),
            ("1.234500000000000000e+04", Exact(12345)),
            ("1.81E+09", Rounded(1810000000)),
            ("1,81E+09", Rounded(1810000000)),
            ("12,000", Ambiguous),
            ("12.5", NotWhole),
            ("1,80,6547", NotWhole),
            ("1e999", NotWhole),
            ("0x10", NotWhole),
            ("", NotWhole),
        ];
        for (field, expected) in cases {
            assert_eq!(read(field, || grouper(field)), expected, "{field}");
        }
        assert_eq!(read("12,000", || Some(',')), Exact(12000));
    }
}
