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
 * @param {Partial<HTMLButtonElement>} [properties]
 * @returns {HTMLButtonElement}
 */
export function button(label, action, properties = {}) {
  return make('button', { type: 'button', onclick: action, ...properties }, label);
}

/**
 * @param {number | null | undefined} value
 * @returns {string}
 */
export function digits(value) {
  if (value === null || value === undefined) return '–';
  if (Number.isInteger(value) && Math.abs(value) < 1e9) return String(value);
  const size = Math.abs(value);
  const text = size < 1e-6 || size >= 1e7 ? value.toExponential(2) : String(Number(value.toPrecision(4)));
  return text.replace(/^-/, '−');
}

/**
 * @param {number} count
 * @param {string} noun
 * @returns {string} Such as "1 file" or "1,200 tracks".
 */
export function counted(count, noun) {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

/**
 * @param {string} text
 * @returns {HTMLElement}
 */
export function hint(text) {
  return make('p', { className: 'hint' }, text);
}

/**
 * @param {...(Node | string)} children
 * @returns {HTMLElement}
 */
export function buttons(...children) {
  return make('p', { className: 'buttons' }, ...children);
}
