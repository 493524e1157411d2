//! The one error type. Its message is ready to show to a person.

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why something could not be done.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// The broad cause of an [`Error`]; it decides the command line's exit status.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file, an expression or an option is wrong.
    Input,
    /// A definite no: the sketch has no design, a metric is unbounded, or a result does not verify.
    Refused,
    /// A limit was reached, or the solver gave up, before there was a result.
    Unknown,
}

impl Error {
    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Input, message: message.into() }
    }

    pub(crate) fn refused(message: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Refused, message: message.into() }
    }

    pub(crate) fn unknown(message: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Unknown, message: message.into() }
    }

    pub(crate) fn file(path: &std::path::Path, cause: impl std::fmt::Display) -> Self {
        Self::input(format!("{}: {cause}", path.display()))
    }
}

/// A hint to append to an "unknown name" message: the nearest of the known names.
pub fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let name: String = name.to_lowercase().chars().take(100).collect();
    let distance = |other: &&str| {
        let other: String = other.to_lowercase().chars().take(100).collect();
        (strsim::osa_distance(&name, &other), other)
    };
    let best = known.into_iter().min_by_key(distance);
    best.map(|best| format!("; the nearest name is {best:?}")).unwrap_or_default()
}
