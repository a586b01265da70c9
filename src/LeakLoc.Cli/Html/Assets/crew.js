// The maps of a crew's sheets, whose words and tables are markup. A sheet with several legs has a map of them all, and one of each.
const mostLegMaps = 15;
const geometry = networkGeometry(data.map),
  pages = [...document.querySelectorAll('.answer')];

// A model drawn from GIS has very short links, so the least that a map shows is set in metres where the map has a scale.
const leastShown = data.lengthUnit === 'm' ? 300 : 1000,
  surroundings = geometry.lengthPerUnit ? leastShown / geometry.lengthPerUnit / geometry.usualSpan : 4;

/** A map of a sheet's stops that opens on some of them. */
function stopMap({ places, chances }, shown, extra) {
  const map = networkMap(data.map.sensors, geometry),
    best = Math.max(...chances);
  map.show({
    levels: new Map(places.map((place, i) => [place, 0.15 + 0.85 * Math.sqrt(chances[i] / best)])),
    area: shown.map(i => places[i]),
    focus: { name: 'These stops', places: shown.map(i => places[i]), surroundings },
    details: place => (places.includes(place) ? [`Stop ${places.indexOf(place) + 1}`] : []),
    ...extra,
  });
  return map;
}

function drawSheet(node, packed) {
  const sheet = { places: [...unpack(packed.places)], chances: [...unpack(packed.chances)] },
    { places, chances } = sheet,
    ways = unpack(packed.ways);
  let next = 0;
  const legs = [...unpack(packed.legs)].map(count => range(count).map(() => next++));
  const sections = node.querySelectorAll('.leg');
  if (legs.length > 1) {
    const badges = legs.map(([first]) => ({ place: places[first], text: `${first + 1}` }));
    sections[0].before(stopMap(sheet, range(places.length), { badges, keys: [badgeKey('First stop of each table')] }).node);
  }
  legs.slice(0, mostLegMaps).forEach((stops, leg) => {
    const map = stopMap(sheet, stops, {
      badges: stops.map(i => ({ place: places[i], text: `${i + 1}`, isStop: true })),
      arrows: stops.filter(i => ways[i]).map(i => ({ place: places[i], way: ways[i] })),
      keys: [
        badgeKey('Stop'),
        ways[0] && arrowKey('Way to walk'),
        areaKey(chances.some(each => each !== chances[0]) ? 'To search; darker is likelier' : 'To search'),
      ],
    });
    sections[leg].querySelector('.rows').before(map.node);
    sections[leg].querySelectorAll('tbody tr').forEach((row, i) => {
      row.onclick = event => event.target.closest('a, label') || map.mark([places[stops[i]]]);
    });
  });
  node.querySelectorAll('tbody tr').forEach((row, i) => {
    row.querySelector('.way')?.remove();
    ways[i] && row.querySelector('[data-column=To]').prepend(wayOf(places[i], ways[i]));
  });
  keepTicks(node);
}

/** An arrow that points as the walk along a link does on the map. */
function wayOf(place, way) {
  const [[ax, ay], [bx, by]] = [0, 1].map(share => geometry.along(place, share));
  const turn = Math.atan2(way * (ay - by), way * (bx - ax));
  return svg('svg', { class: 'way', viewBox: '-8 -8 16 16', style: `rotate:${turn}rad` }, svg('path', { d: 'M-6 0H6M1-5L6 0L1 5' }));
}

function show(index) {
  pages.forEach(page => page.querySelectorAll('.figure').forEach(figure => figure.remove()));
  pages.forEach((page, i) => (page.hidden = i !== index));
  pages[index]?.querySelectorAll('.sheet').forEach((node, i) => drawSheet(node, data.answers[index].sheets[i]));
}

if (pages.length > 0) {
  const picker = answerPicker(data.answers, data.caseLabel, show);

  // Without a script, an address scrolls to its sheet. Here that would only hide the chooser.
  pages.forEach(page => (page.removeAttribute('id'), (page.hidden = true)));
  pages[0].before(html('div', { class: 'controls' }, picker.node, button('Print', () => print())));
}
