// What the leaks of a record lost day by day, and a map of those that still run.

// Paul Tol's light scheme, which takes dark labels. The smallest of many leaks share the grey.
const lossColours = ['#77aadd', '#ee8866', '#eedd88', '#ffaabb', '#99ddff', '#44bb99', '#bbcc33', '#aaaa00'],
  smallLossColour = '#cfd6dc';

/** Each leak's band lies on those that began before it. */
function lossChart(record) {
  const losses = record.losses.map(loss => ({ ...loss, flows: unpack(loss.flows) })).sort((a, b) => a.first - b.first);
  const named = [...losses].sort((a, b) => b.volume - a.volume).slice(0, lossColours.length);
  const colourOf = loss => lossColours[named.indexOf(loss)] ?? smallLossColour;
  const start = losses[0].first,
    dayOf = seconds => Math.floor((seconds - start) / day);
  const totals = new Float64Array(extent(losses.map(loss => dayOf(loss.first) + loss.flows.length))[1]);
  const fills = losses.map(loss => {
    const from = dayOf(loss.first),
      low = totals.slice(from, from + loss.flows.length),
      high = low.map((level, i) => level + loss.flows[i]);
    totals.set(high, from);
    const x = range(low.length + 1).map(i => loss.first + i * day);
    return { x, low, high, colour: colourOf(loss), label: loss.name.split(' ').at(-1) };
  });
  const say = flow => `${number(flow)} ${data.flowUnit}`;
  const explain = at => [
    `${data.start === undefined ? `Day ${Math.floor(at / day)}` : time(at).slice(0, 10)}: ${say(totals[dayOf(at)] ?? 0)}`,
    ...losses.map(loss => (flow => flow > 0 && `${loss.name}: ${say(flow)}`)(loss.flows[dayOf(at) - dayOf(loss.first)])).reverse(),
  ];
  const watchedDays = record.series.flatMap(each => [each.first, unpack(each.steps).reduce((sum, step) => sum + step, each.first + day)]);
  const heading = record.case ? `${record.case}: each day’s mean flow` : 'Each day’s mean flow';
  const key = (colour, text) => html('span', {}, html('i', { class: 'swatch', style: `background:${colour}` }), text);
  return html(
    'div',
    { class: 'figure losses' },
    html('h3', {}, heading, html('small', {}, ` [${data.flowUnit}]`)),
    chart({
      title: 'The flow of each leak, stacked',
      height: 300,
      x: timeAxis(extent(watchedDays, [start, start + totals.length * day])),
      y: { ...numberAxis([0, extent(totals)[1]], { margin: 0.05, say }), gutter: 46 },
      lines: [],
      fills,
      explain,
    }),
    legend(
      named.map(loss => key(colourOf(loss), loss.label)),
      losses.length > named.length && key(smallLossColour, count(losses.length - named.length, 'smaller leak')),
    ),
  );
}

function lossSection(records) {
  const charts = records.filter(record => record.losses.length > 0).map(lossChart);
  const meaning = 'Each band is one leak, with its alarm’s number. Leakage that was there before the record is not counted.';
  return charts.length > 0 && section('Water lost', note(meaning), charts);
}

/** The leaks come with the largest first. The map and the table both go by their alarms' numbers. */
function runningSection(running, picker) {
  const leaks = running.map(leak => ({ ...leak, places: [...unpack(leak.places)] })),
    map = networkMap();
  const lines = (first, ...rest) => [first, ...rest.filter(Boolean).map(text => html('small', {}, text))];
  const rows = table(
    ['Leak', `>Now [${data.flowUnit}]`, 'Likeliest place', '>Lost'],
    leaks.map(leak => [lines(leak.name, leak.since.replace(/ .*/, '')), number(leak.flow), lines(leak.place, leak.area), leak.volume]),
    index => (picker.choose(leaks[index].name), map.mark(leaks[index].places)),
  );
  address.follow(picker.chosen, name => {
    const index = leaks.findIndex(leak => leak.name === name);
    rows.choose(index);
    map.mark(address.get('show') && index >= 0 ? leaks[index].places : [], false);
  });
  const most = leaks[0].flow || 1;
  map.show({
    levels: new Map([...leaks].reverse().flatMap(leak => leak.places.map(place => [place, leak.flow / most]))),
    area: leaks.flatMap(leak => leak.places),
    badges: leaks.map(leak => ({ place: leak.places[0], text: leak.name.split(' ').at(-1) })),
    focus: { places: [] },
    keys: [rampKey('Flow', '0', `${number(most)} ${data.flowUnit}`), areaKey('Search area'), badgeKey('Alarm, at its likeliest place')],
    details: place => leaks.filter(leak => leak.places.includes(place)).map(leak => `${leak.name}: ${number(leak.flow)} ${data.flowUnit}`),
    onPick: place => (leak => leak && picker.choose(leak.name))(leaks.find(leak => leak.places.includes(place))),
  });
  return html('div', { class: 'split running' }, section('Leaks still running', map.node), section('The largest first', rows.node));
}
