// The textbooks' two tables. What is still to come keeps its place, so nothing moves between rounds.

const MOST_IN_CELL = 4;
const naiveCells = grouped(data.runs.naive.spans, spanKey);

// Each cell stands above the middle of its span, on a grid of half tokens.
function drawTriangle(scene) {
  const count = data.tokens.length;
  const bySpan = grouped(scene.run.spans, spanKey);
  const shortest = data.runs.naive.spans.some((fact) => fact.from === fact.to) ? 0 : 1;
  const place = (row, from, to) => `grid-area: ${row} / ${from + to + 1} / auto / span 2`;
  const cells = [];
  for (let length = count; length >= shortest; length -= 1) {
    const spans = range(count - length + 1).map((from) => ({ from, to: from + length }));
    // Naive has every fact that magic has, so its rows are high enough for both.
    const lines = Math.min(MOST_IN_CELL, Math.max(...spans.map((span) => naiveCells.get(spanKey(span))?.length ?? 0)));
    for (const { from, to } of spans) {
      const style = `${place(count - length + 1, from, to)}; --lines: ${lines}`;
      const content = cellContent(bySpan.get(spanKey({ from, to })) ?? [], scene);
      cells.push(html("div", { class: "cell", style, title: `${from} to ${to}` }, content));
    }
  }
  const row = count - shortest + 2;
  const words = data.tokens.map((token, at) =>
    html("div", { class: ["word", ...tokenLooks(at)], style: place(row, at, at + 1) }, tokenLabel(token)));
  const positions = range(count + 1).map((at) => html("div", { class: "index", style: place(row + 1, at, at) }, String(at)));
  const cell = Math.max(2, Math.min(4.2, 26 / (count + 1)));
  const style = `grid-template-columns: repeat(${2 * count + 2}, 1fr); --cell: ${cell}rem`;
  return html("div", { class: "triangle", style }, cells, words, positions);
}

function cellContent(facts, scene) {
  const shown = facts.length > MOST_IN_CELL ? facts.slice(0, MOST_IN_CELL - 1) : facts;
  const rest = facts.slice(shown.length);
  const derived = rest.filter((fact) => isDerived(fact, scene));
  return [
    rest.length > 0 && factButton(rest[0], looks(rest, scene), `${derived.length} more`),
    shown.map((fact) => factButton(fact, looks([fact], scene), clip(fact.name, 12))).reverse(),
  ];
}

// The naive program has no items, so its sets hold the finished nonterminals.
function drawSets(scene) {
  const items = scene.run.facts.filter((fact) => fact.kind === "item");
  const byEnd = grouped(items.length > 0 ? items : scene.run.spans, (fact) => fact.to);
  const row = (fact) => factButton(fact, looks([fact], scene),
    html("span", {}, fact.name), html("span", { class: "origin" }, `from ${fact.from}`));
  const set = (at) => html("div", { class: "set" },
    html("h4", {}, `Set ${at}`, at > 0 && html("span", {}, " after ", html("code", {}, tokenLabel(data.tokens[at - 1])))),
    byEnd.get(at)?.map(row) ?? html("span", { class: "help" }, "empty"));
  return html("div", { class: "sets" }, range(data.tokens.length + 1).map(set));
}
