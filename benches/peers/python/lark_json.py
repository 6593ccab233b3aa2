"""JSON to Lark's tree, in its fastest mode: LALR with the basic lexer."""

import gc
import os
import sys

import lark

GRAMMAR = r"""
?value: object | array | STRING | NUMBER | KEYWORD
object: "{" (pair ("," pair)*)? "}"
pair: STRING ":" value
array: "[" (value ("," value)*)? "]"
KEYWORD: "true" | "false" | "null"
STRING: /"(?:[^"\\\x00-\x1f]|\\["\\\/bfnrt]|\\u[0-9a-fA-F]{4})*"/
NUMBER: /-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?/
%ignore /[ \t\r\n]+/
"""

gc.disable()  # It would only walk the growing tree again and again.
parser = lark.Lark(GRAMMAR, start="value", parser="lalr", lexer="basic", maybe_placeholders=False)
with open(sys.argv[1], encoding="utf-8") as file:
    try:
        tree = parser.parse(file.read())
    except lark.UnexpectedInput:
        sys.exit(1)
print(f"elements={len(tree.children)}", flush=True)
os._exit(0)  # Without freeing the tree, as the other peers do.
