// The map of a night's plan, on its report and on its sheet: the search area, the loggers, and the valves with what they shut off.
const { loggers, valves } = data,
  sheet = document.querySelector('.sheet');
const map = networkMap([
  ...data.map.sensors,
  ...loggers.map(({ place, name }) => ({ kind: 'added', place, text: name, name: data.map.ids[place] })),
]);
const { ids } = map.geometry;
const [places, chances] = [data.places, data.chances].map(packed => [...unpack(packed)]),
  best = extent(chances)[1];

const showCutOff = valve => map.mark([valve.place, ...unpack(valve.dry)]);

if (sheet) {
  sheet.querySelector('.lead').after(map.node);
  const rows = [...sheet.querySelectorAll('tbody tr')],
    marks = [...loggers.map(logger => () => map.mark([logger.place])), ...valves.map(valve => () => showCutOff(valve))];
  rows.forEach((row, i) => (row.onclick = event => event.target.closest('a, label') || marks[i]()));
  keepTicks(sheet);
} else {
  const loggerRows = table(
    ['Logger', 'Junction'],
    loggers.map(logger => [logger.name, ids[logger.place]]),
    index => (valveRows.choose(), map.mark([loggers[index].place])),
  );
  const valveRows = table(
    ['>No.', 'Valve', 'Shut', 'Cuts off'],
    valves.map((valve, i) => [`${i + 1}`, ids[valve.place], valve.hours, valve.cuts]),
    index => (loggerRows.choose(), showCutOff(valves[index])),
  );
  const lists = [
    valves.length > 0 && section('Valves', note('Choose one to see what is without water while it is shut.'), valveRows.node),
    loggers.length > 0 && section('Loggers', loggerRows.node),
  ];
  build(drawn, {}, [html('div', { class: 'split' }, section('The search area now, and the night', map.node), html('div', {}, lists))]);
  drawn.append(...document.querySelectorAll('.steps'));
}

map.show({
  levels: new Map(places.map((place, i) => [place, 0.15 + 0.85 * Math.sqrt(chances[i] / best)])),
  area: sheet ? [] : places,
  badges: valves.map(({ place }, i) => ({ place, text: `${i + 1}` })),
  focus: { name: 'The plan', places: [...(sheet ? [] : places), ...[...loggers, ...valves].map(each => each.place)] },
  keys: [!sheet && areaKey('Search area now; darker is likelier'), valves.length > 0 && badgeKey('Valve')],
  details: place => valves.filter(valve => valve.place === place).map(valve => `Shut ${valve.hours}`),
});
