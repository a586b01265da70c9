// The places of one leak or other finding: their table, and their scene on the map.
const leastListed = 20,
  mostListedAtFirst = 200,
  faintestChance = 1e-3;

/** A ranking's candidates, each with its level on the ramp: by the logarithm of its chance or, without chances, of its rank. */
function candidatesOf(ranking) {
  const [places, ranks, scores, parts] = [ranking.places, ranking.ranks, ranking.scores, ranking.parts].map(unpack);
  const flows = ranking.flows === undefined ? undefined : unpack(ranking.flows);
  const hasChances = ranking.areaCount > 0,
    faintest = Math.min(faintestChance, scores[0] / 10);
  const lastRank = Math.max(2, Math.min(ranks.at(-1), Math.max(leastListed, Math.round(ranking.ranked / 4))));
  const candidates = range(places.length).map(i => ({
    place: places[i],
    name: ranking.names?.[i],
    rank: ranks[i],
    score: scores[i],
    size: flows ? number(flows[i]) : ranking.changes[i],
    part: parts[i],
    isTied: ranks[i] === ranks[i - 1] || ranks[i] === ranks[i + 1],
    level: hasChances ? Math.log(scores[i] / faintest) / Math.log(scores[0] / faintest) : 1 - Math.log(ranks[i]) / Math.log(lastRank),
  }));
  const highest = scores[0] < faintestChance ? percent(scores[0], 1) : chance(scores[0]);
  const key = hasChances ? rampKey('Chance', percent(faintest, 1), highest) : rampKey('Rank by score', `${lastRank}`, 'best');
  return { candidates, hasChances, key, isLeak: Boolean(flows), isSplit: parts.some(part => part > 1) };
}

/** Fills a panel with a ranking's table, and returns the scene that goes with it. */
function rankingView(panel, map, ranking, heading, method) {
  const { ids, kinds, between } = map.geometry;
  const { candidates, hasChances, key, isLeak, isSplit } = candidatesOf(ranking),
    byPlace = new Map(candidates.map(each => [each.place, each]));
  const rank = each => `${each.isTied ? '=' : ''}${each.rank}`,
    score = each => (hasChances ? chance(each.score) : number(each.score, 5));
  const listed = candidates.filter((each, i) => each.part || (hasChances ? i < leastListed : each.rank <= leastListed));
  const leaders = candidates.filter(each => (hasChances ? each.part : each.rank <= 5)).map(each => each.place);
  const columns = [
    ['>Rank', rank],
    [
      isLeak ? kindNames[kinds[candidates[0].place]] : 'Place',
      each => html('span', {}, each.name ?? ids[each.place], html('small', {}, between(each.place))),
    ],
    isSplit && ['>Part', each => `${each.part ?? ''}`],
    [hasChances ? '>Chance' : '>Score', each => html('span', {}, score(each), swatch(each.level >= 0 || each.part ? each.level : NaN))],
    candidates[0].size && [isLeak ? `>Leak [${data.flowUnit}]` : '>Change', each => each.size],
  ].filter(Boolean);
  let rows;

  function list(most) {
    rows = table(
      columns.map(([title]) => title),
      listed.slice(0, most).map(each => columns.map(([, cell]) => cell(each))),
      index => map.mark([listed[index].place]),
    );
    rows.lines.forEach((line, index) => line.classList.toggle('inside', listed[index].part > 0));
    const remarks = [
      hasChances ? 'A yellow edge marks the search area.' : `The ${method} method gives scores, not chances, so it has no search area.`,
      listed.some(each => each.isTied) && '= marks places that the sensors cannot tell apart.',
      listed.length > most && `${number(listed.length - most)} more are not listed.`,
    ];
    refill(
      panel,
      html('h2', {}, heading),
      rows.node,
      listed.length > most && button('List all', () => list(Infinity)),
      note(remarks.filter(Boolean).join(' ')),
    );
  }

  const details = each => [
    `Rank ${rank(each)}, ${hasChances ? 'chance' : 'score'} ${score(each)}`,
    isLeak ? `Leak ${each.size} ${data.flowUnit}` : each.size,
    each.part && 'In the search area',
  ];
  list(mostListedAtFirst);
  return {
    levels: new Map(candidates.filter(each => each.level >= 0 || each.part).map(each => [each.place, each.level])),
    area: hasChances ? leaders : [],
    labels: leaders,
    pin: { place: candidates[0].place, share: ranking.position },
    focus: { name: hasChances ? 'Search area' : 'Best places', places: leaders },
    keys: [key, hasChances && areaKey('Search area'), pinKey('Likeliest place')],
    details: place => (byPlace.has(place) ? details(byPlace.get(place)) : []),
    onPick: place => rows.choose(listed.findIndex(each => each.place === place)),
  };
}
