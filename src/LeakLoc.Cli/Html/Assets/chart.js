// Line charts as SVG, drawn to the width that they are given.
const hour = 3600,
  day = 24 * hour;
const timeSteps = [
  1,
  10,
  60,
  300,
  900,
  1800,
  hour,
  2 * hour,
  3 * hour,
  6 * hour,
  12 * hour,
  day,
  2 * day,
  7 * day,
  14 * day,
  28 * day,
  56 * day,
  91 * day,
];
const months = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];

function multiples(least, most, step, offset = 0) {
  const first = Math.ceil((least + offset) / step - 1e-9);
  return range(Math.floor((most + offset) / step + 1e-9) - first + 1).map(i => (first + i) * step - offset);
}

/** An axis has its two ends, ticks(wanted) as pairs of value and label, and say(value) for the tooltip. */
function numberAxis([least, most], { title, say = number, label = value => number(value, 6), whole = false, margin = 0 } = {}) {
  if (!(most > least)) {
    const middle = Number.isFinite(least) ? least : 0,
      reach = Math.abs(middle) / 10 || 1;
    [least, most] = [middle - reach, middle + reach];
  }
  const room = margin * (most - least);
  [least, most] = [least === 0 ? 0 : least - room, most + room];
  const ticks = wanted =>
    multiples(least, most, Math.max(roundUp((most - least) / wanted), whole ? 1 : 0)).map(value => [value, label(value)]);
  return { least, most, title, say, ticks };
}

const shareAxis = title => numberAxis([0, 1], { title, say: percent, label: percent });

function timeAxis([least, most]) {
  most = Math.max(most, least + 1);
  const label = (seconds, step) => {
    if (data.start === undefined) {
      return step >= day ? `day ${seconds / day}` : time(seconds);
    }
    const date = new Date(1000 * (data.start + seconds));
    return (data.start + seconds) % day === 0 ? `${date.getUTCDate()} ${months[date.getUTCMonth()]}` : time(seconds).slice(11);
  };
  const ticks = wanted => {
    const step = timeSteps.find(each => each * wanted >= most - least) ?? day * roundUp((most - least) / wanted / day);
    return multiples(least, most, step, data.start ?? 0).map(seconds => [seconds, label(seconds, step)]);
  };
  return { least, most, say: time, ticks };
}

/** The colour and dashes of one of many lines. */
const lineStyle = index => ({
  colour: palette[index % palette.length],
  dash: [undefined, '6 3', '2 3'][Math.floor(index / palette.length) % 3],
});

const lineKey = ({ name, colour, dash, dots, bare }) =>
  html(
    'span',
    {},
    svg(
      'svg',
      {},
      !bare && svg('path', { d: 'M1 9H23', stroke: colour, 'stroke-width': 2, 'stroke-dasharray': dash }),
      dots && svg('circle', { cx: 12, cy: 9, r: 3, fill: colour }),
    ),
    name,
  );

/** A line's path. It breaks at NaN and at gaps, and keeps only the extremes of the points that share a pixel. */
function linePath({ x, y, steps, gap = Infinity }, across, up, width) {
  let path = '',
    move = 'M';
  for (let i = 0, end; i < x.length; i = end) {
    end = i + 1;
    if (!Number.isFinite(y[i]) || across(x[Math.min(i + 1, x.length - 1)]) < 0 || across(x[Math.max(i - 1, 0)]) > width) {
      move = 'M';
      continue;
    }
    let low = y[i],
      high = y[i];
    for (; end < x.length && Number.isFinite(y[end]) && across(x[end]) - across(x[i]) < 1; end++) {
      [low, high] = [Math.min(low, y[end]), Math.max(high, y[end])];
    }
    const left = across(x[i]).toFixed(1),
      height = value => clamp(up(value), -1e4, 1e4).toFixed(1);
    path +=
      move === 'M' || x[i] - x[i - 1] > gap
        ? `M${left} ${height(y[i])}h0`
        : steps
          ? `H${left}V${height(y[i])}`
          : `L${left} ${height(y[i])}`;
    path += end > i + 1 ? `V${height(low)}V${height(high)}V${height(y[end - 1])}` : '';
    move = 'L';
  }
  return path;
}

function fillPath({ x, low, high }, across, up) {
  const step = (level, to) => `V${up(level).toFixed(1)}H${across(to).toFixed(1)}`;
  const top = range(high.length).map(i => step(high[i], x[i + 1])),
    bottom = range(low.length).map(i => step(low[i], x[i]));
  return `M${across(x[0]).toFixed(1)} ${up(low[0]).toFixed(1)}${top.join('')}${bottom.reverse().join('')}Z`;
}

/** A fill's label, where it has most room; nothing if it fits nowhere. */
function fillLabel({ x, low, high, label = '' }, across, up) {
  const reach = Math.ceil((3.5 * label.length + 3) / (across(x[1]) - across(x[0])) - 0.5);
  const spots = range(Math.max(0, low.length - 2 * reach)).map(first => {
    const around = levels => extent(levels.slice(first, first + 2 * reach + 1));
    const [floor, ceiling] = [up(around(low)[1]), up(around(high)[0])];
    return { at: first + reach, middle: (floor + ceiling) / 2, room: Math.min(floor - ceiling, 24) };
  });
  const most = extent(spots.map(spot => spot.room))[1],
    roomy = spots.filter(spot => spot.room === most),
    best = roomy[roomy.length >> 1];
  const place = most >= 11 && { x: across((x[best.at] + x[best.at + 1]) / 2), y: best.middle + 4 };
  return place && svg('text', { ...place, 'text-anchor': 'middle', class: 'on-fill' }, label);
}

/** The index of the last x that is not beyond a value or, unless the line goes in steps, of the nearest. */
function indexNear({ x, steps }, value) {
  let low = 0;
  for (let high = x.length - 1; low < high;) {
    const middle = (low + high + 1) >> 1;
    [low, high] = x[middle] <= value ? [middle, high] : [low, middle - 1];
  }
  return !steps && x[low + 1] - value < value - x[low] ? low + 1 : low;
}

/**
 * lines: { name, x, y, colour, dash, width, dots, bare (dots alone), steps, gap }, with x rising.
 * fills: { x, low, high, colour, label }, filled between two levels that hold from each x to the next. explain(x): the tooltip's lines.
 * bands: { from, to }, tinted. flags: { at, label, colour, dash }, upright lines.
 */
function chart({ title, height, x, y, lines, fills = [], explain, bands = [], flags = [] }) {
  const node = html('div', { class: 'chart', style: `height:${height}px`, onpointerleave: () => showTip() });
  return keepDrawn(node, () => {
    const top = y.title || flags.some(flag => flag.label) ? 22 : 6,
      bottom = x.title ? 38 : 20,
      plotHeight = height - top - bottom;
    const yTicks = y.ticks(Math.max(4, plotHeight / 40));
    const left = y.gutter ?? 10 + 7 * Math.max(2, ...yTicks.map(([, label]) => label.length)),
      width = node.clientWidth - left - 16;
    const across = value => (width * (value - x.least)) / (x.most - x.least),
      up = value => (plotHeight * (y.most - value)) / (y.most - y.least);
    const isShown = value => value >= x.least && value <= x.most;
    const text = (content, attributes) => svg('text', attributes, content);
    const cursor = svg('path', { stroke: '#8796a3' });
    let lastLabel = -Infinity;
    const plot = svg(
      'g',
      { transform: `translate(${left} ${top})` },
      yTicks.map(([value, label]) => [
        svg('path', { d: `M0 ${up(value)}H${width}`, stroke: value === 0 ? '#9aa7b2' : '#e6ebef' }),
        text(label, { x: -6, y: up(value) + 4, 'text-anchor': 'end' }),
      ]),
      x
        .ticks(Math.max(2.5, width / (x.say === time ? 75 : 58)))
        .map(([value, label]) => [
          svg('path', { d: `M${across(value)} ${plotHeight}v4`, stroke: '#9aa7b2' }),
          text(label, { x: across(value), y: plotHeight + 16, 'text-anchor': 'middle' }),
        ]),
      x.title && text(x.title, { x: width / 2, y: plotHeight + 34, 'text-anchor': 'middle' }),
      y.title && text(y.title, { x: -left, y: -11 }),
      bands
        .filter(band => band.to >= x.least && band.from <= x.most)
        .map(band =>
          svg('path', {
            d: `M${Math.max(0, across(band.from))} 0V${plotHeight}H${Math.min(width, across(band.to))}V0`,
            fill: '#d55e00',
            opacity: 0.08,
          }),
        ),
      svg(
        'svg',
        { y: -2, width, height: plotHeight + 4, viewBox: `0 -2 ${width} ${plotHeight + 4}` },
        fills.map(fill => svg('path', { class: 'fill', d: fillPath(fill, across, up), fill: fill.colour })),
        fills.map(fill => fillLabel(fill, across, up)),
        lines
          .filter(line => !line.bare)
          .map(line =>
            svg('path', {
              d: linePath(line, across, up, width),
              fill: 'none',
              stroke: line.colour,
              'stroke-width': line.width ?? 2,
              'stroke-dasharray': line.dash,
              'stroke-linejoin': 'round',
              'stroke-linecap': line.dash ? 'butt' : 'round',
            }),
          ),
      ),
      lines
        .filter(line => line.dots)
        .map(line =>
          range(line.x.length)
            .filter(i => Number.isFinite(line.y[i]))
            .map(i => svg('circle', { cx: across(line.x[i]), cy: up(line.y[i]), r: line.dots, fill: line.colour })),
        ),
      flags
        .filter(flag => isShown(flag.at))
        .map(({ at, label, colour, dash }) => [
          svg('path', { d: `M${across(at)} -3V${plotHeight}`, stroke: colour, 'stroke-width': 1.5, 'stroke-dasharray': dash }),
          label &&
            Math.abs(across(at) - lastLabel) > 7 * label.length + 4 &&
            ((lastLabel = across(at)), true) &&
            text(label, { x: across(at), y: -7, 'text-anchor': 'middle', style: `fill:${colour};font-weight:600` }),
        ]),
      cursor,
    );

    function point(event) {
      const value = x.least + (x.most - x.least) * clamp((event.clientX - node.getBoundingClientRect().left - left) / width, 0, 1);
      const at = explain || lines[0].steps ? value : lines[0].x[indexNear(lines[0], value)];
      cursor.setAttribute('d', `M${across(at)} 0V${plotHeight}`);
      showTip(event, explain?.(at) ?? [x.say(at), ...lines.map(line => `${line.name}: ${y.say(line.y[indexNear(line, at)])}`)]);
    }

    const handlers =
      lines.length === 0 && !explain
        ? {}
        : { onpointermove: point, onpointerdown: point, onpointerleave: () => cursor.removeAttribute('d') };
    refill(node, svg('svg', { height, role: 'img', 'aria-label': title, ...handlers }, plot));
  });
}
