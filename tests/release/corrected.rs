//! The two ways in which output may differ from the release's.
//!
//! - The release gave a repetition's last round the shortest text. So where a grammar splices, an
//!   ambiguous input may have its trees in another order. They must be the same trees.
//! - `check` ends with advice on the ambiguity that it found, in other words than the release.

use crate::Twins;

impl Twins {
    /// Whether two outputs, the release's first, differ in one of these ways alone.
    pub fn is_corrected(&self, options: &str, operands: &[&str], outputs: [&str; 2]) -> bool {
        if options.starts_with("check") {
            // With helpers, the order of the trees and the words for their readings differ too.
            let has_helpers = self.splices(operands[0]);
            let [then, now] = outputs.map(|output| without_advice(output, has_helpers));
            return then == now;
        }
        let prints_trees = options.is_empty() || options.starts_with("--format");
        prints_trees && self.splices(operands[0]) && self.only_reorders(options, operands)
    }

    fn splices(&self, grammar: &str) -> bool {
        self.run("convert --to bnf", &[grammar])[0].stdout.contains("\n%splice ")
    }

    /// Whether the forests are the same, and each input with one tree has it printed as before.
    fn only_reorders(&self, options: &str, operands: &[&str]) -> bool {
        let counts = self.agree("--count", operands).stdout;
        self.agree("--forest", operands);
        // This has a line for each input.
        let view = if options.contains("--recover") { "--recover" } else { "" };
        let [then, now] = self.run(&format!("--format json {view}"), operands).map(|it| it.stdout);
        let lines = then.lines().zip(now.lines()).zip(counts.lines());
        let may_differ = |count: &str| count != "1" && (count != "0" || !view.is_empty());
        let has_reason =
            then != now || (options.contains("--all") && counts.lines().any(may_differ));
        has_reason
            && then.lines().count() == now.lines().count()
            && lines.into_iter().all(|((then, now), count)| then == now || may_differ(count))
    }
}

/// The output of `check` without the hints of its last message; or with `whole`, up to the
/// ambiguous sentence.
fn without_advice(output: &str, whole: bool) -> String {
    let Some((before, cause)) = output.split_once("\nsentence:") else { return output.into() };
    if whole {
        return before.rsplit_once("\n\n").expect("the trees follow a blank line").0.into();
    }
    let kept = cause.lines().filter(|line| !line.starts_with("  = help: "));
    before.to_owned() + &Vec::from_iter(kept).join("\n")
}

#[test]
fn the_release_has_the_same_trees_in_another_order() {
    let Some(twins) = Twins::new() else { return };
    twins.files.write("g.txt", "s -> w* 'b'?\nw -> 'a'+\n");
    twins.agree_on_parsing(&["g.txt"], &["aaa", "ab", "aaaab", "aa?a"]);
    twins.agree_on_tools(&["g.txt"]);
    let listed = twins.run("--format sexp --all g.txt -e aaaa", &[]);
    let [mut then, mut now] = listed.each_ref().map(|run| Vec::from_iter(run.stdout.lines()));
    assert_eq!(now[0], r#"(s (w "a" "a" "a" "a"))"#);
    assert_ne!(then[0], now[0]);
    then.sort_unstable();
    now.sort_unstable();
    assert_eq!(then, now);
}
