//! From the bytes of a file to its text.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use itertools::Itertools;

/// The detector takes its expectation from a country's domain, and this one makes it expect Latin-1.
const WESTERN: &[u8] = b"de";
/// With fewer letters to go by, the detector often takes Latin-1 for one of its neighbours.
const TELLING_LETTERS: usize = 3;

/// Why bytes are not read. Each message follows the name of the file.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum Undecodable {
    #[error("has zero bytes: it is not text, or it is in UTF-32, or in UTF-16 without a byte-order mark")]
    Zeros,
    #[error("has the byte-order mark of {0}, but is not valid {0} on line {1}")]
    Damaged(&'static str, usize),
    #[error("mixes encodings: line {utf8} has UTF-8, and line {other} has bytes that are not UTF-8")]
    Mixed { utf8: usize, other: usize },
    #[error("is neither UTF-8 nor Latin-1: from line {1} on, it looks like {0}")]
    Foreign(&'static str, usize),
}

/// Reads UTF-8, UTF-16 with a byte-order mark, and Latin-1. Any other encoding is only a guess, so it is refused.
pub(super) fn decode(bytes: &[u8]) -> Result<String, Undecodable> {
    let (text, encoding, is_damaged) = UTF_8.decode(bytes);
    if text.contains('\0') {
        return Err(Undecodable::Zeros);
    }
    if !is_damaged {
        return Ok(text.into_owned());
    }
    let line = text.split('\n').position(|line| line.contains(char::REPLACEMENT_CHARACTER)).unwrap_or(0) + 1;
    if Encoding::for_bom(bytes).is_some() {
        return Err(Undecodable::Damaged(encoding.name(), line));
    }
    let is_utf8 = |word: &str| !word.is_ascii() && !word.contains(char::REPLACEMENT_CHARACTER);
    if let Some(index) = text.split('\n').position(|line| line.split_ascii_whitespace().any(is_utf8)) {
        return Err(Undecodable::Mixed { utf8: index + 1, other: line });
    }
    latin1(bytes).map_err(|guess| Undecodable::Foreign(guess.name(), line))
}

/// The text as Latin-1, or the encoding that the detector finds more likely.
fn latin1(bytes: &[u8]) -> Result<String, &'static Encoding> {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    let [expecting, unbiased] = [Some(WESTERN), None].map(|domain| detector.guess(domain, Utf8Detection::Deny));
    let [text, rival] = [WINDOWS_1252, unbiased].map(|encoding| encoding.decode_without_bom_handling(bytes).0);
    let lost = rival.chars().filter(|letter| letter.is_lowercase()).unique().filter(|letter| !text.contains(*letter));
    if expecting == WINDOWS_1252 && lost.count() < TELLING_LETTERS { Ok(text.into_owned()) } else { Err(unbiased) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use encoding_rs::{GBK, IBM866, ISO_8859_2, KOI8_U, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1254};

    fn as_latin1(text: &str) -> Vec<u8> {
        text.chars().map(|letter| u8::try_from(letter).unwrap()).collect()
    }

    #[test]
    fn latin1_is_read_however_little_there_is_to_go_by() {
        let places = ["sort #", "sort Caf#", "%% Schr#der", "op #t : S", "op f : S#S -> S . #p(x) # q"];
        let single =
            ('\u{a0}'..='ÿ').cartesian_product(places).map(|(sign, text)| text.replace('#', &sign.to_string()));
        let several = ["op f : S×S · ¬p(x)", "·¬", "§ 3 ±1 °C ½", "élève à côté, «été»", "Þórður", "ação", "blåbærtøy"];
        for text in single.chain(several.map(str::to_owned)) {
            let text = format!("spec S = {text}\nend\n");
            assert_eq!(decode(&as_latin1(&text)), Ok(text));
        }
    }

    #[test]
    fn other_encodings_are_refused_by_name() {
        let saved = [
            (WINDOWS_1251, "Число"),
            (KOI8_U, "Множество натуральных чисел"),
            (IBM866, "Число"),
            (WINDOWS_1250, "zażółć gęślą jaźń"),
            (ISO_8859_2, "zażółć gęślą jaźń"),
            (WINDOWS_1254, "sayı değişken"),
            (SHIFT_JIS, "自然数の集合"),
            (GBK, "自然数"),
        ];
        for (encoding, words) in saved {
            let text = format!("spec S =\n sort {words}\nend\n");
            assert_eq!(decode(&encoding.encode(&text).0), Err(Undecodable::Foreign(encoding.name(), 2)));
        }
    }

    #[test]
    fn mixed_encodings_are_refused_with_their_lines() {
        let (utf8, latin1) = ("sort Größe ".as_bytes(), &as_latin1("op é : Größe ")[..]);
        assert_eq!(decode(&[utf8, b"\n\n", latin1].concat()), Err(Undecodable::Mixed { utf8: 1, other: 3 }));
        assert_eq!(decode(&[latin1, b"\r\n", utf8].concat()), Err(Undecodable::Mixed { utf8: 2, other: 1 }));
        assert_eq!(decode(&[latin1, utf8].concat()), Err(Undecodable::Mixed { utf8: 1, other: 1 }));
        assert_eq!(decode(&[b"\xef\xbb\xbf\n", latin1].concat()), Err(Undecodable::Damaged("UTF-8", 2)));
        assert_eq!(decode(b"\xff\xfea\0\0\xd8"), Err(Undecodable::Damaged("UTF-16LE", 1)));
    }

    #[test]
    fn unmarked_utf16_and_utf32_and_binary_files_are_refused() {
        let (plain, marked) = ("sort Größe\n", "\u{feff}sort Größe\n");
        let saved: [Vec<u8>; 6] = [
            plain.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            plain.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            plain.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
            marked.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
            marked.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
            b"\x7fELF\x02\x01\x01\0\0\0\0\0".into(),
        ];
        for bytes in saved {
            assert_eq!(decode(&bytes), Err(Undecodable::Zeros), "{bytes:?}");
        }
    }
}
