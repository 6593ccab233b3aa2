//! The facade that ties grammar, lexer, clauses, engines and forest together.
