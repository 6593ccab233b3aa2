//! A file that is read in pieces gives what it gives when it is read whole.

use std::io::Cursor;

use dlparse::internal::datalog::{FirstRow, TableFormat, TableOptions, read_table};
use dlparse::internal::source::{
    DecodeError, Diagnostic, Encoding, Piecewise, Remark, Scan, ScanError, Source, Span,
};
use fastrand::Rng;

fn random_text(random: &mut Rng, parts: &[&str], most: usize) -> String {
    (0..random.usize(..most)).map(|_| parts[random.usize(..parts.len())]).collect()
}

fn refusal(error: DecodeError) -> String {
    error.message().render(false)
}

fn piecewise(text: &str, stride: usize) -> Piecewise<Cursor<String>> {
    Piecewise::open("f", Cursor::new(format!("\u{feff}{text}")), None, stride).unwrap().0
}

fn shown(remark: Remark, text: &mut dyn Scan) -> String {
    remark.locate("f", text).render(false)
}

/// Holds a reader to the same rows and messages at every size of piece. Returns whether it took
/// the text.
fn agrees(
    mut text: &str,
    read: impl Fn(&mut dyn Scan, &mut Vec<String>) -> Result<Vec<Remark>, ScanError>,
) -> bool {
    let outcome = |text: &mut dyn Scan| {
        let mut said = Vec::new();
        let (is_taken, remarks) = match read(text, &mut said) {
            Ok(remarks) => (true, remarks),
            Err(ScanError::Invalid(error)) => (false, vec![error]),
            Err(ScanError::Limit(limit)) => panic!("{limit}"),
        };
        said.extend(remarks.into_iter().map(|remark| shown(remark, text)));
        (is_taken, said)
    };
    let whole = outcome(&mut text);
    for stride in [1, 13, 64] {
        assert_eq!(outcome(&mut piecewise(text, stride)), whole, "{text:?} by {stride}");
    }
    whole.0
}

#[test]
fn decoding_gives_the_same_text_notes_and_errors() {
    let parts = ["a", "bc d", "é", "\u{a0d}", "\u{10a0a}", "\u{feff}", "\n", "\r", "\r\n"];
    for seed in 0..1500 {
        let mut random = Rng::with_seed(seed);
        let text = random_text(&mut random, &parts, 30);
        let mut bytes: Vec<u8> = match seed % 5 {
            0 => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            1 => format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
            2 => format!("\u{feff}{text}")
                .chars()
                .flat_map(|it| u32::from(it).to_le_bytes())
                .collect(),
            _ => text.into_bytes(),
        };
        if random.u8(..3) == 0 {
            bytes.insert(random.usize(bytes.len().min(4)..=bytes.len()), 0xDC);
        }
        let named = [None, None, Some("utf-8"), Some("utf-16le"), Some("shift_jis")];
        let encoding = named[random.usize(..5)].map(|name| name.parse::<Encoding>().unwrap());
        let whole = Source::decode("f", bytes.clone(), encoding)
            .map(|(source, note)| (source.text().to_owned(), note.map(|note| note.render(false))));
        let opened = Piecewise::open("f", Cursor::new(bytes), encoding, random.usize(1..20));
        let pieced = opened.map(|(mut file, note)| {
            let mut text = String::new();
            let ended = (&mut file as &mut dyn Scan).find_map(0, |piece| {
                assert!(piece.is_last || piece.text.ends_with(['\n', '\r']));
                text += piece.text;
                Ok(piece.is_last.then_some(()))
            });
            assert!(ended.unwrap().is_some());
            (text, note.map(|note| note.render(false)))
        });
        assert_eq!(pieced.map_err(refusal), whole.map_err(refusal), "seed {seed}");
    }
}

#[test]
fn a_remark_is_shown_at_its_place_in_the_whole() {
    let mut random = Rng::with_seed(1);
    for _ in 0..400 {
        let text = random_text(&mut random, &["a", "é b", "\t", "\n", "\r\n", "\rc"], 40) + "z";
        let places: Vec<_> = text.match_indices(['a', 'b', 'c', 'z']).map(|(at, _)| at).collect();
        let mut three = [(); 3].map(|()| places[random.usize(..places.len())]);
        three.sort_unstable();
        let [base, start, end] = three;
        let error = |from: usize| Diagnostic::error("here").at(Span::new(start - from, end - from));
        let found = shown(Remark::new(base as u64, error(base)), &mut piecewise(&text, 5));
        assert_eq!(found, error(0).render(&Source::new("f", &text), false), "{text:?}");
    }
}

#[test]
fn tables_are_read_alike() {
    let openings = ["", "from,to\n", "# c\n\nsep=,\r\n", "who,age\r"];
    let rows =
        ["1,2\n", "a,3\r\n", "\"x\n\ny\",4\n", "\u{feff}b, \"c\"\r", "\n,\n", "1.5,\"\"\"\"\n"];
    let mut taken = 0;
    for seed in 0..90 {
        let mut random = Rng::with_seed(seed);
        let mut text =
            openings[random.usize(..4)].to_owned() + &random_text(&mut random, &rows, 16);
        text += ["", "Total,9", "5\n1,2\n", "1,\"open\n2,3\n"][random.usize(..4)];
        let format = [TableFormat::Csv, TableFormat::Csv, TableFormat::Facts][seed as usize % 3];
        let text = if format == TableFormat::Csv { text } else { text.replace(',', " ") };
        let first_row = FirstRow::Guessed;
        let options = TableOptions { relation: "e", arity: 2, format, first_row };
        taken += usize::from(agrees(&text, |text, said| {
            read_table(text, options, |fact| {
                said.push(format!("{fact:?}"));
                Ok(())
            })
        }));
    }
    assert!((20..80).contains(&taken), "{taken}");
}
