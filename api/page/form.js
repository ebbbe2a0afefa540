// Turns the form into a request and back, and knows which settings may outlive their data.

import * as choice from './choice.js';
import { counted, find, make } from './dom.js';
import { controlAt, controls, labelOf, pathOf, reveal, textOf, valueIn, valueOf } from './fields.js';
import * as laws from './laws.js';
import * as units from './units.js';

/** @typedef {import('./fields.js').Control} Control */

const form = find('#form', HTMLFormElement);
const methods = [...find('#methods', HTMLElement).querySelectorAll('input')];
const known = find('#model-known', HTMLInputElement);
const forecast = find('#forecast', HTMLInputElement);
const simulated = find('[name=source][value=simulation]', HTMLInputElement);
const settings = [...controls, ...methods, choice.auto, forecast];

/** How many of its single estimates a study draws. */
const curvesOfStudy = 15;

/** @type {Set<Control>} What the user has set by hand for these data. */
const own = new Set();
/** @type {Set<Control>} Those of them that no result has used yet, and so may be meant for the next data. */
const unused = new Set();

/** @returns {boolean} */
export function isSimulation() {
  return simulated.checked;
}

/**
 * @param {any[]} scenarios
 * @returns {string} Their number, and the fields that change nothing, since every scenario replaces them.
 */
function describeScenarios(scenarios) {
  const count = counted(scenarios.length, 'scenario');
  const labels = { subjects: 'Subjects', steps: 'Steps', horizon: 'Horizon T', hurst: 'True H', effects: 'Law of φ' };
  const replaced = Object.entries(labels)
    .filter(([name]) => scenarios.length > 0 && scenarios.every((scenario) => scenario?.[name] != null))
    .map(([, label]) => label);
  if (replaced.length === 0) return `${count}.`;
  return `${count}. Not used above: ${replaced.join(', ')}. Edit them here, or empty this box.`;
}

/** Shows the parts of the form that apply. */
function refresh() {
  const source = simulated.checked ? 'simulation' : 'file';
  for (const part of form.querySelectorAll('[data-source]')) {
    part.toggleAttribute('hidden', part.getAttribute('data-source') !== source);
  }
  const isStudy = simulated.checked && ['/replicates', '/scenarios'].some((field) => controlAt(field).value.trim());
  find('#model', HTMLElement).hidden = simulated.checked && known.checked;
  find('#forecasting', HTMLElement).hidden = isStudy;
  choice.auto.closest('label')?.toggleAttribute('hidden', isStudy);
  const scenarios = valueOf(controlAt('/scenarios'));
  find('#scenario-count', HTMLElement).textContent = Array.isArray(scenarios) ? describeScenarios(scenarios) : '';
  choice.refresh();
  laws.refresh();
}

/**
 * @param {Element} control
 * @returns {boolean}
 */
function applies(control) {
  return !control.closest('[hidden]');
}

/**
 * @param {import('./client.js').FileName[]} files
 * @returns {import('./client.js').Request}
 */
export function read(files) {
  /** @type {Record<string, any>} */
  const options = simulated.checked && !known.checked ? { model: {} } : {};
  if (choice.auto.checked && applies(choice.auto)) options.auto = true;
  if (forecast.checked && applies(forecast)) options.forecast = {};
  for (const control of controls.filter((c) => c.value.trim() && applies(c) && !choice.isLeftOpen(c))) {
    const path = pathOf(control);
    const last = String(path.pop());
    path.reduce((object, name) => (object[name] ??= {}), options)[last] = valueOf(control);
  }
  if (methods.some((box) => box.checked !== box.defaultChecked)) {
    options.methods = methods.filter((box) => box.checked).map((box) => box.value);
  }
  const isStudy = 'replicates' in options || 'scenarios' in options;
  if (isStudy) options.curves = curvesOfStudy;
  return {
    kind: isStudy ? 'study' : 'estimate',
    options,
    files: simulated.checked ? [] : files.map(({ path, name }) => ({ path, name })),
  };
}

/**
 * Empties the form, and makes files its source.
 * @param {Control[]} kept
 */
function reset(kept) {
  const saved = kept.map((control) => ({ control, value: control.value, checked: control.matches(':checked') }));
  const token = find('#token', HTMLInputElement);
  const secret = token.value;
  choice.forget();
  units.forget();
  form.reset();
  token.value = secret;
  for (const { control, ...state } of saved) Object.assign(control, state);
  for (const control of settings.filter((c) => !kept.includes(c))) {
    control.classList.remove('mended');
    own.delete(control);
    unused.delete(control);
  }
  offerColumns({});
  refresh();
}

function foldAll() {
  for (const fold of form.querySelectorAll('details')) fold.open = false;
}

/**
 * Readies the form for other data. It keeps only what was typed since the last result.
 * @param {boolean} [areSimulated]
 */
export function startAfresh(areSimulated = false) {
  foldAll();
  reset([...unused]);
  unused.forEach(reveal);
  if (areSimulated) simulated.checked = true;
  refresh();
}

/** Readies the form for a folder more or less. It keeps what the user has set, but for ids, which may change. */
export function keepOwn() {
  reset([...own].filter((control) => control !== controlAt('/input/leave_out')));
}

/**
 * Sets the fields that a request or a merge patch names, and unfolds them.
 * @param {Record<string, any>} patch
 * @returns {Control[]} Their controls.
 */
export function set(patch) {
  const named = controls.filter((control) => valueIn(patch, control) !== undefined);
  for (const control of named) {
    control.value = textOf(control, valueIn(patch, control));
    control.classList.remove('chosen');
    own.delete(control);
    unused.delete(control);
    if (control.value) reveal(control);
  }
  if ('auto' in patch) {
    choice.auto.checked = patch.auto === true;
    choice.noteEdit(choice.auto);
  }
  refresh();
  return named;
}

/** @param {Record<string, any>} options A whole request. */
export function fill(options) {
  foldAll();
  reset([]);
  simulated.checked = 'simulation' in options;
  if (!simulated.checked) find('[name=source][value=file]', HTMLInputElement).checked = true;
  known.checked = !('model' in options);
  forecast.checked = 'forecast' in options && Object.keys(options.forecast).length === 0;
  for (const box of methods) box.checked = options.methods?.includes(box.value) ?? box.defaultChecked;
  set({ auto: false, ...options });
  if (simulated.checked) laws.fill(options.simulation);
}

/**
 * Applies a merge patch, marks what it changed, and runs again.
 * @param {Record<string, any>} patch
 */
export function mend(patch) {
  const changed = set(patch);
  if ('auto' in patch) reveal(choice.auto);
  for (const control of controls) control.classList.toggle('mended', changed.includes(control));
  form.requestSubmit();
}

/**
 * Takes the user's answer to a question about a field, and runs again.
 * @param {Control} control
 * @param {string} text
 */
export function answer(control, text) {
  control.value = text;
  control.classList.remove('chosen');
  own.add(control);
  unused.delete(control);
  reveal(control);
  form.requestSubmit();
}

/**
 * @param {Record<string, any>} patch
 * @returns {string[]} What it changes, in the words of the form.
 */
export function describe(patch) {
  const changes = controls
    .filter((control) => valueIn(patch, control) !== undefined)
    .map((control) => `${labelOf(control)}: ${textOf(control, valueIn(patch, control)) || 'empty'}`);
  return patch.auto ? ['Choose the model for me', ...changes] : changes;
}

/**
 * Lists a file's columns in the fields that take one, and says which were found by themselves.
 * @param {Record<string, any>} input How the file was read.
 */
export function offerColumns(input) {
  const names = [...(input.unused ?? []), ...(input.columns ?? [])];
  const options = (/** @type {string[]} */ all) => [...new Set(all)].map((value) => make('option', { value }));
  find('#columns', HTMLElement).replaceChildren(...options(names));
  find('#groupings', HTMLElement).replaceChildren(...options([...names, 'file', 'folder']));
  for (const role of ['subject', 'time', 'value']) {
    controlAt(`/input/${role}`).setAttribute('placeholder', input[role] ? `found: ${input[role]}` : 'detect');
  }
}

/** @param {Record<string, any>} result That of the form's request. */
export function noteResult(result) {
  unused.clear();
  units.noteResult(result);
  if (result.input) offerColumns(result.input);
  if (result.choice && choice.auto.checked) choice.show(result.choice.request);
}

form.addEventListener('input', ({ target }) => {
  const control = settings.find((c) => c === target);
  if (control) {
    for (const changed of [control, ...units.follow(control)]) {
      own.add(changed);
      unused.add(changed);
    }
    control.classList.remove('mended');
    choice.noteEdit(control);
    refresh();
  }
});
form.addEventListener('change', refresh);
refresh();
offerColumns({});
