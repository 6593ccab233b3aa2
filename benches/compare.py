#!/usr/bin/env python3
"""Runs dlparse side by side with its peers, checks that their answers agree, and prints the figures.

A full run also writes them into docs/. Exits with 1 if an answer is wrong or a
command fails; a missed target is only reported.
"""

import argparse
import fnmatch
import json
import sys
from pathlib import Path

sys.dont_write_bytecode = True

from harness import WORK, choice_rows, datalog_rows, language_rows, page, parsing_rows, peers, shift_rows, tables, weight_rows
from harness.bench import Bench
from harness.measure import Effort, measure

PAGES = {
    "performance.md": parsing_rows.ROWS | datalog_rows.ROWS,
    "performance-languages.md": language_rows.ROWS | choice_rows.ROWS | shift_rows.ROWS | weight_rows.ROWS,
}
ROWS = {name: row for rows in PAGES.values() for name, row in rows.items()}
FULL = Effort(allowance=1.5, limit=40)
QUICK = Effort(allowance=0.15, limit=3)
SAVED = WORK / "results.json"


def main():
    options = read_options()
    WORK.mkdir(parents=True, exist_ok=True)
    bench = Bench(options.quick, options.dlparse, options.bison_grammar)
    results = {}
    for name in options.rows:
        row = ROWS[name](bench)
        if options.only:
            keep_only(row, options.only)
        results[name] = measure(row, QUICK if options.quick else FULL) | page.circumstances()
        print(tables.row_table(results[name]), flush=True)
    print(tables.target_table(results.values()))

    faults = [f"{name}: {fault}" for name, result in results.items() for fault in result["faults"]]
    print(*faults, sep="\n", end="\n" * bool(faults), file=sys.stderr)
    if options.write:
        saved = (json.loads(SAVED.read_text()) if SAVED.exists() else {}) | results
        SAVED.write_text(json.dumps(saved, indent=1))
        for file_name, rows in PAGES.items():
            if rows.keys() & results.keys():
                page.write({name: saved[name] for name in rows if name in saved}, file_name)
    return 1 if faults else 0


def read_options():
    parser = argparse.ArgumentParser(description=__doc__, epilog="rows: " + " ".join(ROWS))
    option = parser.add_argument
    option("rows", nargs="*", metavar="ROW", help="a row's name, or a pattern such as 'json-*' (default: all)")
    option("--quick", action="store_true", help="smaller inputs and fewer runs; writes nothing")
    option("--only", action="append", metavar="WORD", help="of the peers, run only those with WORD in their name")
    option("--write", action="store_true", help="put these rows into the docs, beside the last written figures of the others")
    option("--dlparse", type=absolute, metavar="FILE", help="a binary to measure, in place of a release build")
    option("--bison-grammar", type=absolute, action="append", default=[], metavar="FILE", help="a further grammar for lalr-tables")
    options = parser.parse_args()

    is_partial = options.quick or options.only
    if options.write and is_partial:
        parser.error("--write needs whole rows, so it does not go with --quick or --only")
    options.write |= not (options.rows or is_partial or options.dlparse)
    patterns = options.rows or ["*"]
    for pattern in patterns:
        if not fnmatch.filter(ROWS, pattern):
            parser.error(f"no row is named {pattern}; --help lists them")
    options.rows = [name for name in ROWS if any(fnmatch.fnmatch(name, pattern) for pattern in patterns)]
    return options


def absolute(path):
    return Path(path).resolve()


def keep_only(row, words):
    """Drops the peers that were not asked for, and the targets that need them."""

    def is_wanted(contender):
        is_ours = Path(str(contender.command[0])).name.startswith("dlparse")
        return is_ours or any(word.lower() in contender.name.lower() for word in words)

    row.contenders = list(filter(is_wanted, row.contenders))
    names = {None} | {contender.name for contender in row.contenders}
    row.targets = [target for target in row.targets if {target.subject, target.other} <= names]


if __name__ == "__main__":
    try:
        sys.exit(main())
    except peers.BuildFailed as failure:
        sys.exit(f"compare.py: {failure}")
