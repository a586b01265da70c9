// The share of leaks that each detector notices, by the readings that it is given and by the leak's size.
function shareChart(heading, x, lines) {
  return section(
    heading,
    html(
      'div',
      { class: 'figure' },
      chart({ title: heading, height: 280, x, y: shareAxis('Share of trials'), lines }),
      legend(lines.map(lineKey)),
    ),
  );
}

const byWindow = [...new Set(data.methods.map(method => method.name))].flatMap((name, index) => {
  const own = data.methods.filter(method => method.name === name).sort((a, b) => a.window - b.window);
  const line = { ...lineStyle(index), x: own.map(method => method.window), dots: 3.5 };
  return [
    { ...line, name: `${name}: detected`, y: own.map(method => method.detected) },
    { ...line, name: `${name}: false alarms`, y: own.map(method => method.falseAlarms), dash: '4 4', dots: 2 },
  ];
});
const bySize = data.methods.map((method, index) => ({
  name: `${method.name}, ${count(method.window, 'reading')}`,
  x: unpack(method.flows),
  y: unpack(method.bySize),
  dots: 3.5,
  ...lineStyle(index),
}));

function rising(line) {
  const order = range(line.x.length).sort((a, b) => line.x[a] - line.x[b]);
  return { ...line, x: order.map(i => line.x[i]), y: order.map(i => line.y[i]) };
}

build(drawn, {}, [
  shareChart(
    'By window',
    numberAxis([0, extent(byWindow[0].x)[1]], {
      title: 'Readings since the leak began',
      whole: true,
      margin: 0.03,
      say: value => count(value, 'reading'),
    }),
    byWindow,
  ),
  bySize[0].x.length > 1 &&
    shareChart(
      'Detected by size of leak',
      numberAxis([0, extent(bySize[0].x)[1]], {
        title: `Leak [${data.flowUnit}]`,
        margin: 0.03,
        say: value => `${number(value)} ${data.flowUnit}`,
      }),
      bySize.map(rising),
    ),
]);
