"""Writes the results into a page of docs/, between its markers."""

import os
import platform
import re
from pathlib import Path

from . import PROJECT, peers, plots, tables

DOCS = PROJECT / "docs"
PLOTTED = ("json-recognise", "json-tree", "c-recognise", "c-tree")


def write(results, file_name, docs=DOCS):
    """`results` maps the names of rows to their results, in the order to show them."""
    pictures = {}
    if plotted := [results[name] for name in PLOTTED if name in results]:
        pictures["parsers"] = "CPU time of each parser relative to Bison's", plots.ratio_plot(plotted)
    if "strategies" in results:
        pictures["strategies"] = results["strategies"]["title"], plots.growth_plot(results["strategies"])
    (docs / "images").mkdir(exist_ok=True)
    for name, (_, svg) in pictures.items():
        (docs / "images" / f"{name}.svg").write_text(svg)

    parts = {
        "plots": "\n".join(f"![{title}](images/{name}.svg)\n" for name, (title, _) in pictures.items()),
        "targets": tables.target_table(results.values()),
        "rows": "\n".join(map(tables.row_table, results.values())),
        "setting": setting(results.values()),
    }
    if not pictures:
        del parts["plots"]
    page = docs / file_name
    text = page.read_text()
    for name, part in parts.items():
        before, start, rest = text.partition(f"<!-- {name} -->\n")
        _, end, after = rest.partition(f"<!-- /{name} -->")
        if not end:
            raise SystemExit(f"{page} lacks the markers for {name}")
        text = f"{before}{start}\n{part}\n{end}{after}"
    page.write_text(text)


def circumstances():
    """What a row was measured on, to be kept with its results."""
    models = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    machine = f"{models[0] if models else platform.machine()}, {os.cpu_count()} cores, {platform.system()}"
    versions = peers.versions | {"Rust": peers.call("rustc", "--version").split()[1]}
    return {"machine": machine, "versions": versions}


def setting(results):
    machines = dict.fromkeys(result["machine"] for result in results)
    versions = {name: version for result in results for name, version in result["versions"].items()}
    listed = ", ".join(f"{name} {versions[name]}" for name in sorted(versions, key=str.lower))
    return f"Machine: {'; '.join(machines)}.\n\nVersions: {listed}.\n"
