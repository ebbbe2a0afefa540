// Shows in the form the model that the service chose, and makes it the user's own once they change it.

import { find } from './dom.js';
import { controlAt, controls, reveal, textOf, valueIn } from './fields.js';

/** @typedef {import('./fields.js').Control} Control */

export const auto = find('#auto', HTMLInputElement);
const model = find('#model', HTMLElement);
const step = controlAt('/input/step');
const exposure = controlAt('/model/exposure');

/** The fields that the service may choose, with what each means if it is empty and is not chosen. */
const open = new Map(
  [...model.querySelectorAll('input[data-field]'), exposure].map((input) => [input, input.getAttribute('placeholder')]),
);
const noTransform = find('[data-field="/input/transform"] option', HTMLOptionElement);

/** Whether the form holds a choice. Its empty fields are then part of it. */
let isShown = false;

/**
 * @param {Control} control
 * @returns {boolean} Whether it only shows a choice that the next run makes again.
 */
export function isLeftOpen(control) {
  return auto.checked && control.classList.contains('chosen');
}

export function forget() {
  for (const control of controls.filter((c) => c.classList.contains('chosen'))) {
    control.value = '';
    control.classList.remove('chosen');
  }
  isShown = false;
}

/** @param {Record<string, any>} request The answer's choice.request. */
export function show(request) {
  forget();
  for (const control of controls.filter((c) => !c.value.trim())) {
    const value = valueIn(request, control);
    if (value === undefined) continue;
    control.value = textOf(control, value);
    control.classList.add('chosen');
  }
  isShown = true;
  reveal(model);
  refresh();
}

/** @param {Element} control One that the user has changed. */
export function noteEdit(control) {
  control.classList.remove('chosen');
  if (control === auto) {
    if (auto.checked) forget();
  } else if (isShown && model.contains(control)) {
    auto.checked = false;
  }
  // A chosen exposure is the whole frame, whatever that lasts.
  if (control === step && exposure.classList.contains('chosen')) exposure.value = step.value;
}

export function refresh() {
  const isUndecided = auto.checked && !isShown;
  for (const [input, usual] of open) input.setAttribute('placeholder', isUndecided ? 'automatic' : String(usual));
  noTransform.text = isUndecided ? 'automatic' : 'none';
  let advice = 'The model below is fitted as it stands.';
  if (isUndecided) advice = 'Whatever you fill in is kept.';
  else if (auto.checked) advice = 'The shaded fields were chosen. Change any field to fit your own model.';
  const hint = find('#auto-hint', HTMLElement);
  if (hint.textContent !== advice) hint.textContent = advice; // A screen reader would repeat it.
}
