//! Mode `chars`: spelling tokens out changes nothing that precedence decides.

use crate::common::Sandbox;
use crate::support::{count, session};

/// Operators that start alike on different levels, a regex, and words that start like operators.
const GRAMMAR: &str = "
    e -> e '<=' e | e '<' e | e '<<' e | e '-' e | e POWER e | e '->' 'x' | '-' e 'ok' e | 'n'
    POWER = /[*^]{2}/
    %nonassoc '<=' '<'
    %left '<<'
    %left '-'
    %right POWER
";

#[test]
fn characters_have_the_trees_that_tokens_have() {
    let mut sessions =
        ["", "%lexer chars"].map(|mode| session("g.txt", &format!("{GRAMMAR}{mode}")));
    let endings = ["<=n", "<n", "<<n", "-n", "**n", "->x", "--nokn", ""];
    for [first, second, third] in
        (0..512).map(|it| [it / 64, it / 8 % 8, it % 8].map(|it| endings[it]))
    {
        let text = format!("n{first}{second}{third}");
        let [tokens, characters] = sessions.each_mut().map(|it| count(it, &text));
        assert_eq!(characters, tokens, "{text}");
    }
}

#[test]
fn a_character_that_starts_several_operators_is_offered_once() {
    let sandbox = Sandbox::new().with("g", GRAMMAR);
    let offered = sandbox.run(&["complete", "g", "--lexer=chars", "-e", "n"]).ok();
    assert_eq!(offered.lines().filter(|line| line.contains('<')).count(), 1, "{offered}");
    let error = sandbox.run(&["g", "--lexer=chars", "-e", "nn"]).exits(1).stderr;
    assert_eq!(error.matches("'<'").count(), 1, "{error}");
}
