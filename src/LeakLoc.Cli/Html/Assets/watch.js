// Makes the table of districts sort and filter, and draws each night line: small in its row, and large under it when that is clicked.
const board = document.querySelector('.districts'),
  body = board.querySelector('tbody'),
  cellOf = (row, column) => row.querySelector(`[data-column="${column}"]`);
const districts = data.districts.map((district, index) => {
  const y = unpack(district.flows);
  return { ...district, y, x: Float64Array.from(y, (_, i) => district.first + i * day), row: body.rows[index] };
});
const shownNights = clamp((data.today - extent(districts.map(each => each.x[0]))[0]) / day || 0, 7, 91);
const nightStyle = { name: 'Night flow', colour: palette[0] },
  bestStyle = { name: 'Best', colour: palette[2], dash: '4 3' };

/** All rows show the same nights. Each has its own scale, which spans half of its flow at least, so that a steady line looks flat. */
function smallLine({ x, y, best }) {
  const [width, height] = [150, 36],
    from = data.today - shownNights * day,
    [first, end] = [from, data.today + day].map(time => clamp(Math.ceil((time - x[0]) / day), 0, x.length));
  const line = { x: x.subarray(first, end), y: y.subarray(first, end) },
    [least, most] = extent(line.y, [best]),
    span = Math.max(most - least, Math.abs(most) / 2) || 1;
  const across = time => 2 + ((width - 6) * (time - from)) / (shownNights * day),
    up = flow => height - 3 - ((height - 6) * (flow - least)) / span;
  return svg(
    'svg',
    { viewBox: `0 0 ${width} ${height}`, fill: 'none', 'aria-hidden': 'true' },
    best !== undefined && svg('path', { d: `M0 ${up(best)}H${width}`, stroke: bestStyle.colour, 'stroke-dasharray': bestStyle.dash }),
    svg('path', { d: linePath(line, across, up, width), stroke: nightStyle.colour, 'stroke-width': 1.4, 'stroke-linecap': 'round' }),
    line.y.length > 0 && svg('circle', { cx: across(line.x.at(-1)), cy: up(line.y.at(-1) || least), r: 2.4, fill: palette[1] }),
  );
}

function largeLine({ name, x, y, best }) {
  const ends = [x[0], x.at(-1)],
    lines = [{ ...nightStyle, x, y }, best !== undefined && { ...bestStyle, x: ends, y: [best, best], width: 1.4 }].filter(Boolean);
  const drawing = chart({
    title: `Night line of ${name}`,
    height: 220,
    x: { ...timeAxis(ends), say: seconds => time(seconds).slice(0, 10) },
    y: numberAxis(extent(y, [0]), { title: `Night flow [${data.flowUnit}]`, margin: 0.05 }),
    lines,
  });
  return html('tr', { class: 'detail' }, html('td', { colspan: body.rows[0].cells.length }, drawing, legend(lines.map(lineKey))));
}

for (const district of districts) {
  const { row, name, y, health } = district;
  row.classList.toggle('faulty', health > 0);
  if (y.length > 0) {
    const toggle = button(smallLine(district), () => address.set({ show: address.get('show') !== name && name }), `Night line of ${name}`);
    cellOf(row, 'Night line').append(toggle);
  }
}

// Each column sorts the way that brings trouble to the top, and the other way on a second click. Empty cells always come last.
const sorts = {
  Rank: each => -each.rank,
  District: each => each.name,
  'Night flow': each => each.night,
  Recoverable: each => each.recoverable,
  'Per km': each => each.perKm,
  'Per property': each => each.perProperty,
  Alarms: each => each.alarms,
  Data: each => each.health,
};
const filters = {
  'All districts': () => true,
  Changed: each => each.hasChanged,
  'With a running alarm': each => each.alarms !== undefined,
  'With faulty data': each => each.health > 0,
};
const isEmpty = key => key === undefined || Number.isNaN(key),
  byName = new Intl.Collator(undefined, { numeric: true }).compare,
  asked = (key, options) => (Object.hasOwn(options, address.get(key)) ? address.get(key) : Object.keys(options)[0]);
const headings = [...board.querySelectorAll('th')];
for (const heading of headings) {
  const column = heading.dataset.column;
  if (column.startsWith('Per ') && districts.every(each => isEmpty(sorts[column](each)))) {
    board.querySelectorAll(`[data-column="${column}"]`).forEach(cell => cell.remove());
    delete sorts[column];
  } else if (sorts[column]) {
    const sort = () => address.set({ sort: column, turn: asked('sort', sorts) === column && !address.get('turn') && 'yes' });
    refill(heading, button(column, sort));
  }
}

const search = html('input', { type: 'search', placeholder: 'Find a district', 'aria-label': 'Find a district', oninput: arrange });
const filterList = dropDown('Show', Object.keys(filters), index => address.set({ only: Object.keys(filters)[index] }));
const sortList = dropDown('Sort by', Object.keys(sorts), index => address.set({ sort: Object.keys(sorts)[index], turn: undefined }));
const tally = html('span', { class: 'tally', role: 'status' });
sortList.label.className = 'sort';
board.prepend(html('div', { class: 'picker' }, search, filterList.label, sortList.label, tally));

let detail;
function showDetail() {
  const chosen = districts.find(each => each.name === address.get('show') && each.y.length > 0 && each.row.isConnected);
  detail?.remove();
  chosen?.row.after((detail = largeLine(chosen)));
}

function arrange() {
  const [column, filter, sign] = [asked('sort', sorts), asked('only', filters), address.get('turn') ? -1 : 1];
  const sought = search.value.trim().toLowerCase(),
    compare = (a, b) => (isEmpty(a) || isEmpty(b) ? isEmpty(a) - isEmpty(b) : sign * (column === 'District' ? byName(a, b) : b - a));
  const shown = districts
    .filter(each => filters[filter](each) && each.name.toLowerCase().includes(sought))
    .sort((a, b) => compare(sorts[column](a), sorts[column](b)));
  if (shown.length !== body.rows.length || shown.some((each, index) => each.row !== body.rows[index])) {
    body.replaceChildren(...shown.map(each => each.row));
  }
  const isRising = (column === 'Rank' || column === 'District') === sign > 0;
  headings.forEach(each => (each.ariaSort = each.dataset.column !== column ? null : isRising ? 'ascending' : 'descending'));
  filterList.select.value = filter;
  sortList.select.value = column;
  tally.textContent = `${shown.length < districts.length ? `${shown.length} of ` : ''}${count(districts.length, 'district')}`;
  showDetail();
}

address.follow(() => ['sort', 'turn', 'only'].map(address.get), arrange);
address.follow(() => address.get('show'), showDetail);
