"""Seeded inputs. Each function gives the path of a file, which is written on first use."""

import functools
import hashlib
import os
import re
from pathlib import Path
from random import Random

from . import BENCHES, WORK
from .bnf import Grammar
from .json_text import JsonWriter
from .model import Missing

SEED = 3
CALL_SITES = 400


@functools.cache
def folder():
    """Named after the generators' code, so that a change to it makes new inputs."""
    modules = ("inputs.py", "json_text.py", "bnf.py")
    code = b"".join((BENCHES / "harness" / module).read_bytes() for module in modules)
    return WORK / f"inputs-{hashlib.sha256(code).hexdigest()[:8]}"


def generated(name):
    """Saves the text that a function returns, under `name` formatted with its arguments."""

    def decorate(generate):
        @functools.wraps(generate)
        def path_of(*args):
            if missing := next((arg for arg in args if isinstance(arg, Missing)), None):
                return missing
            path = folder() / name.format(*(getattr(arg, "name", arg) for arg in args))
            # What is made from another file is cheap, and that file may have changed.
            if not path.exists() or any(isinstance(arg, Path) for arg in args):
                path.parent.mkdir(parents=True, exist_ok=True)
                partial = folder() / "partial"
                partial.write_text(generate(*args), encoding="utf-8")
                partial.replace(path)
            return path

        return path_of

    return decorate


def corpus(name):
    """A file of the outside test sets."""
    root = os.environ.get("DLPARSE_CORPUS")
    return Path(root, name).resolve() if root else Missing("DLPARSE_CORPUS is unset")


def table(path):
    """The rows of a corpus file of tab-separated values."""
    return [] if isinstance(path, Missing) else [line.split("\t") for line in path.read_text().splitlines()]


@generated("{}.json")
def json(size):
    return JsonWriter(SEED).document(size)


@generated("{}-errors.json")
def json_with_errors(size):
    """The comma is gone from the end of one line in every fifty or so."""
    random = Random(SEED)
    return re.sub(",\n", lambda _: "\n" if random.random() < 0.02 else ",\n", json(size).read_text())


@generated("{}-unsigned.json")
def json_without_plus(size):
    """The same values, with `1e05` for `1e+5`, which tree-sitter's JSON grammar rejects."""
    return re.sub(r"(?<=\d[eE])\+", "0", json(size).read_text())


@generated("{}.toml")
def toml(size):
    writer = JsonWriter(SEED)

    def value(depth):
        kind = writer.random()
        if depth < 2 and kind < 0.12:
            comma = writer.choice([", ", ",\n    "] if depth == 0 else [", "])
            return "[ " + comma.join(writer.some(6, lambda: value(depth + 1))) + " ]"
        if depth < 2 and kind < 0.18:
            return "{ " + ", ".join(pairs(3, depth + 1)) + " }"
        if kind < 0.6:
            return '"' + " ".join(writer.some(6, writer.word)) + '"'
        return writer.number() if kind < 0.85 else writer.choice(["true", "false", writer.timestamp()])

    def pairs(most, depth):
        return [f"{key} = {value(depth)}" for key in dict.fromkeys(writer.some(most, writer.key))]

    def comment():
        return "  # " + " ".join(writer.some(8, writer.word)) if writer.random() < 0.15 else ""

    tables, length = [], 0
    while length < size:
        lines = [f"[{writer.word()}.t{len(tables)}]", *pairs(10, 0)]
        tables.append("".join(line + comment() + "\n" for line in lines))
        length += len(tables[-1]) + 1
    return "\n".join(tables)


@generated("spoiled-{}")
def spoiled(path):
    """The first lines of a JSON or C input, and then a token that cannot follow them."""
    return "\n".join(path.read_text().split("\n", 20)[:20]) + "\n] }\n:\n"


@generated("{}{}.txt")
def letters(count, ending):
    """`count` tokens, all `a` but for the ending."""
    return " ".join("a" * (count - len(ending)) + ending) + "\n"


@generated("expression-{}.txt")
def expression(tokens):
    operators = Random(SEED).choices("+*^", weights=(5, 4, 1), k=tokens // 2)
    return "n" + "".join(f" {operator} n" for operator in operators) + "\n"


@generated("{}.words")
def grammar_as_words(path):
    return Grammar.read(path).as_words()


@generated("{}-{}.y")
def bison_dialects(path, count):
    grammar = Grammar.read(path)
    return (grammar.dialects(count) if count > 1 else grammar).as_bison()


@generated("sentences-{}")
def sentences(answers):
    return "".join(sentence + "\n" for _, sentence in table(answers))


@functools.cache
def english_like(count):
    """Productions in the manner of a treebank: a third for words, the rest for phrases."""
    random = Random(SEED)
    phrases, tags = [f"P{n}" for n in range(count // 30)], [f"T{n}" for n in range(60)]
    productions = {(tags[n % len(tags)], (f'"w{n}"',)): None for n in range(count // 3)}
    productions |= {(phrase, tuple(random.sample(tags, 2))): None for phrase in phrases}
    while len(productions) < count:
        right = (random.choice(random.choice([phrases, tags])) for _ in range(random.randint(2, 4)))
        productions[random.choice(phrases), tuple(right)] = None
    return list(productions)


@generated("large-{}.cfg")
def large_grammar(count):
    return "%start P0\n" + "".join(f"{left} -> {' '.join(right)}\n" for left, right in english_like(count))


@generated("large-{}.txt")
def large_grammar_sentence(count):
    """A sentence of 20 to 30 words."""
    random, alternatives = Random(SEED), {}
    for left, right in english_like(count):
        alternatives.setdefault(left, []).append(right)

    def derive(symbol, depth):
        if symbol not in alternatives:
            return [symbol.strip('"')]
        choices = alternatives[symbol]
        right = choices[0] if depth > 4 and symbol.startswith("P") else random.choice(choices)
        return [word for part in right for word in derive(part, depth + 1)]

    while not 20 <= len(words := derive("P0", 0)) <= 30:
        pass
    return " ".join(words) + "\n"


@generated("random-{}/edge.facts")
def random_edges(vertices):
    """Twice as many edges as vertices, so that about two pairs in three are joined."""
    random = Random(SEED)
    edges = {(random.randrange(vertices), random.randrange(vertices)) for _ in range(2 * vertices)}
    return "".join(f"{source}\t{target}\n" for source, target in sorted(edges))


@generated("tree-{}/edge.facts")
def tree_edges(levels):
    """A full binary tree, in which the children of `n` are `2n` and `2n + 1`."""
    return "".join(f"{child // 2}\t{child}\n" for child in range(2, 2**levels))


@generated("value-flow.txt")
def value_flow_grammar():
    calls = "".join(f"B -> 'call_{site}' A 'ret_{site}'\n" for site in range(CALL_SITES))
    return "A -> A B | ε\nB -> 'a'\n" + calls


@generated("value-flow-{}.edges")
def value_flow_graph(edges):
    """Functions of 40 values each, which flow mostly forward and through calls to earlier ones."""
    random, lines, values = Random(SEED), [], 40
    while len(lines) < edges:
        function = len(lines) // 60
        first = function * values
        for _ in range(52):
            source = random.randrange(values)
            target = (source + random.randint(-2, 8)) % values
            lines.append(f"{first + source} a {first + target}\n")
        for _ in range(4):
            callee = int(function * random.random() ** 2) * values
            site, argument = random.randrange(CALL_SITES), first + random.randrange(values - 1)
            lines.append(f"{argument} call_{site} {callee + random.randrange(3)}\n")
            lines.append(f"{callee + values - 1 - random.randrange(3)} ret_{site} {argument + 1}\n")
    return "".join(lines)
