// The user's own streets, behind the pipes. Each is { name, course, box }.

/** span: the pixels that a usual link takes. */
function drawStreets({ pen, toScreen, isInSight }, streets, span) {
  Object.assign(pen, { strokeStyle: inks.street, lineWidth: clamp(span / 4, 2.5, 15) });
  for (const { course } of streets.filter(street => isInSight(street.box))) {
    pen.beginPath();
    course.forEach(point => pen.lineTo(...toScreen(point)));
    pen.stroke();
  }
}

/** Writes each name once, beside the longest straight stretch in view that has room for it. */
function nameStreets({ pen, toScreen, isInSight, isFree, reserve }, streets, width, height) {
  const stretches = streets
    .filter(street => street.name && isInSight(street.box))
    .flatMap(({ name, course }) => course.slice(1).map((point, i) => ({ name, from: toScreen(course[i]), to: toScreen(point) })))
    .map(each => ({ ...each, length: Math.hypot(each.to[0] - each.from[0], each.to[1] - each.from[1]) }))
    .filter(each => each.length > 24)
    .sort((a, b) => b.length - a.length);
  const named = new Set();
  Object.assign(pen, { font: `italic 11px ${mapFont}`, textAlign: 'center', fillStyle: inks.streetName });
  Object.assign(pen, { strokeStyle: '#fffffff0', lineWidth: 3 });
  for (const { name, from, to, length } of stretches.slice(0, 1000)) {
    const room = named.has(name) ? Infinity : pen.measureText(name).width;
    if (room > 1.6 * length) {
      continue;
    }
    const angle = Math.atan((to[1] - from[1]) / (to[0] - from[0] || 1e-9)),
      [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    const steps = Math.ceil(room / 10),
      along = ([x, y]) => range(steps + 1).map(i => [x + cos * room * (i / steps - 0.5), y + sin * room * (i / steps - 0.5)]);
    const fits = ([x, y]) => x > 6 && y > 6 && x < width - 6 && y < height - 6 && isFree([x - 5, y - 5, x + 5, y + 5]);
    const middle = [0.5, 0.3, 0.7, 0.1, 0.9]
      .map(share => from.map((start, axis) => start + share * (to[axis] - start)))
      .flatMap(([x, y]) => [12, -12].map(aside => [x + sin * aside, y - cos * aside]))
      .find(point => along(point).every(fits));
    if (middle) {
      named.add(name);
      along(middle).forEach(point => reserve(point, 6));
      pen.save();
      pen.translate(...middle);
      pen.rotate(angle);
      pen.strokeText(name, 0, 0);
      pen.fillText(name, 0, 0);
      pen.restore();
    }
  }
}
