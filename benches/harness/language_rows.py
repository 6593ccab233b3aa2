"""The rows on real languages, and on the lexer's features that they need."""

import codecs
import functools
import subprocess
from collections.abc import Callable
from functools import partial
from pathlib import Path
from random import Random

from . import PROJECT, inputs, peers, sources
from .bench import Bench, grammar, in_bytes, lines, tenfold
from .model import Contender, Missing, Row, Target

PYTHON, LUA = sources.GRAMMARS / "python.txt", sources.GRAMMARS / "lua.txt"
SPRIG = PROJECT / "examples" / "sprig.txt"
CORPUS_BYTES = 8_000_000


def tree_sitter(language: str) -> list[object]:
    peers.versions[f"tree-sitter-{language}"] = peers.locked_version(f"tree-sitter-{language}")
    return [peers.rust("tree_sitter_source", "tree-sitter"), language]


def is_plain_utf8(source: bytes) -> bool:
    return source.decode(errors="replace").encode() == source and not source.startswith(codecs.BOM_UTF8)


@functools.cache
def real_files(language: str, size: int) -> list[Path]:
    """Files drawn at random, of at most `size` bytes in all, that the compiler and tree-sitter take."""
    if language == "lua":
        peers.debian("lua5.4", Path("/usr/bin", sources.LUAC).exists)
        for package in sources.LUA_PACKAGES:
            peers.debian(package, Path("/usr/share/doc", package).exists)
    files = sources.lua_files() if language == "lua" else sources.python_files()
    error = sources.lua_error if language == "lua" else sources.python_error
    Random(inputs.SEED).shuffle(files)
    drawn = []
    for path in files:
        if path.stat().st_size <= size and is_plain_utf8(source := path.read_bytes()) and error(source) is None:
            drawn.append(path)
            size -= len(source)
    # Its recovery from an error is slow, and is not what is compared.
    command = [str(peers.need(word)) for word in (*tree_sitter(language), *drawn)]
    verdicts = subprocess.run(command, capture_output=True, text=True, check=False).stdout.splitlines()
    return [path for path in drawn if f"rejected {path}" not in verdicts]


@inputs.generated("{}-{}-times-{}.source")
def joined(language: str, size: int, times: int) -> str:
    """The real files as one. In Lua each is a block, since nothing may follow its `return`."""
    texts = [path.read_text(encoding="utf-8") for path in real_files(language, size)]
    if language == "lua":
        texts = [f"do {'--' * text.startswith('#')}{text}\nend" for text in texts]
    return "".join(text + "\n" for text in texts) * times


def needs_files(make: Callable[..., Row]) -> Callable[..., Row]:
    """Without the real files or tree-sitter, the row says what is missing."""

    def row(language: str, bench: Bench) -> Row:
        try:
            return make(language, bench)
        except peers.BuildFailed as failure:
            return Row(language.title(), [Contender("dlparse", [Missing(str(failure))])])

    return row


def against_tree_sitter(title: str, language: str, files: list[Path], bench: Bench) -> Row:
    size = round(sum(path.stat().st_size for path in files), -5)
    title, expected = f"{language.title()}, {in_bytes(size)} {title}, with tree", {"files": len(files)}
    contenders = [
        Contender("tree-sitter", [*tree_sitter(language), *files], expected=expected),
        bench.tree("dlparse", sources.GRAMMARS / f"{language}.txt", *files, answers=lines("files"), expected=expected),
    ]
    return Row(title, contenders, [Target(f"{title}, against tree-sitter", "dlparse", "tree-sitter", speedup=5)])


@needs_files
def one_input(language: str, bench: Bench) -> Row:
    path = joined(language, bench.size(CORPUS_BYTES), 1)
    row = against_tree_sitter("as one input", language, [path], bench)
    row.spoiled = {path: inputs.spoiled(path)}
    return row


@needs_files
def file_by_file(language: str, bench: Bench) -> Row:
    files = real_files(language, bench.size(CORPUS_BYTES))
    return against_tree_sitter(f"in {len(files)} files", language, files, bench)


@needs_files
def real_growth(language: str, bench: Bench) -> Row:
    size = bench.size(1_000_000)

    def contender(name: str, total: int) -> Contender:
        return bench.tree(name, sources.GRAMMARS / f"{language}.txt", joined(language, size, total // size))

    return tenfold(f"{language.title()}, with tree", 10 * size, in_bytes, contender)


def json_by_context(mode: str, bench: Bench) -> Row:
    size = bench.size(10_000_000)
    path, title = inputs.json(size), f"JSON, {in_bytes(size)}, {'with tree' if mode == 'tree' else mode}"
    contenders = [bench.parse(mode, it, "--lexer", it, grammar("json.txt"), path) for it in ("longest", "context")]
    target = Target(f"{title}, `--lexer context` against `longest`", "context", "longest", at_most=1.3)
    return Row(f"{title}, by lexer", contenders, [target], spoiled={path: inputs.spoiled(path)})


# Each has a title, a grammar, an exit code, and a text: a start, what opens, a middle, what closes, and an end.
SHAPES = {
    "python-nesting": ("Python, nested brackets", PYTHON, 0, ("x = ", "[f(", "1", ")]", "")),
    "python-unclosed": ("Python, an unclosed string", PYTHON, 1, ('x = """', "f(x)\n", "", "", "")),
    "lua-nesting": ("Lua, nested functions", LUA, 0, ("", "f(function() ", "", "end) ", "")),
    "lua-comment": ("Lua, one long comment", LUA, 0, ("--[==[", "a[b[1]] ]=]\n", "]==]", "", "")),
    "lua-unclosed": ("Lua, unclosed long comments", LUA, 1, ("", "--[[ f(x)\n", "", "", "")),
    "nested-comments": ("Nested comments", SPRIG, 0, ("", "/* a ", "", "b */ ", "")),
    "unclosed-comments": ("Nested comments, unclosed", SPRIG, 1, ("", "/* a ", "", "", "")),
    "nested-templates": ("Nested interpolation, `%lexer context`", SPRIG, 0, ("", "`a {", "x", "} b`", ";")),
}


@inputs.generated("{}-{}.source")
def shaped(shape: str, size: int) -> str:
    start, opener, middle, closer, end = SHAPES[shape][-1]
    depth = size // len(opener + closer)
    return start + opener * depth + middle + closer * depth + end


def shaped_growth(shape: str, bench: Bench) -> Row:
    title, grammar_path, code, _ = SHAPES[shape]

    def contender(name: str, size: int) -> Contender:
        return bench.tree(name, grammar_path, shaped(shape, size), answers=lambda _: {}, exit_code=code)

    return tenfold(title, bench.size(5_000_000), in_bytes, contender)


ROWS: dict[str, Callable[[Bench], Row]] = {
    "python-tree": partial(one_input, "python"),
    "python-files": partial(file_by_file, "python"),
    "lua-tree": partial(one_input, "lua"),
    "lua-files": partial(file_by_file, "lua"),
    "context-recognise": partial(json_by_context, "recognise"),
    "context-tree": partial(json_by_context, "tree"),
    "linear-python": partial(real_growth, "python"),
    "linear-lua": partial(real_growth, "lua"),
    **{f"linear-{shape}": partial(shaped_growth, shape) for shape in SHAPES},
}
