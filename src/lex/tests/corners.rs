use super::*;
use crate::compile::spell_out;
use crate::grammar::{Associativity, Precedence};
use crate::source::{Budget, LimitExceeded, Limits};
use LexerMode::{All, Chars, Longest, Words};

/// Each token as its text, `=` and its terminals' numbers; `!` and what did not match.
fn show(grammar: &Grammar, text: &str) -> String {
    let lexer = Lexer::new(grammar).unwrap();
    let (tokens, unmatched) = scan(&lexer, &mut lexer.cache(), text, 1000, text.len());
    let tokens = tokens.iter().map(|(span, terminals)| {
        let numbers: String = terminals.iter().map(|it| it.index().to_string()).collect();
        format!("{}={numbers}", &text[span.range()])
    });
    let unmatched = unmatched.map(|at| format!("!{}", &text[lexer.unmatched(text, at).range()]));
    tokens.chain(unmatched).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_literal_wins_a_tie_unless_it_is_soft() {
    let mut grammar = grammar(Longest, &["let", "/[a-z]+/", "/[a-f]+/"], &[]);
    assert_eq!(show(&grammar, "let letter face"), "let=0 letter=1 face=12");
    grammar.terminals[0].soft = true;
    assert_eq!(show(&grammar, "let"), "let=01");
}

#[test]
fn ignored_text_wins_on_length_and_loses_a_tie() {
    let grammar = grammar(Longest, &["/", "#", "a"], &["///.*/", "/#.*/"]);
    assert_eq!(show(&grammar, "a/a//a\n#\n#a"), "a=2 /=0 a=2 #=1");
}

#[test]
fn white_space_is_skipped_only_where_no_token_matches() {
    let mut grammar = grammar(Longest, &["a", "\t", " b"], &[]);
    assert_eq!(show(&grammar, "a \t\u{a0}  b a"), "a=0 \t=1  b=2 a=0");
    grammar.lexing.skip_white_space = false;
    assert_eq!(show(&grammar, "a b a"), "a=0  b=2 ! ");
}

#[test]
fn the_skipped_white_space_is_rusts() {
    let spaces: String = (char::MIN..=char::MAX).filter(|it| it.is_whitespace()).collect();
    assert_eq!(show(&grammar(Longest, &[], &[]), &(spaces + "\u{200b}")), "!\u{200b}");
}

#[test]
fn an_empty_match_is_no_token() {
    assert_eq!(show(&grammar(Longest, &["/a*/"], &["/b*/"]), "aabaé"), "aa=0 a=0 !é");
}

#[test]
fn alternatives_match_as_much_as_they_can() {
    assert_eq!(show(&grammar(Longest, &["/<|<=/"], &[]), "<=<"), "<==0 <=0");
}

#[test]
fn a_lazy_quantifier_stops_at_the_first_chance() {
    let grammar = grammar(Longest, &[r#"/".*?"/"#, "/[a-z]/"], &[r"/(?s)/\*.*?\*//"]);
    assert_eq!(show(&grammar, "/* é\n*/ a /***/ \"b\" c \"\""), "a=1 \"b\"=0 c=1 \"\"=0");
}

#[test]
fn a_lazy_quantifier_stops_at_the_first_anchor() {
    let grammar = grammar(Longest, &["/(?m)a.*?$/", "b", r"/c.+?\b/"], &[]);
    assert_eq!(show(&grammar, "cxé b abb\r\nb ab"), "cxé=2 b=1 abb=0 b=1 ab=0");
}

#[test]
fn anchors_see_the_text_around_the_token() {
    let grammar = grammar(Longest, &["/(?m)^a/", "/(?m)a$/", r"/\Aa/", "/a/"], &[]);
    assert_eq!(show(&grammar, "aaa\na a\r\na"), "a=023 a=3 a=13 a=03 a=13 a=013");
}

#[test]
fn word_boundaries_know_unicode() {
    let grammar = grammar(Longest, &[r"/\bif\b/", r"/\bné\b/", "/./"], &["/  /"]);
    assert_eq!(show(&grammar, "if  ifé  éif  né→if"), "if=0 i=2 f=2 é=2 é=2 i=2 f=2 né=1 →=2 if=0");
}

#[test]
fn a_line_feed_stands_for_any_line_end() {
    let mut grammar = grammar(Longest, &["\n", r"/[^,\n]+/", r"/\n\n/"], &[]);
    grammar.lexing.skip_white_space = false;
    for end in ["\n", "\r\n", "\r"] {
        let text = "a\nb\n\nc".replace('\n', end);
        assert_eq!(show(&grammar, &text), "a=1 \n=0 b=1 \n\n=2 c=1".replace('\n', end));
    }
}

#[test]
fn a_grammar_that_names_the_carriage_return_is_taken_at_its_word() {
    assert_eq!(show(&grammar(Longest, &["\n", r"/\r/"], &[]), "\r\n"), "\r=1 \n=0");
}

#[test]
fn a_word_is_one_whole_terminal() {
    let grammar = grammar(Words, &["if", "/[a-z]+/", "#"], &["/#.*/"]);
    assert_eq!(show(&grammar, " if\u{3000}iffy # x\n#\nif( x"), "if=0 iffy=1 #=2 !if(");
}

#[test]
fn a_blank_that_is_a_literal_is_a_word() {
    let grammar = grammar(Words, &["\n", "/[^b]+/"], &[]);
    assert_eq!(show(&grammar, "a\n \ta a\r\n\ra"), "a=1 \n=0 a=1 a=1 \r\n=0 \r=0 a=1");
}

#[test]
fn a_character_bears_all_that_match_it() {
    let grammar = grammar(Chars, &["a", "/[a-zé]/", "\n"], &["/ /"]);
    assert_eq!(show(&grammar, "aé\nb a"), "a=01 é=1 \n=2 b=1 ! ");
    assert_eq!(show(&grammar, "\r\n"), "!\r");
}

#[test]
fn a_partial_match_tells_how_far_a_token_got() {
    let grammar = grammar(Longest, &[r#"/"[^"\n]*"/"#, "true", "try", "tr"], &["/<<.*>>/"]);
    let lexer = Lexer::new(&grammar).unwrap();
    let partial = |text| {
        let it = lexer.partial_match(
            &mut lexer.cache(),
            text,
            Stray { offset: 1, mode: ModeId::MAIN },
        )?;
        Some((it.span.end, it.terminals.iter().map(|it| it.index()).collect(), it.ignored))
    };
    assert_eq!(partial(" \"é b\nc\""), Some((6, vec![0], false)));
    assert_eq!(partial(" tr"), Some((3, vec![1, 2], false)));
    assert_eq!(partial(" trux"), Some((4, vec![1], false)));
    assert_eq!(partial(" << a"), Some((5, vec![], true)));
    assert_eq!(partial(" ?"), None);
}

/// The codes in the header of `lanes.rs`.
#[test]
fn a_lane_that_starts_inside_a_token_recovers_at_its_end() {
    let terminals = ["/[a-z][a-z0-9]*/", "/[0-9]+/", "=", ";"];
    let lexer = Lexer::new(&grammar(Longest, &terminals, &[])).unwrap();
    let (mut cache, text) = (lexer.cache(), "a=1;b=xy23z;c=4;23z;");
    scan(&lexer, &mut cache, text, 100, text.len());
    let classes = cache.classes().to_vec();
    let (rows, start) = cache.table.for_guessing();
    let codes = |lane: &str| -> String {
        let mut cell = start;
        let step = |byte| {
            cell = rows[cell.row()][usize::from(byte)];
            match cell.code() {
                table::Code::INSIDE => '.',
                code => ['n', 'd', 's', 's'][classes[code.class()][0].index()],
            }
        };
        lane.bytes().map(step).collect()
    };
    assert_eq!([codes(&text[..8]), codes(&text[8..16])], [".nsdsns.", "..dnsnsd"]);
}

#[test]
fn maximal_munch_is_linear() {
    let text = "a".repeat(20_000);
    for other in ["if", r"/\bif\b/"] {
        let lexer = Lexer::new(&grammar(Longest, &["a", "/(aa)*b/", other], &[])).unwrap();
        let mut cache = lexer.cache();
        assert_eq!(scan(&lexer, &mut cache, &text, 10, text.len()).0.len(), text.len());
        assert!(cache.walker.work < 100 * text.len(), "{}", cache.walker.work);
    }
}

#[test]
fn a_lattice_of_overlapping_tokens_is_linear() {
    let text = "a".repeat(10_000);
    let lexer = Lexer::new(&grammar(All, &["a", "/a+/"], &[])).unwrap();
    let mut cache = lexer.cache();
    let lattice = lexer.lattice(&mut cache, &text, &Budget::default()).unwrap();
    assert_eq!(lattice.edges.len(), 2 * text.len() - 1);
    assert!(cache.walker.work < 100 * text.len(), "{}", cache.walker.work);
}

#[test]
fn a_lattice_keeps_to_its_budget() {
    let lexer = Lexer::new(&grammar(All, &["a"], &["a"])).unwrap();
    let budget = Budget::new(Limits::new().max_memory(1 << 20));
    let result = lexer.lattice(&mut lexer.cache(), &"a".repeat(2000), &budget);
    assert!(matches!(result, Err(LimitExceeded::Memory { .. })));
}

#[test]
fn a_token_with_a_huge_dfa_can_be_scanned_but_not_spelled_out() {
    let grammar = grammar(Longest, &["/[ab]*a[ab]{30}/"], &[]);
    let text = "ab".repeat(20) + "a";
    assert_eq!(show(&grammar, &text), format!("{text}=0"));
    assert!(matches!(spell_out(&grammar), Err(Problem::Limit(_))));
}

#[test]
fn spelling_out_keeps_ids_names_and_precedence() {
    let mut grammar = grammar(Chars, &["<=", "<", r#"/"[^"]*"/"#], &[]);
    let associativity = Associativity::Left;
    let precedence = Some(Precedence { level: 1, associativity, span: Span::default() });
    grammar.terminals[0].precedence = precedence;
    let spelled = spell_out(&grammar).unwrap();
    let shown: Vec<_> =
        spelled.productions.indices().map(|id| spelled.show_production(id, None)).collect();
    assert_eq!(shown[..4], ["S -> '<='", "S -> '<'", r#"S -> /"[^"]*"/"#, "'<=' -> '<' '='"]);
    assert_eq!(spelled.nonterminals[1].role, Role::Leaf);
    assert_eq!(spelled.precedence_of(&spelled.productions[0]), precedence);
    let terminals: Vec<_> = spelled.terminals.iter().map(Terminal::to_string).collect();
    assert_eq!(spelled.terminals[1].precedence, precedence);
    assert_eq!(terminals, ["'<'", "'<'", "'='", "'\"'", "[^\"]"]);
}
