//! Text to tokens, pattern to automaton, edge list to graph.
