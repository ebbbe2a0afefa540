// Leaves subjects out and takes them back, by way of the form's field for that.

import { controlAt, namesIn } from './fields.js';
import { mend } from './form.js';

/** @returns {string[]} */
function inForm() {
  return namesIn(controlAt('/input/leave_out').value);
}

/**
 * @param {import('./parts.js').Answer} answer
 * @returns {boolean} A simulation has no reading, and so no subject can be left out of it.
 */
export function canLeaveOut({ result }) {
  return result.input.format !== 'simulation';
}

/**
 * @param {import('./parts.js').Answer} answer
 * @returns {string[]} The ids that its request left out.
 */
export function leftOut({ request }) {
  return request?.options.input?.leave_out ?? [];
}

/** @param {string[]} ids */
export function leaveOut(ids) {
  mend({ input: { leave_out: [...new Set([...inForm(), ...ids])] } });
}

/** @param {string} id */
export function takeBack(id) {
  mend({ input: { leave_out: inForm().filter((other) => other !== id) } });
}
