// The map that a person handles: pan and zoom by mouse, fingers or keyboard, details on hover, and a legend.

/**
 * Calls move(dx, dy, factor, x, y) for drags, pinches, Ctrl with the wheel, and keys, and tap(event) for a press that did not move.
 * The wheel alone and a single finger are left to scroll the page.
 */
function followGestures(canvas, local, move, tap) {
  const pointers = new Map();
  let travelled = 0;
  const grip = () => {
    const [a, b = a] = pointers.values();
    return [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2, Math.hypot(a[0] - b[0], a[1] - b[1]) || 1];
  };
  const keys = {
    ArrowLeft: [60, 0],
    ArrowRight: [-60, 0],
    ArrowUp: [0, 60],
    ArrowDown: [0, -60],
    '+': [0, 0, 1.5],
    '=': [0, 0, 1.5],
    '-': [0, 0, 1 / 1.5],
  };
  build(
    canvas,
    {
      onpointerdown: event => {
        travelled = pointers.size > 0 ? Infinity : 0;
        pointers.set(event.pointerId, local(event));
        canvas.setPointerCapture(event.pointerId);
      },
      onpointermove: event => {
        if (pointers.has(event.pointerId)) {
          const before = grip();
          pointers.set(event.pointerId, local(event));
          const [x, y, spread] = grip();
          travelled += Math.hypot(x - before[0], y - before[1]);
          if (event.pointerType !== 'touch' || pointers.size > 1) {
            move(x - before[0], y - before[1], spread / before[2], x, y);
          }
        }
      },
      onpointerup: event => pointers.delete(event.pointerId) && travelled < 6 && tap(event),
      onpointercancel: event => pointers.delete(event.pointerId),
      onkeydown: event =>
        Object.hasOwn(keys, event.key) && !event.ctrlKey && !event.metaKey && (event.preventDefault(), move(...keys[event.key])),
    },
    [],
  );
  for (const name of ['touchstart', 'touchmove']) {
    canvas.addEventListener(name, event => event.targetTouches[1] && event.cancelable && event.preventDefault(), { passive: false });
  }

  // A pinch on a touchpad comes as the wheel with Ctrl.
  canvas.addEventListener(
    'wheel',
    event => {
      if (event.ctrlKey || event.metaKey) {
        event.preventDefault();
        move(0, 0, Math.exp(-clamp(event.deltaY * (event.deltaMode ? 30 : 1), -200, 200) / 350), ...local(event));
      }
    },
    { passive: false },
  );
}

/** The sources, pumps and sensors. A sensor on a source or a pump is set beside it. */
function signsOf(geometry, sensors) {
  const fixed = range(geometry.ids.length)
    .filter(place => Object.hasOwn(symbols, geometry.kinds[place]))
    .map(place => ({ kind: geometry.kinds[place], place, name: geometry.isNode(place) ? geometry.ids[place] : '' }));
  const beside = sensors.map(sensor => (Object.hasOwn(symbols, geometry.kinds[sensor.place]) ? { ...sensor, lift: 9 } : sensor));
  return [...fixed, ...beside].map(sign => ({ ...sign, point: geometry.along(sign.place) }));
}

/**
 * show(scene) sets what is on the map:
 *   levels: place to its level on the ramp; area: places to tint; labels: places to name, the foremost first; pin: { place, share };
 *   badges: [{ place, share, text, isStop }], numbers to put on places; suggested: [{ place, text }], junctions where a logger should go;
 *   arrows: [{ place, way }], links that are walked from their start (1) or their end (-1);
 *   focus: { name, places, surroundings } to open on; keys: for the legend; details(place): lines for the tooltip; onPick(place).
 * mark(places) outlines some, and brings them into view.
 */
function networkMap(sensors = data.map.sensors, geometry = networkGeometry(data.map)) {
  const usualSigns = signsOf(geometry, sensors);
  const canvas = html('canvas', { tabindex: 0, role: 'img', 'aria-label': 'Map of the network. The arrow keys, plus and minus move it.' });
  const overview = overviewOf(geometry),
    keys = legend();
  const hint = html('span', { class: 'hint' }, matchMedia('(pointer: coarse)').matches ? 'Two fingers move the map' : 'Ctrl + wheel zooms');
  const focusButton = button('', () => fit(scene.focus.places, scene.focus.surroundings ?? 5));
  const tools = html(
    'div',
    { class: 'tools' },
    button('+', () => move(0, 0, 1.6), 'Zoom in'),
    button('−', () => move(0, 0, 1 / 1.6), 'Zoom out'),
    button('Whole network', () => fit()),
    focusButton,
  );
  const frame = html('div', { class: 'map' }, canvas, overview.node, tools);
  let scene,
    view,
    painted,
    opening,
    marked = [],
    width = 0,
    height = 0,
    cost = 0,
    timer,
    request;

  // It sits a little low, clear of the buttons.
  const wholeView = () => (whole => ({ ...whole, y: whole.y + 14 / whole.scale }))(viewOf(geometry.whole, width, height - 20, 34));
  const local = event => (box => [event.clientX - box.left, event.clientY - box.top])(frame.getBoundingClientRect());
  const toMap = ([x, y]) => [view.x + (x - width / 2) / view.scale, view.y - (y - height / 2) / view.scale];

  function draw() {
    clearTimeout(timer);
    const began = performance.now();
    canvas.style.transform = '';
    overview.node.hidden = true;
    const answer = [...(scene.focus?.places ?? []), ...marked];
    const inset = view.scale >= 1.7 * wholeView().scale && overview.show(view, width, height, answer);
    const buttons = !document.documentElement.matches('.paper') && [0, 0, tools.offsetWidth + 10, tools.offsetHeight + 10];
    drawMap(canvas, geometry, view, width, height, scene, marked, [inset, buttons].filter(Boolean));
    [painted, cost] = [view, performance.now() - began];
  }

  // Where painting would miss a frame, the last picture is slid and stretched instead, and painted afresh once the hand rests.
  function follow() {
    if (cost < 10 && geometry.links.length < 3000) {
      return draw();
    }
    const factor = view.scale / painted.scale;
    const dx = ((1 - factor) * width) / 2 + (painted.x - view.x) * view.scale,
      dy = ((1 - factor) * height) / 2 - (painted.y - view.y) * view.scale;
    canvas.style.transform = `translate(${dx}px, ${dy}px) scale(${factor})`;
    clearTimeout(timer);
    timer = setTimeout(draw, 120);
  }

  function move(dx, dy, factor = 1, x = width / 2, y = height / 2) {
    const scale = clamp(view.scale * factor, wholeView().scale / 2, Math.max(3000 / geometry.usualSpan, view.scale)),
      held = toMap([x - dx, y - dy]);
    view = { x: held[0] - (x - width / 2) / scale, y: held[1] + (y - height / 2) / scale, scale };
    opening = null;
    showTip();
    cancelAnimationFrame(request);
    request = requestAnimationFrame(follow);
  }

  /** Shows some places with at least so many usual links' width of their surroundings; without places, the whole network. */
  function fit(places = [], surroundings = 0) {
    opening = () => fit(places, surroundings);
    if (width > 0) {
      const near = viewOf(boxAround(places.flatMap(place => geometry.courses[place])), width, height, Math.min(width, height) / 7);
      const closest = Math.min(width, height) / (surroundings * geometry.usualSpan);
      near.scale = places.length === 1 && geometry.isNode(places[0]) ? closest : Math.min(near.scale, closest);
      view = places.length > 0 && near.scale > 1.25 * wholeView().scale ? near : wholeView();
      draw();
    }
  }

  /** The place under the pointer. Symbols win over the places that the page shades, and those over the rest. */
  function placeAt(event) {
    const point = toMap(local(event)),
      reach = (event.pointerType === 'touch' ? 18 : 9) / view.scale;
    let best,
      least = Infinity;
    geometry.boxes.forEach((box, place) => {
      if (point[0] > box[0] - reach && point[0] < box[2] + reach && point[1] > box[1] - reach && point[1] < box[3] + reach) {
        const away = geometry.distanceTo(place, point) / reach;
        const favour =
          geometry.isNode(place) && scene.signs.some(sign => sign.place === place)
            ? 0.8
            : scene.levels.has(place)
              ? 0.5
              : geometry.isNode(place)
                ? 0.2
                : 0;
        [best, least] = away < 1 && away - favour < least ? [place, away - favour] : [best, least];
      }
    });
    return best;
  }

  function explain(event) {
    const place = placeAt(event);
    const own = sensors.filter(sensor => sensor.place === place).map(sensor => `${symbols[sensor.kind][0]} ${sensor.text ?? sensor.name}`);
    showTip(event, place === undefined ? null : [...geometry.describe(place), ...own, ...scene.details(place)]);
    return place;
  }

  function mark(places, reveal = true) {
    marked = places;
    frame.dataset.marked = JSON.stringify(places.map(place => geometry.ids[place]));
    if (!reveal || !view) {
      return view && draw();
    }
    const [left, bottom, right, top] = boxAround(places.flatMap(place => geometry.courses[place]));
    const isInView =
      Math.max(view.x - left, right - view.x) * view.scale < width / 2 - 10 &&
      Math.max(view.y - bottom, top - view.y) * view.scale < height / 2 - 10;
    isInView && geometry.usualSpan * view.scale > (places.length > 1 ? 8 : 16) ? draw() : fit(places, 9);
    frame.scrollIntoView({ block: 'nearest', behavior: 'smooth' });
  }

  function show(next) {
    const shades = range(shadeSteps + 1).map(() => []);
    next.levels.forEach((level, place) => shades[Math.round(clamp(level || 0, 0, 1) * shadeSteps)].push(place));
    const placed = each => ({ ...each, point: geometry.along(each.place, each.share) });
    const suggested = (next.suggested ?? []).map(each => placed({ ...each, kind: 'moved', name: geometry.ids[each.place] }));
    const signs = [...usualSigns, ...suggested];
    scene = { details: () => [], onPick() {}, ...next, shades, signs, pin: next.pin && placed(next.pin), badges: next.badges?.map(placed) };
    marked = [];
    delete frame.dataset.marked;
    focusButton.hidden = !next.focus?.name;
    focusButton.textContent = next.focus?.name ?? '';
    refill(keys, next.keys ?? [], [...new Set(signs.map(sign => sign.kind))].map(symbolKey), hint);
    next.focus || !view ? fit(next.focus?.places, next.focus?.surroundings ?? 7) : draw();
  }

  followGestures(canvas, local, move, event => {
    const place = explain(event);
    mark(place === undefined ? [] : [place], false);
    scene.onPick(place);
  });
  build(
    canvas,
    { onpointermove: event => event.buttons || explain(event), onpointerleave: event => event.pointerType === 'touch' || showTip() },
    [],
  );
  keepDrawn(frame, () => {
    const growth = (frame.clientWidth * frame.clientHeight) / (width * height);
    [width, height] = [frame.clientWidth, frame.clientHeight];
    opening ? opening() : ((view = { ...view, scale: view.scale * Math.sqrt(growth) }), draw());
  });

  const caveat = geometry.isSchematic
    ? 'The model has too few coordinates for a map, so this is a schematic: it shows what joins what, not where.'
    : geometry.guessedCount > 0 &&
      `The model has no usable coordinates for ${count(geometry.guessedCount, 'node')}. ` +
        'Those are drawn near their neighbours, on dashed pipes.';
  return { node: html('div', { class: 'figure' }, frame, keys, caveat && note(caveat)), geometry, show, mark };
}
