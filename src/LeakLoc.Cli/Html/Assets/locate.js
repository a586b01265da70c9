if (data.answers.length > 0) {
  answerView(document.getElementById('lead'), drawn, 'Case');
}
