// Nonterminals as arcs over the tokens. Those in no parse hang below.

const TOKEN = { size: 15, height: 26, padding: 14 };
const TAG = { size: 12, height: 18, padding: 10 };
const ARCS = { foot: 9, lowest: 36, rise: 27, tallest: 330, loop: 24 };

const tokenLabel = (token) => clip(token, 12);

function arcsOf(run) {
  const arcs = grouped(run.spans, (fact) => `${spanKey(fact)} ${worth(fact)}`);
  return [...arcs.values()].map((facts) => {
    const { from, to, useful } = facts[0];
    return { facts, from, to, side: useful === false ? 1 : -1 };
  });
}

// The last fact derived is the highest in the tree, so it names the arc.
const tagText = (facts) => clip(facts.at(-1).name, 12);

// One layout for all runs, so that equal facts are drawn alike.
const arcLayout = (() => {
  const arcs = Object.values(data.runs).flatMap(arcsOf);
  const widths = data.tokens.map((token) => Math.max(58, textWidth(tokenLabel(token), TOKEN.size) + 38));
  for (const { facts, from, to } of arcs.filter((arc) => arc.to - arc.from <= 1)) {
    const widest = Math.max(...facts.map((fact) => textWidth(tagText([fact]), TAG.size))) + 20;
    for (const at of [from, to - 1].filter((at) => at in widths)) widths[at] = Math.max(widths[at], widest);
  }
  const x = [0];
  widths.forEach((width, index) => x.push(x[index] + width));
  const heights = new Map([-1, 1].map((side) => [side, arcHeights(arcs.filter((arc) => arc.side === side))]));
  const reach = (side) => Math.max(14, ...heights.get(side).values()) + 12;
  const margin = arcs.some((arc) => arc.from === arc.to) ? 56 : 14;
  return { x, heights, margin, above: reach(-1), below: reach(1) };
})();

// Each arc clears all that lie within it.
function arcHeights(arcs) {
  const spans = [...grouped(arcs, spanKey).values()].map(([arc]) => arc);
  spans.sort((a, b) => a.to - a.from - (b.to - b.from));
  const levels = new Map();
  for (const arc of spans) {
    let level = 0;
    for (const [inner, below] of levels) {
      if (arc.from <= inner.from && inner.to <= arc.to) level = Math.max(level, below + 1);
    }
    levels.set(arc, level);
  }
  const rise = Math.min(ARCS.rise, ARCS.tallest / Math.max(1, ...levels.values()));
  return new Map([...levels].map(([arc, level]) => [spanKey(arc), ARCS.lowest + level * rise]));
}

function drawArcs(scene) {
  const { x, above, below, margin } = arcLayout;
  const arcs = arcsOf(scene.run)
    .map((arc) => ({ ...arc, facts: arc.facts.filter((fact) => isDerived(fact, scene)) }))
    .filter((arc) => arc.facts.length > 0)
    .map((arc) => drawArc(arc, scene));
  const tokens = data.tokens.map((token, index) =>
    box({ class: ["token", ...tokenLooks(index)] }, (x[index] + x[index + 1]) / 2, 0, tokenLabel(token), TOKEN));
  return canvas([-margin, -above, x.at(-1) + 2 * margin, above + below], "Facts as arcs over the tokens",
    arcs.map((arc) => arc.curve), tokens, drawPositions(scene), arcs.map((arc) => arc.tag));
}

function drawArc(arc, scene) {
  const { facts, from, to, side } = arc;
  const [left, right] = [arcLayout.x[from], arcLayout.x[to]];
  const height = arcLayout.heights.get(side).get(spanKey(arc));
  const [foot, top] = [side * ARCS.foot, side * height];
  // A cubic curve reaches three quarters of the way to its control points.
  const control = foot + ((top - foot) * 4) / 3;
  const spread = from === to ? -ARCS.loop : (right - left) * 0.04;
  const d = `M${left},${foot} C${left + spread},${control} ${right - spread},${control} ${right},${foot}`;
  const classes = looks(facts, scene);
  const fact = facts.at(-1);
  const title = () => svg("title", {}, facts.map((each) => each.text).join("\n"));
  const attributes = { class: ["tag", ...classes], "data-fact": fact.index, tabindex: 0, role: "button" };
  const tag = box(attributes, (left + right) / 2, top, tagText(facts), TAG);
  if (facts.length > 1) {
    tag.prepend(fill(tag.firstChild.cloneNode(), { class: "behind", transform: "translate(3 -3)" }, []));
  }
  tag.append(title());
  const halo = svg("path", { class: ["halo", ...classes], d, "data-fact": fact.index }, title());
  return { tag, curve: [halo, svg("path", { class: ["curve", ...classes], d, "pointer-events": "none" })] };
}

function drawPositions(scene) {
  const demands = scene.run.facts.filter((fact) => fact.kind === "demand" && isDerived(fact, scene));
  const byPosition = grouped(demands, (fact) => fact.to);
  return arcLayout.x.map((x, position) => {
    const facts = byPosition.get(position);
    const isFresh = facts && looks(facts, scene).includes("fresh");
    return svg("g", { class: ["position", facts && "demanded", isFresh && "fresh"], "data-fact": facts?.[0].index },
      facts && svg("title", {}, facts.map((fact) => fact.text).join("\n")),
      svg("circle", { cx: x, cy: 0, r: 8.5 }),
      svg("text", { x, y: 0 }, String(position)));
  });
}
