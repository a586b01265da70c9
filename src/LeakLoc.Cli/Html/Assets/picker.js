// The way from one answer of a search to another.

/** Choosers of case and method. They call onChoose(index of the answer), and set(index) brings them up to date. */
function answerPicker(answers, caseLabel, onChoose) {
  const [cases, methods] = ['case', 'method'].map(member => [...new Set(answers.map(answer => answer[member]))]);
  const casePicker = choice(caseLabel, cases, index => seek(cases[index], current.method, 'case'));
  const methodPicker = choice('Method', methods, index => seek(current.case, methods[index], 'method'));
  const stepCase = by => seek(cases.at((cases.indexOf(current.case) + by) % cases.length), current.method, 'case');
  let current;

  /** A method may have refused a case, so the member that was just chosen wins. */
  function seek(name, method, chosen) {
    const wanted = { case: name, method },
      exact = answers.findIndex(answer => answer.case === name && answer.method === method);
    onChoose(exact >= 0 ? exact : answers.findIndex(answer => answer[chosen] === wanted[chosen]));
  }

  function set(index) {
    current = answers[index];
    casePicker.select.selectedIndex = cases.indexOf(current.case);
    methodPicker.select.selectedIndex = methods.indexOf(current.method);
  }

  const node = html(
    'div',
    { class: 'picker', hidden: answers.length > 1 ? undefined : '' },
    cases.length > 1 && [casePicker.label, button('‹', () => stepCase(-1), 'Previous'), button('›', () => stepCase(1), 'Next')],
    methods.length > 1 && methodPicker.label,
  );
  return { node, set, hasMethods: methods.length > 1 };
}
