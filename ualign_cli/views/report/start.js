// Keep the page in step with its address.

const caseById = new Map(cases.map((own) => [own.id, own]));

function follow(isFirst) {
  if (readAddress() || isFirst) {
    showList();
    if (data.map) showSelectionOnMap();
    for (const id of ["status", "activity", "search"]) if (byId(id).value !== (state.parameters.get(id) ?? "")) byId(id).value = state.parameters.get(id) ?? "";
    for (const link of byId("findings").querySelectorAll("a")) link.setAttribute("aria-current", findings[link.dataset.finding].key === state.parameters.get("finding"));
    byId("clear").hidden = state.selected.length === cases.length;
  }
  const chosen = caseById.get(state.parameters.get("case"));
  openCase(chosen ?? list.rows[0] ?? null, Boolean(chosen));
  for (const [i, row] of [...byId(list.of).tBodies[0].rows].entries()) row.setAttribute("aria-current", isCurrent(list.rows[i], opened));
  byId("link").href = location.hash || "#";
}

// A small step, which the browser's history need not remember.
function go(values) {
  location.replace(changed(values));
  follow(false);
}

byId("map-panel").hidden = !data.map;
if (!data.map) byId("rows-of").value = list.of = "variants";
showHead();
if (data.map) startMap();
startList();
follow(true);
addEventListener("hashchange", () => location.hash.slice(1) === String(state.parameters) || follow(false));
for (const id of ["when", "whom", "panels"]) byId(id).addEventListener("click", ({ target }) => target.closest("a") && byId("browser").scrollIntoView());
showTrends();
showCauses();
showMeasures();
