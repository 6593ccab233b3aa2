"""Plain grammars, rewritten for the peers so that all parse by the same productions."""

import re
from dataclasses import dataclass

from . import BENCHES

# flex's spelling of the token definitions in grammars/json.txt.
FLEX_TOKENS = {
    "STRING": r'\"([^"\\\x00-\x1f]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*\"',
    "NUMBER": r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?",
}


@dataclass
class Grammar:
    """Pairs of a left side and a list of symbols. Literals keep their quotes."""

    productions: list

    @staticmethod
    def read(path):
        """Reads rules of one line each, without EBNF. All other lines are passed over."""
        productions = []
        for left, right in re.findall(r"(?m)^(\w+) *->(.*)$", path.read_text()):
            productions.append((left, []))
            for word in right.split():
                if word == "|":
                    productions.append((left, []))
                elif word != "ε":
                    productions[-1][1].append(word)
        return Grammar(productions)

    def terminals(self):
        """Bison's name for each terminal. A single character stands for itself."""
        defined = {left for left, _ in self.productions}
        used = dict.fromkeys(symbol for _, right in self.productions for symbol in right)
        terminals = (symbol for symbol in used if symbol not in defined)
        return {it: it if is_character(it) else f"T{number}" for number, it in enumerate(terminals)}

    def dialects(self, count):
        """A larger grammar: `count` renamed copies, each behind a keyword of its own."""
        terminals, start = self.terminals(), self.productions[0][0]
        productions = [("dialect", [f"'dialect{n}'", f"{start}_{n}"]) for n in range(count)]
        for n in range(count):
            for left, right in self.productions:
                renamed = [symbol if symbol in terminals else f"{symbol}_{n}" for symbol in right]
                productions.append((f"{left}_{n}", renamed))
        return Grammar(productions)

    def as_words(self):
        """One production a line, for the peers that read a grammar at run time."""
        lines = (" ".join(word.strip("'") for word in [left, *right]) for left, right in self.productions)
        return "\n".join(lines) + "\n"

    def as_bison(self, glr=False, ambiguous=False):
        """A parser that builds a node for each reduction. Of two readings it keeps the first."""
        terminals = self.terminals()
        declarations = ["%token " + " ".join(terminals.values())]
        if glr:
            declarations.append("%glr-parser")
        if ambiguous:
            declarations.append("%code { static YYSTYPE first(YYSTYPE a, YYSTYPE b) { return a; } }")
        rules = []
        for number, (left, right) in enumerate(self.productions, 1):
            symbols = " ".join(terminals.get(symbol, symbol) for symbol in right) or "%empty"
            children = ", ".join(f"${at + 1}" for at in range(len(right))) or "0"
            action = f"{{ $$ = node({number}, {len(right)}, (uint32_t[]){{{children}}}); }}"
            rules.append(f"{left}: {symbols} {'%merge <first> ' * ambiguous}{action};")
        return fill("parser.y.in", DECLARATIONS=declarations, PRODUCTIONS=rules)

    def as_flex(self):
        def pattern(symbol):
            return FLEX_TOKENS.get(symbol) or '"' + symbol.strip("'") + '"'

        terminals = self.terminals()
        characters = "".join("\\" * (not it[1].isalnum()) + it[1] for it in terminals if is_character(it))
        rules = [f"[{characters}] return yytext[0];"]
        rules += [f"{pattern(it)} return {name};" for it, name in terminals.items() if not is_character(it)]
        return fill("lexer.l.in", TERMINALS=rules)


def is_character(symbol):
    return len(symbol) == 3 and symbol[0] == "'"


def fill(template, **parts):
    text = (BENCHES / "peers" / "bison" / template).read_text()
    for name, lines in parts.items():
        text = text.replace(f"@{name}@", "\n".join(lines))
    return text
