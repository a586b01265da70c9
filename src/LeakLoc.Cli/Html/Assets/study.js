// How far from the leak each method lands, and where it misses.
const mostWorst = 30;
const methods = data.methods.map((method, index) => {
  const [distances, counts, places, answered, exact, means] = ['distances', 'counts', 'places', 'answered', 'exact', 'means'].map(name =>
    unpack(method[name]),
  );
  let sum = 0;
  const shares = Array.from(counts, trials => (sum += trials) / method.solved);
  return {
    ...method,
    line: { name: method.name, x: [-1e-9, ...distances, 1e9], y: [0, ...shares, shares.at(-1) ?? 0], steps: true, ...lineStyle(index) },
    reach: distances[shares.findIndex(share => share >= 0.95 * shares.at(-1))],
    tallies: range(places.length).map(i => ({ place: places[i], answered: answered[i], exact: exact[i], mean: means[i] })),
  };
});

// One scale serves all methods, so that their maps can be compared.
const furthest =
  Number(quantile(methods.flatMap(method => method.tallies.map(tally => tally.mean)).filter(Number.isFinite), 0.9)?.toPrecision(2)) ||
  data.near ||
  1;
const map = networkMap(),
  worst = html('section');
const picker = choice(
  'Method',
  methods.map(method => method.name),
  showMethod,
);

function showMethod(index) {
  const { tallies } = methods[index],
    byPlace = new Map(tallies.map(tally => [tally.place, tally]));
  const missed = tallies
    .filter(tally => tally.mean > 0)
    .sort((a, b) => b.mean - a.mean)
    .slice(0, mostWorst);
  const rows = table(
    [data.noun, '>Trials', '>Exact', `>Mean [${data.lengthUnit}]`],
    missed.map(each => [
      map.geometry.ids[each.place],
      number(each.answered),
      number(each.exact),
      html('span', {}, number(each.mean), swatch(each.mean / furthest)),
    ]),
    row => map.mark([missed[row].place]),
  );
  picker.select.selectedIndex = index;
  refill(worst, html('h2', {}, 'Missed by most'), missed.length > 0 ? rows.node : note('No answer missed its leak.'));
  map.show({
    levels: new Map(tallies.map(tally => [tally.place, tally.mean / furthest])),
    labels: missed.slice(0, 5).map(tally => tally.place),
    keys: [rampKey('Mean miss', '0', `${distance(furthest)} or more`)],
    details: place =>
      [byPlace.get(place)]
        .filter(Boolean)
        .flatMap(each => [
          `Found exactly in ${number(each.exact)} of ${count(each.answered, 'trial')}`,
          `Mean distance ${distance(each.mean)}`,
        ]),
    onPick: place => rows.choose(missed.findIndex(tally => tally.place === place)),
  });
}

// Each stated chance against how often it came true, with the 95% interval of that as a bar.
function reliability(heading, rows) {
  const own = methods.flatMap((method, index) => {
    const points = rows.filter(row => row.method === method.name);
    const line = { name: method.name, x: points.map(row => row.stated), y: points.map(row => row.seen), dots: 3.5, ...lineStyle(index) };
    return points.length > 0 ? [{ line, points }] : [];
  });
  const bars = own.flatMap(({ line, points }) =>
    points.map(row => ({ x: [row.stated, row.stated], y: [row.low, row.high], colour: line.colour, width: 1 })),
  );
  const explain = at =>
    own.map(({ line, points }) => {
      const row = points[indexNear(line, at)];
      return `${line.name}: stated ${percent(row.stated)}, came true ${percent(row.seen)} (${percent(row.low)} to ${percent(row.high)})`;
    });
  const lines = [{ name: 'True to its word', x: [0.45, 1], y: [0.45, 1], colour: inks.pipe, dash: '3 3' }, ...own.map(each => each.line)];
  const x = numberAxis([0.45, 1.02], { title: 'Stated chance', say: percent, label: percent });
  return (
    own.length > 0 &&
    section(
      heading,
      note('A bar that lies wholly below the dashed line is a chance that was stated too surely.'),
      html(
        'div',
        { class: 'figure' },
        chart({ title: heading, height: 260, lines: [...lines, ...bars], explain, x, y: shareAxis('Came true') }),
        legend(lines.map(lineKey)),
      ),
    )
  );
}

const lines = methods.map(method => method.line);
build(drawn, {}, [
  reliability(
    'How often findings are real',
    data.chances.filter(row => !row.isArea),
  ),
  reliability(
    'How often search areas hold the leak',
    data.chances.filter(row => row.isArea),
  ),
  section(
    'How far from the leak each method lands',
    note('The higher a line, the better. Where it starts is the share found exactly.'),
    html(
      'div',
      { class: 'figure' },
      chart({
        title: 'Share of leaks found within each distance',
        height: 320,
        lines,
        x: numberAxis(
          [
            0,
            extent(
              [1.5 * data.near],
              methods.map(method => method.reach),
            )[1],
          ],
          { title: `Distance along the pipes [${data.lengthUnit}]`, say: value => `Within ${distance(value)}` },
        ),
        y: shareAxis('Leaks found within the distance'),
        flags: [{ at: data.near, colour: inks.pipe, dash: '3 3' }],
      }),
      legend(lines.map(lineKey)),
    ),
  ),
  html(
    'div',
    { class: 'split' },
    section(
      'Where leaks are missed',
      note('The mean distance from a leak at each place to the answer. Places without colour had no trial.'),
      methods.length > 1 && html('div', { class: 'picker' }, picker.label),
      map.node,
    ),
    worst,
  ),
]);
showMethod(
  Math.max(
    0,
    methods.findIndex(method => method.mean === extent(methods.map(each => each.mean))[0]),
  ),
);
