//! The one error type, and the wording that its messages share.

mod unwind;

use std::fmt;
use std::path::{Path, PathBuf};

pub use unwind::catch;
pub(crate) use unwind::{abandon, attempt};

/// The result of anything that can fail in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong. Every message is one line that names the cause.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The operating system refused to read or write a file.
    #[error("{}: {source}", path.display())]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system said.
        source: std::io::Error,
    },
    /// The content of a file is damaged or not understood.
    #[error("{location}{message}")]
    Format {
        /// Where the fault is.
        location: Location,
        /// What was expected and what was found.
        message: String,
    },
    /// A setting or argument is wrong, does not fit the data, or asks for more than a limit allows.
    #[error("{0}")]
    Settings(String),
    /// An index is past the end.
    #[error("{what} {index} is out of range: there are {len}")]
    Index {
        /// What was indexed, in the singular.
        what: &'static str,
        /// The index that was asked for.
        index: usize,
        /// How many there are.
        len: usize,
    },
    /// The system has too little memory for the work.
    #[error("out of memory: {0}")]
    Memory(String),
    /// The caller asked to stop; see [`interrupt`](crate::interrupt).
    #[error("interrupted")]
    Interrupted,
}

impl Error {
    /// A [`Error::Format`] whose location the caller fills in.
    pub fn format(message: impl Into<String>) -> Self {
        Self::Format { location: Location::default(), message: message.into() }
    }

    /// A [`Error::Format`] at an offset into the bytes that are being parsed.
    pub fn at(byte: usize, message: impl Into<String>) -> Self {
        Self::format(message).located(|location| location.byte = Some(byte as u64))
    }

    /// Lets `complete` add to the location, if the error has one.
    pub fn located(mut self, complete: impl FnOnce(&mut Location)) -> Self {
        if let Self::Format { location, .. } = &mut self {
            complete(location);
        }
        self
    }

    /// Makes an [`Error::Io`] about `path`, for `map_err`, or an [`Error::Memory`] if that is why.
    pub fn io(path: &Path) -> impl FnOnce(std::io::Error) -> Self {
        move |source| match source.kind() {
            std::io::ErrorKind::OutOfMemory => {
                Self::Memory(format!("no room for {}", path.display()))
            }
            _ => Self::Io { path: path.into(), source },
        }
    }

    /// A [`Error::Settings`].
    pub fn settings(message: impl Into<String>) -> Self {
        Self::Settings(message.into())
    }

    /// Fails with [`Error::Index`] unless `index < len`.
    pub fn check_index(what: &'static str, index: usize, len: usize) -> Result<()> {
        if index < len { Ok(()) } else { Err(Self::Index { what, index, len }) }
    }
}

/// A place in a file, as far as it is known.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Location {
    /// The file.
    pub path: Option<PathBuf>,
    /// The frame, counted from 0.
    pub frame: Option<usize>,
    /// The line of a text file, counted from 1.
    pub line: Option<u64>,
    /// The offset in a binary file.
    pub byte: Option<u64>,
}

/// Prints as a prefix, `run.xyz, frame 2, line 9: `, and as nothing when nothing is known.
impl fmt::Display for Location {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = [
            self.path.as_ref().map(|path| path.display().to_string()),
            self.frame.map(|frame| format!("frame {frame}")),
            self.line.map(|line| format!("line {line}")),
            self.byte.map(|byte| format!("byte {byte}")),
        ];
        let known: Vec<String> = parts.into_iter().flatten().collect();
        if known.is_empty() { Ok(()) } else { write!(formatter, "{}: ", known.join(", ")) }
    }
}

/// ` (did you mean "x"?)` for the choice that is closest to `word`; empty when none is close.
pub fn suggestion<S: AsRef<str>>(word: &str, choices: impl IntoIterator<Item = S>) -> String {
    let word = word.to_lowercase();
    let likeness =
        |choice: &S| strsim::normalized_damerau_levenshtein(&word, &choice.as_ref().to_lowercase());
    choices
        .into_iter()
        .map(|choice| (likeness(&choice), choice))
        .filter(|(score, _)| *score >= 0.5)
        .reduce(|best, next| if next.0 > best.0 { next } else { best })
        .map_or_else(String::new, |(_, choice)| format!(" (did you mean {:?}?)", choice.as_ref()))
}

/// What `word` stands for among the `choices` of a setting, or an error that lists them.
pub fn choose<T: Clone>(setting: &str, word: &str, choices: &[(&str, T)]) -> Result<T> {
    let found = choices.iter().find(|(name, _)| *name == word);
    found.map(|(_, meaning)| meaning.clone()).ok_or_else(|| {
        let names: Vec<&str> = choices.iter().map(|(name, _)| *name).collect();
        let (list, hint) = (names.join(", "), suggestion(word, &names));
        Error::settings(format!("{setting} must be one of {list}, not {word:?}{hint}"))
    })
}
