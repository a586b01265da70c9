// The losses of the leaks that a detector followed, what it watched, with its alarms, and then where each leak is.
const alarmInk = '#b8322a',
  otherInk = '#6b4fa0',
  repairInk = '#00875f';
const alarms = data.records.flatMap((record, index) => record.alarms.map(alarm => ({ ...alarm, record: index })));
const watched = html('div');
const recordPicker = choice(
  'Case',
  data.records.map(record => record.case),
  index => showRecord(index),
);
const wholeButton = button('Whole record', () => showRecord(recordPicker.select.selectedIndex));

function unpackSeries({ name, unit, first, isReading, ...packed }) {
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
    lines: lines.filter(line => line.y.length > 0).map(line => ({ ...line, x, gap })),
  };
}

/** Charts a record, or only the time around one of its alarms. */
function showRecord(index, alarm) {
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
    label = each => (isCrowded ? each.name.split(' ').at(-1) : each.name);
  const flags = [
    ...record.alarms.flatMap(each => [
      !isCrowded && { ...onsetStyle, at: each.onset },
      { ...(each.isLeak ? alarmStyle : otherStyle), at: each.time, label: label(each) },
    ]),
    ...record.repairs.map(each => !isCrowded && { ...repairStyle, at: each.time }),
  ].filter(Boolean);
  const bands = isCrowded ? [] : record.alarms.map(each => ({ from: each.onset, to: each.time }));
  const flagStyles = [onsetStyle, alarmStyle, otherStyle, repairStyle].filter(style => flags.some(flag => flag.name === style.name));
  recordPicker.select.selectedIndex = index;
  wholeButton.hidden = !alarm;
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

build(drawn, {}, [lossSection(data.records), data.running.length > 0 && runningSection(data.running)]);
drawn.append(
  section('What was watched', html('div', { class: 'picker' }, data.records.length > 1 && recordPicker.label, wholeButton), watched),
);
if (data.records.length > 0) {
  showRecord(0);
}

if (alarms.length > 0) {
  const used = (_, column) => alarms.some(alarm => alarm.cells[column]);
  let showAnswer;
  const rows = table(
    data.alarmHeadings.filter(used),
    alarms.map(alarm => alarm.cells.filter(used)),
    index => {
      showRecord(alarms[index].record, alarms[index]);
      const answer = data.answers?.findIndex(each => each.case === alarms[index].name);
      answer >= 0 && showAnswer(answer);
    },
  );
  drawn.append(section('Alarms', rows.node, note(`Choose an alarm to see it close up${data.answers ? ' and on the map' : ''}.`)));
  if (data.answers) {
    showAnswer = answerView(drawn.appendChild(html('section', { class: 'lead' })), drawn, 'Alarm');
    const largest = data.answers.findIndex(each => each.case === data.running[0]?.name);
    largest > 0 && showAnswer(largest);
  }
}
