if (data.answers.length > 0) {
  const lead = html('section', { id: 'lead', class: 'lead' }),
    picker = answerPicker(data.answers, 'Case', index => view.show(index)),
    view = answerView(lead, picker, 'Case');
  drawn.before(picker.node, lead);
  drawn.append(view.node, ...document.querySelectorAll('.steps'));
}
