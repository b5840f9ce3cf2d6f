//! The latest words of a recurrence, oldest first.

/// Old words are dropped this many at a time.
const SLACK: usize = 4096;

/// New words are appended, not written over the oldest. A batch of them is then one plain slice,
/// which suits vector instructions.
#[derive(Debug)]
pub(crate) struct History<T> {
    words: Vec<T>,
    order: usize,
}

impl<T: Copy + Default> Clone for History<T> {
    fn clone(&self) -> Self {
        Self::new(self.state().to_vec())
    }
}

impl<T: Copy + Default> History<T> {
    pub fn new(words: Vec<T>) -> Self {
        Self {
            order: words.len(),
            words,
        }
    }

    /// The words that the next ones depend on.
    #[inline(always)]
    pub fn state(&self) -> &[T] {
        &self.words[self.words.len() - self.order..]
    }

    #[inline(always)]
    pub fn push(&mut self, word: T) {
        self.forget();
        self.words.push(word);
    }

    /// The state, followed by `count` new words for the caller to set.
    #[inline(always)]
    pub fn extend(&mut self, count: usize) -> &mut [T] {
        self.forget();
        let length = self.words.len();
        self.words.resize(length + count, T::default());
        &mut self.words[length - self.order..]
    }

    #[inline(always)]
    fn forget(&mut self) {
        if self.words.len() >= self.order + SLACK {
            self.words.drain(..self.words.len() - self.order);
        }
    }
}
