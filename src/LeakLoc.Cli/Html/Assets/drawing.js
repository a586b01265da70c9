// Paints a network on a canvas. A view is the map's point at the canvas's centre, and the pixels to one of the map's units.
const inks = {
  pipe: '#9fadb9',
  area: '#ffe283',
  mark: '#00b4d8',
  sensor: '#0072b2',
  added: '#00875f',
  walk: '#006b4b',
  source: '#34495a',
  text: '#17232e',
  street: '#e9e6df',
  streetName: '#6d675b',
};
const mapFont = getComputedStyle(document.documentElement).fontFamily;
const shadeSteps = 16;

/** Sizes a canvas for a screen or a printer, and clears it. */
function penOf(canvas, width, height) {
  const ratio = document.documentElement.matches('.paper') || width < 200 ? 3 : devicePixelRatio;
  [canvas.width, canvas.height] = [Math.round(width * ratio), Math.round(height * ratio)];
  const pen = canvas.getContext('2d');
  pen.scale(ratio, ratio);
  return Object.assign(pen, { lineCap: 'round', lineJoin: 'round', textBaseline: 'middle', font: `600 12px ${mapFont}` });
}

/** The view that fits a box into a canvas. */
function viewOf([left, bottom, right, top], width, height, margin) {
  const scale = Math.min((width - 2 * margin) / (right - left), (height - 2 * margin) / (top - bottom));
  return { x: (left + right) / 2, y: (bottom + top) / 2, scale: Number.isFinite(scale) ? scale : 1 };
}

const overlaps = (a, b) => a[0] < b[2] && a[2] > b[0] && a[1] < b[3] && a[3] > b[1];

/** covered: the boxes of the canvas that something else lies on. */
function painter(canvas, geometry, view, width, height, covered = []) {
  const pen = penOf(canvas, width, height),
    taken = [...covered];
  const isFree = box => !taken.some(other => overlaps(box, other));
  const toScreen = ([x, y]) => [width / 2 + (x - view.x) * view.scale, height / 2 - (y - view.y) * view.scale];
  const reachX = (width / 2 + 20) / view.scale,
    reachY = (height / 2 + 20) / view.scale;
  const isInSight = box => box[2] >= view.x - reachX && box[0] <= view.x + reachX && box[3] >= view.y - reachY && box[1] <= view.y + reachY;

  return {
    pen,
    toScreen,
    isInSight,
    isFree,

    /** Links as lines and nodes as dots. Browsers paint many short paths much faster than one long one. */
    stroke(places, colour, lineWidth, dash = []) {
      Object.assign(pen, { strokeStyle: colour, lineWidth: geometry.isNode(places[0]) ? 1.5 * lineWidth + 2 : lineWidth }).setLineDash(
        dash,
      );
      pen.beginPath();
      let batch = 0;
      for (const place of places) {
        if (isInSight(geometry.boxes[place])) {
          const course = geometry.courses[place],
            [x, y] = toScreen(course[0]);
          pen.moveTo(x - 0.01, y);
          course.forEach(point => pen.lineTo(...toScreen(point)));
          if (++batch % 32 === 0) {
            pen.stroke();
            pen.beginPath();
          }
        }
      }
      pen.stroke();
      pen.setLineDash([]);
    },

    /** Keeps labels off a point. */
    reserve([x, y], reach) {
      taken.push([x - reach, y - reach, x + reach, y + reach]);
    },

    /** Writes beside a point, on the free side that is most nearly square to a heading. With no side free, only if it insists. */
    label(text, [x, y], colour, gap, { heading = 1, insists = false } = {}) {
      const shown = text.length > 24 ? `${text.slice(0, 23)}…` : text,
        half = pen.measureText(shown).width / 2;
      const spots = [0, 4, 1, 5, -1, 3, 2, 6]
        .map(turn => {
          const angle = heading + ((turn - 2) * Math.PI) / 4,
            dx = Math.cos(angle),
            dy = Math.sin(angle);
          const across = x + gap * dx + half * clamp(2 * dx, -1, 1),
            down = y + gap * dy + 7 * clamp(2 * dy, -1, 1);
          return [across - half - 2, down - 7, across + half + 2, down + 7];
        })
        .filter(box => box[0] > 0 && box[1] > 0 && box[2] < width && box[3] < height);
      const spot = spots.find(isFree) ?? (insists && spots[0]);
      if (spot) {
        taken.push(spot);
        Object.assign(pen, { textAlign: 'left', strokeStyle: '#fffffff0', lineWidth: 3.5, fillStyle: colour });
        pen.strokeText(shown, spot[0] + 2, spot[1] + 7.5);
        pen.fillText(shown, spot[0] + 2, spot[1] + 7.5);
      }
    },
  };
}

/** The whole map: pipes, the scene that a page has set on them, what is marked, the symbols, labels and a scale bar. */
function drawMap(canvas, geometry, view, width, height, scene, marked = [], covered = []) {
  const { area = [], levels, shades, labels = [], pin, badges = [], arrows = [], signs } = scene;
  const paint = painter(canvas, geometry, view, width, height, [...covered, [0, height - 34, 140, height]]),
    { pen, toScreen, stroke } = paint;
  const span = geometry.usualSpan * view.scale,
    thin = clamp(span / 18, 0.8, 2),
    thick = clamp(span / 7, 1.8, 4.5);
  drawStreets(paint, geometry.streets, span);
  stroke(area, inks.area, 3 * thick + 4);
  stroke(
    geometry.links.filter(link => !geometry.isGuessed(link)),
    inks.pipe,
    thin,
  );
  stroke(geometry.links.filter(geometry.isGuessed), inks.pipe, thin, [3, 4]);
  stroke(marked, inks.mark, thick + 13);
  stroke(marked, '#fff', thick + 4);
  stroke(marked, inks.pipe, thin);
  shades.forEach((places, step) => stroke(places, shade(step / shadeSteps), thick * (0.65 + (0.5 * step) / shadeSteps)));

  // Close up, a dot at each junction shows where one pipe ends and the next begins.
  if (span > 34) {
    const bare = geometry.nodes.filter(node => !levels.has(node));
    stroke(bare, inks.source, 2.2);
    stroke(bare, '#fff', 0.9);
  }

  arrows.forEach(arrow => drawArrow(paint, geometry, arrow, view.scale));
  for (const { kind, point, text, glyph, radius, lift = 0 } of signs) {
    const [x, y] = toScreen(point);
    if (kind !== 'u' || span > 6) {
      drawSymbol(pen, kind, [x + lift, y - lift], text ?? glyph, radius);
      paint.reserve([x + lift, y - lift], radius ?? (text ? 10 : 7));
    }
  }
  if (pin) {
    drawPin(pen, toScreen(pin.point));
    paint.reserve(toScreen(pin.point), 7);
  }
  drawBadges(paint, geometry, badges, view.scale);
  const named = new Set([...(marked.length === 1 ? marked : []), ...labels.slice(0, span > 25 ? 60 : span > 12 ? 5 : 1)]);
  named.forEach(place => range(9).forEach(i => paint.reserve(toScreen(geometry.along(place, i / 8)), 2)));
  for (const [order, place] of [...named].entries()) {
    const [[ax, ay], [bx, by]] = [0.45, 0.55].map(share => toScreen(geometry.along(place, share))),
      isPinned = place === pin?.place;
    const heading = geometry.isNode(place) ? 1 : Math.atan((by - ay) / (bx - ax || 1e-9));
    const at = toScreen(isPinned ? pin.point : geometry.along(place));
    paint.label(geometry.ids[place], at, inks.text, isPinned ? 12 : 9, { heading, insists: order === 0 && !badges.length });
  }
  pen.font = `11px ${mapFont}`;
  const namedSigns = signs.filter(sign => sign.name && (span > 12 || sign.text)).slice(0, 200);
  for (const { kind, point, name, text, radius = text ? 10 : 6 } of namedSigns) {
    paint.label(name, toScreen(point), symbols[kind][1], radius + 6);
  }
  nameStreets(paint, geometry.streets, width, height);

  if (geometry.lengthPerUnit) {
    const length = roundUp((50 * geometry.lengthPerUnit) / view.scale),
      pixels = (length * view.scale) / geometry.lengthPerUnit;
    const bar = new Path2D(`M12 ${height - 17}v5h${pixels}v-5`);
    Object.assign(pen, { fillStyle: '#fbfcfd' }).fillRect(0, height - 34, pixels + 24, 34);
    Object.assign(pen, { strokeStyle: inks.source, lineWidth: 1.3 }).stroke(bar);
    Object.assign(pen, { font: `11px ${mapFont}`, fillStyle: inks.source, textAlign: 'center' });
    pen.fillText(distance(length), 12 + pixels / 2, height - 22);
  }
}
