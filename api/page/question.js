// Asks what only the user can know of a file, beside its first rows.

import { auto } from './choice.js';
import { buttons, counted, find, hint, make } from './dom.js';
import { controlAt, labelOf, textOf } from './fields.js';
import { answer } from './form.js';
import { scrolling } from './table.js';

/** @typedef {import('./fields.js').Control} Control */
/** @typedef {import('./client.js').Preview} Preview */
/** @typedef {{parts: (Node | string)[], text: () => string}} Answer Its controls, and what they say, if anything. */

const panel = find('#question', HTMLFormElement);

/**
 * The questions that columns answer. Those that take several say how, and have the sign that joins them, if any.
 * @type {Record<string, {title: string, several?: string, sign?: string}>}
 */
const ofColumns = {
  '/input/value': { title: 'Which column holds the values?', several: 'the two or three coordinates of tracks' },
  '/input/subject': { title: 'Which column names the subjects?', several: 'several that do so together', sign: '+' },
  '/input/time': { title: 'Which column holds the time?', several: 'its parts, such as day and hour', sign: '+' },
  '/input/group': { title: 'Which column names the groups?', several: 'several that do so together', sign: '+' },
  '/input/cluster': { title: 'Which column names the cells or movies?', several: 'several', sign: '+' },
  '/input/error': { title: "Which column holds each point's error?" },
  '/model/covariates': { title: 'Which columns are the covariates?', several: 'several' },
};

/** @type {Record<string, string>} */
const otherTitles = {
  '/input/step': 'How much time lies between two observations?',
  '/input/sheet': 'Which sheet or array holds the data?',
  '/input/duplicates': 'What should become of several values at one time?',
  '/input/where': 'Which rows should be read?',
};

export function clear() {
  panel.replaceChildren();
  panel.hidden = true;
}

/**
 * @param {string[]} columns
 * @returns {string[]} Those that are called x and y, if both are there.
 */
function planeAmong(columns) {
  const named = (/** @type {string} */ axis) =>
    columns.find((c) => new RegExp(`(^|[^a-z])${axis}([^a-z]|$)`, 'i').test(c));
  const [x, y] = [named('x'), named('y')];
  return x && y && x !== y ? [x, y] : [];
}

/**
 * @param {Preview} preview
 * @param {(HTMLInputElement | undefined)[]} boxes For each column, the box that picks it.
 * @returns {(Node | string)[]}
 */
function firstRows({ file, columns, width, rows }, boxes) {
  const headings = columns.map((name, j) => {
    const box = boxes[j];
    const title = name === String(j + 1) ? `column ${name}` : name;
    return make('th', { scope: 'col' }, box ? make('label', {}, box, ` ${title}`) : title);
  });
  const cells = (/** @type {string[]} */ row) =>
    row.map((text, j) => make('td', { className: boxes[j] ? 'open' : '' }, text));
  const body = rows.map((row) => make('tr', {}, ...cells(row)));
  const part = width > columns.length ? `, in ${columns.length} of its ${counted(width, 'column')}` : '';
  return [
    hint(`The first rows of ${file ?? 'the file'}${part}:`),
    scrolling(
      make('table', { id: 'preview' }, make('thead', {}, make('tr', {}, ...headings)), make('tbody', {}, ...body)),
    ),
  ];
}

/**
 * @param {Control} control
 * @param {Preview} preview
 * @param {string[]} candidates
 * @returns {Answer}
 */
function byColumns(control, preview, candidates) {
  const { several, sign } = ofColumns[String(control.dataset.field)];
  const ticked = control === controlAt('/input/value') ? planeAmong(candidates) : [];
  const boxes = preview.columns.map((value) => {
    if (!candidates.includes(value)) return undefined;
    return make('input', {
      type: several ? 'checkbox' : 'radio',
      name: 'column',
      value,
      checked: ticked.includes(value),
    });
  });
  const text = () => {
    const names = boxes.flatMap((box) => (box?.checked ? [box.value] : []));
    return sign || !several ? names.join(sign) : textOf(control, names);
  };
  return { parts: [make('p', {}, `Tick one${several ? `, or ${several}` : ''}.`), ...firstRows(preview, boxes)], text };
}

/**
 * @param {Control} control
 * @param {Preview | undefined} preview
 * @param {string[] | undefined} candidates
 * @returns {Answer} A list of the candidates, or with none a field to type in.
 */
function byField(control, preview, candidates) {
  const known = control instanceof HTMLSelectElement ? [...control.options] : [];
  const wording = (/** @type {string} */ value) => known.find((option) => option.value === value)?.text ?? value;
  const field = candidates
    ? make('select', { id: 'answer' }, ...candidates.map((value) => make('option', { value }, wording(value))))
    : make('input', { id: 'answer', inputMode: control.inputMode });
  const label = make('label', {}, control.dataset.field === '/input/step' ? 'Time step' : labelOf(control), field);
  return { parts: [...(preview ? firstRows(preview, []) : []), label], text: () => field.value.trim() };
}

/**
 * @param {Control} control That of the field which settles the doubt.
 * @param {string} detail
 * @param {import('./client.js').Problem} problem
 */
export function ask(control, detail, { field = '', candidates, preview }) {
  const pointer = control.dataset.field ?? field;
  const offered = candidates ?? preview?.columns ?? [];
  const isOfColumns = preview && pointer in ofColumns && offered.every((name) => preview.columns.includes(name));
  const { parts, text } = isOfColumns ? byColumns(control, preview, offered) : byField(control, preview, candidates);
  const title = ofColumns[pointer]?.title ?? otherTitles[pointer] ?? 'How should this file be read?';
  // The controls take the place of the option's name and its candidates. Any other way out stays.
  const reason = detail.replace(/; set the option [^;]*/, '').replace(/; or, for the coordinates of tracks[^;]*/, '');
  const complaint = make('p', { className: 'error', role: 'alert' });
  panel.replaceChildren(
    make('h2', { id: 'asked' }, title),
    make('p', { className: 'reason', role: 'alert' }, `${reason}.`),
    ...parts,
    complaint,
    buttons(make('button', { id: 'settle', className: 'primary' }, 'Use this')),
  );
  panel.setAttribute('aria-labelledby', 'asked');
  panel.onsubmit = (event) => {
    event.preventDefault();
    if (!text()) {
      complaint.textContent = isOfColumns ? 'Tick a column first.' : 'Give an answer first.';
      return;
    }
    const areTracks = pointer === '/input/value' && panel.querySelectorAll('input:checked').length > 1;
    if (areTracks && !auto.checked) controlAt('/model/random').value ||= 'sigma, hurst'; // Trackers ask for D and α.
    answer(control, text());
  };
  panel.hidden = false;
  /** @type {HTMLElement | null} */ (panel.querySelector('input, select'))?.focus({ preventScroll: true });
}
