// JSON to a tree with nearley. grammar.js is compiled from json.ne.
const nearley = require("nearley");

const parser = new nearley.Parser(nearley.Grammar.fromCompiled(require("./grammar.js")));
parser.feed(require("fs").readFileSync(process.argv[2], "utf8"));
if (parser.results.length === 0) process.exit(1);
console.log(`elements=${parser.results[0][1].length}`);
