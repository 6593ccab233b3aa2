// The proof of one fact: numbered steps, from the input to the fact.

function drawProof(fact) {
  const steps = proofOf(fact);
  const numbers = new Map(steps.map((step, index) => [step.index, index + 1]));
  const isBeside = (other) => other !== fact && other.kind === fact.kind && spanKey(other) === spanKey(fact);
  const others = fact.run.facts.filter(isBeside);
  const button = (step) => factButton(step, [worth(step), step === fact && "picked"], step.text);
  const row = (step) => html("tr", {},
    html("td", {}, String(numbers.get(step.index))),
    html("td", {}, step.round > 0 ? button(step) : html("code", {}, step.text)),
    html("td", {}, meaningOf(step)),
    html("td", {}, step.premises.map((index) => numbers.get(index)).join(", ")),
    html("td", {}, step.round > 0 ? html("code", {}, fact.run.clauses[step.clause].text) : "given"));
  const standing = { useful: " It is in a parse.", useless: " It is in no parse.", plain: "" };
  return [
    html("div", { class: "title" },
      html("h2", { class: worth(fact) }, "Why ", html("code", {}, fact.text)),
      html("button", { id: "close", class: "help", title: "Close (Escape)" }, "Close")),
    html("p", {}, meaningOf(fact), fact.round > 0 ? `, found in round ${fact.round}.` : ", which is given.", standing[worth(fact)]),
    others.length > 0 && html("p", {}, html("span", { class: "help" }, "In the same place: "), others.map((other) => [button(other), " "])),
    html("div", { class: "steps" }, html("table", {},
      html("thead", {}, html("tr", {}, ["", "fact", "meaning", "from", "by"].map((name) => html("th", {}, name)))),
      html("tbody", {}, steps.map(row)))),
  ];
}
