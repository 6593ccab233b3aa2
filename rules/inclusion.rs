ascent::ascent_source! {
    /// The least sets of terminals that satisfy some inclusions. LALR(1) lookaheads are two such
    /// problems, one after the other.
    #[doc(hidden)]
    inclusion:

    // Given: the first set includes the second.
    relation includes(u32, u32);
    // Given for what each set holds by itself.
    lattice members(u32, TerminalSet);

    members(a, set) <-- includes(a, b), members(b, set);
}
