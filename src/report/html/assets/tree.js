// One reading, drawn with its tokens in a row at the bottom. Parents come before their children.

const NODE = { size: 14, height: 24, padding: 16 };
// In a tree wider than `slanted`, branches would lie almost flat, so they get corners.
const TREE = { level: 46, gap: 10, slanted: 1100 };

// What tells a node from its counterpart in another reading: its span, and how it is divided.
function nodeKeys(nodes) {
  const keys = nodes.map((node) => `${node.start} ${node.end} ${node.label}`);
  const divided = [...keys];
  nodes.forEach((node, index) => {
    if (index > 0) divided[node.parent] += `\n${keys[index]}`;
  });
  return divided;
}

const readingKeys = data.trees.map((nodes) => new Set(nodeKeys(nodes)));

function layOutTree(nodes) {
  const places = nodes.map((node) => ({ ...node, label: clip(node.label, 24), children: [], inner: 0 }));
  for (const place of places.toReversed()) {
    place.width = Math.max(place.inner, textWidth(place.label, TOKEN.size) + NODE.padding + TREE.gap, 40);
    const parent = places[place.parent];
    if (!parent) continue;
    parent.inner += place.width;
    parent.children.unshift(place);
  }
  Object.assign(places[0], { left: 0, depth: 0 });
  for (const place of places) {
    let left = place.left + (place.width - place.inner) / 2;
    for (const child of place.children) {
      Object.assign(child, { left, depth: place.depth + 1 });
      left += child.width;
    }
  }
  for (const place of places.toReversed()) {
    const { children, left, width } = place;
    place.x = children.length > 0 ? (children[0].x + children.at(-1).x) / 2 : left + width / 2;
  }
  return places;
}

function drawTree(nodes) {
  const places = layOutTree(nodes);
  const keys = nodeKeys(nodes);
  const floor = Math.max(...places.map((place) => place.depth)) * TREE.level;
  const [lines, boxes] = [[], []];
  places.forEach((place, index) => {
    const { x, label } = place;
    const y = place.depth * TREE.level;
    const parent = places[place.parent];
    if (parent) {
      const way = places[0].width > TREE.slanted ? `V${y - TREE.level / 2} H${x} V` : `L${x},`;
      const d = `M${parent.x},${y - TREE.level + NODE.height / 2} ${way}${y - NODE.height / 2}`;
      lines.push(svg("path", { class: "branch", d }));
    }
    if (place.kind === "leaf") {
      lines.push(svg("path", { class: "branch drop", d: `M${x},${y - NODE.height / 2} V${floor}` }));
      boxes.push(box({ class: "token" }, x, floor, label, TOKEN));
    } else if (place.kind === "node") {
      const isDisputed = !readingKeys.every((reading) => reading.has(keys[index]));
      boxes.push(box({ class: ["node", isDisputed && "disputed"] }, x, y, label, NODE));
    } else {
      boxes.push(svg("text", { x, y }, label));
    }
  });
  return canvas([0, -16, places[0].width, floor + 32], "The parse tree", lines, boxes);
}
