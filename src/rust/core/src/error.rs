//! What can go wrong.

use std::fmt;

/// Why an operation was refused. The stream that it was applied to has not moved.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Error {
    /// An argument breaks a rule. The text names the argument, the rule and the value.
    Invalid(String),
    /// The generator has no such stream, substream or position.
    Capacity(String),
    /// The generator does not offer the operation.
    Unsupported(String),
    /// Stored data is damaged, foreign, or from a later release.
    Corrupt(String),
    /// The host asked a long computation to stop.
    Interrupted,
}

/// The result of an operation of this crate.
pub type Result<T> = std::result::Result<T, Error>;

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Invalid(text)
            | Self::Capacity(text)
            | Self::Unsupported(text)
            | Self::Corrupt(text) => f.write_str(text),
            Self::Interrupted => f.write_str("The computation was interrupted."),
        }
    }
}

impl std::error::Error for Error {}
