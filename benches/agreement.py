#!/usr/bin/env python3
"""Holds the grammars in examples/languages to the real compilers: `ast.parse` and `luac5.4 -p`.

Each file that the compiler takes must have exactly one tree, and in Python as many functions and
classes as `ast` finds. Then one token is deleted from files drawn at random, and the verdicts must
agree. Otherwise the exit code is 1. Needs Python 3.11, and Debian's lua5.4, nmap-common and
lua-penlight.
"""

import argparse
import ast
import io
import re
import subprocess
import sys
import tempfile
import tokenize
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from random import Random

sys.dont_write_bytecode = True

from harness import WORK, peers, sources

# A longer file takes longer to judge, and a deletion is no harder to find in it.
LONGEST_TO_SPOIL = 20_000
LUA_TOKEN = re.compile(
    r"""(?P<comment> --\[(?P<a>=*)\[.*?\](?P=a)\] | --[^\n]* )
      | \[(?P<b>=*)\[.*?\](?P=b)\] | "(?:[^"\\]|\\.)*" | '(?:[^'\\]|\\.)*'
      | \.?\d(?:[eEpP][+-]|[\w.])* | \w+ | \.{2,3} | [<>=~]= | << | >> | // | :: | \S""",
    re.VERBOSE | re.DOTALL,
)

Span = tuple[int, int]


@dataclass(frozen=True)
class Language:
    name: str
    files: Callable[[], list[Path]]
    # The compiler's message, if it rejects the source.
    error: Callable[[bytes], str | None]
    tokens: Callable[[str], Iterator[Span]]


def python_tokens(text: str) -> Iterator[Span]:
    """Those with text of their own, the ends of statements among them."""
    starts = [0, 0, *accumulate(map(len, io.StringIO(text)))]
    kinds = tokenize.NAME, tokenize.NUMBER, tokenize.STRING, tokenize.OP, tokenize.NEWLINE
    for token in tokenize.generate_tokens(io.StringIO(text).readline):
        if token.type in kinds and token.string:
            yield starts[token.start[0]] + token.start[1], starts[token.end[0]] + token.end[1]


def lua_tokens(text: str) -> Iterator[Span]:
    return (match.span() for match in LUA_TOKEN.finditer(text) if not match["comment"])


LANGUAGES = {
    "python": Language("python", sources.python_files, sources.python_error, python_tokens),
    "lua": Language("lua", sources.lua_files, sources.lua_error, lua_tokens),
}


@dataclass(frozen=True)
class Comparison:
    binary: str
    language: Language
    # Takes every nth file.
    step: int

    def dlparse(self, files: list[Path], *options: str) -> list[str]:
        """The line that is printed for each file."""
        grammar = sources.GRAMMARS / f"{self.language.name}.txt"
        command = [self.binary, *options, str(grammar), *map(str, files)]
        run = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
        lines = [line for line in run.stdout.split("\n") if line and not line.startswith("# ")]
        if run.returncode > 1 or len(lines) != len(files):
            sys.exit(f"dlparse failed with exit {run.returncode}: {run.stderr[-2000:]}")
        return lines

    def trees(self, files: list[Path]) -> list[str]:
        return [line.split()[0] for line in self.dlparse(files, "--count")]

    def valid_files(self) -> list[Path]:
        files = self.language.files()[:: self.step]
        return [path for path in files if self.language.error(path.read_bytes()) is None]

    def whole_files(self, files: list[Path]) -> bool:
        """Whether each has the one tree that it should."""
        wrong = {path: trees for path, trees in zip(files, self.trees(files), strict=True) if trees != "1"}
        size = sum(path.stat().st_size for path in files)
        print(f"{self.language.name}: {len(files) - len(wrong)} of {len(files)} files ({size:,} bytes) have one tree")
        for path, trees in wrong.items():
            print(f"  {path}: {trees} trees")
        return not wrong and (self.language.name != "python" or self.definitions(files))

    def definitions(self, files: list[Path]) -> bool:
        """Whether each file has as many functions and classes as `ast` finds."""
        kinds = {ast.FunctionDef: "function", ast.AsyncFunctionDef: "function", ast.ClassDef: "class"}
        # A string is matched too, so that nothing in it counts.
        node = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"|\((function|class) ')
        total, agree = Counter[str](), True
        for path, tree in zip(files, self.dlparse(files, "--ast", "--format=sexp"), strict=True):
            ours = Counter(filter(None, node.findall(tree)))
            nodes = map(type, ast.walk(sources.python_tree(path.read_bytes())))
            theirs = Counter(kinds[kind] for kind in nodes if kind in kinds)
            total += ours
            if ours != theirs:
                agree = False
                print(f"  {path}: {dict(ours)}, but {dict(theirs)} for ast")
        print(f"  {total['function']} functions and {total['class']} classes, {'as' if agree else 'unlike'} in ast")
        return agree

    def spoiled(self, files: list[Path], count: int, random: Random) -> Iterator[tuple[str, bytes]]:
        """Files with one token deleted, each with the place where it stood."""
        texts = {path: path.read_bytes() for path in files if path.stat().st_size <= LONGEST_TO_SPOIL}
        texts = {path: text for path, text in texts.items() if text.isascii()}
        tokens = {path: spans for path, text in texts.items() if (spans := list(self.language.tokens(text.decode())))}
        for path in random.choices(list(tokens), k=count):
            start, end = random.choice(tokens[path])
            before, after = texts[path][:start], texts[path][end:].lstrip(b" ")
            # The neighbours stay apart, and a line keeps its indentation.
            gap = b" " if before[-1:].strip() else b""
            line = before.count(b"\n") + 1
            yield f"{path}:{line} without {texts[path][start:end].decode()[:20]!r}", before + gap + after

    def deletions(self, files: list[Path], count: int, seed: int) -> bool:
        """Whether the verdicts agree, but for what no context-free grammar can tell."""
        cases = list(self.spoiled(files, count, Random(seed)))
        with tempfile.TemporaryDirectory() as folder:
            paths = [Path(folder, str(number)) for number in range(count)]
            for path, (_, source) in zip(paths, cases, strict=True):
                path.write_bytes(source)
            counts = self.trees(paths)
        rejected, causes = 0, dict[str, list[str]]()
        for (place, source), trees in zip(cases, counts, strict=True):
            error = self.language.error(source)
            rejected += error is not None
            if trees != ("0" if error else "1"):
                cause = re.sub(r" at line \d+| near .*|(?<=label )'\w+'", "", error or f"valid, but has {trees} trees")
                causes.setdefault(cause, []).append(place)
        agreed = count - sum(map(len, causes.values()))
        print(f"  one token deleted: {agreed} of {count} verdicts agree; the compiler rejects {rejected}")
        for cause, places in sorted(causes.items()):
            print(f"  {len(places):5} {cause}, as in {places[0]}")
        return all("outside a vararg function" in cause for cause in causes)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    option = parser.add_argument
    option("--language", choices=LANGUAGES, help="only this one")
    option("--deletions", type=int, default=5000, metavar="N", help="how many for each language (default: 5000)")
    option("--seed", type=int, default=1)
    option("--step", type=int, default=1, metavar="N", help="take only every Nth file")
    option("--dlparse", metavar="FILE", help="a binary to use, in place of a release build")
    options = parser.parse_args()
    if options.language != "lua" and sys.version_info[:2] != (3, 11):
        parser.error("the Python grammar is that of 3.11, so run this with Python 3.11")

    WORK.mkdir(parents=True, exist_ok=True)
    binary, passed = str(options.dlparse or peers.need(peers.dlparse())), True
    for name in [options.language] if options.language else LANGUAGES:
        comparison = Comparison(binary, LANGUAGES[name], options.step)
        files = comparison.valid_files()
        passed &= comparison.whole_files(files)
        if options.deletions:
            passed &= comparison.deletions(files, options.deletions, options.seed)
    return 0 if passed else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (peers.BuildFailed, FileNotFoundError, subprocess.CalledProcessError) as failure:
        sys.exit(f"agreement.py: {failure}")
