ascent::ascent_source! {
    /// FIRST and FOLLOW, as lattices of sets.
    #[doc(hidden)]
    first_follow:

    // Given, with nullable symbols skipped: the first nonterminal may start with the second, may
    // end with it, or stands before it in a production.
    relation starts_with(NonterminalId, NonterminalId);
    relation ends_with(NonterminalId, NonterminalId);
    relation precedes(NonterminalId, NonterminalId);
    // Given likewise for terminals. `None` is the end of the input, which the start symbol is before.
    relation starts_with_terminal(NonterminalId, Option<TerminalId>);
    relation before_terminal(NonterminalId, Option<TerminalId>);

    lattice first(NonterminalId, TerminalSet);
    lattice follow(NonterminalId, TerminalSet);

    first(a, TerminalSet::singleton(*t)) <-- starts_with_terminal(a, t);
    first(a, set) <-- starts_with(a, b), first(b, set);
    follow(a, TerminalSet::singleton(*t)) <-- before_terminal(a, t);
    follow(a, set) <-- precedes(a, b), first(b, set);
    follow(b, set) <-- ends_with(a, b), follow(a, set);
}
