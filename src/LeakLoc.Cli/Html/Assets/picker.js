// The way from one answer of a search to another. The address names it, as in #show=alarm+2&method=bayes.

/**
 * Choosers of case and method. They call onChoose(index of the answer), with -1 for a case that has none.
 * cases may list some that have no answer. usual() is the case to show where the address names none.
 */
function answerPicker(answers, caseLabel, onChoose, { cases = distinct(answers, 'case'), usual = () => cases[0] } = {}) {
  const methods = distinct(answers, 'method'),
    chosen = () => address.get('show') ?? usual();
  const choose = (name, method = address.get('method')) =>
    address.set({ show: name, method: methods.length > 1 && method, finding: undefined, zoom: undefined });
  const casePicker = dropDown(caseLabel, cases, index => choose(cases[index]));
  const stepCase = by => choose(cases.at((cases.indexOf(chosen()) + by) % cases.length));

  // A method may have refused a case, so the member that was just chosen wins.
  const methodPicker = dropDown('Method', methods, index => {
    const own = answers.filter(answer => answer.method === methods[index]);
    choose((own.find(answer => answer.case === chosen()) ?? own[0]).case, methods[index]);
  });
  const lack = html('p', { class: 'doubt' });
  const node = html(
    'div',
    { class: 'picker' },
    cases.length > 1 && [casePicker.label, button('‹', () => stepCase(-1), 'Previous'), button('›', () => stepCase(1), 'Next')],
    methods.length > 1 && methodPicker.label,
    lack,
  );

  address.follow(
    () => [chosen(), address.get('method')],
    ([name, method]) => {
      const own = answers.filter(answer => answer.case === name),
        answer = own.find(each => each.method === method) ?? own[0];
      casePicker.select.selectedIndex = cases.indexOf(name);
      methodPicker.select.selectedIndex = methods.indexOf(answer?.method);

      // A link from another run must not be met with some other answer.
      lack.hidden = name === undefined || cases.includes(name);
      refill(lack, `This page has nothing on “${name}”. `, button('Show what it has', () => choose()));
      node.classList.toggle('bare', cases.length < 2 && methods.length < 2 && lack.hidden);
      onChoose(answers.indexOf(answer));
    },
  );
  return { node, choose, chosen, hasMethods: methods.length > 1 };
}

function distinct(items, member) {
  return [...new Set(items.map(item => item[member]))];
}
