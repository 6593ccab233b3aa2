//! The page in Chromium, by mouse and keyboard. One browser serves all, as it is slow to start.

use crate::browser::Browser;
use crate::common::has_program;
use crate::{MARKUP_GRAMMAR, MARKUP_INPUT, SUMS, page};

#[test]
fn the_page_works_in_chromium() {
    if !has_program("chromium") {
        return;
    }
    let browser = &mut Browser::start();
    browser.open(&page(SUMS, "a+a*a", &[], 0));
    keys_and_slider_step_through_the_rounds(browser);
    a_click_shows_the_proof(browser);
    readings_take_turns(browser);
    a_production_lights_its_clauses(browser);
    the_theme_follows_the_system_and_the_button(browser);
    what_magic_saves_is_marked_in_every_view(browser);
    a_rejection_shows_how_far_it_got(browser);
    markup_stays_text(browser);
    odd_runs_fit_a_narrow_screen(browser);
}

fn keys_and_slider_step_through_the_rounds(browser: &mut Browser) {
    let arcs = "#naive .tag title";
    assert_eq!(browser.texts("#verdict"), ["Accepted · 2 trees"]);
    browser.press(&["n", "Home"]);
    assert!(browser.texts("#magic, .tag").is_empty());
    let mut rounds = Vec::new();
    for _ in 0..3 {
        browser.press(&["ArrowRight"]);
        let fresh = format!(
            "[...document.querySelectorAll('{arcs}')].filter((it) => it.closest('.fresh'))"
        );
        rounds.push(browser.value(&format!("{fresh}.map((it) => it.textContent).join(' ')")));
    }
    assert_eq!(rounds, ["e(0,1) e(2,3) e(4,5)", "e(0,3) e(2,5)", "e(0,5)"]);
    browser.click("#back");
    assert_eq!(browser.texts("#naive .fresh-facts .fact"), ["e(0,3)", "e(2,5)"]);

    browser.press(&["m", "End"]);
    browser.click("#slider");
    let share = browser.value("slider.value / slider.max").as_f64().unwrap();
    assert!((0.4..0.6).contains(&share), "{share}");

    browser.press(&["n", "End", "ArrowLeft", " "]);
    assert_eq!(browser.texts("#play"), ["Pause"]);
    browser.value(
        "new Promise((done) => setInterval(() => play.textContent === 'Play' && done(), 50))",
    );
    assert_eq!(browser.texts("#naive .fresh-facts .fact"), ["e(0,5)"]);
    browser.press(&["b"]);
}

fn a_click_shows_the_proof(browser: &mut Browser) {
    browser.click("#naive .tag:nth-last-child(2)");
    assert_eq!(browser.texts("#proof h2"), ["Why e(2,5)"]);
    let steps = ["tok(2,'a')", "tok(3,'*')", "tok(4,'a')", "e(2,3)", "e(4,5)", "e(2,5)"];
    assert_eq!(browser.texts("#proof td:nth-child(2)"), steps);
    assert_eq!(browser.texts("#proof tr:last-child td:nth-child(4)"), ["4, 2, 5"]);
    assert_eq!(browser.texts("#productions .lit"), ["E → E '*' E"]);
    browser.click("#proof td .fact");
    assert_eq!(browser.texts("#proof h2"), ["Why e(2,3)"]);
    browser.press(&["Escape"]);
    assert!(browser.texts("#proof").is_empty());

    browser.value("document.querySelector('#magic .tag').focus()");
    browser.press(&["Enter"]);
    assert!(browser.texts("#proof td:nth-child(2)").contains(&"want_e(0)".into()));
    browser.click("#close");
    assert!(browser.texts("#proof").is_empty());
}

fn readings_take_turns(browser: &mut Browser) {
    let drawing = "document.querySelector('#tree').innerHTML";
    let first = browser.value(drawing);
    browser.click("#later");
    assert_eq!(browser.texts("#reading"), ["Reading 2 of 2"]);
    assert_ne!(browser.value(drawing), first);
    browser.press(&["]"]);
    assert_eq!(browser.value(drawing), first);
}

fn a_production_lights_its_clauses(browser: &mut Browser) {
    browser.click("#productions button:nth-child(2)");
    assert_eq!(browser.texts("#clauses .lit"), ["e(I,J) :- e(I,K), tok(K,'+'), e(K+1,J)."]);
    let items = ["% E -> . E '+' E", "% E -> E . '+' E", "% E -> E '+' . E", "% E -> E '+' E ."];
    assert_eq!(browser.texts("#rewritten .lit .comment"), items);
    assert!(browser.texts("#rewritten .lit")[0].contains("tok(I,'a')"));
    browser.click("#lookahead");
    assert!(browser.texts("#rewritten .lit")[0].ends_with("e_2_0(I,I) :- want_e(I)."));
}

fn the_theme_follows_the_system_and_the_button(browser: &mut Browser) {
    let paper = "getComputedStyle(document.body).backgroundColor";
    browser.prefer("light");
    let light = browser.value(paper);
    browser.prefer("dark");
    assert_ne!(browser.value(paper), light);
    browser.click("#theme");
    assert_eq!(browser.value(paper), light);
}

fn what_magic_saves_is_marked_in_every_view(browser: &mut Browser) {
    browser.open(&page("E -> E + id | id", "id+id+id", &["--textbook"], 0));
    for (view, facts) in [("arcs", ".tag"), ("triangle", ".cell .fact")] {
        browser.click(&format!("#views [value={view}]"));
        let mut count = |side, worth| browser.texts(&format!("#{side} {facts}.{worth}")).len();
        assert_eq!([count("naive", "useful"), count("naive", "useless")], [3, 3]);
        assert_eq!([count("magic", "useful"), count("magic", "useless")], [3, 0]);
    }
    browser.press(&["3"]);
    assert_eq!(browser.texts("#naive .set .useless").len(), 3);
    assert_eq!(browser.texts("#magic .set:last-child .useless"), ["E → E • '+' 'id'from 0"]);
    assert!(browser.texts("#counts .figure").contains(&"6, 3 in no parse".into()));
    assert!(!browser.texts("#timings .bar span").is_empty());
}

fn a_rejection_shows_how_far_it_got(browser: &mut Browser) {
    browser.open(&page(SUMS, "a+a*+a", &[], 1));
    assert_eq!(browser.texts("#rejection b"), ["The parse got through 4 of 6 tokens."]);
    assert!(browser.texts("#rejection pre")[0].starts_with("in.txt:1:5: error: unexpected '+'"));
    assert_eq!(browser.texts("#magic .misfit"), ["+"]);
    assert!(browser.texts("#trees").is_empty());
}

fn markup_stays_text(browser: &mut Browser) {
    browser.open(&page(MARKUP_GRAMMAR, MARKUP_INPUT, &[], 0));
    assert_eq!(browser.texts("h1"), [MARKUP_INPUT]);
    assert_eq!(browser.texts("#naive .token")[0], "</script>");
    assert_eq!(browser.texts("#productions button"), ["script → '</script>' TEXT '{{data}}'"]);
    browser.click("#naive .tag");
    assert_eq!(browser.texts("#proof td:nth-child(2)")[0], "tok(0,'</script>')");
    assert_eq!(browser.value("[document.scripts.length, document.images.length].join()"), "2,0");
}

fn odd_runs_fit_a_narrow_screen(browser: &mut Browser) {
    browser.resize(360, 700);
    let long = "a+".repeat(60) + "a";
    for (grammar, input, flags, code) in [
        ("S -> S S | ε", "", &[][..], 0),
        ("S -> S", "", &[], 1),
        (SUMS, "a+?", &[], 1),
        ("S -> 'a' S | 'ab' | 'b'", "aab", &["--lexer", "all"], 0),
        ("E -> E + E | a\n%left +", &long, &[], 0),
    ] {
        browser.open(&page(grammar, input, flags, code));
        for key in ["2", "f", "3", "ArrowLeft", "1", "l", "]"] {
            browser.press(&[key]);
            let overflow = "document.documentElement.scrollWidth > innerWidth";
            assert_eq!(browser.value(overflow), false, "{grammar} after {key}");
            assert!(!browser.texts("main")[0].contains("undefined"), "{grammar} after {key}");
        }
    }
    assert!(browser.texts("#notes li")[0].contains("first 40 of 121 tokens"));
    assert_eq!(browser.texts("#tree-caption"), [" The tree is cut at each “…”."]);
}
