"""A graph query's grammar, rewritten as ascent rules production by production."""

import re


def as_ascent(path):
    """Rust that defines `AscentProgram` and `LABELS`, from lines such as `<S> ::= "a" <S> "b" | ""`."""
    lines = re.findall(r"(?m)^(<\w+>) *::=(.*)$", path.read_text())
    productions = [
        (left, [word for word in alternative.split() if word != '""'])
        for left, right in lines
        for alternative in right.split("|")
    ]
    relations = numbered(left for left, _ in productions)
    labels = numbered(symbol for _, right in productions for symbol in right if symbol not in relations)

    def atom(symbol, start, end):
        if symbol in labels:
            return f"edge(v{start}, {labels[symbol]}u32, v{end})"
        return f"r{relations[symbol]}(v{start}, v{end})"

    def rule(left, right):
        body = ", ".join(atom(symbol, at, at + 1) for at, symbol in enumerate(right))
        return f"{atom(left, 0, len(right))} <-- {body or 'vertex(v0)'};"

    program = [
        "relation edge(u32, u32, u32);",
        "relation vertex(u32);",
        *(f"relation r{number}(u32, u32);" for number in relations.values()),
        *(rule(left, right) for left, right in productions),
    ]
    return "\n".join([f"const LABELS: &[&str] = &[{', '.join(labels)}];", "ascent::ascent! {", *program, "}\n"])


def numbered(names):
    return {name: number for number, name in enumerate(dict.fromkeys(names))}
