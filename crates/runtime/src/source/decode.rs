//! The one place where the bytes of a file become text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

/// The text of a program, however it was saved, with every line ending made `\n`.
pub fn decode(bytes: &[u8]) -> String {
    let text = decode_characters(bytes);
    // Old DOS editors end a file with Ctrl-Z.
    let text = text.strip_suffix('\x1a').unwrap_or(&text);
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// Bytes that are neither UTF-8 nor UTF-16 belong to some legacy code page, and nothing says
/// which. They become U+FFFD, which is harmless in a comment and which the reader reports
/// anywhere else.
pub(crate) fn decode_characters(bytes: &[u8]) -> Cow<'_, str> {
    match Encoding::for_bom(bytes).or_else(|| unmarked_utf16(bytes)) {
        Some((encoding, mark)) => encoding.decode_without_bom_handling(&bytes[mark..]).0,
        None => String::from_utf8_lossy(bytes),
    }
}

/// Programs are mostly ASCII, so in UTF-16 many bytes are zero, nearly all on the same side.
fn unmarked_utf16(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    let zeros = |side| bytes.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    let encoding = if odd > even { UTF_16LE } else { UTF_16BE };
    (even.abs_diff(odd) * 8 > bytes.len()).then_some((encoding, 0))
}

#[cfg(test)]
mod tests {
    use super::decode;

    const TEXT: &str = "(display \"λ\")\n; é\n";

    #[test]
    fn marks_and_line_endings_are_removed() {
        assert_eq!(decode(format!("\u{feff}{TEXT}").as_bytes()), TEXT);
        assert_eq!(decode(TEXT.replace('\n', "\r\n").as_bytes()), TEXT);
        assert_eq!(decode(TEXT.replace('\n', "\r").as_bytes()), TEXT);
    }

    #[test]
    fn utf16_is_recognised_with_or_without_a_mark() {
        for text in [TEXT.to_string(), format!("\u{feff}{TEXT}")] {
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                assert_eq!(decode(&text.encode_utf16().flat_map(order).collect::<Vec<_>>()), TEXT);
            }
        }
    }

    #[test]
    fn a_legacy_byte_does_not_swallow_the_end_of_its_line() {
        assert_eq!(decode(b"; caf\xe9\n1"), "; caf\u{fffd}\n1");
    }
}
