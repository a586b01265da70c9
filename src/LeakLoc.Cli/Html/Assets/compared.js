// Charts of measured beside modelled values.

/** One member of a packed series, 'measured' or 'modelled', as a line of some style. */
function comparedLine(style, series, member) {
  const x = Float64Array.from(unpack(series.times), seconds => Math.round(series.first + seconds));
  const gap = 3 * quantile([0, ...x.slice(1).map((at, i) => at - x[i])], 0.9);
  return { ...style, x, y: unpack(series[member]), gap, dots: x.length < 4 ? 3 : 0 };
}

function comparisonChart(name, unit, height, lines) {
  const y = numberAxis(extent(...lines.map(line => line.y)), { margin: 0.08, say: value => `${number(value, 4)} ${unit}` });
  return html(
    'div',
    {},
    html('h3', {}, name, html('small', {}, ` [${unit}]`)),
    chart({ title: `${name}, measured and modelled`, height, x: timeAxis(extent(lines[0].x)), y, lines }),
  );
}
