//! Characters that a terminal or a page would act on instead of showing them.

use std::borrow::Cow;

/// Whether `c` is a C0 or C1 control, sets the direction of text, separates lines, or is no character at all.
pub fn is_control(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
        || matches!(c, '\u{fffe}' | '\u{ffff}')
}

/// `text` with each [control](is_control) but the line feed written as `\uXXXX`. JSON keeps its meaning.
pub fn without_controls(text: &str) -> Cow<'_, str> {
    let acts = |c: char| c != '\n' && is_control(c);
    if !text.contains(acts) {
        return text.into();
    }
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if acts(c) { safe += &format!("\\u{:04x}", u32::from(c)) } else { safe.push(c) }
    }
    safe.into()
}
