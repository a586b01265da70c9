// How a calibrated model follows each sensor, before and after, around the maps of what has changed.
const { sensors } = data;
const styles = [
  { name: 'Measured', colour: '#9ccbe8', width: 3.2 },
  { name: 'Model before', colour: palette[1], width: 1.2, dash: '4 2' },
  { name: 'Calibrated', colour: '#10344a', width: 1.2 },
];
const cases = [...new Set(sensors.flatMap(each => each.series.map(series => series.case)))];
const casePicker = choice('Case', cases, showCase);
const inCase = all => all.find(series => series.case === cases[casePicker.select.selectedIndex]);
const sensorChart = html('div', { class: 'close-up' }),
  sensorCharts = html('div');
const keys = () => legend(styles.map(lineKey));
let chosen = 0;

function comparison(sensor, height) {
  const [before, after] = [inCase(sensor.series), inCase(sensor.after)];
  const lines = [
    comparedLine(styles[0], before, 'measured'),
    comparedLine(styles[1], before, 'modelled'),
    after && comparedLine(styles[2], after, 'modelled'),
  ];
  return comparisonChart(sensor.name, sensor.unit, height, lines.filter(Boolean));
}

function misfitChart(sensor) {
  const lines = [inCase(sensor.series), inCase(sensor.after)].filter(Boolean).map((series, i) => {
    const line = comparedLine(styles[i + 1], series, 'measured'),
      modelled = unpack(series.modelled);
    return { ...line, y: line.y.map((measured, at) => measured - modelled[at]) };
  });
  return comparisonChart(`${sensor.name}: measured minus model`, sensor.unit, 200, lines);
}

function showSensor(index) {
  const sensor = sensors[(chosen = index)];
  refill(sensorChart, sensor && inCase(sensor.series) && [misfitChart(sensor), legend(styles.slice(1).map(lineKey))]);
}

function showCase() {
  const charted = sensors.filter(each => inCase(each.series)),
    stride = Math.max(1, ...charted.map(each => inCase(each.series).stride));
  const remarks = [
    'The calibrated line includes the sensor’s fitted offset and scale.',
    stride > 1 && `Each point is the mean of up to ${stride} readings.`,
    charted.length < sensors.length && `These are ${charted.length} of the ${number(sensors.length)} sensors.`,
  ];
  const charts = charted.map(each => comparison(each, 110));
  refill(sensorCharts, note(remarks.filter(Boolean).join(' ')), keys(), html('div', { class: 'multiples' }, charts));
  showSensor(chosen);
}

const sensorRows = table(
  data.sensorHeadings,
  sensors.map(each => each.cells),
  showSensor,
);
sensorRows.node.classList.add('short', 'misfits');
build(drawn, {}, [
  changeView(),
  section('The misfit before and after', note(data.sensorMeaning), sensorRows.node, sensorChart),
  cases.length > 1 && html('div', { class: 'picker' }, casePicker.label, note('The table covers all cases.')),
  section('Each sensor beside the model', sensorCharts),
  data.unseen && unseenView(),
]);
sensorRows.choose(chosen);
showCase();
