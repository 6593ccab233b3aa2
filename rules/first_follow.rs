ascent::ascent_source! {
    /// FIRST and FOLLOW, as lattices of bit sets.
    ///
    /// A phrase is a nonterminal, or the rest of a production from a nullable nonterminal on.
    /// Naming those rests keeps the facts linear in the length of a production.
    #[doc(hidden)]
    first_follow:

    // Given, with nullable symbols skipped: the first phrase may start with the second, may end
    // with it, or stands before it in a production.
    relation starts_with(Phrase, Phrase);
    relation ends_with(Phrase, Phrase);
    relation precedes(Phrase, Phrase);

    // Given for the terminals that a phrase starts with, or stands before, in a production.
    lattice first(Phrase, TerminalSet);
    lattice follow(Phrase, TerminalSet);

    first(a, set) <-- starts_with(a, b), first(b, set);
    follow(a, set) <-- precedes(a, b), first(b, set);
    follow(b, set) <-- ends_with(a, b), follow(a, set);
}
