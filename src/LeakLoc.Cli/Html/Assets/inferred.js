// The levels, states and settings that nobody logged, as they were inferred from the other readings.
if (data.inferred.length > 0) {
  const style = { name: 'Inferred', colour: palette[1], width: 1.3 },
    name = data.inferred[0].series[0].case;
  drawn.append(
    section(
      'What was inferred',
      note(`Nobody logged these. They come from the other readings${name ? ` of case ${name}` : ''}, and are in inferred.csv.`),
      html(
        'div',
        { class: 'multiples wide' },
        data.inferred.map(each => comparisonChart(each.name, each.unit, 120, [comparedLine(style, each.series[0], 'modelled')])),
      ),
    ),
  );
}
