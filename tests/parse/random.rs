//! Seeded random grammars, and inputs for them.

use std::ops::RangeInclusive;

use fastrand::Rng;

/// Capitals are nonterminals, `A` being the start; small letters are terminals.
#[derive(Clone, Debug)]
pub struct Letters {
    pub productions: Vec<(u8, Vec<u8>)>,
}

impl Letters {
    /// Small enough that recursion of every kind, empty rules and cycles are all common.
    pub fn random(rng: &mut Rng) -> Self {
        let (heads, terminals) = (rng.u8(1..=4), rng.u8(1..=3));
        let terminal_share = rng.f32() * 0.5 + 0.25;
        let leans_right = rng.u8(..3) == 0;
        let mut productions = Vec::new();
        for head in b'A'..b'A' + heads {
            for _ in 0..rng.usize(1..=3) {
                let length: usize = [0, 1, 1, 2, 2, 2, 3, 3, 4][rng.usize(..9)];
                let symbol = |_| match rng.f32() < terminal_share {
                    true => b'a' + rng.u8(..terminals),
                    false => b'A' + rng.u8(..heads),
                };
                let mut body: Vec<u8> = (0..length).map(symbol).collect();
                if leans_right && length > 1 {
                    body[0] = b'a' + rng.u8(..terminals);
                    body[length - 1] = b'A' + rng.u8(..heads);
                    body.drain(1..length - 1);
                }
                productions.push((head, body));
            }
        }
        Self { productions }
    }

    /// A grammar, and an input for it of a length within the range.
    pub fn with_long_input(rng: &mut Rng, length: RangeInclusive<usize>) -> (Self, String) {
        loop {
            let grammar = Self::random(rng);
            let input = grammar.input(rng, *length.end());
            if length.contains(&input.len()) {
                return (grammar, input);
            }
        }
    }

    /// In quoted notation.
    pub fn text(&self) -> String {
        let symbol = |&symbol: &u8| match char::from(symbol) {
            terminal if terminal.is_lowercase() => format!(" '{terminal}'"),
            nonterminal => format!(" {nonterminal}"),
        };
        let line = |(head, body): &(u8, Vec<u8>)| {
            format!("{} ->{}\n", char::from(*head), String::from_iter(body.iter().map(symbol)))
        };
        self.productions.iter().map(line).collect()
    }

    /// Mostly a sentence of about this length, and otherwise a near miss or noise.
    pub fn input(&self, rng: &mut Rng, length: usize) -> String {
        let noise =
            |rng: &mut Rng| (0..rng.usize(..=length.min(8))).map(|_| rng.u8(b'a'..=b'b')).collect();
        let tries = (0..12).filter_map(|_| self.sentence(rng, length));
        let mut letters = tries.max_by_key(Vec::len).unwrap_or_else(|| noise(rng));
        match rng.u8(..8) {
            0 => letters.insert(rng.usize(..=letters.len()), rng.u8(b'a'..=b'c')),
            1 if !letters.is_empty() => drop(letters.remove(rng.usize(..letters.len()))),
            _ => {}
        }
        String::from_utf8(letters).unwrap()
    }

    fn sentence(&self, rng: &mut Rng, length: usize) -> Option<Vec<u8>> {
        let (mut pending, mut letters) = (vec![b'A'], Vec::new());
        for _ in 0..20 * length + 20 {
            match pending.pop() {
                None => return (letters.len() <= length).then_some(letters),
                Some(terminal) if terminal.is_ascii_lowercase() => letters.push(terminal),
                Some(head) => {
                    let bodies = self.productions.iter().filter(|it| it.0 == head);
                    let bodies: Vec<_> = bodies.map(|it| &it.1).collect();
                    let picks: Vec<_> = (0..5).map(|_| bodies[rng.usize(..bodies.len())]).collect();
                    let growth =
                        |body: &&&Vec<u8>| body.iter().filter(|it| it.is_ascii_uppercase()).count();
                    let body = match letters.len() + pending.len() < length * 7 / 8 {
                        true => picks.iter().max_by_key(growth),
                        false => picks.iter().min_by_key(growth),
                    };
                    pending.extend(body?.iter().rev());
                }
            }
        }
        None
    }
}
