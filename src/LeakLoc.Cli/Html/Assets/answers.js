// The answers of a search, one at a time: its lead, the map, the ranked table and the residuals.
const leastListed = 20,
  mostListedAtFirst = 200,
  faintestChance = 1e-3;

/** An answer's candidates, each with its level on the ramp: by the logarithm of its chance or, without chances, of its rank. */
function candidatesOf(answer) {
  const [places, ranks, scores, flows, parts] = [answer.places, answer.ranks, answer.scores, answer.flows, answer.parts].map(unpack);
  const hasChances = answer.areaCount > 0,
    faintest = Math.min(faintestChance, scores[0] / 10);
  const lastRank = Math.max(2, Math.min(ranks.at(-1), Math.max(leastListed, Math.round(answer.ranked / 4))));
  const candidates = range(places.length).map(i => ({
    place: places[i],
    rank: ranks[i],
    score: scores[i],
    flow: flows[i],
    part: parts[i],
    isTied: ranks[i] === ranks[i - 1] || ranks[i] === ranks[i + 1],
    level: hasChances ? Math.log(scores[i] / faintest) / Math.log(scores[0] / faintest) : 1 - Math.log(ranks[i]) / Math.log(lastRank),
  }));
  const highest = scores[0] < faintestChance ? percent(scores[0], 1) : chance(scores[0]);
  const key = hasChances ? rampKey('Chance', percent(faintest, 1), highest) : rampKey('Rank by score', `${lastRank}`, 'best');
  return { candidates, hasChances, key, isSplit: parts.some(part => part > 1) };
}

/** Fills the lead and the parent with the first answer, and returns show(index) for the others. */
function answerView(lead, parent, caseLabel) {
  const { answers } = data,
    leads = document.querySelectorAll('template');
  const map = networkMap(),
    { ids, kinds, between } = map.geometry;
  const ranking = html('section'),
    residuals = html('section');
  const [cases, methods] = ['case', 'method'].map(member => [...new Set(answers.map(answer => answer[member]))]);
  const casePicker = choice(caseLabel, cases, index => seek(cases[index], current.method, 'case'));
  const methodPicker = choice('Method', methods, index => seek(current.case, methods[index], 'method'));
  const stepCase = by => seek(cases.at((cases.indexOf(current.case) + by) % cases.length), current.method, 'case');
  const all =
    answers.length > 1 && table(...sideBySide(), index => (show(index), lead.previousSibling.scrollIntoView({ behavior: 'smooth' })));
  let current;

  /** A method may have refused a case, so the member that was just chosen wins. */
  function seek(name, method, chosen) {
    const wanted = { case: name, method },
      exact = answers.findIndex(answer => answer.case === name && answer.method === method);
    show(exact >= 0 ? exact : answers.findIndex(answer => answer[chosen] === wanted[chosen]));
  }

  function sideBySide() {
    const hasAreas = answers.some(answer => answer.areaCount > 0);
    const nameOf = place => map.geometry.describe(place)[0];
    const columns = [
      cases.length > 1 && [caseLabel, answer => answer.case],
      ['Method', answer => answer.method],
      ['Likeliest', answer => nameOf(unpack(answer.places)[0]) + (answer.ties > 0 ? `, tied with ${count(answer.ties, 'other')}` : '')],
      [`>Leak [${data.flowUnit}]`, answer => number(unpack(answer.flows)[0])],
      hasAreas && ['>Search area', answer => (answer.areaCount > 0 ? answer.areaLength : '')],
      hasAreas && ['>No leak', answer => (answer.noLeak === undefined ? '' : chance(answer.noLeak))],
    ].filter(Boolean);
    return [columns.map(([heading]) => heading), answers.map(answer => columns.map(([, cell]) => cell(answer)))];
  }

  function showRanking(answer) {
    const { candidates, hasChances, key, isSplit } = candidatesOf(answer),
      byPlace = new Map(candidates.map(each => [each.place, each]));
    const rank = each => `${each.isTied ? '=' : ''}${each.rank}`,
      score = each => (hasChances ? chance(each.score) : number(each.score, 5));
    const listed = candidates.filter((each, i) => each.part || (hasChances ? i < leastListed : each.rank <= leastListed));
    const leaders = candidates.filter(each => (hasChances ? each.part : each.rank <= 5)).map(each => each.place);
    let rows;

    function list(most) {
      rows = table(
        [
          '>Rank',
          kindNames[kinds[candidates[0].place]],
          ...(isSplit ? ['>Part'] : []),
          hasChances ? '>Chance' : '>Score',
          `>Leak [${data.flowUnit}]`,
        ],
        listed
          .slice(0, most)
          .map(each => [
            rank(each),
            html('span', {}, ids[each.place], html('small', {}, between(each.place))),
            ...(isSplit ? [`${each.part ?? ''}`] : []),
            html('span', {}, score(each), swatch(each.level >= 0 || each.part ? each.level : NaN)),
            number(each.flow),
          ]),
        index => map.mark([listed[index].place]),
      );
      rows.lines.forEach((line, index) => line.classList.toggle('inside', listed[index].part > 0));
      const remarks = [
        hasChances
          ? 'A yellow edge marks the search area.'
          : `The ${answer.method} method gives scores, not chances, so it has no search area.`,
        listed.some(each => each.isTied) && '= marks places that the sensors cannot tell apart.',
        listed.length > most && `${number(listed.length - most)} more are not listed.`,
      ];
      refill(
        ranking,
        html('h2', {}, 'Ranked places'),
        rows.node,
        listed.length > most && button('List all', () => list(Infinity)),
        note(remarks.filter(Boolean).join(' ')),
      );
    }

    list(mostListedAtFirst);
    map.show({
      levels: new Map(candidates.filter(each => each.level >= 0 || each.part).map(each => [each.place, each.level])),
      area: hasChances ? leaders : [],
      labels: leaders,
      pin: { place: candidates[0].place, share: answer.position },
      focus: { name: hasChances ? 'Search area' : 'Best places', places: leaders },
      keys: [key, hasChances && areaKey('Search area'), pinKey('Likeliest place')],
      details: place =>
        [byPlace.get(place)]
          .filter(Boolean)
          .flatMap(each => [
            `Rank ${rank(each)}, ${hasChances ? 'chance' : 'score'} ${score(each)}`,
            `Leak ${number(each.flow)} ${data.flowUnit}`,
            each.part && 'In the search area',
          ]),
      onPick: place => rows.choose(listed.findIndex(each => each.place === place)),
    });
  }

  function show(index) {
    current = answers[index];
    casePicker.select.selectedIndex = cases.indexOf(current.case);
    methodPicker.select.selectedIndex = methods.indexOf(current.method);
    refill(lead, leads[index].content.cloneNode(true));
    showRanking(current);
    refill(residuals, current.fits.length > 0 && residualCharts(current));
    all && all.choose(index);
  }

  lead.before(
    html(
      'div',
      { class: 'picker', hidden: all ? undefined : '' },
      cases.length > 1 && [casePicker.label, button('‹', () => stepCase(-1), 'Previous'), button('›', () => stepCase(1), 'Next')],
      methods.length > 1 && methodPicker.label,
    ),
  );
  build(parent, {}, [
    html('div', { class: 'split' }, section('Where to look', map.node), ranking),
    all && (caseLabel === 'Case' || methods.length > 1) && section('All answers', all.node),
    residuals,
  ]);
  show(0);
  return show;
}
