//! The encodings that a text may come in.

use std::fmt;
use std::str::FromStr;

use encoding_rs::DecoderResult;

/// A character encoding. Parse one from a name such as `utf-8`, `utf-16`, `latin-1` or `shift_jis`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(Charset);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Charset {
    Utf8,
    /// With no byte order, the text's own BOM or zero bytes decide.
    Utf16(Option<Order>),
    Utf32(Option<Order>),
    // The web's standard reads both of these as Windows-1252, which is not strict.
    Ascii,
    Latin1,
    Legacy(&'static encoding_rs::Encoding),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Order {
    Little,
    Big,
}

/// A name that stands for no supported encoding.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("unknown encoding; try utf-8, utf-16, latin-1, windows-1252, shift_jis or the like")]
#[non_exhaustive]
pub struct UnknownEncoding;

/// Longer marks come first, since UTF-32LE's begins with UTF-16LE's.
const BOMS: [(&[u8], Charset); 5] = [
    (b"\xFF\xFE\0\0", Charset::Utf32(Some(Order::Little))),
    (b"\0\0\xFE\xFF", Charset::Utf32(Some(Order::Big))),
    (b"\xEF\xBB\xBF", Charset::Utf8),
    (b"\xFF\xFE", Charset::Utf16(Some(Order::Little))),
    (b"\xFE\xFF", Charset::Utf16(Some(Order::Big))),
];

impl Encoding {
    /// UTF-8.
    pub const UTF_8: Self = Self(Charset::Utf8);

    /// The code page assumed for text that is not Unicode.
    pub(super) const FALLBACK: Self = Self(Charset::Legacy(&encoding_rs::WINDOWS_1252_INIT));

    /// The encoding that the bytes announce, and the length of the mark that does so.
    pub(super) fn by_bom(bytes: &[u8]) -> Option<(Self, usize)> {
        let (bom, kind) = BOMS.iter().find(|(bom, _)| bytes.starts_with(bom))?;
        Some((Self(*kind), bom.len()))
    }

    /// UTF-16 that has no BOM. Text in it is mostly ASCII, so every other byte is zero.
    pub(super) fn by_zero_bytes(bytes: &[u8]) -> Option<Self> {
        let (units, _) = bytes[..bytes.len().min(1024)].as_chunks::<2>();
        let zeros = |side: usize| units.iter().filter(|unit| unit[side] == 0).count();
        let is_high_byte = |side: usize| {
            let common = zeros(side) * 2 > units.len() || zeros(side) >= 8.max(units.len() / 8);
            common && zeros(1 - side) * 8 < zeros(side)
        };
        let order = [Order::Big, Order::Little][(0..2).find(|&side| is_high_byte(side))?];
        bytes.len().is_multiple_of(2).then_some(Self(Charset::Utf16(Some(order))))
    }

    /// This encoding as it applies to these bytes: with a byte order, and the length of its BOM.
    pub(super) fn applied_to(self, bytes: &[u8]) -> (Self, usize) {
        match (self.0, Self::by_bom(bytes)) {
            (_, Some(marked)) if marked.0 == self => marked,
            (Charset::Utf16(None), Some(marked @ (Self(Charset::Utf16(_)), _))) => marked,
            (Charset::Utf32(None), Some(marked @ (Self(Charset::Utf32(_)), _))) => marked,
            (Charset::Utf16(None), _) => (Self::by_zero_bytes(bytes).unwrap_or(self), 0),
            _ => (self, 0),
        }
    }

    /// Decodes strictly. UTF-8 is not copied.
    pub(crate) fn decode(self, bytes: Vec<u8>) -> Result<String, Malformed> {
        let (valid, at) = match self.0 {
            Charset::Utf8 => match simdutf8::compat::from_utf8(&bytes) {
                // SAFETY: these very bytes were just validated. `String::from_utf8` would do it
                // again, several times more slowly.
                Ok(_) => return Ok(unsafe { String::from_utf8_unchecked(bytes) }),
                Err(error) => utf8_prefix(&bytes, error.valid_up_to()),
            },
            Charset::Ascii => utf8_prefix(&bytes, encoding_rs::Encoding::ascii_valid_up_to(&bytes)),
            Charset::Latin1 => return Ok(encoding_rs::mem::decode_latin1(&bytes).into_owned()),
            Charset::Utf16(Some(Order::Big)) => valid_prefix(encoding_rs::UTF_16BE, &bytes),
            Charset::Utf16(_) => valid_prefix(encoding_rs::UTF_16LE, &bytes),
            Charset::Utf32(order) => utf32_prefix(order, &bytes),
            Charset::Legacy(encoding) => valid_prefix(encoding, &bytes),
        };
        if at == bytes.len() { Ok(valid) } else { Err(Malformed { bytes, at, valid }) }
    }

    /// How many of the bytes make whole lines, if any do. A CR at the very end may yet get its LF.
    pub(super) fn whole_lines(self, bytes: &[u8]) -> Option<usize> {
        let (width, order) = match self.0 {
            Charset::Utf16(order) => (2, order),
            Charset::Utf32(order) => (4, order),
            // No legacy encoding has LF or CR within a character.
            _ => (1, None),
        };
        let spelled = |ascii: u8| match order {
            Some(Order::Big) => u32::from(ascii).to_be_bytes()[4 - width..].to_vec(),
            _ => u32::from(ascii).to_le_bytes()[..width].to_vec(),
        };
        let ([feed, carriage], count) = ([b'\n', b'\r'].map(spelled), bytes.len() / width);
        let ends_line = |(at, unit)| unit == feed || (unit == carriage && at + 1 < count);
        bytes.chunks_exact(width).enumerate().rposition(ends_line).map(|at| (at + 1) * width)
    }

    /// How many bytes the text takes in this encoding.
    pub(super) fn encoded_len(self, text: &str) -> usize {
        match self.0 {
            Charset::Utf8 | Charset::Ascii => text.len(),
            Charset::Utf16(_) => 2 * text.encode_utf16().count(),
            Charset::Utf32(_) => 4 * text.chars().count(),
            Charset::Legacy(encoding) if !encoding.is_single_byte() => {
                encoding.encode(text).0.len()
            }
            Charset::Latin1 | Charset::Legacy(_) => text.chars().count(),
        }
    }
}

impl FromStr for Encoding {
    type Err = UnknownEncoding;

    fn from_str(name: &str) -> Result<Self, UnknownEncoding> {
        let squeezed = name.to_ascii_lowercase().replace(['-', '_', ' '], "");
        Ok(Self(match squeezed.as_str() {
            "utf8" | "utf8sig" | "utf8bom" => Charset::Utf8,
            "utf16" => Charset::Utf16(None),
            "utf16le" => Charset::Utf16(Some(Order::Little)),
            "utf16be" => Charset::Utf16(Some(Order::Big)),
            "utf32" => Charset::Utf32(None),
            "utf32le" => Charset::Utf32(Some(Order::Little)),
            "utf32be" => Charset::Utf32(Some(Order::Big)),
            "ascii" | "usascii" => Charset::Ascii,
            "latin1" | "iso88591" => Charset::Latin1,
            "macroman" => Charset::Legacy(encoding_rs::MACINTOSH),
            "cp932" => Charset::Legacy(encoding_rs::SHIFT_JIS),
            _ => {
                let labelled = |label: &str| encoding_rs::Encoding::for_label(label.as_bytes());
                // The others have shift states, or are UTF-16 by another name.
                let stateless =
                    |encoding: &&'static encoding_rs::Encoding| encoding.is_ascii_compatible();
                let found = labelled(name).or_else(|| labelled(&squeezed)).filter(stateless);
                Charset::Legacy(found.ok_or(UnknownEncoding)?)
            }
        }))
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.0 {
            Charset::Utf8 => "UTF-8",
            Charset::Utf16(Some(Order::Big)) => "UTF-16BE",
            Charset::Utf16(_) => "UTF-16LE",
            Charset::Utf32(Some(Order::Big)) => "UTF-32BE",
            Charset::Utf32(_) => "UTF-32LE",
            Charset::Ascii => "ASCII",
            Charset::Latin1 => "Latin-1",
            Charset::Legacy(encoding) => encoding.name(),
        })
    }
}

/// Bytes that are not in the encoding they were read in.
pub(crate) struct Malformed {
    /// All the bytes, for another try.
    pub(super) bytes: Vec<u8>,
    /// The offset of the first bad byte.
    pub(super) at: usize,
    /// The text before it.
    pub(super) valid: String,
}

fn utf8_prefix(bytes: &[u8], len: usize) -> (String, usize) {
    (String::from_utf8_lossy(&bytes[..len]).into_owned(), len)
}

/// The text up to the first bad byte, and how many bytes it took.
fn valid_prefix(encoding: &'static encoding_rs::Encoding, bytes: &[u8]) -> (String, usize) {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let (mut text, mut at) = (String::new(), 0);
    loop {
        text.reserve(bytes.len() - at + 16);
        let (result, read) =
            decoder.decode_to_string_without_replacement(&bytes[at..], &mut text, true);
        at += read;
        match result {
            DecoderResult::InputEmpty => return (text, at),
            DecoderResult::Malformed(bad, after) => return (text, at - usize::from(bad + after)),
            DecoderResult::OutputFull => {}
        }
    }
}

fn utf32_prefix(order: Option<Order>, bytes: &[u8]) -> (String, usize) {
    let number = if order == Some(Order::Big) { u32::from_be_bytes } else { u32::from_le_bytes };
    let (units, _) = bytes.as_chunks::<4>();
    let text: String = units.iter().map_while(|&unit| char::from_u32(number(unit))).collect();
    let len = 4 * text.chars().count();
    (text, len)
}
