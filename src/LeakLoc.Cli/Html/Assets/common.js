// What every page uses: its data, elements, numbers in words, colours, tables and the tooltip.
// Text from the data only ever becomes a text node, never markup.
const data = JSON.parse(document.getElementById('data').textContent);
const drawn = document.getElementById('drawn');
const unscripted = document.querySelector('.unscripted');
unscripted?.remove();

function build(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith('on')) {
      node.addEventListener(name.slice(2), value);
    } else if (value !== undefined) {
      node.setAttribute(name, value);
    }
  }
  for (const child of children.flat(2)) {
    if (child) {
      node.append(child);
    }
  }
  return node;
}

const html = (tag, attributes = {}, ...children) => build(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) => build(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
const refill = (node, ...children) => (node.replaceChildren(), build(node, {}, children));
const section = (heading, ...children) => html('section', {}, html('h2', {}, heading), ...children);
const note = text => html('p', { class: 'note' }, text);
const button = (text, onclick, label) => html('button', { type: 'button', onclick, 'aria-label': label }, text);
const legend = (...entries) => html('div', { class: 'legend' }, entries);

function unpack(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) {
    bytes[i] = text.charCodeAt(i);
  }
  return new Float32Array(bytes.buffer);
}

const range = count => Array.from({ length: count }, (_, i) => i);
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
const quantile = (values, share) => Float64Array.from(values).sort()[Math.round(share * (values.length - 1))];

/** The least and the greatest finite value in some lists. */
function extent(...lists) {
  let least = Infinity,
    most = -Infinity;
  for (const list of lists) {
    for (const value of list) {
      if (Number.isFinite(value)) {
        least = Math.min(least, value);
        most = Math.max(most, value);
      }
    }
  }
  return [least, most];
}

/** The smallest of 1, 2 and 5 times a power of ten that is not below a size. */
function roundUp(size) {
  const power = 10 ** Math.floor(Math.log10(size));
  return power * [1, 2, 5, 10].find(factor => factor * power >= size * (1 - 1e-9));
}

// Numbers, chances and times read as the tool's own summary writes them.
function number(value, digits = 3) {
  const size = Math.abs(value);
  if (!Number.isFinite(value) || size === 0) {
    return size === 0 ? '0' : '-';
  }
  if (size < 1e-4 || size >= 1e9) {
    return value.toExponential(2);
  }
  const [whole, part] = String(Number(value.toFixed(Math.max(0, digits - 1 - Math.floor(Math.log10(size)))))).split('.');
  return whole.replace(/\B(?=(\d{3})+$)/g, ',') + (part ? `.${part}` : '');
}

const percent = (share, digits = 2) => (Number.isFinite(share) ? `${number(100 * share, digits)}%` : '-');
const chance = p => (p < 0.001 ? '<0.1%' : p > 0.999 ? '>99.9%' : percent(p, p > 0.99 ? 3 : p < 0.01 ? 1 : 2));
const distance = length => `${number(length)} ${data.lengthUnit}`;
const count = (n, noun) => `${number(n)} ${noun}${n === 1 ? '' : 's'}`;

/** Seconds since the model's start as H:MM, or as a date and time where the readings have dates. */
function time(seconds) {
  const two = value => String(Math.floor(value)).padStart(2, '0');
  const rest = seconds % 60 >= 1 ? `:${two(seconds % 60)}` : '';
  return data.start === undefined
    ? `${Math.floor(seconds / 3600)}:${two((seconds / 60) % 60)}${rest}`
    : new Date(1000 * (data.start + seconds)).toISOString().slice(0, 16).replace('T', ' ') + rest;
}

// The ramp darkens steadily, so its order survives every kind of colour blindness and a grey printer.
// The lines' colours are Okabe and Ito's.
const ramp = [
  [244, 178, 128],
  [233, 110, 76],
  [190, 46, 96],
  [112, 22, 116],
  [32, 12, 72],
];
const palette = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#333333'];

/** The ramp's colour at a level from 0 to 1. */
function shade(level) {
  const at = clamp(level, 0, 1) * (ramp.length - 1),
    stop = Math.min(Math.floor(at), ramp.length - 2);
  return `rgb(${ramp[stop].map((from, i) => Math.round(from + (at - stop) * (ramp[stop + 1][i] - from)))})`;
}

const swatch = level => html('i', { class: 'swatch', style: Number.isNaN(level) ? undefined : `background:${shade(level)}` });
const rampKey = (title, low, high) =>
  html(
    'span',
    {},
    `${title}: ${low}`,
    html('i', { class: 'ramp', style: `background:linear-gradient(90deg,${ramp.map(rgb => `rgb(${rgb})`)})` }),
    high,
  );

/** Says at the foot of a table's box what lies out of sight. */
function showOverflow(box) {
  const more = box.appendChild(html('div', { class: 'more', 'aria-hidden': 'true' }, html('span')));
  function update() {
    more.classList.toggle('beneath', box.scrollWidth > box.clientWidth + 2);
    const foot = box.scrollTop + box.clientHeight,
      rows = box.scrollHeight > foot + 2 ? [...box.querySelector('tbody').rows] : [];
    const below = rows.filter(row => row.offsetTop + row.offsetHeight > foot + 2).length;
    const isCut = box.scrollWidth > box.scrollLeft + box.clientWidth + 2;
    more.firstChild.textContent = [below > 0 && `↓ ${count(below, 'more row')}`, isCut && 'more columns →'].filter(Boolean).join(', ');
  }
  box.addEventListener('scroll', update, { passive: true });
  new ResizeObserver(() => requestAnimationFrame(update)).observe(box);
}
document.querySelectorAll('.rows').forEach(showOverflow);

/**
 * A table. A heading that starts with '>' is that of a column of numbers. With onPick, rows answer to a click or the keyboard.
 * choose(index) highlights a row and scrolls the table to it.
 */
function table(headings, rows, onPick) {
  const cell = (tag, content, column) => html(tag, { class: headings[column].startsWith('>') ? 'number' : undefined }, content);
  const lines = rows.map((cells, index) =>
    html(
      'tr',
      !onPick
        ? {}
        : {
            tabindex: 0,
            onclick: () => pick(index),
            onkeydown: event => (event.key === 'Enter' || event.key === ' ') && (event.preventDefault(), pick(index)),
          },
      cells.map((content, column) => cell('td', content, column)),
    ),
  );
  const head = html(
    'thead',
    {},
    html(
      'tr',
      {},
      headings.map((heading, column) => cell('th', heading.replace(/^>/, ''), column)),
    ),
  );
  const node = html('div', { class: onPick ? 'rows long' : 'rows' }, html('table', {}, head, html('tbody', {}, lines)));
  showOverflow(node);

  function choose(index) {
    node.querySelector('.chosen')?.classList.remove('chosen');
    const line = lines[index];
    if (line) {
      line.classList.add('chosen');
      const clearOfFoot = line.offsetTop + line.offsetHeight + 30 - node.clientHeight;
      node.scrollTop = clamp(node.scrollTop, clearOfFoot, line.offsetTop - head.offsetHeight);
    }
  }

  function pick(index) {
    choose(index);
    onPick(index);
  }

  return { node, lines, choose };
}

const tip = document.body.appendChild(html('div', { class: 'tip', hidden: '' }));

/** Shows some lines beside the pointer; without lines, hides them. */
function showTip(event, lines) {
  tip.hidden = !lines;
  if (lines) {
    refill(
      tip,
      lines.filter(Boolean).map(line => html('div', {}, line)),
    );
    const beside = (at, size, room) => `${Math.max(4, at + 14 + size > room ? at - 14 - size : at + 14)}px`;
    tip.style.left = '0';
    tip.style.left = beside(event.clientX, tip.offsetWidth, document.documentElement.clientWidth);
    tip.style.top = beside(event.clientY, tip.offsetHeight, innerHeight);
  }
}
addEventListener('scroll', () => showTip(), { passive: true });

const redraws = new WeakMap();
const resizes = new ResizeObserver(entries =>
  entries.forEach(({ target }) => (target.isConnected ? requestAnimationFrame(redraws.get(target)) : resizes.unobserve(target))),
);

/** Draws an element once it has a size, and again whenever the window or the printer changes that. */
function keepDrawn(node, draw) {
  let last;
  redraws.set(node, () => {
    const size = `${node.clientWidth} ${node.clientHeight}`;
    if (node.clientWidth > 0 && size !== last) {
      last = size;
      draw();
    }
  });
  resizes.observe(node);
  return node;
}

for (const [name, isPaper] of [
  ['beforeprint', true],
  ['afterprint', false],
]) {
  addEventListener(name, () => {
    document.documentElement.classList.toggle('paper', isPaper);
    document.querySelectorAll('.map, .chart').forEach(node => redraws.get(node)());
  });
}
