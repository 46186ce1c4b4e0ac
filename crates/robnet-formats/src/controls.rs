//! Characters that a terminal or a page would act on instead of showing them.

use std::borrow::Cow;

/// The bytes that are looked at together.
const CHUNK: usize = 256;

/// Whether `c` is a C0 or C1 control, sets the direction of text, separates lines, or is no character at all.
pub fn is_control(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
        || matches!(c, '\u{fffe}' | '\u{ffff}')
}

/// `text` with each [control](is_control) but the line feed written as `\uXXXX`. JSON keeps its meaning.
pub fn without_controls(text: &str) -> Cow<'_, str> {
    let acts = |c: char| c != '\n' && is_control(c);
    // A plan can have many megabytes, and bytes are compared far faster than characters are decoded.
    let is_plain = |bytes: &[u8]| bytes.iter().fold(true, |plain, &byte| plain & matches!(byte, b'\n' | b' '..=b'~'));
    let mut rest = text;
    while let Some(doubtful) = rest.as_bytes().chunks(CHUNK).position(|bytes| !is_plain(bytes)) {
        let (start, end) = (doubtful * CHUNK, rest.len().min((doubtful + 1) * CHUNK));
        let end = (end..).find(|&end| rest.is_char_boundary(end)).unwrap_or(end);
        if rest[start..end].contains(acts) {
            break;
        }
        rest = &rest[end..];
    }
    if is_plain(rest.as_bytes()) {
        return text.into();
    }
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if acts(c) { safe += &format!("\\u{:04x}", u32::from(c)) } else { safe.push(c) }
    }
    safe.into()
}
