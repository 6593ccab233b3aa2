"""The rows that parse text. Each function takes the `Bench` and gives a `Row`."""

import json
import math
import re
from functools import partial

from . import inputs, peers
from .bench import gearley, grammar, in_bytes, in_tokens, marpa, number, tenfold, tokens_only
from .model import Contender, Row, Target

JSON = grammar("json.txt")
DENSE = grammar("dense.txt")
MODES = {"recognise": "recognise", "tree": "with tree"}


def json_row(mode, bench):
    size = bench.size(10_000_000)
    path, title = inputs.json(size), f"JSON, {in_bytes(size)}, {MODES[mode]}"
    unsigned = inputs.json_without_plus(size)
    contenders = [
        Contender("Bison LALR", [peers.bison(JSON), mode, path]),
        bench.parse(mode, "dlparse", JSON, path),
        Contender("Bison GLR", [peers.bison(JSON, glr=True), mode, path]),
        gearley(mode, JSON, "json", path),
        marpa(mode, JSON, "json", path),
    ]
    targets = [Target(f"{title}, against Bison", "dlparse", "Bison LALR", at_most=1)]
    if mode == "tree":
        # These shape their trees in their own ways, so they report the length of the outer array.
        expected = {"elements": len(json.loads(path.read_text()))}
        others = {
            "pest": [peers.rust("pest_json", "pest"), path],
            "tree-sitter": [peers.rust("tree_sitter_json", "tree-sitter"), unsigned],
            "Lark LALR": [peers.python("lark"), peers.PEERS / "python" / "lark_json.py", path],
            "nearley": [peers.node(), "--max-old-space-size=6000", peers.nearley(), path],
        }
        contenders += [Contender(name, words, expected=expected) for name, words in others.items()]
        targets.append(Target(f"{title}, against Bison", "dlparse", "Bison LALR", at_most=1.5, metric="memory"))
    return Row(title, contenders, targets, spoiled=dict.fromkeys([path, unsigned], inputs.spoiled(path)))


def c_row(mode, bench):
    lalr = inputs.corpus("c/lalr.bnf"), inputs.corpus("c/lalr.tokens")
    ambiguous = inputs.corpus("c/ambiguous.bnf"), inputs.corpus("c/ambiguous.tokens")
    title = f"C, 76,000 tokens, {MODES[mode]}"
    glr = peers.bison(ambiguous[0], glr=True, ambiguous=True)
    contenders = [
        Contender("Bison LALR", [peers.bison(lalr[0]), mode, lalr[1]]),
        bench.parse(mode, "dlparse", *lalr),
        gearley(mode, lalr[0], "words", lalr[1]),
        marpa(mode, lalr[0], "words", lalr[1]),
        bench.parse(mode, "dlparse, ambiguous grammar", *ambiguous),
        Contender("Bison GLR, ambiguous grammar", [glr, mode, ambiguous[1]], answers=lambda _: {}),
        gearley(mode, ambiguous[0], "words", ambiguous[1], "gearley, ambiguous grammar"),
        marpa(mode, ambiguous[0], "words", ambiguous[1], "Marpa, ambiguous grammar"),
    ]
    if mode == "tree":
        contenders[4].answers = tokens_only
    targets = [
        Target(f"{title}, against Bison", "dlparse", "Bison LALR", at_most=1),
        Target(f"{title}, ambiguous grammar, against Bison on the LALR one", contenders[4].name, "Bison LALR", at_most=1.5),
    ]
    return Row(title, contenders, targets, spoiled={path: inputs.spoiled(path) for _, path in (lalr, ambiguous)})


def dense(bench):
    count = 300 if bench.quick else 1000
    path, title = inputs.letters(count, ""), f"`S -> S S | a`, {in_tokens(count)}"
    every_span = {"facts": count * (count + 1) // 2}
    binary_tree = {"nodes": 2 * count - 1, "tokens": count}
    contenders = [
        Contender("ascent", [peers.rust("ascent_datalog", "ascent"), "dense", path], expected=every_span),
        Contender("datafrog", [peers.rust("datafrog_datalog", "datafrog"), "dense", path], expected=every_span),
        gearley("recognise", DENSE, "words", path),
        marpa("recognise", DENSE, "words", path),
    ]
    targets = []
    for strategy in ("--naive", "--magic"):
        name = f"dlparse {strategy}"
        contenders.append(bench.recognise(name, strategy, DENSE, path))
        contenders.append(bench.tree(f"{name}, one tree", strategy, DENSE, path, expected=binary_tree))
        targets.append(Target(f"{title}, `{strategy}`, against ascent", name, "ascent", speedup=100))
        targets.append(Target(f"{title}, `{strategy}`, one tree against none", f"{name}, one tree", name, at_most=2))
    return Row(title, contenders, targets)


def dense_growth(bench):
    counts, contenders, targets = [bench.size(n) for n in (1000, 2000, 4000, 8000)], [], []
    for strategy in ("--naive", "--magic"):
        runs = [bench.recognise(f"{strategy}, {in_tokens(n)}", strategy, DENSE, inputs.letters(n, "")) for n in counts]
        label = f"`S -> S S | a`, `{strategy}`: {in_tokens(counts[-1])} against {counts[0]:,} (cubic is 512)"
        targets.append(Target(label, runs[-1].name, runs[0].name, at_most=8**3))
        contenders += runs
    return Row("`S -> S S | a` as the input grows", contenders, targets, same_work=False)


def dense_count(bench):
    count = 150 if bench.quick else 400
    path, title = inputs.letters(count, ""), f"`S -> S S | a`, {in_tokens(count)}, `--count`"
    catalan = {"trees": math.comb(2 * (count - 1), count - 1) // count}
    contenders = [
        marpa("tree", DENSE, "words", path, "Marpa, forest only"),
        Contender("dlparse", bench.dlparse("--count", DENSE, path), number("trees"), catalan),
    ]
    targets = [
        Target(f"{title}, against Marpa's forest", "dlparse", "Marpa, forest only", speedup=1),
        Target(title, "dlparse", at_most=100e6, metric="memory"),
    ]
    return Row(title, contenders, targets)


def right_recursion(file, title, ending, bench):
    def contender(name, count):
        return bench.tree(name, grammar(file), inputs.letters(count, ending), expected={"tokens": count})

    return tenfold(f"{title}, with tree", bench.size(1_000_000), in_tokens, contender)


def precedence(bench):
    count = bench.size(1_000_000)
    path, title = inputs.expression(count), f"An expression of {in_tokens(count)}, with tree"
    contenders = [
        bench.tree(name, grammar(file), path, answers=tokens_only, expected={"tokens": count + 1})
        for name, file in (("in layers", "layers.txt"), ("with %left", "operators.txt"))
    ]
    return Row(title, contenders, [Target(f"{title}, `%left` against layers", "with %left", "in layers", at_most=2)])


def precedence_growth(bench):
    def contender(name, count):
        return bench.tree(name, grammar("operators.txt"), inputs.expression(count), expected={"tokens": count + 1})

    return tenfold("An expression under `%left`", bench.size(1_000_000), in_tokens, contender, memory_too=True)


def linear(title, size, grammar_path, make_input, *options, **details):
    """A row that parses a file to a tree, and one of a tenth the size."""

    def row(bench):
        def contender(name, size):
            return bench.tree(name, *options, grammar_path, make_input(size), **details)

        return tenfold(title, bench.size(size), in_bytes, contender)

    return row


def start_up(bench):
    title = "A small grammar and input"
    contenders = [
        Contender("an empty Rust program", [peers.rust("empty")]),
        Contender("dlparse, an expression", bench.dlparse(grammar("layers.txt"), inputs.expression(10))),
        Contender("dlparse, JSON", bench.dlparse(JSON, inputs.json(100))),
    ]
    targets = [
        Target(f"Start-up: {ours.name.split(', ')[1]}, against an empty Rust program", ours.name, contenders[0].name, at_most=5)
        for ours in contenders[1:]
    ]
    return Row(title, contenders, targets)


def strategies(bench):
    """The same clauses, bottom-up and by magic sets, on each kind of engine."""
    largest = {
        ("--naive", "general"): 4096,
        ("--naive", "auto"): 16_384,
        ("--magic", "general"): 65_536,
        ("--magic", "auto"): 1_048_576,
    }
    contenders = []
    for (strategy, engine), most in largest.items():
        line = f"{strategy[2:]}, {'tuned' if engine == 'auto' else engine} engine"
        for count in (4**power for power in range(2, 11) if 4**power <= bench.size(most)):
            arguments = strategy, "--engine", engine, grammar("layers.txt"), inputs.expression(count)
            name = f"{line}, {in_tokens(count)}"
            contenders.append(bench.recognise(name, *arguments, point=(line, count), may_refuse=True))
    return Row("Naive against magic as an expression grows", contenders, same_work=False)


def atis(bench):
    cfg, answers = inputs.corpus("atis/atis.cfg"), inputs.corpus("atis/expected.tsv")
    path, title = inputs.sentences(answers), "ATIS, 5,517 productions, 98 sentences"
    trees = [int(count) for count, _ in inputs.table(answers)]
    expected = {"accepted": sum(map(bool, trees))}

    def counts(output):
        found = list(map(int, output.split()))
        return {"trees": found, "accepted": sum(map(bool, found))}

    count = bench.dlparse("--lines", "--count", cfg, path)
    nltk = [peers.python("nltk"), peers.PEERS / "python" / "nltk_charts.py", cfg, path]
    contenders = [
        Contender("NLTK, left-corner charts", nltk, expected=expected),
        bench.recognise("dlparse, charts", "--lines", cfg, path, answers=counts, check=count, exit_code=1),
        Contender("dlparse --count", count, counts, expected | {"trees": trees}, exit_code=1),
    ]
    return Row(title, contenders, [Target(f"{title}, against NLTK", contenders[1].name, contenders[0].name, speedup=50)])


def large_grammar(bench):
    count = bench.size(30_000)
    title = f"Loading {count:,} productions and parsing a sentence"
    ours = bench.tree("dlparse", inputs.large_grammar(count), inputs.large_grammar_sentence(count))
    return Row(title, [ours], [Target(title, "dlparse", at_most=1)])


def lalr_tables(bench):
    c = inputs.corpus("c/lalr.bnf")
    grammars = {"C": inputs.bison_dialects(c, 1), "twelve dialects of C": inputs.bison_dialects(c, 12)}
    grammars |= {path.name: path for path in bench.bison_grammars}
    bison, contenders, targets = peers.tool("bison"), [], []
    # Bison's report has a heading for each state.
    report = 'cd "$(mktemp -d)" && bison -Wnone -v -o p.c "$0" && grep -c "^State [0-9]*$" p.output; rm -r "$PWD"'
    for name, path in grammars.items():
        key, theirs, ours = f"states of {name}", f"Bison, {name}", f"dlparse, {name}"

        def first_number(output, key=key):
            return {key: int(re.match(r"\d+", output)[0])}

        contenders += [
            Contender(theirs, [bison, "-Wnone", "-fsyntax-only", path], first_number, check=["/bin/sh", "-c", report, path]),
            Contender(ours, bench.dlparse("table", "--algorithm", "lalr", "-q", path), first_number),
        ]
        targets.append(Target(f"LALR(1) table of {name}, against Bison", ours, theirs, at_most=1))
    return Row("Building LALR(1) tables", contenders, targets)


ROWS = {
    "json-recognise": partial(json_row, "recognise"),
    "json-tree": partial(json_row, "tree"),
    "c-recognise": partial(c_row, "recognise"),
    "c-tree": partial(c_row, "tree"),
    "start-up": start_up,
    "strategies": strategies,
    "dense": dense,
    "dense-growth": dense_growth,
    "dense-count": dense_count,
    "right": partial(right_recursion, "right.txt", "`S -> a S | a`", ""),
    "right-hidden": partial(right_recursion, "right-hidden.txt", "`S -> A a a b`, `A -> a A | ε`", "b"),
    "precedence": precedence,
    "precedence-growth": precedence_growth,
    "linear-json": linear("JSON, with tree", 10_000_000, JSON, inputs.json),
    "linear-all": linear("JSON, `--lexer all`", 10_000_000, JSON, inputs.json, "--lexer", "all"),
    "linear-chars": linear("JSON, `--lexer chars`", 1_000_000, grammar("json-chars.txt"), inputs.json),
    "linear-recover": linear(
        "JSON with one line-end comma in 50 dropped, `--recover`", 10_000_000, JSON, inputs.json_with_errors, "--recover", exit_code=1
    ),
    "linear-abnf-json": linear("JSON under RFC 8259's ABNF", 1_000_000, inputs.corpus("rfc/rfc8259-json.abnf"), inputs.json),
    "linear-abnf-toml": linear("TOML under its ABNF", 1_000_000, inputs.corpus("toml/toml-1.0.0.abnf"), inputs.toml),
    "atis": atis,
    "large-grammar": large_grammar,
    "lalr-tables": lalr_tables,
}
