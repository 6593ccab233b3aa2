ascent::ascent_source! {
    /// Which nonterminals derive a text, given the productions that may be used. Given them all,
    /// these are the productive ones; given those without terminals, the nullable ones.
    ///
    /// A dot is a place in a production: before one of its nonterminals, or at its end.
    #[doc(hidden)]
    derivable:

    // Given: the nonterminal after a dot, and the left side of the production that a dot ends.
    relation needs(Dot, NonterminalId);
    relation ends(Dot, NonterminalId);
    // Everything before the dot derives a text. Given for the first dot of each production.
    relation passed(Dot);

    relation waits(NonterminalId, Dot);
    relation derives(NonterminalId);

    waits(b, dot) <-- passed(dot), needs(dot, b);
    passed(dot + 1) <-- waits(b, dot), derives(b);
    derives(a) <-- passed(dot), ends(dot, a);
}
