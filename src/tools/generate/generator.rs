//! Random sequences of terminals that a grammar derives.
//!
//! A sentence draws its length first. Each symbol is owed the length of its shortest text, and what
//! is left, the slack, is dealt out at random among the symbols of each production chosen. So no
//! sentence passes the bound, and each one within it has some chance.
//!
//! Under `E -> E + E | a`, a length of 7 leaves a slack of 6 over the shortest text, `a`. Choosing
//! `E + E` costs 2, and the other 4 are split between the two `E`s.

use fastrand::Rng;
use index_vec::{IndexVec, index_vec};

use crate::grammar::analysis::Shortest;
use crate::grammar::{Components, Grammar, NonterminalId, ProductionId, Symbol, TerminalId};

/// A production that can use all the slack is likelier the more there is, up to this many times.
/// Without that, most sentences would stop far short of the length that was drawn.
const MAX_BONUS: usize = 12;
/// The most alternatives that a unit production counts for, so that a large lexicon behind it does
/// not crowd out its siblings.
const MAX_BREADTH: u64 = 12;
/// An estimate of what a token takes while its sentence is built: its terminal, its word, its text.
const BYTES_PER_TOKEN: usize = 64;

/// Draws sentences from a grammar. It ignores precedence.
pub(in crate::tools) struct Generator {
    grammar: Grammar,
    shortest: Shortest,
    /// No text of a nonterminal is longer than this.
    longest: IndexVec<NonterminalId, usize>,
    options: IndexVec<NonterminalId, Vec<Candidate>>,
}

/// A productive production.
struct Candidate {
    production: ProductionId,
    /// How much longer its shortest text is than its nonterminal's.
    cost: usize,
    /// How much longer its longest text is.
    capacity: usize,
    weight: u64,
}

impl Generator {
    /// Prepares a grammar.
    pub(in crate::tools) fn new(mut grammar: Grammar) -> Self {
        let shortest = Shortest::of(&grammar);
        grammar.productions.retain(|production| shortest.length_of(&production.rhs).is_some());
        let shortest = Shortest::of(&grammar);
        let alternatives = grammar.alternatives();
        let (longest, breadth) =
            (longest(&grammar, &alternatives), breadth(&grammar, &alternatives));
        let choice = |&production: &ProductionId| {
            let (lhs, rhs) =
                (grammar.productions[production].lhs, &grammar.productions[production].rhs);
            let least = shortest.length[lhs].unwrap_or(0);
            Candidate {
                production,
                cost: shortest.length_of(rhs).unwrap_or(0) - least,
                capacity: longest_of(rhs, &longest).saturating_sub(least),
                weight: breadth_of(rhs, &breadth),
            }
        };
        let options = alternatives.iter().map(|all| all.iter().map(choice).collect()).collect();
        Self { grammar, shortest, longest, options }
    }

    /// The length of the shortest sentence, if there is any.
    pub(in crate::tools) fn shortest_length(&self) -> Option<usize> {
        self.shortest.length[self.grammar.start]
    }

    /// No sentence is longer than this.
    pub(in crate::tools) fn longest_length(&self) -> usize {
        self.longest[self.grammar.start]
    }

    /// The memory that a sentence of at most `max_tokens` may take.
    pub(in crate::tools) fn bytes(&self, max_tokens: usize) -> usize {
        max_tokens.min(self.longest_length()).saturating_mul(BYTES_PER_TOKEN)
    }

    /// A sentence of at most `max_tokens` terminals, if there is one.
    pub(in crate::tools) fn sentence(
        &self,
        max_tokens: usize,
        random: &mut Rng,
    ) -> Option<Vec<TerminalId>> {
        let start = self.grammar.start;
        let least = self.shortest_length().filter(|&least| least <= max_tokens)?;
        let length = random.usize(least..=max_tokens.min(self.longest[start]));
        // Enough for a derivation without cycles; a walk that goes round them is then cut short.
        let mut fuel = (2 * self.options.len()).saturating_mul(length.saturating_add(1));
        let mut sentence = Vec::new();
        let mut pending = vec![(Symbol::Nonterminal(start), length - least)];
        // What earlier symbols left unused.
        let mut slack = 0;
        while let Some((symbol, share)) = pending.pop() {
            slack += share;
            match symbol {
                Symbol::Nonterminal(lhs) if self.longest[lhs] == 0 => {}
                Symbol::Nonterminal(lhs) if slack == 0 && self.shortest.length[lhs] == Some(0) => {}
                Symbol::Nonterminal(lhs) if fuel > 0 => {
                    fuel -= 1;
                    let choice = self.choose(lhs, slack, random)?;
                    let rhs = &self.grammar.productions[choice.production].rhs;
                    slack = self.deal(rhs, slack - choice.cost, &mut pending, random);
                }
                _ => self.shortest.push_text(&self.grammar, &[symbol], &mut sentence),
            }
        }
        Some(sentence)
    }

    fn choose(&self, lhs: NonterminalId, slack: usize, random: &mut Rng) -> Option<&Candidate> {
        let bonus = slack.saturating_add(2).min(MAX_BONUS) as u64;
        let weight = |choice: &Candidate| match choice {
            _ if choice.cost > slack => 0,
            _ if choice.capacity >= slack => choice.weight * bonus,
            _ => choice.weight.min(bonus / 2),
        };
        let mut ticket = random.u64(..self.options[lhs].iter().map(weight).sum::<u64>());
        self.options[lhs]
            .iter()
            .find(|choice| ticket.checked_sub(weight(choice)).map(|rest| ticket = rest).is_none())
    }

    /// Pushes `rhs` with `slack` shared among the symbols that can grow. Gives what none could take.
    fn deal(
        &self,
        rhs: &[Symbol],
        mut slack: usize,
        pending: &mut Vec<(Symbol, usize)>,
        random: &mut Rng,
    ) -> usize {
        let room = |symbol: &Symbol| {
            symbol
                .nonterminal()
                .map_or(0, |it| self.longest[it] - self.shortest.length[it].unwrap_or(0))
        };
        let growing = rhs.iter().filter(|symbol| room(symbol) > 0).count();
        let mut cuts: Vec<usize> = (1..growing).map(|_| random.usize(..=slack)).collect();
        cuts.push(0);
        cuts.sort_unstable();
        for symbol in rhs.iter().rev() {
            let cut = cuts.pop_if(|_| room(symbol) > 0).unwrap_or(slack);
            let share = (slack - cut).min(room(symbol));
            slack -= share;
            pending.push((*symbol, share));
        }
        slack
    }
}

type Alternatives = IndexVec<NonterminalId, Vec<ProductionId>>;

/// An upper bound on each nonterminal's texts: what is recursive and not always empty has none.
fn longest(grammar: &Grammar, alternatives: &Alternatives) -> IndexVec<NonterminalId, usize> {
    let components = Components::of_parts(grammar, |rhs| rhs);
    let mut longest = index_vec![0; alternatives.len()];
    for members in &components.members {
        let productions = members.iter().flat_map(|&member| &alternatives[member]);
        let most = productions.map(|&id| longest_of(&grammar.productions[id].rhs, &longest)).max();
        let most = most.unwrap_or(0);
        let bound = if most > 0 && components.on_cycle[members[0]] { usize::MAX } else { most };
        members.iter().for_each(|&member| longest[member] = bound);
    }
    longest
}

fn longest_of(rhs: &[Symbol], longest: &IndexVec<NonterminalId, usize>) -> usize {
    rhs.iter().map(|it| it.nonterminal().map_or(1, |it| longest[it])).fold(0, usize::saturating_add)
}

/// How many alternatives each nonterminal has, with those behind its unit productions. Weighing by
/// this gives the tightest layer of an expression grammar as much chance as the loosest.
fn breadth(grammar: &Grammar, alternatives: &Alternatives) -> IndexVec<NonterminalId, u64> {
    let components = Components::of_parts(grammar, |rhs| if rhs.len() == 1 { rhs } else { &[] });
    let mut breadth = index_vec![1; alternatives.len()];
    for &lhs in components.members.iter().flatten().filter(|&&lhs| !components.on_cycle[lhs]) {
        let each =
            alternatives[lhs].iter().map(|&id| breadth_of(&grammar.productions[id].rhs, &breadth));
        breadth[lhs] = each.sum::<u64>().clamp(1, MAX_BREADTH);
    }
    breadth
}

fn breadth_of(rhs: &[Symbol], breadth: &IndexVec<NonterminalId, u64>) -> u64 {
    if let [Symbol::Nonterminal(only)] = rhs { breadth[*only] } else { 1 }
}
