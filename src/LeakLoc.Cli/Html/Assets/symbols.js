// The symbols on a map and in its legend.

// Each symbol's name in the legend, its colour, and its outline around the origin; a number is a circle's radius.
const symbols = {
  logger: [
    'Logger',
    inks.sensor,
    [
      [0, -7],
      [6.5, 5],
      [-6.5, 5],
    ],
  ],
  meter: [
    'Flow meter',
    inks.sensor,
    [
      [0, -6.5],
      [6.5, 0],
      [0, 6.5],
      [-6.5, 0],
    ],
  ],
  added: ['New logger', inks.added, 9.5],
  moved: ['Suggested logger', inks.added, 9.5],
  above: ['Reads above the model', '#0072b2', 6],
  below: ['Reads below the model', '#d55e00', 6],
  badge: [
    'Number',
    inks.text,
    [
      [-9, -8],
      [9, -8],
      [9, 8],
      [-9, 8],
    ],
  ],
  r: [
    'Reservoir',
    inks.source,
    [
      [-9, -6],
      [9, -6],
      [5.5, 6],
      [-5.5, 6],
    ],
  ],
  t: [
    'Tank',
    inks.source,
    [
      [-6, -7.5],
      [6, -7.5],
      [6, 7.5],
      [-6, 7.5],
    ],
  ],
  u: [
    'Pump',
    inks.source,
    [
      [-5, -5],
      [1, -5],
      [6.5, 0],
      [1, 5],
      [-5, 5],
    ],
  ],
};

// In pixels. A number may sit on a link that is longer than this.
const leastCovered = 48;

function drawSymbol(pen, kind, [x, y], text, radius) {
  const [, colour, shape] = symbols[kind];
  pen.beginPath();
  Array.isArray(shape) ? shape.forEach(([dx, dy]) => pen.lineTo(x + dx, y + dy)) : pen.arc(x, y, radius ?? shape, 0, 2 * Math.PI);
  pen.closePath();
  Object.assign(pen, { fillStyle: colour, strokeStyle: '#fff', lineWidth: 2.5 }).stroke();
  pen.fill();
  if (text) {
    Object.assign(pen, { fillStyle: '#fff', textAlign: 'center' }).fillText(text, x, y + 0.5);
  }
}

function drawPin(pen, [x, y]) {
  pen.beginPath();
  pen.arc(x, y, 6, 0, 2 * Math.PI);
  Object.assign(pen, { fillStyle: '#fff', strokeStyle: shade(1), lineWidth: 3.5 }).fill();
  pen.stroke();
}

function drawArrowhead(pen, [x, y], angle) {
  pen.beginPath();
  for (const [reach, turn] of [[8, 0], [8, 2.4], [2, Math.PI], [8, -2.4]]) {
    pen.lineTo(x + reach * Math.cos(angle + turn), y + reach * Math.sin(angle + turn));
  }
  pen.closePath();
  Object.assign(pen, { fillStyle: inks.walk, strokeStyle: '#fff', lineWidth: 2.5 }).stroke();
  pen.fill();
}

/** The way to walk a link, beyond the number that may sit on its middle. */
function drawArrow({ pen, toScreen }, geometry, { place, way }, scale) {
  if (pixelsAcross(geometry, place, scale) > 14) {
    const share = 0.5 + way * (pixelsAcross(geometry, place, scale) > leastCovered ? 0.33 : 0);
    const [from, to] = [share - 0.01 * way, share].map(each => toScreen(geometry.along(place, each)));
    drawArrowhead(pen, to, Math.atan2(to[1] - from[1], to[0] - from[0]));
  }
}

function pixelsAcross(geometry, place, scale) {
  const [left, bottom, right, top] = geometry.boxes[place];
  return scale * Math.hypot(right - left, top - bottom);
}

function mapKey(name, draw) {
  const canvas = html('canvas');
  draw(penOf(canvas, 24, 18));
  return html('span', {}, canvas, name);
}

const symbolKey = kind => mapKey(symbols[kind][0], pen => drawSymbol(pen, kind, [12, 9]));
const badgeKey = name => mapKey(name, pen => drawSymbol(pen, 'badge', [12, 9], '1'));
const pinKey = name => mapKey(name, pen => drawPin(pen, [12, 9]));
const arrowKey = name => mapKey(name, pen => drawArrowhead(pen, [12, 9], 0));
const areaKey = name => mapKey(name, pen => Object.assign(pen, { strokeStyle: inks.area, lineWidth: 11 }).stroke(new Path2D('M6 9H18')));

/** A number in a box: on a stalk that keeps it off other symbols or, if it may, right on its place. */
function drawBadge({ pen, isFree, reserve }, [x, y], text, mayCover) {
  const spots = [20, 34, 48].flatMap(reach => [-2, -1, -3, 0, 4, 1, 3, 2].map(turn => [reach, (turn * Math.PI) / 4]));
  const around = spots.map(([reach, angle]) => [x + reach * Math.cos(angle), y + reach * Math.sin(angle)]),
    ends = mayCover ? [[x, y], ...around] : around;
  const end = ends.find(([across, down]) => isFree([across - 9, down - 8, across + 9, down + 8])) ?? ends[0];
  Object.assign(pen, { strokeStyle: inks.text, lineWidth: 1.3 }).stroke(new Path2D(`M${x} ${y}L${end[0]} ${end[1]}`));
  drawSymbol(pen, 'badge', end, text);
  reserve(end, 10);
}

/** isStop: the number is that of its whole link, and sits on it where the link is long enough to show on both sides. */
function drawBadges(paint, geometry, badges, scale) {
  const mayCover = badge => badge.isStop && pixelsAcross(geometry, badge.place, scale) > leastCovered,
    stalked = badges.filter(badge => !mayCover(badge));
  stalked.forEach(({ point }) => paint.reserve(paint.toScreen(point), 3));
  badges.filter(mayCover).forEach(({ point, text }) => drawBadge(paint, paint.toScreen(point), text, true));
  badges.forEach(({ place }) => range(9).forEach(i => paint.reserve(paint.toScreen(geometry.along(place, i / 8)), 2)));
  stalked.forEach(({ point, text }) => drawBadge(paint, paint.toScreen(point), text, false));
}
