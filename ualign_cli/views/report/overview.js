// The figures for the whole log.

const BINS = 10;

function panel(title, header, rows, otherwise) {
  const line = (tag, cells) => el("tr", {}, cells.map((cell) => el(tag, {}, cell)));
  const table = el("table", {}, el("thead", {}, line("th", header)), el("tbody", {}, rows.map((row) => line("td", row))));
  return el("div", { class: "panel" }, el("h3", {}, title), rows.length ? table : el("p", { class: "quiet" }, otherwise));
}

function share(count, total) {
  const percent = (100 * count) / (total || 1);
  return el("span", { class: "share" }, el("i", { style: `width:${percent}%` }), el("b", {}, `${percent.toFixed(1)}%`));
}

function fitnessRows() {
  const cases = new Array(BINS + 1).fill(0);
  for (const v of variants) if (v.fitness !== null) cases[v.cost ? Math.min(Math.floor(v.fitness * BINS + 1e-9), BINS - 1) : BINS] += v.count;
  const total = cases.reduce((a, b) => a + b);
  const name = (bin) => (bin === BINS ? "1" : `${(bin / BINS).toFixed(1)} to under ${((bin + 1) / BINS).toFixed(1)}`);
  const rows = cases.map((count, bin) => [name(bin), whole(count), share(count, total)]);
  return total ? rows.slice(cases.findIndex((count) => count)).reverse() : [];
}

function showOverview() {
  const { figures } = data;
  const headline = [
    ["Cases", whole(figures.cases)], ["Variants", whole(figures.variants)], ["Events", whole(figures.events)],
    ["Log fitness", decimal(figures.log_fitness)], ["Mean fitness", decimal(figures.mean_fitness)],
    ["Total cost", whole(figures.total_cost)], ["Cases with overlaps", whole(figures.cases_with_overlaps)],
  ];
  byId("figures").append(...headline.map(([name, value]) => el("div", { class: "panel" }, el("b", {}, value), name)));

  const undecided = variants.filter((variant) => variant.cost === null);
  const cases = counted(undecided.reduce((sum, variant) => sum + variant.count, 0), "case");
  const warnings = [
    undecided.length && `Undecided: ${counted(undecided.length, "variant")} with ${cases}. They count in no fitness or cost; filter by status to see why.`,
    figures.missing_variants && `Incomplete: the results lack ${counted(figures.missing_variants, "variant")} of their run.`,
    ...figures.notices,
  ];
  byId("warnings").append(...warnings.filter(Boolean).map((text) => el("p", { class: "warning" }, text)));

  const statuses = Object.entries(figures.cases_by_status).map(([status, count]) => (
    [badge(status), whole(figures.variants_by_status[status]), whole(count), share(count, figures.cases)]
  ));
  const activities = data.activities.map(([name, sync, log, model]) => [chevron(name), whole(log), whole(model), whole(sync)]);
  const pair = (a, b) => [chevron(a), chevron(b)];
  const dependencies = data.dependencies.map(([kind, a, b, count]) => [pair(a, b), kind === "log_order" ? "log" : "model", whole(count)]);
  byId("panels").append(
    panel("Status", ["Status", "Variants", "Cases", "Share"], statuses),
    panel("Fitness", ["Fitness", "Cases", "Share"], fitnessRows(), "No case is decided."),
    panel("Activities that deviate most", ["Activity", "Log only", "Model only", "Synchronous"], activities, "None."),
    panel("Dependencies that deviate most", ["One directly before the other", "Only in", "Cases"], dependencies, "None."),
    panel("Overlaps", ["The model wants them in turn, and they overlapped", "Cases"], data.overlaps.map(([, a, b, count]) => [pair(a, b), whole(count)]), "None."),
  );
}

showOverview();

