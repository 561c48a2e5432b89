// From an alignment's record to what is drawn of it. `views/layout.py` and `views/explanation.py` say why this works.

const MAX_NESTING = 40;
const bit = (node) => 1n << BigInt(node);

// A move, or [kind, parts]. A tangle has its cells for parts, and then its edges.
function partition(nodes, edges) {
  const ancestors = new Map(nodes.map((node) => [node, 0n]));
  for (const [earlier, later] of edges) ancestors.set(later, ancestors.get(later) | ancestors.get(earlier) | bit(earlier));

  function stages(part) {
    const found = [];
    let [earlier, common, end] = [part.reduce((mask, node) => mask | bit(node), 0n), -1n, part.length];
    for (let i = part.length - 1; i >= 0; i--) {
      earlier ^= bit(part[i]);
      common &= ancestors.get(part[i]);
      if ((earlier & common) === earlier) {
        found.unshift(part.slice(i, end));
        end = i;
      }
    }
    return found;
  }

  function strands(part) {
    let masks = [];
    for (const node of part) {
      const joined = masks.filter((mask) => mask & ancestors.get(node)).reduce((a, b) => a | b, 0n);
      masks = [...masks.filter((mask) => !(mask & joined)), joined | bit(node)];
    }
    return masks.map((mask) => part.filter((node) => mask & bit(node))).sort((a, b) => a[0] - b[0]);
  }

  function split(part, depth) {
    if (part.length === 1) return part[0];
    for (const [kind, cut] of depth < MAX_NESTING ? [["sequence", stages], ["parallel", strands]] : []) {
      const pieces = cut(part);
      if (pieces.length !== 1) return [kind, pieces.map((piece) => split(piece, depth + 1))];
    }
    const inside = new Set(part);
    const own = edges.filter((edge) => edge.every((node) => inside.has(node)));
    return ["tangle", grid(part, own), own];
  }

  return split(nodes, 0);
}

// [move, column, lane] for each node. A node's lane stays empty up to its last successor.
function grid(nodes, edges) {
  const own = new Map(nodes.map((node) => [node, { node, column: 0, reach: 0, sources: [] }]));
  for (const [earlier, later] of [...edges].sort((a, b) => a[0] - b[0])) {
    own.get(later).column = Math.max(own.get(later).column, own.get(earlier).column + 1);
    own.get(later).sources.push(own.get(earlier));
  }
  for (const cell of own.values()) for (const source of cell.sources) source.reach = Math.max(source.reach, cell.column);
  const freeFrom = [];
  return [...own.values()].sort((a, b) => a.column - b.column).map((cell) => {
    const near = cell.sources.map((source) => source.lane).filter((lane) => freeFrom[lane] <= cell.column);
    const any = freeFrom.findIndex((free) => free <= cell.column);
    cell.lane = near.length ? Math.min(...near) : any >= 0 ? any : freeFrom.length;
    freeFrom[cell.lane] = Math.max(cell.reach, cell.column + 1);
    return [cell.node, cell.column, cell.lane];
  });
}

// [kind, moves, whether it only follows from a deviating event]: events, then overlaps, then other dependencies.
function deviationsOf(record) {
  const found = record.deviations;
  const events = new Set([...found.log_only_events, ...found.model_only_events].sort((a, b) => a - b));
  const listed = [...[...events].map((i) => [record.moves[i].kind, [i], false]), ...found.overlaps.map((pair) => ["overlap", pair, false])];
  const overlaps = new Set(found.overlaps.map(String));
  for (const [kind, pairs, other] of [["log_order", found.log_only_dependencies, record.model_order], ["model_order", found.model_only_dependencies, record.log_order]]) {
    const [origins, bridged] = [new Map(), new Set()];
    for (const [earlier, later] of other) {
      const sources = events.has(earlier) ? origins.get(earlier) ?? [] : [earlier];
      if (events.has(later)) origins.set(later, new Set([...(origins.get(later) ?? []), ...sources]));
      else if (events.has(earlier)) for (const source of sources) bridged.add(String([source, later]));
    }
    for (const pair of pairs) if (!overlaps.has(String(pair))) listed.push([kind, pair, bridged.has(String(pair)) || pair.some((i) => events.has(i))]);
  }
  return listed;
}
