ascent::ascent_source! {
    /// Which nonterminals derive a text, given the productions that may be used. Given them all,
    /// these are the productive ones; given those without terminals, the nullable ones.
    ///
    /// A slot is a place in a production: before one of its nonterminals, or at its end.
    #[doc(hidden)]
    derivable:

    // Given: the nonterminal after a slot, and the left side of the production that a slot ends.
    relation needs(Slot, Nonterminal);
    relation ends(Slot, Nonterminal);
    // Everything before the slot derives a text. Given for the first slot of each production.
    relation passed(Slot);

    relation waits(Nonterminal, Slot);
    relation derives(Nonterminal);

    waits(b, slot) <-- passed(slot), needs(slot, b);
    passed(slot + 1) <-- waits(b, slot), derives(b);
    derives(a) <-- passed(slot), ends(slot, a);
}
