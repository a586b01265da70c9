// The answers of a search, one at a time: its lead, the map, the ranked table and the residuals.

/** show(index) fills the lead and the node with an answer, or empties them for -1. The picker leads to the others. */
function answerView(lead, picker, caseLabel) {
  const { answers, overview, overviewHeadings } = data,
    leads = unscripted.querySelectorAll('.lead');
  const map = networkMap(),
    mapHeading = html('h2'),
    chooser = html('div', { class: 'tabs' }),
    panel = html('section'),
    residuals = html('section');
  let shown;
  const all =
    answers.length > 1 &&
    table(
      overviewHeadings.map(heading => (heading === 'Case' ? caseLabel : heading)),
      overview.map(row => row.cells),
      row => {
        const answer = answers[overview[row].answer];
        picker.choose(answer.case, answer.method);
        picker.node.scrollIntoView({ behavior: 'smooth' });
      },
    );

  function showAllClear(answer) {
    mapHeading.textContent = 'The network and its sensors';
    refill(
      panel,
      html('h2', {}, 'Nothing to search'),
      note('If you know from other signs that there is a leak, it is a small one, or it is where the sensors see least.'),
      button('Show where it could hide', () => map.show(rankingView(panel, map, answer.leak, 'Where a leak could hide', answer.method))),
    );
    map.show({ levels: new Map(), focus: { places: [] } });
  }

  /** The suggested loggers may lie outside the search area, so the map opens wide enough to show them. */
  function showWithMoves(answer, scene) {
    const places = [...scene.focus.places, ...answer.moves.map(move => move.place)];
    map.show({ ...scene, suggested: answer.moves, focus: { ...scene.focus, places } });
  }

  /** Every finding's area is on the map, and the chosen one is shaded and listed. Without a choice the map opens on them all. */
  function showFindings(answer) {
    const rankings = [...answer.findings, answer.leak].filter(Boolean),
      asked = address.get('finding') - 1,
      chosen = asked in rankings ? asked : undefined,
      index = chosen ?? 0;
    const areas = rankings.map(each => [...unpack(each.places).slice(0, each.areaCount)]);
    const isFinding = index < answer.findings.length;
    const scene = rankingView(panel, map, rankings[index], isFinding ? `Finding ${index + 1}` : 'If there is a leak', answer.method);
    const choose = i => (address.set({ finding: i + 1 }), map.node.scrollIntoView({ block: 'nearest', behavior: 'smooth' }));
    const tabs = rankings.map((_, i) => button(i < answer.findings.length ? `Finding ${i + 1}` : 'If there is a leak', () => choose(i)));
    tabs[index].setAttribute('aria-pressed', 'true');
    refill(chooser, tabs.length > 1 && tabs);
    lead.querySelectorAll('.cards > li').forEach((card, i) => {
      card.classList.toggle('chosen', i === index && rankings.length > 1);
      card.onclick = () => choose(i);
    });
    showWithMoves(answer, {
      ...scene,
      area: areas.flat(),
      pin: isFinding ? undefined : scene.pin,
      badges: answer.findings.map((each, i) => ({ place: areas[i][0], share: each.position, text: `${i + 1}` })),
      focus: chosen === undefined && rankings.length > 1 ? { name: 'All findings', places: areas.flat() } : scene.focus,
      keys: [...scene.keys.slice(0, isFinding ? -1 : undefined), badgeKey('Likeliest place of a finding')],
    });
  }

  function show(index) {
    const answer = (shown = answers[index]);
    node.hidden = !answer;
    refill(lead, answer && [...leads[index].cloneNode(true).childNodes]);
    if (!answer) {
      return;
    }
    refill(chooser);
    mapHeading.textContent = 'Where to look';
    if (answer.findings.length > 0) {
      showFindings(answer);
    } else if (answer.isClear) {
      showAllClear(answer);
    } else {
      showWithMoves(answer, rankingView(panel, map, answer.leak, 'Ranked places', answer.method));
    }
    refill(residuals, answer.fits.length > 0 && residualCharts(answer));
    all && all.choose(overview.findIndex(row => row.answer === index));
  }

  const node = html(
    'div',
    {},
    html('div', { class: 'split' }, html('section', {}, html('div', { class: 'heading' }, mapHeading, chooser), map.node), panel),
    all && (caseLabel === 'Case' || picker.hasMethods) && section('All answers', all.node),
    residuals,
  );
  address.follow(
    () => address.get('finding'),
    () => shown?.findings.length > 0 && showFindings(shown),
  );
  return { node, show };
}
