//! Mode `chars`: each character is a token, which bears every terminal that matches it.

use hashbrown::HashMap;

use super::automaton::TokenAutomaton;
use super::{LexerCache, Stop, TokenBatch, TokenClass};

/// The class of each character met so far.
#[derive(Clone, Debug)]
pub(super) struct CharMemo {
    ascii: [Option<TokenClass>; 128],
    others: HashMap<char, Option<TokenClass>>,
}

impl Default for CharMemo {
    fn default() -> Self {
        Self { ascii: [None; 128], others: HashMap::new() }
    }
}

pub(super) fn scan(
    automaton: &TokenAutomaton,
    LexerCache { walker, classes, chars, .. }: &mut LexerCache,
    text: &str,
    offset: &mut usize,
    mut batch: TokenBatch,
) -> Stop {
    let mut start = *offset;
    let mut stop = Stop::End;
    for character in text[start..].chars() {
        if batch.room == 0 {
            stop = Stop::Full;
            break;
        }
        let end = start + character.len_utf8();
        let known = match chars.ascii.get_mut(character as usize) {
            Some(known) => known,
            None => chars.others.entry(character).or_default(),
        };
        if known.is_none() {
            *known = classes.settle(automaton, walker.whole(automaton, &text[start..end]));
        }
        let Some(class) = *known else {
            stop = Stop::NoMatch;
            break;
        };
        batch.push(class, start, end);
        start = end;
    }
    *offset = start;
    stop
}
