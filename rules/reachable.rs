ascent::ascent_source! {
    /// Which nonterminals the start symbol leads to.
    #[doc(hidden)]
    reachable:

    // Given: a production of the first nonterminal has the second on its right side.
    relation mentions(NonterminalId, NonterminalId);
    // Given for the start symbol.
    relation reached(NonterminalId);

    reached(b) <-- reached(a), mentions(a, b);
}
