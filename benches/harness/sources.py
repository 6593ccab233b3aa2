"""Real Python and Lua files of this machine, and what their own compilers say of them."""

import ast
import subprocess
import sysconfig
import warnings
from pathlib import Path

from . import PROJECT

GRAMMARS = PROJECT / "examples" / "languages"
LUA_PACKAGES = ("nmap-common", "lua-penlight")
LUAC = "luac5.4"


def python_files() -> list[Path]:
    """The standard library of the running Python, with its tests."""
    root = Path(sysconfig.get_path("stdlib"))
    return sorted(path for path in root.rglob("*.py") if "site-packages" not in path.relative_to(root).parts)


def lua_files() -> list[Path]:
    """Those of Debian's packages, each once: Penlight's are linked for every version of Lua."""
    listed = subprocess.check_output(["dpkg", "--listfiles", *LUA_PACKAGES], text=True).splitlines()
    return sorted({Path(name).resolve() for name in listed if name.endswith((".lua", ".nse"))})


def python_tree(source: bytes) -> ast.Module:
    """Raises `SyntaxError` if Python rejects it."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return ast.parse(source)


def python_error(source: bytes) -> str | None:
    try:
        python_tree(source)
    except SyntaxError as error:
        return error.msg
    return None


def lua_error(source: bytes) -> str | None:
    run = subprocess.run([LUAC, "-p", "-"], input=source, capture_output=True, check=False)
    # The message follows `luac5.4: stdin:LINE: `.
    return run.stderr.decode(errors="replace").split(": ", 2)[-1].strip() if run.returncode else None
