// One variant: its two chevron views, its deviations and its alignment order.

const KINDS = { sync: "synchronous", log: "log only", model: "model only", silent: "silent" };
const colours = new Map(data.moves.map(([, label, colour]) => [label, colour]));
const unpacked = new Map();
let opened = null;

async function unpack(text) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

async function detailsOf(variant) {
  const pack = Math.floor(variant.index / data.packSize);
  if (!unpacked.has(pack)) unpacked.set(pack, unpack(data.packs[pack]));
  return (await unpacked.get(pack))[variant.index % data.packSize];
}

function chevron(label, kind = "sync", attributes = {}) {
  const style = `--colour:${colours.get(label) ?? "#e2e8f0"}`;
  return el("span", { class: `chevron ${kind}`, style, title: label, ...attributes }, el("span", {}, label));
}

function moveChevron(details, move, standsFor = [move]) {
  const [kind, label] = data.moves[details.moves[move]];
  const name = `${label}, ${KINDS[kind]}`;
  return chevron(label, kind, { "data-move": standsFor.join(" "), tabindex: 0, role: "img", "aria-label": name, title: name });
}

function moveNode(details, move) {
  const [kind, label] = data.moves[details.moves[move]];
  const text = kind === "silent" ? ["τ"] : [label, el("small", {}, KINDS[kind])];
  return el("span", { class: `node ${kind}`, "data-move": move, title: label }, text);
}

// Nodes in their columns and lanes. An edge follows its source's lane, and turns just before its target.
function graph(cells, orders, draw) {
  const nodes = new Map(cells.map(([move]) => [move, draw(move)]));
  for (const [move, column, lane] of cells) nodes.get(move).style.gridArea = `${lane + 1} / ${column + 1}`;
  const lines = el("svg", { "aria-hidden": true });
  const box = el("div", { class: "graph" }, lines, [...nodes.values()]);
  const path = ([earlier, later], kind, shift) => {
    const [from, to] = [nodes.get(earlier), nodes.get(later)];
    const [y1, y2] = [from, to].map((node) => node.offsetTop + node.offsetHeight / 2 + shift);
    const x = to.offsetLeft;
    const end = to.classList.contains("chevron") ? 8 : 0;
    const turn = `H${x - 32}C${x - 16} ${y1} ${x - 22} ${y2} ${x - 6} ${y2}h${6 + end}`;
    return el("path", { class: kind, d: `M${from.offsetLeft + from.offsetWidth} ${y1}${turn}` });
  };
  new ResizeObserver(() => {
    const paths = orders.flatMap(([edges, kind, shift]) => edges.map((edge) => path(edge, kind, shift)));
    lines.replaceChildren(el("svg", {}, paths));
  }).observe(box);
  return box;
}

function drawLayout(details, layout) {
  if (typeof layout === "number") return moveChevron(details, layout);
  const [kind, parts, edges] = layout;
  if (!parts.length) return el("span", { class: "quiet" }, "Nothing");
  const group = { class: kind, role: "group", "aria-label": kind === "tangle" ? "partly ordered" : kind };
  if (kind === "sequence") return el("div", group, parts.map((part) => drawLayout(details, part)));
  if (kind === "parallel") return el("div", group, parts.map((part) => el("div", { class: "branch" }, drawLayout(details, part))));
  const inside = graph(parts, [[edges, "plain", 0]], (move) => moveChevron(details, move));
  return el("div", group, el("small", {}, "Partly ordered: arrows show every direct dependency"), inside);
}

// Deviations that read the same are one line, whose chevrons pair with all of their events.
function deviationList(details) {
  const alike = new Map();
  for (const [kind, moves, follows] of details.deviations) {
    const key = JSON.stringify([kind, follows, moves.map((move) => data.moves[details.moves[move]])]);
    if (!alike.has(key)) alike.set(key, { kind, follows, all: [] });
    alike.get(key).all.push(moves);
  }
  const items = [...alike.values()].map(({ kind, follows, all }) => {
    const chevrons = all[0].map((move, i) => moveChevron(details, move, all.map((moves) => moves[i])));
    const times = all.length > 1 ? el("span", { class: "quiet" }, ` ${all.length} times`) : null;
    return el("li", { class: follows ? "follows" : "" }, sentence(kind, chevrons), times);
  });
  const list = el("ul", { id: "deviations" }, items);
  const hidden = details.deviations.filter(([, , follows]) => follows).length;
  const toggle = el("input", { id: "follows", type: "checkbox", onchange: () => list.classList.toggle("all") });
  const label = el("label", { class: "quiet" }, toggle, ` Show dependencies that only follow from a deviating event (${hidden})`);
  return [items.length ? list : el("p", {}, "None: the log and the model run agree."), hidden ? label : null];
}

function alignmentView(details) {
  const side = (id, title, layout) => [el("h4", {}, title), el("div", { id, class: "side" }, drawLayout(details, layout))];
  const orders = [[details.logOrder, "log", -5], [details.runOrder, "model", 5]];
  return [
    side("log-side", "Log: what happened", details.log),
    side("model-side", "Model: the closest run that it allows", details.model),
    el("p", { class: "quiet" }, "Read left to right, line by line. In a frame, dashed lines part concurrent branches. Striped: only on that side. Point at or focus an event to see its partner."),
    el("h4", {}, "Deviations"),
    deviationList(details),
    el("h4", {}, "Alignment order"),
    el("div", { id: "order", class: "side", tabindex: 0 }, graph(details.cells, orders, (move) => moveNode(details, move))),
    el("p", { class: "quiet" }, "Dashed orange arrows: the log's order. Solid blue arrows: the model's. τ: a silent step."),
  ].flat();
}

async function openVariant(variant, query) {
  opened = variant;
  const details = variant && (await detailsOf(variant));
  if (opened !== variant) return;
  if (!variant) return byId("detail").replaceChildren(el("p", {}, "No variant matches."));
  const cases = [...variant.cases].sort((a, b) => b.toLowerCase().includes(query) - a.toLowerCase().includes(query));
  const named = cases.slice(0, 8).join(", ") + (cases.length > 8 ? ` and ${whole(cases.length - 8)} more` : "");
  const figures = variant.message ?? `Cost ${variant.cost} · fitness ${decimal(variant.fitness)} · ${counted(variant.events, "event")}`;
  byId("detail").replaceChildren(el("div", { "data-variant": variant.id },
    el("h3", {}, "Variant ", el("code", {}, variant.id), " ", badge(variant.status)),
    el("p", {}, figures, el("br"), el("span", { class: "quiet" }, `${counted(cases.length, "case")}: ${named}`)),
    variant.message ? null : alignmentView(details),
  ));
}

function pairWith(event) {
  const pointed = event.type.endsWith("out") ? null : event.target.closest("[data-move]");
  const moves = new Set(pointed?.dataset.move.split(" "));
  for (const node of byId("detail").querySelectorAll("[data-move]")) {
    node.classList.toggle("paired", node.dataset.move.split(" ").some((move) => moves.has(move)));
  }
}

for (const type of ["mouseover", "mouseout", "focusin", "focusout"]) byId("detail").addEventListener(type, pairWith);

