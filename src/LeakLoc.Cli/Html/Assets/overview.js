// The inset that shows which part of the network a map has zoomed in on.

/** The whole network, small, with a frame around what the map shows. */
function overviewOf(geometry) {
  const canvas = html('canvas'),
    frame = html('i'),
    node = html('div', { class: 'overview' }, canvas, frame);
  let drawnWidth;

  /** Takes a corner that hides none of some places, and returns the box that it covers. With no such corner it stays hidden. */
  function show(shown, width, height, places) {
    node.hidden = false;
    const size = [node.clientWidth, node.clientHeight],
      view = viewOf(geometry.whole, ...size, 6);
    const corners = [
      [width - size[0] - 10, height - size[1] - 10],
      [width - size[0] - 10, width > 480 ? 8 : 54],
      [8, height - size[1] - 40],
      [8, 54],
    ].map(([x, y]) => [x, y, x + size[0], y + size[1]]);
    const toScreen = ([x, y]) => [width / 2 + (x - shown.x) * shown.scale, height / 2 - (y - shown.y) * shown.scale];
    const points = places.flatMap(place => range(5).map(i => toScreen(geometry.along(place, i / 4))));
    const corner = corners.find(box => !points.some(([x, y]) => overlaps(box, [x - 14, y - 14, x + 14, y + 14])));
    node.hidden = !corner;
    if (!corner) {
      return undefined;
    }
    node.style.cssText = `left:${corner[0]}px;top:${corner[1]}px`;
    if (drawnWidth !== size[0]) {
      drawnWidth = size[0];
      painter(canvas, geometry, view, ...size).stroke(geometry.links, '#6f8090', geometry.links.length > 3000 ? 0.33 : 0.6);
    }
    const [across, down] = [width, height].map(pixels => Math.max(7, (pixels * view.scale) / shown.scale));
    const left = size[0] / 2 + (shown.x - view.x) * view.scale,
      top = size[1] / 2 - (shown.y - view.y) * view.scale;
    frame.style.cssText = `left:${left}px;top:${top}px;width:${across}px;height:${down}px`;
    return corner;
  }
  return { node, show };
}
