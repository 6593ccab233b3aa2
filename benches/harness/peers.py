"""Builds the programs to be run, each when it is first needed.

Each function gives the path of a program, or `Missing` with the reason.
"""

import functools
import hashlib
import json
import os
import re
import shutil
import subprocess
import sys

from . import BENCHES, PROJECT, WORK
from .bnf import Grammar
from .graph_grammar import as_ascent
from .model import Missing

PEERS = BENCHES / "peers"
# The version of each peer that was asked for.
versions = {}


class BuildFailed(Exception):
    pass


def built(build):
    """Builds once, and turns a failure into `Missing`."""

    @functools.cache
    @functools.wraps(build)
    def attempt(*args, **options):
        try:
            return build(*args, **options)
        except BuildFailed as failure:
            return Missing(str(failure))

    return attempt


def call(*command, cwd=None, env=None):
    """The command's output. Its errors are shown only if it fails."""
    words = [str(need(word)) for word in command]
    try:
        return subprocess.run(words, cwd=cwd, env=env, check=True, capture_output=True, text=True).stdout
    except FileNotFoundError:
        raise BuildFailed(f"{words[0]} is not installed") from None
    except subprocess.CalledProcessError as error:
        print(" ".join(words), error.stderr[-2000:], sep="\n", file=sys.stderr)
        raise BuildFailed(f"{os.path.basename(words[0])} failed") from None


def need(program):
    if isinstance(program, Missing):
        raise BuildFailed(program.reason)
    return program


def debian(package, is_installed):
    """Installs a package if it is missing, where that needs no password."""
    if is_installed():
        return
    if os.geteuid() != 0:
        raise BuildFailed(f"install Debian's {package}")
    call("apt-get", "update", "-qq")
    call("apt-get", "install", "-y", "--no-install-recommends", package)


@built
def tool(name):
    """A program from the Debian package of the same name."""
    debian(name, lambda: shutil.which(name))
    if name in ("bison", "flex", "gcc"):
        versions[name] = call(name, "--version").splitlines()[0].split()[-1]
    return shutil.which(name)


@functools.cache
def meter():
    call(tool("gcc"), "-O2", "-o", WORK / "meter", BENCHES / "harness" / "meter.c")
    return WORK / "meter"


@built
def dlparse(*features):
    print("building dlparse", *features, file=sys.stderr)
    options = ["--release", "--bin=dlparse", "--message-format=json", "--features=" + ",".join(features)]
    messages = map(json.loads, call("cargo", "build", *options, cwd=PROJECT).splitlines())
    executable = next(filter(None, (message.get("executable") for message in messages)))
    return shutil.copy(executable, WORK / "-".join(["dlparse", *features]))


@built
def rust(name, crate=None):
    if crate:
        versions[crate] = locked_version(crate)
    return cargo_build(name)


@built
def ascent_productions(grammar_path):
    """The grammar's own rules. Hundreds of them take rustc minutes, so the program is kept."""
    rules, versions["ascent"] = as_ascent(need(grammar_path)), locked_version("ascent")
    sources = [(PEERS / "rust" / name).read_text() for name in ("src/bin/ascent_productions.rs", "src/lib.rs")]
    program = WORK / f"ascent-{digest(rules, sources, versions['ascent'], call('rustc', '--version'))}"
    if not program.exists():
        print("building ascent's rules for", grammar_path.name, file=sys.stderr)
        program.with_suffix(".rs").write_text(rules)
        # Without that feature all rules are one function, and take longer still.
        options = "--features", "ascent/segment-codegen"
        shutil.copy(cargo_build("ascent_productions", *options, RULES=str(program.with_suffix(".rs"))), program)
    return program


def cargo_build(name, *options, **variables):
    command = "cargo", "build", "--release", "--locked", "--bin", name, "--target-dir", WORK / "rust"
    call(*command, *options, cwd=PEERS / "rust", env=os.environ | variables)
    return WORK / "rust" / "release" / name


def locked_version(crate):
    return re.search(f'name = "{crate}"\nversion = "(.*)"', (PEERS / "rust" / "Cargo.lock").read_text())[1]


def digest(*parts):
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:12]


@built
def bison(grammar_path, glr=False, ambiguous=False):
    """A parser with full flex tables. It takes `recognise` or `tree`, and a file."""
    grammar = Grammar.read(need(grammar_path))
    files = {
        "parser.y": grammar.as_bison(glr, ambiguous),
        "lexer.l": grammar.as_flex(),
        "driver.h": (PEERS / "bison" / "driver.h").read_text(),
    }
    bison, flex, gcc = map(tool, ("bison", "flex", "gcc"))
    folder = WORK / f"bison-{digest(files, gcc)}"
    if not (folder / "parser").exists():
        folder.mkdir(exist_ok=True)
        for name, text in files.items():
            (folder / name).write_text(text)
        call(bison, "-d", "-o", "parser.c", "parser.y", cwd=folder)
        call(flex, "-Cf", "-8", "-o", "lexer.c", "lexer.l", cwd=folder)
        call(gcc, "-O2", "-o", "parser", "parser.c", "lexer.c", cwd=folder)
    return folder / "parser"


@built
def python(package):
    """An interpreter that has the package."""
    interpreter = WORK / "venv" / "bin" / "python"
    if not interpreter.exists():
        call(sys.executable, "-m", "venv", WORK / "venv")
    pinned = dict(line.split("==") for line in (PEERS / "python" / "requirements.txt").read_text().split())
    call(interpreter, "-m", "pip", "install", f"{package}=={pinned[package]}")
    versions[package] = pinned[package]
    return interpreter


@built
def marpa():
    """A Perl that has Marpa."""
    probe = [tool("perl"), "-MMarpa::R2", "-e", "print $Marpa::R2::VERSION"]
    debian("libmarpa-r2-perl", lambda: subprocess.run(map(need, probe), capture_output=True).returncode == 0)
    versions["Marpa::R2"] = call(*probe)
    return tool("perl")


@built
def node():
    debian("nodejs", lambda: shutil.which("node"))
    return shutil.which("node")


@built
def nearley():
    """The script for `node` to run."""
    folder = shutil.copytree(PEERS / "node", WORK / "node", dirs_exist_ok=True)
    call(tool("npm"), "install", "--no-audit", "--no-fund", "--ignore-scripts", cwd=folder)
    call(node(), "node_modules/nearley/bin/nearleyc.js", "json.ne", "-o", "grammar.js", cwd=folder)
    versions["nearley"] = json.loads((folder / "package.json").read_text())["dependencies"]["nearley"]
    return folder / "nearley_json.js"
