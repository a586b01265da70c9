// Each sensor's residuals beside what the answer explains of them.
const measuredStyle = { name: 'Measured minus model', colour: palette[0], dots: 2.2, bare: true };
const fittedInk = palette[1];

function residualCharts({ fits: packed, times, stride, sensorCount, findings, isClear }) {
  const [subject, fittedName, meaning] =
    findings.length > 0
      ? ['How well the findings explain', 'Fitted with the findings', 'Where the two agree, the findings explain what the sensor saw.']
      : isClear
        ? ['What is left over at', 'Fitted', 'With no leak, the readings scatter around zero once the usual errors are taken off.']
        : ['How well the leak explains', 'Fitted with the likeliest leak', 'Where the two agree, the leak explains what the sensor saw.'];
  const fittedStyle = { name: fittedName, colour: fittedInk };
  const fits = packed.map(fit => ({ ...fit, measured: unpack(fit.measured), fitted: unpack(fit.fitted) }));
  const units = [...new Set(fits.map(fit => fit.unit))],
    inUnit = unit => fits.filter(fit => fit.unit === unit);
  const axes = new Map(
    units.map(unit => [
      unit,
      numberAxis(extent([0], ...inUnit(unit).flatMap(fit => [fit.measured, fit.fitted])), {
        margin: 0.08,
        say: value => `${number(value)} ${unit}`,
      }),
    ]),
  );
  const remarks = [
    meaning,
    times.length > 1 && 'Sensors with the same unit share a scale.',
    stride > 1 && `Each point is the mean of ${stride} steps.`,
    sensorCount > fits.length && `These are the ${fits.length} of ${number(sensorCount)} sensors that are moved most.`,
  ];
  const heading = [html('h2', {}, `${subject} each sensor`), note(remarks.filter(Boolean).join(' '))];
  if (times.length === 1) {
    return [
      heading,
      table(
        ['Sensor', `>${measuredStyle.name}`, '>Fitted', '>Left over', ''],
        fits.map(fit => {
          const axis = axes.get(fit.unit),
            [measured, fitted] = [fit.measured[0], fit.fitted[0]];
          return [fit.name, axis.say(measured), axis.say(fitted), axis.say(measured - fitted), residualBar(axis, measured, fitted)];
        }),
      ).node,
      legend(lineKey(measuredStyle), lineKey(fittedStyle)),
    ];
  }

  const measured = times.length > 60 ? { ...measuredStyle, dots: 0, bare: false, width: 1 } : measuredStyle;
  return [
    heading,
    legend(lineKey(measured), lineKey(fittedStyle)),
    html(
      'div',
      { class: 'multiples' },
      fits.map(fit =>
        html(
          'div',
          {},
          html('h3', {}, fit.name, html('small', {}, ` [${fit.unit}]`)),
          chart({
            title: `Residuals of ${fit.name}`,
            height: 110,
            x: timeAxis(extent(times)),
            y: axes.get(fit.unit),
            lines: [
              { ...measured, x: times, y: fit.measured },
              { ...fittedStyle, x: times, y: fit.fitted },
            ],
          }),
        ),
      ),
    ),
  ];
}

/** One instant's fit as a bar from zero, with the measurement as a dot. */
function residualBar({ least, most }, measured, fitted) {
  const at = value => `${3 + (94 * (value - least)) / (most - least)}%`;
  return svg(
    'svg',
    { height: 14, style: 'display:block;width:30vw;max-width:300px', 'aria-hidden': 'true' },
    svg('line', { x1: at(0), x2: at(0), y2: 14, stroke: inks.pipe }),
    Number.isFinite(fitted) && svg('line', { x1: at(0), x2: at(fitted), y1: 7, y2: 7, stroke: fittedInk, 'stroke-width': 4 }),
    Number.isFinite(measured) && svg('circle', { cx: at(measured), cy: 7, r: 4, fill: measuredStyle.colour }),
  );
}
