//! Why a run can stop early.

use std::fmt;

pub type Result<T> = std::result::Result<T, Box<Error>>;

#[derive(Debug)]
pub enum Error {
    /// The input breaks a rule. The message gives the rule and the value.
    Invalid(String),
    /// An allocation of about this many bytes failed.
    Memory(usize),
    /// A callback of the host program failed, or the host cancelled the run.
    Host(Box<dyn std::error::Error + Send + Sync>),
}

#[cold]
pub fn invalid<T>(message: impl Into<String>) -> Result<T> {
    Err(Box::new(Error::Invalid(message.into())))
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Invalid(message) => f.write_str(message),
            Self::Memory(bytes) => write!(f, "could not allocate {:.3} GB", *bytes as f64 / 1e9),
            Self::Host(error) => error.fmt(f),
        }
    }
}

impl std::error::Error for Error {}
