// What has been chosen on a page is kept in its address, so that it survives Back and can be sent as a link.
// A chooser only sets the address. All that shows the choice follows the address, and so no two parts can disagree.
const address = (() => {
  const followers = [],
    read = () => new URLSearchParams(location.hash.slice(1)),
    tell = () => followers.forEach(follower => follower());
  ['pageshow', 'hashchange'].forEach(name => addEventListener(name, tell));
  return {
    /** The page's script ends with this, so that nothing is drawn before it has been told what to show. */
    start: tell,
    get: key => read().get(key) ?? undefined,

    /** Changes some keys. One without a value is dropped. */
    set(changes) {
      const pairs = read();
      Object.entries(changes).forEach(([key, value]) => (value ? pairs.set(key, value) : pairs.delete(key)));

      // An empty fragment would send the browser to the top of the page.
      location.hash = `${pairs}` || '&';
      tell();
    },

    /** Calls show(value) once the page is built, and again whenever what pick() makes of the address changes. */
    follow(pick, show) {
      let last;
      followers.push(() => {
        const value = pick(),
          text = JSON.stringify([value]);
        if (text !== last) {
          last = text;
          show(value);
        }
      });
    },
  };
})();

/** A list to choose from. The browser must not bring back an earlier choice by itself, since the page would not follow that. */
function dropDown(label, options, onChoose) {
  const select = html(
    'select',
    { autocomplete: 'off', onchange: () => onChoose(select.selectedIndex) },
    options.map(option => html('option', {}, option)),
  );
  return { select, label: html('label', {}, label, select) };
}

/** A list whose choice is in the address, under its label. The page begins by showing the first option itself. */
function choice(label, options, onChoose) {
  const key = label.toLowerCase(),
    list = dropDown(label, options, index => address.set({ [key]: options[index] }));
  let shown = 0;
  address.follow(
    () => Math.max(0, options.indexOf(address.get(key))),
    index => index !== shown && onChoose((shown = list.select.selectedIndex = index)),
  );
  return list;
}

// Following this link as usual would put it in the place of the choice.
document.querySelector('a[href="#warnings"]')?.addEventListener('click', event => {
  event.preventDefault();
  document.getElementById('warnings').scrollIntoView();
});
