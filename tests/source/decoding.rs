use dlparse::internal::source::{Encoding, Source};

use crate::common::corpus;

const TEXT: &str = "S → 'é' | '😀'\n";

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

fn decode(bytes: &[u8], encoding: Option<&str>) -> (Source, Option<String>) {
    let encoding = encoding.map(|name| name.parse().unwrap());
    let (source, note) = Source::decode("f", bytes.to_vec(), encoding).unwrap();
    let note = note.map(|note| note.render(false));
    (source, note)
}

fn refusal(bytes: &[u8], encoding: Option<&str>) -> String {
    let encoding = encoding.map(|name| name.parse().unwrap());
    let error = Source::decode("f", bytes.to_vec(), encoding).unwrap_err();
    error.message().render(false)
}

#[test]
fn a_bom_names_the_encoding_and_is_dropped() {
    let marked = format!("\u{feff}{TEXT}");
    let utf32 = marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
    let files = [
        (marked.clone().into_bytes(), "utf-8"),
        (utf16(&marked, u16::to_le_bytes), "utf-16"),
        (utf16(&marked, u16::to_be_bytes), "UTF16"),
        (utf16(&marked, u16::to_be_bytes), "utf-16be"),
        (utf32, "utf-32"),
    ];
    for (bytes, name) in files {
        for encoding in [None, Some(name)] {
            let (source, note) = decode(&bytes, encoding);
            assert_eq!((source.text(), note), (TEXT, None), "{name}");
            assert_eq!(source.file_offset(TEXT.len()), bytes.len(), "{name}");
        }
    }
}

#[test]
fn only_the_first_bom_is_dropped() {
    assert_eq!(decode("\u{feff}\u{feff}a".as_bytes(), None).0.text(), "\u{feff}a");
}

#[test]
fn utf16_without_a_bom_is_told_by_its_zeros() {
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        let (source, note) = decode(&utf16(TEXT, order), None);
        assert_eq!(source.text(), TEXT);
        assert!(note.unwrap().starts_with("f: note: read as UTF-16"));
    }
    for text in ["123\0", "[\0]", "\0\0\0\0", ""] {
        assert_eq!(decode(text.as_bytes(), None).0.text(), text);
    }
    assert_eq!(decode(b"k\0=\0", Some("utf-8")).0.text(), "k\0=\0");
}

#[test]
fn other_bytes_are_a_code_page_with_a_note() {
    let (source, note) = decode(b"a\n\x93caf\xe9\x94", None);
    assert_eq!(source.text(), "a\n“café”");
    assert!(note.unwrap().starts_with("f:2:1: note: byte 0x93 is not UTF-8"));
}

#[test]
fn a_named_encoding_is_strict() {
    let starts = |message: String, start| assert!(message.starts_with(start), "{message}");
    starts(
        refusal(b"a\r\n\xc3\xa9\xff", Some("utf-8")),
        "f:2:2: error: byte 0xFF is not valid UTF-8",
    );
    starts(refusal(b"\xef\xbb\xbfa\xe9", None), "f:1:2: error: byte 0xE9");
    starts(refusal(b"caf\xe9", Some("ascii")), "f:1:4: error: byte 0xE9 is not valid ASCII");
    starts(refusal(b"\xff\xfea\0\0\xd8b\0", None), "f:1:2: error: byte 0x00 is not valid UTF-16LE");
    starts(refusal(b"\xff\xfea\0b", None), "f:1:2: error: byte 0x62");
    assert!(refusal(b"\xff\xfea\0", Some("utf-8")).contains("byte-order mark of UTF-16LE"));
    assert_eq!(decode(b"\x93\xe9", Some("latin-1")).0.text(), "\u{93}é");
    assert_eq!(decode(b"\xc0", Some("cp1251")).0.text(), "А");
    assert!("utf-9".parse::<Encoding>().is_err());
}

#[test]
fn offsets_map_back_to_the_file() {
    let shift_jis = b"a\x93\xfa\x96\x7bb".repeat(100);
    let wide = utf16(&"a😀éb".repeat(100), u16::to_le_bytes);
    let files: [(&[u8], _, [usize; 4]); 3] = [
        (&shift_jis, "shift_jis", [1, 2, 2, 1]),
        (&wide, "utf-16le", [2, 4, 2, 2]),
        (&b"a\x80\xe9b".repeat(100), "windows-1252", [1; 4]),
    ];
    for (bytes, encoding, widths) in files {
        let (source, _) = decode(bytes, Some(encoding));
        let mut expected = 0;
        for ((offset, _), width) in source.text().char_indices().zip(widths.iter().cycle()) {
            assert_eq!(source.file_offset(offset), expected, "{encoding}");
            expected += width;
        }
        assert_eq!(expected, bytes.len());
    }
}

#[test]
fn strict_utf8_refuses_just_the_corpus_files_that_are_not() {
    for set in ["json", "toml"] {
        let Some(folder) = corpus(set) else { return };
        let table = std::fs::read_to_string(folder.join("expected.tsv")).unwrap();
        let rows = table.lines().map(|line| line.split('\t').collect::<Vec<_>>());
        let mut refused = 0;
        for row in rows.filter(|row| folder.join(row[0]).is_file()) {
            let bytes = std::fs::read(folder.join(row[0])).unwrap();
            let is_refused = Source::decode("f", bytes, Some(Encoding::UTF_8)).is_err();
            assert_eq!(is_refused, row[2] == "not-utf8", "{}", row[0]);
            refused += usize::from(is_refused);
        }
        assert!(refused > 0);
    }
}
