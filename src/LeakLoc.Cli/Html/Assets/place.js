// Where the loggers go, what each one buys, and what stays blind.
const { added } = data,
  mostNumbered = 20;
const map = networkMap([
  ...data.map.sensors,
  ...added.map(({ place }, i) => ({ kind: 'added', place, text: `${i + 1}`, name: data.map.ids[place] })),
]);
const { ids } = map.geometry;
const [places, distances, smallestLeaks] = [data.places, data.distances, data.smallestLeaks].map(unpack);
const areas = data.blindAreas.map(area => ({ ...area, places: [...unpack(area.places)] }));
const blind = areas.flatMap(area => area.places),
  indexOf = new Map(range(places.length).map(i => [places[i], i]));
const furthest = Number(quantile(distances.filter(Number.isFinite), 0.95)?.toPrecision(2)) || 1;

const loggerRows = table(
  ['>Logger', 'Junction', `>Expected distance [${data.lengthUnit}]`, `>Gain [${data.lengthUnit}]`],
  added.map((logger, i) => [`${i + 1}`, ids[logger.place], number(logger.distance), number(Math.round(10 * logger.gain) / 10)]),
  index => (areaRows.choose(), map.mark([added[index].place])),
);
const areaRows = table(
  ['>Area', '>Length', '>Expected distance', 'Worst places'],
  areas.map((area, i) => [
    `${i + 1}`,
    distance(area.length),
    distance(area.distance),
    area.places
      .slice(0, 5)
      .map(place => ids[place])
      .join(', ') + (area.places.length > 5 ? ` and ${number(area.places.length - 5)} more` : ''),
  ]),
  index => (loggerRows.choose(), map.mark(areas[index].places)),
);

const expected = [data.before, ...added.map(logger => logger.distance)];
const gains = chart({
  title: 'Expected distance against the number of new loggers',
  height: 240,
  x: numberAxis([0, added.length], { title: 'New loggers', whole: true, say: value => count(value, 'new logger') }),
  y: numberAxis([0, extent(expected)[1]], { title: `Expected distance [${data.lengthUnit}]`, margin: 0.06, say: distance }),
  lines: [{ name: 'Expected distance', x: range(expected.length), y: expected, colour: inks.added, dots: 4 }],
});

build(drawn, {}, [
  html(
    'div',
    { class: added.length > 0 ? 'split' : undefined },
    section('Loggers and blind places', map.node),
    added.length > 0 && section('What each logger buys', gains, loggerRows.node),
  ),
  section(
    'Blind areas',
    note(
      `${areas.length > 0 ? 'In these' : 'There is no place where'} a leak would go unseen, ` +
        `or be missed by more than ${distance(data.blindDistance)}.`,
    ),
    areas.length > 0 && areaRows.node,
    areas.length > mostNumbered && note(`The first ${mostNumbered} have their numbers on the map. Choose a row to see any other.`),
  ),
]);

const coverage = i => [
  `Expected distance ${distance(distances[i])}`,
  Number.isFinite(smallestLeaks[i]) ? `Smallest leak that shows: ${number(smallestLeaks[i])} ${data.flowUnit}` : 'No sensor responds',
  blind.includes(places[i]) && 'Blind',
];

map.show({
  levels: new Map(range(places.length).map(i => [places[i], distances[i] / furthest])),
  area: blind,
  badges: areas.slice(0, mostNumbered).map((area, i) => ({ place: area.places[0], text: `${i + 1}` })),
  keys: [
    rampKey('Expected distance', '0', `${distance(furthest)} or more`),
    ...(blind.length > 0 ? [areaKey('Blind'), badgeKey('Worst place of a blind area')] : []),
  ],
  details: place => (indexOf.has(place) ? coverage(indexOf.get(place)) : []),
  onPick: place => {
    loggerRows.choose(added.findIndex(logger => logger.place === place));
    areaRows.choose(areas.findIndex(area => area.places.includes(place)));
  },
});
