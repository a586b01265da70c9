// The boxes that a crew ticks.

/** A phone may drop the page while a map is open, so the ticks are stored. They belong to the very words of the sheet. */
function keepTicks(sheet) {
  const boxes = [...sheet.querySelectorAll('input')],
    key = `LeakLoc ${document.title} ${sheet.querySelector('.lead').textContent}`;
  try {
    const store = localStorage;
    boxes.forEach((box, i) => (box.checked = store.getItem(key)?.[i] === '1'));
    sheet.onchange = () => store.setItem(key, boxes.map(box => Number(box.checked)).join(''));
  } catch {
    // Where storage is forbidden, the ticks last as long as the page.
  }
}
