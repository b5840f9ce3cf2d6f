//! Tells seeds that a spreadsheet has rounded, and written out in full, from seeds that are round.

/// Zeros at the ends of so many digits do not come by chance.
const DAMNING: u32 = 12;
/// People choose seeds such as 2500000000, so two digits or fewer need more.
const DAMNING_IF_SHORT: u32 = 100;

/// The words of a row, a column or a file.
#[derive(Clone, Copy, Default)]
pub(super) struct Evidence {
    /// The most significant digits in one word.
    kept: u32,
    /// How many words have each number of digits.
    lengths: [u32; 11],
}

impl Evidence {
    /// `word` is as the file has it, and fits in 32 bits.
    pub fn add(&mut self, word: i64) {
        let mut rest = word.unsigned_abs();
        let length = |x: u64| x.checked_ilog10().map_or(0, |log| log + 1);
        self.lengths[length(rest) as usize] += 1;
        while rest > 0 && rest % 10 == 0 {
            rest /= 10;
        }
        self.kept = self.kept.max(length(rest));
    }

    /// The number of significant digits to which the words were rounded, if they were.
    pub fn rounded_to(&self) -> Option<u32> {
        let zeros = |(length, count): (u32, u32)| length.saturating_sub(self.kept) * count;
        let lost: u32 = (0..).zip(self.lengths).map(zeros).sum();
        let needed = if self.kept > 2 {
            DAMNING
        } else {
            DAMNING_IF_SHORT
        };
        (lost >= needed).then_some(self.kept)
    }
}

/// Whether the words are large and far apart, as those that people choose seldom are.
pub(super) fn looks_random(words: [i64; 6]) -> bool {
    let is_new = |i: usize| {
        words[..i]
            .iter()
            .all(|word| word.abs_diff(words[i]) >= 1_000_000)
    };
    (0..6)
        .filter(|&i| words[i].abs() >= 100_000_000 && is_new(i))
        .count()
        >= 3
}
