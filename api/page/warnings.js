// Lists the warnings, each with a button for what can be done about it.

import { button, buttons, counted, hint, make } from './dom.js';
import { goTo } from './fields.js';
import { describe, mend } from './form.js';
import { canLeaveOut, leaveOut } from './leaveout.js';
import { section } from './parts.js';
import { mostPaths, pathsPicture } from './paths.js';

/** @typedef {import('./parts.js').Answer} Answer */
/** @typedef {{code: string, message: string, severity?: string, mend?: Record<string, any>}} Warning */

/**
 * The field to look at after a warning of reading. Only the user knows the mend.
 * @type {Record<string, string>}
 */
const fieldsToCheck = {
  mixed_rows: '/input/where',
  mixed_columns: '/input/ignore',
  ids_may_repeat: '/input/subject',
  time_doubtful: '/input/time',
  missing_code: '/input/missing',
  layout_guessed: '/input/time',
  where_unmatched: '/input/where',
};

/**
 * @param {Record<string, any>} result
 * @returns {boolean}
 */
export function hasSerious({ warnings }) {
  return warnings.some((/** @type {Warning} */ { severity }) => severity === 'serious');
}

/**
 * @param {Answer} answer
 * @param {string[]} ids
 * @returns {HTMLElement}
 */
function outlierActions(answer, ids) {
  const shown = ids.slice(0, mostPaths);
  const place = make('div', {});
  const toggle = () => {
    const opens = !place.hasChildNodes();
    place.replaceChildren(...(opens ? [pathsPicture(answer, shown, 'plot-outliers')] : []));
    look.ariaExpanded = String(opens);
  };
  const label = shown.length < ids.length ? `Show ${shown.length} of their paths` : 'Show their paths';
  const look = button(label, toggle, { ariaExpanded: 'false' });
  const row = buttons(look);
  if (canLeaveOut(answer))
    row.append(button(`Leave out ${ids.length > 1 ? `these ${ids.length}` : ids[0]}`, () => leaveOut(ids)));
  return make('div', {}, row, place);
}

/**
 * @param {Answer} answer
 * @param {Warning} warning
 * @returns {HTMLElement[]}
 */
function actions(answer, { code, mend: patch }) {
  const { input, diagnostics } = answer.result;
  const rows = [];
  if (patch) {
    const apply = button('Apply and run again', () => mend(patch), { className: 'mend' });
    rows.push(buttons(apply, make('span', { className: 'hint' }, describe(patch).join('; '))));
  }
  if (code === 'outlying_subjects' && diagnostics?.outliers) rows.push(outlierActions(answer, diagnostics.outliers));
  if (fieldsToCheck[code]) {
    const row = buttons(button('Change how it is read', () => goTo(fieldsToCheck[code])));
    if (code === 'layout_guessed' && input.time) {
      const confirm = () => mend({ input: { layout: input.layout, time: input.time } });
      row.prepend(button(`Yes, column ${input.time} is the time`, confirm, { className: 'mend' }));
    }
    rows.push(row);
  }
  return rows;
}

/**
 * @param {Answer} answer
 * @returns {HTMLElement[]} None if there is no warning.
 */
export function warningSections(answer) {
  /** @type {{warnings: Warning[], held_back?: Warning[]}} */
  const { warnings, held_back: heldBack = [] } = /** @type {any} */ (answer.result);
  if (warnings.length === 0) return [];
  const items = warnings.map((warning) => {
    const { severity = 'note', message } = warning;
    const text = make('p', {}, make('strong', { className: `severity ${severity}` }, severity), ' ', message);
    return make('li', {}, text, ...actions(answer, warning));
  });
  const areNotes = warnings.every(({ severity }) => severity === 'note');
  const part = section(
    areNotes ? 'Notes' : 'Warnings, in the order in which to mend them',
    make('ul', {}, ...items),
    heldBack.length ? hint(`Held back until these are mended: ${counted(heldBack.length, 'further warning')}.`) : '',
  );
  return [Object.assign(part, { id: 'warnings', tabIndex: -1, className: areNotes ? '' : 'warnings' })];
}
