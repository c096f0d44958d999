//! From a file's bytes to text, however it was saved.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;

/// Text with `\n` for line ends, `'` for apostrophes, and accents composed with their letters.
pub struct Decoded {
    pub text: String,
    /// The bytes were not Unicode, and were taken to be Latin-1.
    pub guessed_latin_1: bool,
}

pub fn decode(bytes: &[u8]) -> Result<Decoded, String> {
    let (encoding, bom) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let text = encoding
        .decode_without_bom_handling_and_without_replacement(&bytes[bom..])
        .ok_or_else(|| format!("it begins as {}, but is cut short or damaged", encoding.name()))?;
    if text.contains('\0') {
        return Err("it is not text in UTF-8, UTF-16 or Latin-1".to_owned());
    }
    // A mark can also stand in the middle, where two files were joined.
    let text = text.replace("\r\n", "\n").replace('\r', "\n").replace('\u{feff}', "");
    let text = text.replace('’', "'").nfc().collect();
    Ok(Decoded { text, guessed_latin_1: encoding == WINDOWS_1252 })
}

/// UTF-16 shows itself by the zero half of each ASCII character. Windows-1252 extends Latin-1.
fn guess(bytes: &[u8]) -> &'static Encoding {
    let zeros = |first| bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (0, 0) if str::from_utf8(bytes).is_ok() => UTF_8,
        (0, 0) => WINDOWS_1252,
        _ if bytes.len() % 2 == 1 => WINDOWS_1252,
        (even, odd) if even > odd => UTF_16BE,
        _ => UTF_16LE,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLEAN: &str = "café\nisn't\n";

    #[test]
    fn every_usual_way_of_saving_gives_the_same_text() {
        let mut files = vec![b"caf\xe9\nisn\x92t\n".to_vec()];
        for text in [CLEAN, "\u{feff}café\r\nisn't\r\n", "cafe\u{301}\risn’t\r"] {
            files.push(text.into());
            files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        }
        for (index, file) in files.iter().enumerate() {
            let decoded = decode(file).unwrap();
            assert_eq!((&*decoded.text, decoded.guessed_latin_1), (CLEAN, index == 0));
        }
    }

    #[test]
    fn what_is_not_text_is_refused() {
        assert!(decode(b"\x7fELF\x02\x01\0\0\0\0\0").err().unwrap().contains("not text"));
        assert!(decode(b"\xff\xfea\0b").err().unwrap().contains("UTF-16LE"));
    }
}
