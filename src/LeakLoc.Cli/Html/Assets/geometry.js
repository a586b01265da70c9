// Where everything is. A place is a link or a node by its number in the data: links first, then nodes.
const kindNames = { p: 'Pipe', u: 'Pump', v: 'Valve', l: 'Link', j: 'Junction', r: 'Reservoir', t: 'Tank', n: 'Node' };

/** The box [left, bottom, right, top] around some points. */
function boxAround(points) {
  const [left, right] = extent(points.map(point => point[0])),
    [bottom, top] = extent(points.map(point => point[1]));
  return [left, bottom, right, top];
}

/** Drops 0, 0 where several nodes have it as a placeholder, and whatever lies so far from the rest that the map would shrink to a dot. */
function withoutStrays(given) {
  const isZero = point => point?.every(value => value === 0),
    hasPlaceholders = given.filter(isZero).length > 2;
  const positions = given.map(point => (hasPlaceholders && isZero(point) ? null : point));
  const known = positions.filter(Boolean);
  const [[left, right], [bottom, top]] = [0, 1].map(axis =>
    [0.1, 0.9].map(share =>
      quantile(
        known.map(point => point[axis]),
        share,
      ),
    ),
  );
  const reach = 30 * Math.max(right - left, top - bottom);
  return positions.map(point =>
    point && reach > 0 && Math.max(Math.abs(point[0] - left), Math.abs(point[1] - bottom)) < reach ? point : null,
  );
}

/** The span of an ordinary link. In a model drawn from GIS most links are stubs, so those that make up the mains count too. */
function usualOf(spans) {
  const sorted = Float64Array.from(spans).sort();
  let rest = sorted.reduce((a, b) => a + b, 0) / 2;
  return Math.max(quantile(spans, 0.6), 0.5 * sorted.find(span => (rest -= span) <= 0)) || 1;
}

function networkGeometry({ ids, kinds, points, isInDegrees, streets, ...packed }) {
  const [from, to, lengths, diameters] = [packed.from, packed.to, packed.lengths, packed.diameters].map(unpack);
  const linkCount = from.length,
    links = range(linkCount),
    ends = link => [from[link] - linkCount, to[link] - linkCount];
  const neighbours = range(ids.length - linkCount).map(() => []);
  links.map(ends).forEach(([a, b]) => (neighbours[a].push(b), neighbours[b].push(a)));

  let given = withoutStrays(points.slice(linkCount).map(point => (point.length > 0 ? point : null)));
  const isSchematic = given.filter(Boolean).length < 0.3 * given.length;
  const squeeze = isInDegrees && !isSchematic ? Math.cos((given.find(Boolean)[1] * Math.PI) / 180) : 1;
  given = given.map(point => (point && !isSchematic ? [point[0] * squeeze, point[1]] : null));
  const isSurveyed = link => ends(link).every(node => given[node]);
  const spans = positions =>
    links
      .map(ends)
      .filter(pair => pair.every(node => positions[node]))
      .map(([a, b]) => Math.hypot(positions[a][0] - positions[b][0], positions[a][1] - positions[b][1]))
      .filter(span => span > 0);
  const nodes = isSchematic ? layOut(neighbours) : fillIn(given, neighbours, 0.6 * (quantile(spans(given), 0.5) || 1));
  const paired = numbers => range(numbers.length / 2).map(i => [numbers[2 * i] * squeeze, numbers[2 * i + 1]]);
  const bends = link => (isSurveyed(link) ? paired(points[link]) : []);
  const courses = [...links.map(link => [nodes[ends(link)[0]], ...bends(link), nodes[ends(link)[1]]]), ...nodes.map(point => [point])];
  const legs = place =>
    courses[place].slice(1).map((point, i) => Math.hypot(point[0] - courses[place][i][0], point[1] - courses[place][i][1]));
  const drawnLength = place => legs(place).reduce((a, b) => a + b, 0);

  // A scale bar is honest only where the pipes are drawn in proportion to their lengths.
  const ratios = links
    .filter(isSurveyed)
    .map(link => lengths[link] / drawnLength(link))
    .filter(Number.isFinite);
  const isToScale = ratios.length > 2 && quantile(ratios, 0.75) < 1.2 * quantile(ratios, 0.25);

  return {
    ids,
    kinds,
    links,
    courses,
    isSchematic,
    nodes: range(nodes.length).map(node => linkCount + node),
    boxes: courses.map(boxAround),
    streets: (isSchematic ? [] : streets).map(street => {
      const course = paired(street.points);
      return { name: street.name, course, box: boxAround(course) };
    }),
    whole: boxAround(nodes),
    usualSpan: usualOf(spans(nodes)),
    lengthPerUnit: isToScale ? quantile(ratios, 0.5) : null,
    guessedCount: isSchematic ? 0 : given.filter(point => !point).length,
    isNode: place => place >= linkCount,
    endsOf: link => [from[link], to[link]],
    isGuessed: link => !isSchematic && !isSurveyed(link),
    between: place => (place < linkCount ? `${ids[from[place]]} to ${ids[to[place]]}` : ''),

    /** The point a share of the way along a place. */
    along(place, share = 0.5) {
      let rest = share * drawnLength(place);
      for (const [i, leg] of legs(place).entries()) {
        if (rest <= leg && leg > 0) {
          return [0, 1].map(axis => courses[place][i][axis] + (rest / leg) * (courses[place][i + 1][axis] - courses[place][i][axis]));
        }
        rest -= leg;
      }
      return courses[place].at(-1);
    },

    /** A place's name, and what the model says of it. */
    describe(place) {
      const size = lengths[place] > 0 && `${distance(lengths[place])} long, ${number(diameters[place])} ${packed.diameterUnit} across`;
      const position = given[place - linkCount] && points[place].map(value => String(Number(value.toPrecision(9)))).join(', ');
      return [`${kindNames[kinds[place]]} ${ids[place]}`, this.between(place), size, position];
    },

    /** How far a point is from a place. */
    distanceTo(place, [x, y]) {
      return Math.min(
        ...courses[place].map(([ax, ay], i, course) => {
          const [bx, by] = course[i + 1] ?? [ax, ay],
            dx = bx - ax,
            dy = by - ay;
          const share = clamp(((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy) || 0, 0, 1);
          return Math.hypot(x - ax - share * dx, y - ay - share * dy);
        }),
      );
    },
  };
}
