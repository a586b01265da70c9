// What a calibration has changed, on the map and in a table, one kind at a time.
const listedChanges = 200;
const changeNames = {
  roughness: ['Roughness', 'Pipe'],
  setting: ['Settings', 'Valve or source'],
  speed: ['Speeds', 'Pump'],
  demand: ['Demands', 'Junction'],
  pattern: ['Patterns', 'Zone and hour'],
  emitter: ['Leakage', 'Emitter at'],
  offset: ['Offsets', 'Sensor'],
  scale: ['Scales', 'Meter'],
};

function changeView() {
  const map = networkMap(),
    tabs = html('div', { class: 'tabs' }),
    panel = html('section');
  const faults = data.faults.map(fault => ({ ...fault, places: [...unpack(fault.places)].filter(Number.isFinite) }));
  const faultsAt = place => faults.filter(fault => fault.places.includes(place));
  const base = {
    levels: new Map(),
    area: faults.flatMap(fault => fault.places),
    badges: faults.map((fault, i) => ({ place: fault.places[0], text: `${i + 1}` })),
    focus: { places: [] },
  };
  const faultKeys = () => (faults.length > 0 ? [badgeKey('Proposed fault'), areaKey('It or a look-alike')] : []);
  const faultDetails = place => faultsAt(place).map(fault => (fault.places[0] === place ? fault.title : `Looks like: ${fault.title}`));

  function showChanges({ property, ids, units, ...packed }) {
    const [places, sizes, before, after, doubts] = [packed.places, packed.sizes, packed.before, packed.after, packed.doubts].map(unpack);
    const [heading, noun] = changeNames[property],
      largest = Math.abs(sizes[0]),
      indexOf = new Map(range(ids.length).map(i => [places[i], i]));
    indexOf.delete(NaN);

    // A value has enough digits for its change to show.
    const value = (values, i) => number(values[i], Math.floor(clamp(3 + Math.log10(Math.abs(values[i] / (after[i] - before[i]))), 3, 6)));
    const rows = table(
      [noun, '>Before', '>After', '>Give or take', 'Unit'],
      ids.slice(0, listedChanges).map((id, i) => [id, value(before, i), value(after, i), number(doubts[i], 2), units[i]]),
      index => Number.isFinite(places[index]) && map.mark([places[index]]),
    );
    rows.node.classList.add('changes');
    const remarks = [
      property === 'pattern' && 'Each is a factor on the zone’s demands.',
      'The largest come first, and changes.csv has all.',
    ];
    refill(panel, html('h2', {}, `${heading}: ${count(ids.length, 'change')}`), note(remarks.filter(Boolean).join(' ')), rows.node);
    const rampEnd = property === 'roughness' ? percent(largest) : `${number(largest, 2)} ${units[0]}`,
      told = i => i >= 0 && `${heading}: ${value(before, i)} to ${value(after, i)} ${units[i]}`;
    map.show({
      ...base,
      levels: new Map([...indexOf].map(([place, i]) => [place, Math.abs(sizes[i]) / largest])),
      keys: [indexOf.size > 0 && rampKey('Change, up or down', '0', rampEnd), ...faultKeys()],
      details: place => [told(indexOf.get(place)), ...faultDetails(place)],
      onPick: place => rows.choose(indexOf.get(place)),
    });
  }

  function choose(index) {
    const buttons = data.changes.map(each => button(changeNames[each.property][0], () => address.set({ changes: each.property })));
    buttons[index].setAttribute('aria-pressed', 'true');
    refill(tabs, buttons.length > 1 && buttons);
    showChanges(data.changes[index]);
  }

  if (data.changes.length > 0) {
    address.follow(() => Math.max(0, data.changes.map(each => each.property).indexOf(address.get('changes'))), choose);
  } else {
    refill(panel, html('h2', {}, 'Changes'), note(faults.length > 0 ? 'Only the faults were changed.' : 'Nothing was changed.'));
    map.show({ ...base, keys: faultKeys(), details: faultDetails });
  }
  document.querySelectorAll('#lead .cards > li').forEach((card, i) => (card.onclick = () => map.mark(faults[i].places)));
  const heading = html('div', { class: 'heading' }, html('h2', {}, 'The changes'), tabs);
  return html('div', { class: 'split' }, html('section', {}, heading, map.node), panel);
}

function unseenView() {
  const unseen = new Set(unpack(data.unseen)),
    map = networkMap(),
    level = 0.25;
  map.show({
    levels: new Map([...unseen].map(place => [place, level])),
    focus: { places: [] },
    keys: [html('span', {}, swatch(level), 'Unseen pipe')],
    details: place => [unseen.has(place) && 'The sensors cannot see its roughness'],
  });
  const advice = 'A hydrant test that draws water through such pipes, with a logger beside it, would show more.';
  return section('Where the sensors cannot see', note(`${data.unseenMeaning} ${advice}`), map.node);
}
