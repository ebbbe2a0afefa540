// Builds elements. Text only ever becomes text nodes, so nothing from a file can become markup.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {...(Node | string)} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} type
 * @returns {T}
 */
export function find(selector, type) {
  const element = document.querySelector(selector);
  if (!(element instanceof type)) throw new Error(`the page has no ${selector}`);
  return element;
}

/**
 * @param {string} label
 * @param {() => unknown} action
 * @returns {HTMLButtonElement}
 */
export function button(label, action) {
  return make('button', { type: 'button', onclick: action }, label);
}

/**
 * @param {number | null | undefined} value
 * @returns {string}
 */
export function digits(value) {
  if (value === null || value === undefined) return '–';
  if (Number.isInteger(value) && Math.abs(value) < 1e9) return String(value);
  const size = Math.abs(value);
  const text = size < 1e-4 || size >= 1e7 ? value.toExponential(2) : String(Number(value.toPrecision(4)));
  return text.replace(/^-/, '−');
}

/**
 * A table that scrolls, by keyboard too. Cells that are not strings are numbers.
 * @param {string[]} names
 * @param {(string | number | null | undefined)[][]} rows
 * @returns {HTMLElement}
 */
export function table(names, rows) {
  const classes = names.map((_, j) => (typeof rows[0]?.[j] === 'string' ? '' : 'number'));
  const head = make('tr', {}, ...names.map((name, j) => make('th', { className: classes[j], scope: 'col' }, name)));
  const body = rows.map((row) =>
    make(
      'tr',
      {},
      ...row.map((cell, j) => make('td', { className: classes[j] }, typeof cell === 'string' ? cell : digits(cell))),
    ),
  );
  return make(
    'div',
    { className: rows.length > 14 ? 'scroll long' : 'scroll', tabIndex: 0 },
    make('table', {}, head, ...body),
  );
}
