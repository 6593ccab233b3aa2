# JSON for nearley, with the moo lexer that it recommends. White space never reaches the parser,
# and lists grow in place.
@{%
const lexer = require("moo").compile({
  space: { match: /[ \t\r\n]+/, lineBreaks: true },
  string: /"(?:[^"\\\x00-\x1f]|\\["\\\/bfnrt]|\\u[0-9a-fA-F]{4})*"/,
  number: /-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?/,
  literal: ["{", "}", "[", "]", ":", ",", "true", "false", "null"],
});
const next = lexer.next.bind(lexer);
lexer.next = () => {
  const token = next();
  return token?.type === "space" ? next() : token;
};
const append = ([list, , item]) => (list.push(item), list);
%}
@lexer lexer

value    -> object {% id %} | array {% id %} | %string | %number | "true" | "false" | "null"
object   -> "{" "}" | "{" members "}"
members  -> pair | members "," pair {% append %}
pair     -> %string ":" value
array    -> "[" "]" | "[" elements "]"
elements -> value | elements "," value {% append %}
