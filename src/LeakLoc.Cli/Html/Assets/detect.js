// The losses of the leaks that a detector followed, what it watched, with its alarms, and then where each leak is.
const alarmInk = '#b8322a',
  otherInk = '#6b4fa0',
  repairInk = '#00875f';
const alarms = data.records.flatMap((record, index) => record.alarms.map(alarm => ({ ...alarm, record: index })));
const watched = html('div'),
  watchedHeading = html('h2'),
  answers = data.answers ?? [],
  alarmNamed = name => alarms.find(alarm => alarm.name === name);

// The address names one alarm, and the tables, the chooser, the charts and the map all follow it.
const askedRecord = () => data.records.findIndex(record => record.case === address.get('case'));
const picker = answerPicker(answers, 'Alarm', showAnswer, { cases: alarms.map(alarm => alarm.name), usual: usualAlarm });
const recordPicker = dropDown(
  'Case',
  data.records.map(record => record.case),
  index => address.set({ case: data.records[index].case, show: undefined, zoom: undefined }),
);
const isCloseUp = () => alarmNamed(address.get('show')) !== undefined && address.get('zoom') !== 'out';
const zoomButton = button('', () => address.set({ show: picker.chosen(), zoom: isCloseUp() && 'out' }));

/** The largest leak that still runs, or else the first that was located, or else the first alarm. */
function usualAlarm() {
  const among = alarms.filter(alarm => askedRecord() < 0 || alarm.record === askedRecord()).map(alarm => alarm.name);
  return [...data.running.map(leak => leak.name), ...answers.map(answer => answer.case), ...among].find(name => among.includes(name));
}

function unpackSeries({ name, unit, first, isReading, isHeld, ...packed }) {
  const steps = unpack(packed.steps);
  let now = first;
  const x = Float64Array.from(steps, step => (now += step)),
    gap = 3 * quantile(steps, 0.9);
  const lines = [
    { name: 'Expected', y: unpack(packed.expected), colour: '#f0c060', width: 2.6 },
    { name: isReading ? 'Measured' : 'Statistic', y: unpack(packed.values), colour: palette[0], width: 1.2 },
    { name: 'Threshold', y: unpack(packed.thresholds), colour: palette[6], width: 1.2, dash: '5 4' },
  ];
  return {
    name: name[0].toUpperCase() + name.slice(1),
    unit,
    x,
    gap,
    lines: lines.filter(line => line.y.length > 0).map(line => ({ ...line, x, gap, steps: isHeld })),
  };
}

/** Charts a record, or only the time around one of its alarms. */
function showRecord(index, chosen, isClose) {
  const alarm = isClose && chosen;
  const record = data.records[index],
    series = record.series.map(unpackSeries),
    [first, last] = extent(...series.map(each => each.x));
  const reach = alarm && Math.max(Math.min(2 * day, (last - first) / 6), (alarm.time - alarm.onset) / 2, 3 * (series[0]?.gap ?? 0));
  const x = timeAxis(alarm ? [Math.max(first, alarm.onset - reach), Math.min(last, alarm.time + reach)] : [first, last]);
  const alarmStyle = { name: 'Alarm', colour: alarmInk },
    onsetStyle = { name: 'Onset', colour: alarmInk, dash: '2 3' };
  const repairStyle = { name: 'A loss stopped', colour: repairInk, dash: '8 4' };
  const otherStyle = { name: 'Alarm, but no leak', colour: otherInk };

  // The onsets and repairs of many alarms would hide the series, so they are left to the close-ups.
  const isCrowded = !alarm && record.alarms.length > 8,
    isChosen = each => each.name === chosen?.name,
    label = each => (isCrowded ? each.name.split(' ').at(-1) : each.name);
  const flags = [
    ...record.alarms.flatMap(each => [
      (!isCrowded || isChosen(each)) && { ...onsetStyle, at: each.onset },
      { ...(each.isLeak ? alarmStyle : otherStyle), at: each.time, label: label(each) },
    ]),
    ...record.repairs.map(each => !isCrowded && { ...repairStyle, at: each.time }),
  ].filter(Boolean);
  const bands = record.alarms.filter(isChosen).map(each => ({ from: each.onset, to: each.time }));
  const flagStyles = [onsetStyle, alarmStyle, otherStyle, repairStyle].filter(style => flags.some(flag => flag.name === style.name));
  recordPicker.select.selectedIndex = index;
  watchedHeading.textContent = alarm ? `What was watched around ${alarm.name}` : 'What was watched';
  zoomButton.hidden = !chosen;
  zoomButton.textContent = alarm ? 'Whole record' : 'Close up';
  refill(
    watched,
    series.length === 0 && note('The method left nothing to chart.'),
    series.map(({ name, unit, lines }, i) =>
      html(
        'div',
        { class: 'figure' },
        html('h3', {}, name, unit && html('small', {}, ` [${unit}]`)),
        chart({
          title: name,
          height: i === 0 ? 260 : 170,
          x,
          lines,
          flags,
          bands,
          y: {
            ...numberAxis(extent(...lines.map(line => line.y.filter((_, at) => line.x[at] >= x.least && line.x[at] <= x.most))), {
              margin: 0.05,
              say: value => `${number(value, 4)} ${unit}`,
            }),
            gutter: 46,
          },
        }),
        legend([...lines, ...flagStyles].map(lineKey)),
      ),
    ),
  );
}

function showAnswer(index) {
  view?.show(index);
  if (view && index < 0 && alarmNamed(picker.chosen())) {
    refill(lead, note(`There is no area to search for ${picker.chosen()}.`));
  }
}

const used = (_, column) => alarms.some(alarm => alarm.cells[column]);
const rows = table(
  data.alarmHeadings.filter(used),
  alarms.map(alarm => alarm.cells.filter(used)),
  index => picker.choose(alarms[index].name),
);
const lead = html('section', { class: 'lead' }),
  view = data.answers && answerView(lead, picker, 'Alarm');
const advice = note(`Choose an alarm to see it close up${view ? ' and on the map' : ''}.`);
const controls = html('div', { class: 'controls' }, data.records.length > 1 && recordPicker.label, picker.node, zoomButton);
const watchedSection = html('section', { class: 'watched' }, watchedHeading, controls, watched);
rows.node.classList.add('short', 'alarms');
build(drawn, {}, [
  lossSection(data.records),
  data.running.length > 0 && runningSection(data.running, picker),
  alarms.length > 0 && section('Alarms', rows.node, advice),
  watchedSection,
  view && [lead, view.node],
]);
address.follow(
  () => [picker.chosen(), askedRecord(), isCloseUp()],
  ([name, asked, isClose]) => {
    const alarm = alarmNamed(name);
    rows.choose(alarms.indexOf(alarm));
    data.records.length > 0 && showRecord(alarm?.record ?? Math.max(asked, 0), alarm, isClose);
  },
);

// A link to an alarm opens at that alarm. After Back, the browser knows better where the reader was.
if (address.get('show') && performance.getEntriesByType('navigation')[0]?.type === 'navigate') {
  addEventListener('load', () => watchedSection.scrollIntoView());
}
