//! The one way in for text. It undoes encodings and line endings, and points at places in errors.

use std::collections::HashSet;
use std::io::{Read, Write};
use std::ops::Range;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;

use super::error::{Error, Place, Result, nearest};
use super::limits;
use super::workbook::read_sheet;

/// Decoded text with `\n` line endings, and the name that errors call it by.
#[derive(Debug, Clone)]
pub struct Source {
    pub name: String,
    pub text: String,
    /// For a workbook, the cells that it held as numbers, where their text leaves doubt, as `1.125` and `kr 5` do.
    pub numbers: Option<HashSet<String>>,
}

impl Source {
    pub fn new(name: impl Into<String>, text: &str) -> Self {
        let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
        let mut text = text.replace("\r\n", "\n");
        if text.contains('\r') {
            text = text.replace('\r', "\n");
        }
        Self { name: name.into(), text, numbers: None }
    }

    /// A workbook's sheet is named as in `plan.xlsx#Links`.
    pub fn read(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        match name.rsplit_once('#') {
            Some((book, sheet)) if !path.exists() && Path::new(book).is_file() => {
                Self::from_workbook(&name, &Self::bytes(Path::new(book))?, Some(sheet))
            }
            _ => Self::decode(&name, &Self::bytes(path)?),
        }
    }

    fn from_workbook(name: &str, bytes: &[u8], sheet: Option<&str>) -> Result<Self> {
        let grid =
            read_sheet(name, bytes, sheet).map_err(|cause| Error::input(cause).at(Place::whole(name)))?;
        Ok(Self { name: name.into(), text: grid.text.nfc().collect(), numbers: Some(grid.numbers) })
    }

    fn bytes(path: &Path) -> Result<Vec<u8>> {
        let failed = |cause| Error::io(path, cause);
        let too_large = || Error::file(path, format!("is past the limit of {} MB", limits::FILE_BYTES >> 20));
        let file = std::fs::File::open(path).map_err(failed)?;
        if file.metadata().map_err(failed)?.len() > limits::FILE_BYTES {
            return Err(too_large());
        }
        // A pipe or a device has no length to check beforehand.
        let mut bytes = Vec::new();
        if file.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes).map_err(failed)? as u64
            > limits::FILE_BYTES
        {
            return Err(too_large());
        }
        Ok(bytes)
    }

    pub fn decode(name: &str, bytes: &[u8]) -> Result<Self> {
        let refuse = |cause: &str| Err(Error::input(cause).at(Place::whole(name)));
        match bytes {
            [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
                return Self::from_workbook(name, bytes, None);
            }
            [0x1f, 0x8b, ..] => return refuse("is compressed; unpack it first"),
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => return refuse("is UTF-32; save it as UTF-8"),
            _ => {}
        }
        let encoding = detect_encoding(bytes).unwrap_or_else(|| {
            log::warn!(
                "{name} is not UTF-8, so it was read as Windows-1252; save it as UTF-8 if names look wrong"
            );
            WINDOWS_1252
        });
        let (text, damaged) = encoding.decode_with_bom_removal(bytes);
        // An accent may be saved apart from its letter, and the name is still the same name.
        let source = if text.is_ascii() {
            Self::new(name, &text)
        } else {
            Self::new(name, &text.nfc().collect::<String>())
        };
        match source.text.find(|c| c == '\0' || (damaged && c == char::REPLACEMENT_CHARACTER)) {
            None => Ok(source),
            Some(at) if source.text[at..].starts_with('\0') => {
                Err(source.error_on(source.line_at(at), "holds a NUL byte, which text does not"))
            }
            Some(at) => Err(source.error_on(
                source.line_at(at),
                format!(
                    "the file is {}, but this line is not; save it again in one encoding",
                    encoding.name()
                ),
            )),
        }
    }

    /// An error about the whole file.
    pub fn error(&self, message: impl std::fmt::Display) -> Error {
        Error::input(message.to_string()).at(Place::whole(&self.name))
    }

    /// An error about a line, counted from 1.
    pub fn error_on(&self, line: usize, message: impl std::fmt::Display) -> Error {
        let text = self.text.split('\n').nth(line.saturating_sub(1)).unwrap_or("");
        let shown: String = text.chars().take(120).map(visible).collect();
        let excerpt = Some(excerpt(Snippet::source(&shown).line_start(line).fold(false)));
        self.error(message).at(Place { line: Some(line), excerpt, ..Place::whole(&self.name) })
    }

    /// An error that shows the line, with carets under the bytes of `span`.
    pub fn error_at(&self, span: Range<usize>, message: impl std::fmt::Display) -> Error {
        let start =
            (0..=span.start.min(self.text.len())).rfind(|&at| self.text.is_char_boundary(at)).unwrap_or(0);
        let line = self.line_at(start);
        let line_start = self.text[..start].rfind('\n').map_or(0, |at| at + 1);
        let column = self.text[line_start..start].chars().count();
        let after: String =
            self.text[start..].chars().take_while(|&c| c != '\n').take(160).map(visible).collect();
        let before: String =
            self.text[line_start..start].chars().skip(column.saturating_sub(80)).map(visible).collect();
        let marked = after.chars().take(span.len().min(60)).map(char::len_utf8).sum::<usize>();
        let carets = AnnotationKind::Primary.span(before.len()..before.len() + marked);
        let excerpt = Some(excerpt(Snippet::source(before + &after).line_start(line).annotation(carets)));
        self.error(message).at(Place {
            line: Some(line),
            column: Some(column + 1),
            excerpt,
            ..Place::whole(&self.name)
        })
    }

    pub fn line_at(&self, offset: usize) -> usize {
        self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1
    }

    /// The text as JSON, with errors that name the line.
    pub fn json<T: serde::de::DeserializeOwned>(&self) -> Result<T> {
        serde_json::from_str(&self.text).map_err(|error| {
            let line = error.line().max(1);
            let text = self.text.split('\n').nth(line - 1).unwrap_or("");
            let here = text.get(error.column().saturating_sub(1)..).unwrap_or("");
            match ["NaN", "Infinity"].into_iter().find(|word| here.starts_with(word)) {
                _ if error.is_eof() => {
                    self.error_on(line, "the JSON is never closed; the file may be cut short")
                }
                Some(word) => self.error_on(
                    line,
                    format!(
                        "{word} in column {} is not a number; give one, or null to leave it out",
                        error.column()
                    ),
                ),
                None => self.error_on(line, error),
            }
        })
    }
}

fn excerpt(snippet: Snippet<Annotation>) -> String {
    let drawn = Renderer::plain().render(&[Group::with_level(Level::ERROR).element(snippet)]);
    // The frame's empty lines say nothing.
    drawn.lines().filter(|line| line.trim() != "|").collect::<Vec<_>>().join("\n")
}

fn detect_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    if let Some((encoding, _)) = Encoding::for_bom(bytes) {
        return Some(encoding);
    }
    // Without a mark, UTF-16 shows in the zero halves of its ASCII characters.
    let head = &bytes[..bytes.len().min(200)];
    let zeros = |parity| head.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (0, odd) if odd * 4 > head.len() => Some(UTF_16LE),
        (even, 0) if even * 4 > head.len() => Some(UTF_16BE),
        _ if is_mostly_utf8(bytes) => Some(UTF_8),
        _ => {
            let head = String::from_utf8_lossy(head);
            let declared =
                head.strip_prefix("<?xml")?.split_once("encoding=")?.1.split(['"', '\'']).nth(1)?;
            Encoding::for_label(declared.as_bytes()).filter(|encoding| encoding.output_encoding() != UTF_8)
        }
    }
}

/// A code page seldom makes a valid sequence by chance, so a few bad bytes among good ones are damage.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (good, bad) = bytes.utf8_chunks().fold((0, 0), |(good, bad), chunk| {
        (good + chunk.valid().chars().filter(|c| !c.is_ascii()).count(), bad + chunk.invalid().len())
    });
    good >= bad
}

/// Keeps control characters in users' text from acting on a terminal.
fn visible(c: char) -> char {
    if c.is_control() { ' ' } else { c }
}

pub fn printable(text: &str) -> String {
    text.chars().map(visible).collect()
}

/// "1 link", "2 links".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Replaces a file in one step, so that a crash leaves the old one or the new one and never a part.
pub fn write_whole(path: &Path, text: &str) -> Result<()> {
    // A device or a link must be written through, not replaced.
    if path.symlink_metadata().is_ok_and(|found| !found.is_file()) {
        return std::fs::write(path, text).map_err(|cause| Error::io(path, cause));
    }
    let write = || {
        let folder = path.parent().unwrap_or(Path::new(""));
        // The umask narrows this, as for any new file.
        let permissions = std::fs::Permissions::from_mode(0o666);
        let mut partial = tempfile::Builder::new().permissions(permissions).tempfile_in(folder)?;
        partial.write_all(text.as_bytes())?;
        partial.persist(path).map(drop).map_err(|failed| failed.error)
    };
    write().map_err(|cause| Error::io(path, cause))
}

/// Finds out before a long run, and not after it, that its output has nowhere to go.
pub fn check_writable(path: &Path) -> Result<()> {
    match path.parent().filter(|folder| !folder.as_os_str().is_empty()) {
        _ if path.is_dir() => Err(Error::file(path, "is a folder")),
        Some(folder) if !folder.is_dir() => Err(Error::file(path, "its folder does not exist")),
        _ => Ok(()),
    }
}

/// Reads `path`, or the built-in text that it names where no such file exists.
pub fn built_in_or_file(path: &Path, what: &str, built_in: &[(&str, &str)]) -> Result<Source> {
    let name = path.to_string_lossy();
    let known = built_in.iter().find(|(known, _)| known.eq_ignore_ascii_case(&name));
    match known {
        Some((name, text)) if !path.is_file() => Ok(Source::new(*name, text)),
        None if !path.exists() && !name.contains(['/', '.']) => {
            let hint = nearest(&name, built_in.iter().map(|(name, _)| *name));
            Err(Error::file(path, format!("no such file, and no built-in {what} of that name{hint}")))
        }
        _ => Source::read(path),
    }
}
