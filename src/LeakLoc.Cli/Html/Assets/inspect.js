// Whether a model follows its sensors: the misfits on the map, the metered zones, and each series beside the model's.
const { misfits, zones } = data;
const measuredStyle = { name: 'Measured', colour: palette[0], width: 1.3 },
  modelledStyle = { name: 'Model', colour: palette[1], width: 1.3 };
const cases = [...new Set([...misfits, ...zones].flatMap(each => each.series.map(series => series.case)))];
const loggers = misfits.filter(each => each.headMisfit !== undefined);
const sizes = loggers.map(each => Math.abs(each.headMisfit));
const largest = roundUp(quantile(sizes, 0.85) || 0.1);

/** A disc that grows with a logger's mean misfit. It is blue with a plus where the logger reads above the model, and else orange. */
function discOf(misfit) {
  const radius = 5 + 7 * Math.sqrt(Math.min(1, Math.abs(misfit) / largest));
  return { kind: misfit > 0 ? 'above' : 'below', radius, glyph: misfit > 0 ? '+' : '−' };
}

// The discs come last and the small ones on top, so that none is hidden.
const signs = data.map.sensors.map(sensor => {
  const logger = loggers.find(each => each.name === sensor.name);
  return logger ? { ...sensor, ...discOf(logger.headMisfit) } : sensor;
});
const map = networkMap(signs.sort((a, b) => (b.radius ?? 99) - (a.radius ?? 99)));
const zonePlaces = zones.map(zone => {
  const inside = new Set(unpack(zone.places));
  return map.geometry.links.filter(link => map.geometry.endsOf(link).every(node => inside.has(node)));
});
const sensorChart = html('div', { class: 'close-up' }),
  sensorCharts = html('div'),
  zoneCharts = html('div', { class: 'multiples wide' });
const casePicker = choice('Case', cases, showCase);
const seriesOf = each => each.series.find(series => series.case === cases[casePicker.select.selectedIndex]);
let chosen = 0;

const comparison = (name, unit, series, height) =>
  comparisonChart(name, unit, height, [comparedLine(measuredStyle, series, 'measured'), comparedLine(modelledStyle, series, 'modelled')]);

function showSensor(index) {
  const each = misfits[(chosen = index)];
  refill(sensorChart, each && seriesOf(each) && [comparison(each.name, each.unit, seriesOf(each), 170), keys()]);
}

function showCase() {
  const charted = misfits.filter(seriesOf),
    stride = Math.max(1, ...charted.map(each => seriesOf(each).stride));
  const remarks = [
    'A steady gap is most often a wrong elevation. One that opens with the demand is a wrong roughness, diameter or valve.',
    stride > 1 && `Each point is the mean of up to ${stride} readings.`,
    charted.length < misfits.length && `These are ${charted.length} of the ${number(misfits.length)} sensors.`,
  ];
  refill(
    sensorCharts,
    note(remarks.filter(Boolean).join(' ')),
    keys(),
    html(
      'div',
      { class: 'multiples' },
      charted.map(each => comparison(each.name, each.unit, seriesOf(each), 110)),
    ),
  );
  refill(
    zoneCharts,
    zones.map((zone, i) => seriesOf(zone) && comparison(`Zone ${i + 1}`, data.flowUnit, seriesOf(zone), 140)),
  );
  showSensor(chosen);
}

function showMap(zone) {
  map.show({
    levels: new Map(),
    area: zonePlaces[zone] ?? [],
    focus: { places: [] },
    keys: [
      loggers.length > 0 && html('span', {}, `The largest discs are ${number(largest)} ${data.pressureUnit} off or more`),
      zone !== undefined && areaKey(`Zone ${zone + 1}`),
    ],
    details: place => misfits.filter(each => each.place === place).map(each => `${each.name}: mean misfit ${each.cells[0]}`),
    onPick: place => {
      const index = misfits.findIndex(each => each.place === place);
      index >= 0 && (sensorRows.choose(index), showSensor(index));
    },
  });
}

const keys = () => legend(lineKey(measuredStyle), lineKey(modelledStyle));
const sensorRows = table(
  ['Sensor', '>Mean', '>Mean absolute'],
  misfits.map(each => [each.name, ...each.cells]),
  index => (showSensor(index), map.mark([misfits[index].place])),
);
const zoneRows = table(
  data.zoneHeadings,
  zones.map(zone => zone.cells),
  index => (showMap(index), map.node.scrollIntoView({ block: 'nearest', behavior: 'smooth' })),
);
sensorRows.node.classList.add('short');
build(drawn, {}, [
  cases.length > 1 && html('div', { class: 'picker' }, casePicker.label, note('The tables and the map cover all cases.')),
  html('div', { class: 'split' }, section('Misfits on the map', map.node), section('Measured minus model', sensorRows.node, sensorChart)),
  zones.length > 0 &&
    section(
      'Metered zones',
      note(`${data.zoneMeaning} Water beyond the model’s is leakage, or use that the model lacks. Choose a zone to see it on the map.`),
      zoneRows.node,
      zones.some(zone => zone.series.length > 0) && keys(),
      zoneCharts,
    ),
  section('Each sensor beside the model', sensorCharts),
]);
sensorRows.choose(chosen);
showMap();
showCase();
