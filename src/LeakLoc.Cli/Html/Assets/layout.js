// Positions for the nodes to which the model gives none. Nothing here is random, so a page always looks the same.
const goldenAngle = Math.PI * (3 - Math.sqrt(5));

/** The number of links from a node to every other; nodes that cannot be reached count as a little beyond the furthest. */
function hopsFrom(start, neighbours) {
  const hops = new Float32Array(neighbours.length).fill(-1),
    queue = [start];
  hops[start] = 0;
  for (const node of queue) {
    for (const next of neighbours[node]) {
      if (hops[next] < 0) {
        hops[next] = hops[node] + 1;
        queue.push(next);
      }
    }
  }
  const beyond = hops[queue.at(-1)] + 2;
  return hops.map(value => (value < 0 ? beyond : value));
}

/** Nodes that lie far from each other, each with its hops to all. */
function choosePivots(neighbours, wanted) {
  const pivots = [],
    nearest = new Float32Array(neighbours.length).fill(Infinity);
  for (let node = 0; pivots.length < wanted;) {
    const hops = hopsFrom(node, neighbours);
    pivots.push({ node, hops });
    for (let i = 0; i < nearest.length; i++) {
      nearest[i] = Math.min(nearest[i], hops[i]);
    }
    node = nearest.reduce((best, value, i) => (value > nearest[best] ? i : best), 0);
  }
  return pivots;
}

/** A first guess by pivot multidimensional scaling (Brandes and Pich 2006): two axes, each a coordinate for every node. */
function principalAxes(pivots) {
  const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0),
    mean = list => list.reduce((a, b) => a + b) / list.length;
  let rows = pivots.map(({ hops }) => Float64Array.from(hops, value => value * value));
  const columnMeans = rows[0].map((_, node) => mean(rows.map(row => row[node]))),
    overall = mean(columnMeans);
  const rowMeans = rows.map(mean);
  rows = rows.map((row, i) => row.map((value, node) => value - rowMeans[i] - columnMeans[node] + overall));
  const products = rows.map(a => rows.map(b => dot(a, b))),
    found = [];
  return [0, 1].map(axis => {
    let vector = rows.map((_, i) => Math.cos((i + axis) * (axis + 1) * goldenAngle));
    for (let round = 0; round < 60; round++) {
      vector = products.map(row => dot(row, vector));
      for (const other of found) {
        const share = dot(vector, other);
        vector = vector.map((value, i) => value - share * other[i]);
      }
      const size = Math.hypot(...vector) || 1;
      vector = vector.map(value => value / size);
    }
    found.push(vector);
    return columnMeans.map((_, node) => rows.reduce((sum, row, i) => sum + row[node] * vector[i], 0));
  });
}

/** A whole schematic, in which distance on the page follows the number of links. Sparse stress majorization, after Ortmann et al. 2016. */
function layOut(neighbours) {
  const size = neighbours.length,
    pivots = choosePivots(neighbours, Math.min(size, Math.round(clamp(200_000 / size, 24, 120))));
  const axes = principalAxes(pivots),
    [least, most] = extent(axes[0]),
    scale = extent(pivots.at(-1).hops)[1] / (most - least || 1);

  // The nudge parts nodes that have the same hops to every pivot.
  const [x, y] = axes.map((axis, i) => axis.map((value, node) => value * scale + 0.2 * Math.sin(node * goldenAngle + (i * Math.PI) / 2)));
  const near = neighbours.map((_, node) => {
    const hops = new Map([[node, 0]]);
    hops.forEach((depth, at) => depth < 4 && hops.size < 24 && neighbours[at].forEach(next => hops.has(next) || hops.set(next, depth + 1)));
    return [...hops].slice(1).flat();
  });
  let sumX, sumY, sum;
  function pull(node, other, hops, weight) {
    const dx = x[node] - x[other],
      dy = y[node] - y[other],
      stretch = hops / (Math.sqrt(dx * dx + dy * dy) || 1);
    sumX += weight * (x[other] + dx * stretch);
    sumY += weight * (y[other] + dy * stretch);
    sum += weight;
  }
  for (let round = 0; round < clamp(300_000 / size, 40, 200); round++) {
    for (let node = 0; node < size; node++) {
      sumX = sumY = sum = 0;
      for (const { node: other, hops } of pivots) {
        const apart = hops[node];
        if (apart > 0) {
          pull(node, other, apart, Math.min(size / pivots.length, apart) / (apart * apart));
        }
      }
      for (let i = 0, list = near[node]; i < list.length; i += 2) {
        pull(node, list[i], list[i + 1], 1 / (list[i + 1] * list[i + 1]));
      }
      x[node] = sum > 0 ? sumX / sum : 0;
      y[node] = sum > 0 ? sumY / sum : 0;
    }
  }
  return range(size).map(node => [x[node], y[node]]);
}

/** Puts each node that has no position between its neighbours, or a step beyond them at a dead end. */
function fillIn(positions, neighbours, step) {
  const filled = [...positions],
    queue = range(filled.length).filter(node => filled[node]),
    guessed = [],
    headings = [];
  const anchor = filled[queue[0]];
  const put = (node, [x, y], heading) => {
    filled[node] = [x + step * Math.cos(heading), y + step * Math.sin(heading)];
    headings[node] = heading;
    queue.push(node);
    guessed.push(node);
  };
  for (let i = 0; i < filled.length; i++) {
    if (i === queue.length) {
      put(
        filled.findIndex(position => !position),
        anchor,
        i * goldenAngle,
      );
    }
    const from = queue[i];
    for (const node of neighbours[from].filter((next, at, all) => !filled[next] && all.indexOf(next) === at)) {
      put(node, filled[from], from in headings ? headings[from] + 0.7 * Math.sin(node * goldenAngle) : node * goldenAngle);
    }
  }
  const inner = guessed.filter(node => new Set(neighbours[node]).size > 1);
  for (let round = 0; round < 50; round++) {
    for (const node of inner) {
      filled[node] = [0, 1].map(axis => neighbours[node].reduce((sum, next) => sum + filled[next][axis], 0) / neighbours[node].length);
    }
  }
  return filled;
}
