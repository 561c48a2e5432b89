// One case: its findings, its timeline and its alignment.

let opened;

function timeline(own, details, [times, offset, values]) {
  const faults = new Map(details.findings.flatMap(({ kind, moves }) => moves.map((move) => [move, kind])));
  const rows = details.events.map((move, i) => ({ move, i, start: times[2 * i], end: times[2 * i + 1] })).sort((a, b) => a.start - b.start);
  const at = (time) => `${(100 * time) / (own.duration || 1)}%`;
  const lines = rows.map(({ move, i, start, end }) => {
    const bar = start === null ? null : el("i", { class: faults.get(move) ?? "", style: `left:${at(start)};width:${at(end - start)}` });
    return [
      el("span", { "data-move": move }, details.moves[move].activity),
      start === null ? "–" : moment(own.start + start, offset),
      end > start ? lasting(end - start) : "",
      el("span", { class: "track" }, bar),
      ...values.map((texts) => texts[i]),
    ];
  });
  const zone = data.isDated ? ` (UTC${offset ? `${offset > 0 ? "+" : "−"}${Math.abs(offset) / 60}` : ""})` : "";
  const header = ["Activity", `Start${zone}`, "Took", `0 to ${lasting(own.duration)}`, ...data.attributes];
  return [el("h4", {}, "Timeline"), el("div", { id: "timeline", class: "side", tabindex: 0 }, table(header, lines))];
}

function standing(variant, details) {
  if (variant.message) {
    const best = details.moves.length ? " Below is the best alignment found. It is not proven optimal." : "";
    return el("p", { class: "warning" }, `Undecided (${variant.message}).${best}`);
  }
  if (!details.said.length) return el("p", {}, `${capital(data.meanings.conforming)}.`);
  return el("ul", { id: "said" }, details.said.map((text) => el("li", {}, `${text}.`)));
}

async function openCase(own, isChosen) {
  opened = own;
  const details = own && (await fromPacks(data.packs, own.variant.index));
  const rows = own && data.rowPacks && (await fromPacks(data.rowPacks, own.index));
  if (opened !== own) return;
  showRun(isChosen ? own : null, details);
  if (!own) return byId("detail").replaceChildren(el("p", {}, "No case matches."));
  const { variant } = own;
  const measures = variant.message ? [] : [`Cost ${variant.cost}`, `fitness ${decimal(variant.fitness)}`, `status ${variant.status}`];
  const alike = linkTo({ search: variant.id }, `variant ${variant.id.slice(0, 8)}, ${counted(variant.cases.length, "case")}`);
  const onMap = data.map && el("a", { href: changed({ case: own.id }), onclick: () => byId("top").scrollIntoView({ behavior: "smooth" }) }, "its run on the map");
  byId("detail").replaceChildren(el("div", { "data-variant": variant.id },
    el("h2", {}, `Case ${own.id} `, badge(variant.conformance), variant.next ? el("span", { class: "badge" }, "Open") : null),
    quiet([...measures, counted(variant.events, "event"), ""].join(" · "), alike, onMap ? [" · ", onMap] : null),
    standing(variant, details),
    variant.next ? el("p", {}, "The case is still open.", variant.next.length ? ` The model allows next: ${variant.next.join(", ")}.` : "") : null,
    rows && details.events.length ? timeline(own, details, rows) : null,
    details.moves.length ? alignmentView(details) : null,
  ));
}
