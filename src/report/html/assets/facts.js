// Facts, and how they look at one moment of a derivation.

for (const run of Object.values(data.runs)) {
  run.facts.forEach((fact, index) => Object.assign(fact, { index, run }));
  run.rounds = run.facts.reduce((last, fact) => Math.max(last, fact.round), 0);
  run.spans = run.facts.filter((fact) => fact.kind === "span");
}

// A `scene` is a run, the round it has reached, and the picked fact with all that proves it.
const isDerived = (fact, scene) => fact.round <= scene.round;
const spanKey = (fact) => `${fact.from} ${fact.to}`;

// Where there is no parse to be in, no fact is better than another.
function worth(fact) {
  if (fact.useful == null) return "plain";
  return fact.useful ? "useful" : "useless";
}

// The classes of an element that stands for these facts.
function looks(facts, scene) {
  const inProof = facts.some((fact) => scene.proof?.has(fact));
  return [
    worth(facts.find((fact) => fact.useful) ?? facts[0]),
    !facts.some((fact) => isDerived(fact, scene)) && "future",
    scene.isStepping && facts.some((fact) => fact.round === scene.round) && "fresh",
    facts.includes(scene.picked) && "picked",
    scene.proof && (inProof ? "premise" : "aside"),
  ];
}

function factButton(fact, classes, ...content) {
  return html("button", { class: ["fact", ...classes], "data-fact": fact.index, title: fact.text }, content);
}

function tokenLooks(index) {
  const fitted = data.rejection?.position ?? Infinity;
  return [index === fitted && "misfit", index > fitted && "unread"];
}

// The fact and all that it rests on, each after its premises.
function proofOf(fact) {
  const steps = new Set([fact]);
  for (const step of steps) step.premises.forEach((index) => steps.add(fact.run.facts[index]));
  return [...steps].sort((a, b) => a.round - b.round || a.from - b.from || a.index - b.index);
}

// The fact in the grammar's terms.
function meaningOf(fact) {
  const words = clip(data.tokens.slice(fact.from, fact.to).join(data.separator), 40);
  const text = fact.from === fact.to ? "the empty text" : ["“", html("code", {}, words), "”"];
  const name = html("code", {}, fact.name);
  switch (fact.kind) {
    case "span": return [name, " derives ", text];
    case "item": return fact.from === fact.to ? [name, ` at ${fact.to}`] : [name, " has read ", text];
    case "demand": return [name, ` is wanted at ${fact.to}`];
    case "lookahead": return "this token may come next";
    default: return "from the input";
  }
}
