// The form's controls. Each holds the field of a request that its data-field points to, as text.

import { find } from './dom.js';

/** @typedef {HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement} Control */

export const controls = /** @type {Control[]} */ ([...document.querySelectorAll('#form [data-field]')]);

/** The controls in which a list is written with commas. The others take JSON. */
const takesCommas =
  '[data-names], [data-numbers], [data-columns], [data-field="/support"], [data-field="/input/scale"]';

/**
 * @param {string} pointer
 * @returns {Control}
 */
export function controlAt(pointer) {
  return /** @type {Control} */ (find(`#form [data-field="${pointer}"]`, HTMLElement));
}

/**
 * @param {Control} control
 * @returns {string[]} The names that lead to its field.
 */
export function pathOf(control) {
  return String(control.dataset.field).split('/').slice(1);
}

/**
 * @param {Record<string, any>} options A request, or a merge patch of one.
 * @param {Control} control
 * @returns {any} The value of its field: null if that is removed, and undefined if it is not mentioned.
 */
export function valueIn(options, control) {
  return pathOf(control).reduce(
    (/** @type {any} */ object, name) => (object === null ? null : object?.[name]),
    options,
  );
}

/**
 * @param {Control} control
 * @returns {string}
 */
export function labelOf(control) {
  return control.closest('label')?.firstChild?.textContent?.trim() ?? '';
}

/**
 * Unfolds all that a control lies in.
 * @param {Element} control
 */
export function reveal(control) {
  for (let fold = control.closest('details'); fold; fold = fold.parentElement?.closest('details') ?? null) {
    fold.open = true;
  }
}

/** @param {string} pointer */
export function goTo(pointer) {
  const control = controlAt(pointer);
  reveal(control);
  control.focus({ preventScroll: true });
  control.scrollIntoView({ block: 'center' });
}

/**
 * @param {string} text
 * @returns {unknown}
 */
function parsed(text) {
  try {
    return JSON.parse(text);
  } catch {
    return Number.isFinite(Number(text)) ? Number(text) : text;
  }
}

/**
 * @param {string} text Names with commas between them, or a JSON list if a name holds a comma.
 * @returns {string[]}
 */
export function namesIn(text) {
  const list = parsed(text);
  if (Array.isArray(list)) return list.map(String);
  return text
    .split(',')
    .map((name) => name.trim())
    .filter(Boolean);
}

/**
 * What is not a number is sent as it is, for the service to name the fault.
 * @param {Control} control
 * @returns {unknown}
 */
export function valueOf(control) {
  const text = control.value.trim();
  const { dataset } = control;
  if ('text' in dataset) return text;
  if ('columns' in dataset) return Array.isArray(parsed(text)) ? parsed(text) : text;
  if ('names' in dataset) return namesIn(text);
  if ('numbers' in dataset) return namesIn(text).map(parsed);
  if (dataset.field === '/support') {
    return text.split(',').map((end) => (/^\s*(-?inf|null)?\s*$/i.test(end) ? null : parsed(end)));
  }
  const mayBeDecimalComma = /^\d+,\d+$/.test(text);
  if (dataset.field === '/input/scale' && /^[^[].*,/.test(text) && !mayBeDecimalComma) {
    return text.split(',').map(parsed);
  }
  return parsed(text);
}

/**
 * @param {Control} control
 * @param {any} value
 * @returns {string} What valueOf reads back.
 */
export function textOf(control, value) {
  if (value === null) return '';
  if (typeof value === 'string') return value;
  if (!Array.isArray(value) || !control.matches(takesCommas)) return JSON.stringify(value);
  const entries = value.map(String);
  if (entries.some((entry) => /[,[]/.test(entry))) return JSON.stringify(value);
  return entries.join('columns' in control.dataset ? ',' : ', ');
}
