//! `-q` on a large file, without holding all of it.

use std::fs::File;
use std::io::Read;

use dlparse::internal::parse::Session;
use dlparse::internal::source::{Budget, LimitExceeded};

use crate::shell::Input;

/// Small enough to stay in cache between reading, checking and lexing.
const PIECE: usize = 1 << 17;

/// Whatever went wrong, reading the file whole will find it again and explain it.
struct GaveUp;

impl From<LimitExceeded> for GaveUp {
    fn from(_: LimitExceeded) -> Self {
        GaveUp
    }
}

/// Whether the input is a large file of UTF-8 that is accepted. `false` is no verdict.
pub fn accepts(input: &Input, session: &mut Session, budget: Budget) -> bool {
    let is_large =
        |path: &_| std::fs::metadata(path).is_ok_and(|it| it.is_file() && it.len() > PIECE as u64);
    let file = input.path_if_utf8().filter(is_large).and_then(|path| File::open(path).ok());
    let Some(mut file) = file else { return false };
    let (mut bytes, mut held, mut is_first) = (vec![0; PIECE], 0, true);
    let more = |text: &mut String| {
        let count = file.read(&mut bytes[held..]).map_err(|_| GaveUp)?;
        let filled = &bytes[..held + count];
        // The last character may be cut, so it waits for the next piece.
        let last = filled.iter().rposition(|&byte| byte & 0xC0 != 0x80).filter(|_| count > 0);
        let (whole, rest) = filled.split_at(last.unwrap_or(filled.len()));
        let mut piece = simdutf8::basic::from_utf8(whole).map_err(|_| GaveUp)?;
        if std::mem::take(&mut is_first) {
            // Zero bytes may mean UTF-16.
            if piece.contains('\0') {
                return Err(GaveUp);
            }
            piece = piece.strip_prefix('\u{feff}').unwrap_or(piece);
        }
        text.push_str(piece);
        let rest = whole.len()..whole.len() + rest.len();
        held = rest.len();
        bytes.copy_within(rest, 0);
        Ok(count > 0)
    };
    matches!(session.recognise_pieces(more, budget), Ok(Some(true)))
}
