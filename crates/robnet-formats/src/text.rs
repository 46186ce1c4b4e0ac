//! From bytes to text, in the one place that knows encodings.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::error::{FormatError, Result};

/// The text of a file, with `\n` or `\r\n` at the ends of its lines.
pub(crate) fn decode<'a>(bytes: &'a [u8], notes: &mut Vec<String>) -> Result<Cow<'a, str>> {
    if bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(FormatError::new("it is an old or encrypted Excel workbook; save it as XLSX or CSV"));
    }
    let (encoding, start) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_encoding(bytes, notes), 0));
    let (text, malformed) = encoding.decode_without_bom_handling(&bytes[start..]);
    if malformed {
        let line = line_at(&text, text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0));
        return Err(FormatError::at_line(line, format_args!("the text is not valid {}", encoding.name())));
    }
    if text.contains('\0') {
        return Err(FormatError::new("it is not a text file; if it is compressed, unpack it first"));
    }
    // DOS programs end a file with Ctrl-Z.
    let text = if text.ends_with('\u{1a}') { text.trim_end_matches('\u{1a}').to_owned().into() } else { text };
    Ok(if text.contains('\r') && !text.contains("\r\n") { text.replace('\r', "\n").into() } else { text })
}

fn unmarked_encoding(bytes: &[u8], notes: &mut Vec<String>) -> &'static Encoding {
    match bytes {
        [1..=255, 0, 1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, 0, 1..=255, ..] => UTF_16BE,
        // Editors save as UTF-8 and keep an older declaration, and other text is hardly ever valid UTF-8.
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        // A stray byte in UTF-8 is an error. Reading it all in a code page would garble every other accent.
        _ if bytes
            .utf8_chunks()
            .map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count())
            .sum::<usize>()
            >= bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count() =>
        {
            UTF_8
        }
        _ => declared_encoding(bytes).unwrap_or_else(|| {
            notes.push("the file is not UTF-8, so it is read as Windows-1252".into());
            WINDOWS_1252
        }),
    }
}

fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let (_, rest) = str::from_utf8(declaration).ok()?.split_once("encoding")?;
    Encoding::for_label(rest.split(['"', '\'']).nth(1)?.as_bytes()).filter(|encoding| encoding.is_single_byte())
}

/// `text` with each accent joined to its letter, so that names which look the same are the same.
pub(crate) fn composed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(text) { text.into() } else { text.nfc().collect::<String>().into() }
}

/// The line, from 1, of the byte at `offset`.
pub(crate) fn line_at(text: &str, offset: usize) -> usize {
    1 + text.as_bytes()[..offset].iter().filter(|&&byte| byte == b'\n').count()
}

/// A finite number, as the text formats write it.
pub(crate) fn number(word: &str, what: &str, line: usize) -> Result<f64> {
    let value = word.parse().ok().filter(|value: &f64| value.is_finite());
    value.ok_or_else(|| FormatError::at_line(line, format_args!("{what} must be a finite number, but is {word:?}")))
}
