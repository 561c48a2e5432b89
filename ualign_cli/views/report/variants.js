// The variant list: filters, sorting, and the choice of the variant to show.

const PAGE = 100;
const COLUMNS = { id: "Variant", status: "Status", count: "Cases", events: "Events", cost: "Cost", fitness: "Fitness" };
const list = { key: "count", direction: -1, matches: [], shown: PAGE };
const query = () => byId("search").value.trim().toLowerCase();

function choose(variant) {
  openVariant(variant, query());
  for (const row of byId("variants").tBodies[0].rows) row.setAttribute("aria-current", row.dataset.variant === variant?.id);
}

function showRows() {
  const rows = list.matches.slice(0, list.shown).map((v) => {
    const cells = [el("button", { type: "button", title: v.id }, v.id.slice(0, 8)), badge(v.status), whole(v.count), whole(v.events), whole(v.cost), decimal(v.fitness)];
    const attributes = { "data-variant": v.id, "aria-current": v === opened, onclick: () => choose(v) };
    return el("tr", attributes, cells.map((cell) => el("td", {}, cell)));
  });
  byId("variants").tBodies[0].replaceChildren(...rows);
  byId("more").hidden = list.shown >= list.matches.length;
}

function refresh() {
  const [status, activity, text] = [byId("status").value, byId("activity").value, query()];
  const hasStatus = (v) => !status || v.status === status || (status === "overlap" && v.overlaps > 0);
  const hasActivity = (v) => !activity || v.moves.some((move) => data.moves[move][1] === activity);
  const hasId = (v) => !text || v.id.startsWith(text) && text.length >= 6 || v.cases.some((id) => id.toLowerCase().includes(text));
  const value = (v) => v[list.key] ?? -1;
  list.matches = variants.filter((v) => hasStatus(v) && hasActivity(v) && hasId(v));
  list.matches.sort((a, b) => list.direction * ((value(a) > value(b)) - (value(a) < value(b))));
  const exact = text ? list.matches.findIndex((v) => v.cases.some((id) => id.toLowerCase() === text)) : -1;
  if (exact > 0) list.matches.unshift(...list.matches.splice(exact, 1));
  list.shown = PAGE;
  const cases = list.matches.reduce((sum, v) => sum + v.count, 0);
  byId("matches").textContent = `${counted(list.matches.length, "variant")}, ${counted(cases, "case")}`;
  for (const cell of byId("variants").tHead.rows[0].cells) {
    cell.setAttribute("aria-sort", cell.dataset.key !== list.key ? "none" : list.direction > 0 ? "ascending" : "descending");
  }
  showRows();
  choose(list.matches[0] ?? null);
}

function sortBy(key) {
  list.direction = list.key === key ? -list.direction : key === "fitness" ? 1 : -1;
  list.key = key;
  refresh();
}

function showVariants() {
  const heading = ([key, name]) => el("th", { "data-key": key }, el("button", { type: "button", onclick: () => sortBy(key) }, name));
  byId("variants").tHead.append(el("tr", {}, Object.entries(COLUMNS).map(heading)));
  const statuses = [...Object.entries(STATUS).map(([status, [, name]]) => [status, name]), ["overlap", "With overlaps"]];
  for (const [value, name] of statuses) byId("status").append(el("option", { value }, name));
  const labels = new Set(data.moves.filter(([kind]) => kind !== "silent").map(([, label]) => label));
  for (const value of [...labels].sort()) byId("activity").append(el("option", { value }, value));
  for (const id of ["status", "activity", "search"]) byId(id).addEventListener("input", refresh);
  byId("more").addEventListener("click", () => {
    list.shown += PAGE;
    showRows();
  });
  refresh();
}

showVariants();
