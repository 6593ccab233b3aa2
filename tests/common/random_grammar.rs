//! Seeded random grammars, and inputs for them.

use std::ops::RangeInclusive;

use fastrand::Rng;

/// Capitals are nonterminals, `A` being the start; small letters are terminals.
#[derive(Clone, Debug, Default)]
pub struct RandomGrammar {
    pub productions: Vec<(u8, Vec<u8>)>,
    /// The `%prec` or `%dprec` of each production, as far as any has one.
    annotations: Vec<String>,
    declarations: String,
}

impl RandomGrammar {
    pub fn of(productions: Vec<(u8, Vec<u8>)>) -> Self {
        Self { productions, ..Self::default() }
    }

    /// Small enough that recursion of every kind, empty rules and cycles are all common.
    pub fn new(rng: &mut Rng) -> Self {
        let (heads, terminals) = (rng.u8(1..=4), rng.u8(1..=3));
        Self::shaped(rng, heads, terminals, 1..=3)
    }

    /// With more alternatives, so that random words over so many letters are often sentences.
    pub fn generous(rng: &mut Rng, terminals: u8) -> Self {
        let heads = rng.u8(1..=3);
        Self::shaped(rng, heads, terminals, 2..=4)
    }

    fn shaped(
        rng: &mut Rng,
        heads: u8,
        terminals: u8,
        alternatives: RangeInclusive<usize>,
    ) -> Self {
        let terminal_share = rng.f32() * 0.5 + 0.25;
        let leans_right = rng.u8(..3) == 0;
        let mut productions = Vec::new();
        for head in b'A'..b'A' + heads {
            for _ in 0..rng.usize(alternatives.clone()) {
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
        Self::of(productions)
    }

    /// Adds a production that keeps the language from being empty, which Bison refuses.
    pub fn with_a_sentence(mut self) -> Self {
        self.productions.push((b'A', vec![b'a']));
        self
    }

    /// Adds an operator, declares precedence for some terminals and for two names, and gives some
    /// productions a `%prec`.
    pub fn with_precedence(mut self, rng: &mut Rng) -> Self {
        let operator = rng.choice([&b"AbA"[..], b"AcA", b"AA", b"bA"]).unwrap();
        self.productions.push((b'A', operator.into()));
        let mut declared = vec!["'a'", "'b'", "'c'", "P", "Q"];
        rng.shuffle(&mut declared);
        declared.truncate(rng.usize(3..=5));
        for level in declared.chunks(rng.usize(1..=3)) {
            let keyword = rng.choice(["left", "left", "right", "nonassoc", "precedence"]).unwrap();
            self.declarations += &format!("%{keyword} {}\n", level.join(" "));
        }
        self.annotate(|| {
            (rng.u8(..3) == 0).then(|| format!("%prec {}", rng.choice(&declared).unwrap()))
        })
    }

    /// Gives most productions a `%dprec`.
    pub fn with_ranks(self, rng: &mut Rng) -> Self {
        self.annotate(|| (rng.u8(..4) > 0).then(|| format!("%dprec {}", rng.u8(1..=3))))
    }

    /// A grammar, and an input for it of a length within the range.
    pub fn with_long_input(rng: &mut Rng, length: RangeInclusive<usize>) -> (Self, String) {
        loop {
            let grammar = Self::new(rng);
            let input = grammar.input(rng, *length.end());
            if length.contains(&input.len()) {
                return (grammar, input);
            }
        }
    }

    /// In quoted notation.
    pub fn text(&self) -> String {
        format!("%quoted\n{}{}", self.rules(" ->", ""), self.declarations)
    }

    /// For Bison.
    pub fn yacc(&self) -> String {
        format!("{}%%\n{}", self.declarations, self.rules(":", ";"))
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

    fn annotate(mut self, mut annotation: impl FnMut() -> Option<String>) -> Self {
        self.annotations =
            self.productions.iter().map(|_| annotation().unwrap_or_default()).collect();
        self
    }

    fn rules(&self, arrow: &str, end: &str) -> String {
        let symbol = |&symbol: &u8| match char::from(symbol) {
            terminal if terminal.is_lowercase() => format!(" '{terminal}'"),
            nonterminal => format!(" {nonterminal}"),
        };
        let line = |(index, (head, body)): (usize, &(u8, Vec<u8>))| {
            let annotation = self.annotations.get(index).map_or("", String::as_str);
            let body = String::from_iter(body.iter().map(symbol));
            format!("{}{arrow}{body} {annotation}{end}\n", char::from(*head))
        };
        self.productions.iter().enumerate().map(line).collect()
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
