// Puts a problem beside the field that is at fault, or asks about it if the file leaves a doubt.

import { find, make } from './dom.js';
import { controls, reveal } from './fields.js';
import { isSimulation, offerColumns } from './form.js';
import * as question from './question.js';

const form = find('#form', HTMLFormElement);

export function clear() {
  question.clear();
  for (const message of form.querySelectorAll('.error')) message.remove();
  for (const control of form.querySelectorAll('[aria-invalid]')) {
    control.removeAttribute('aria-invalid');
    control.removeAttribute('aria-describedby');
  }
}

/**
 * @param {string} field
 * @returns {import('./fields.js').Control | undefined}
 */
function controlFor(field) {
  const pointer = field === '/model' ? '/model/a' : field;
  return controls.find(
    (control) => !control.closest('[hidden]') && `${pointer}/`.startsWith(`${control.dataset.field}/`),
  );
}

/**
 * @param {import('./client.js').Problem} problem
 * @returns {string} The data-place of the element that stands for a field with no control.
 */
function placeFor({ code, field = '' }) {
  if (code === 'unauthorized') return 'token';
  if (!isSimulation() && (code === 'unreadable_file' || field === '/trajectories')) return 'file';
  return field.startsWith('/methods') ? '/methods' : '';
}

/**
 * @param {import('./client.js').Problem} problem
 * @returns {boolean} Whether it became a question.
 */
export function show(problem) {
  const text = problem.field ? problem.detail.replace(`${problem.field}: `, '') : problem.detail;
  const own = controlFor(problem.field ?? '');
  if (problem.preview) offerColumns(problem.preview);
  if (own && (problem.candidates || problem.code === 'ambiguous_input')) {
    question.ask(own, text, problem);
    return true;
  }
  const place = placeFor(problem);
  const control = own ?? find(`[data-place="${place}"]`, HTMLElement);
  find('#access', HTMLElement).hidden &&= place !== 'token';
  reveal(control);
  const words = place === 'token' ? 'Enter the token, and estimate again.' : text;
  const message = make('p', { className: 'error', id: 'problem', role: 'alert' }, words);
  (control.closest('label, .buttons') ?? control).after(message);
  control.setAttribute('aria-invalid', 'true');
  control.setAttribute('aria-describedby', message.id);
  control.focus({ preventScroll: true });
  message.scrollIntoView({ block: 'center' });
  return false;
}
