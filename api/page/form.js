// Turns the form into a request and back, and puts a problem beside its field.

import { button, find, make } from './dom.js';
import * as laws from './laws.js';

/** @typedef {HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement} Control */

const form = find('#form', HTMLFormElement);
const controls = /** @type {Control[]} */ ([...form.querySelectorAll('[data-field]')]);
const methods = [...find('#methods', HTMLElement).querySelectorAll('input')];
const known = find('#model-known', HTMLInputElement);
const auto = find('#auto', HTMLInputElement);
const forecast = find('#forecast', HTMLInputElement);
const simulated = find('[name=source][value=simulation]', HTMLInputElement);
const question = find('#question', HTMLElement);
const group = find('[data-field="/input/group"]', HTMLInputElement);
const random = find('[data-field="/model/random"]', HTMLInputElement);
const covariates = find('[data-field="/model/covariates"]', HTMLInputElement);

/** Shows the parts of the form that apply. */
export function refresh() {
  find('#from-file', HTMLElement).hidden = simulated.checked;
  find('#from-simulation', HTMLElement).hidden = !simulated.checked;
  find('#known', HTMLElement).hidden = !simulated.checked;
  find('#model', HTMLElement).hidden = simulated.checked && known.checked;
  find('#forecasting', HTMLElement).hidden = !forecast.checked;
  laws.refresh();
}

/**
 * @param {string} text Names with commas between them, or a JSON list if a name holds a comma.
 * @returns {string[]}
 */
function namesIn(text) {
  const list = parsed(text);
  if (Array.isArray(list)) return list.map(String);
  return text
    .split(',')
    .map((name) => name.trim())
    .filter(Boolean);
}

/**
 * @param {string[]} names
 * @returns {string} What namesIn reads back.
 */
function listed(names) {
  return names.some((name) => /[,[]/.test(name)) ? JSON.stringify(names) : names.join(', ');
}

/**
 * What is not a number is sent as it is, for the service to name the fault.
 * @param {Control} control
 * @returns {unknown}
 */
function valueOf(control) {
  const text = control.value.trim();
  if ('text' in control.dataset) return text;
  if ('names' in control.dataset) return namesIn(text);
  if ('numbers' in control.dataset) return namesIn(text).map(parsed);
  if (control.dataset.field === '/support')
    return text.split(',').map((end) => (/^\s*(-?inf|null)?\s*$/i.test(end) ? null : parsed(end)));
  if (control.dataset.field === '/input/scale' && /^[^[].*,/.test(text)) return text.split(',').map(parsed);
  return parsed(text);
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
 * @param {File[]} files
 * @returns {import('./client.js').Request}
 */
export function read(files) {
  /** @type {Record<string, any>} */
  const options = simulated.checked && !known.checked ? { model: {} } : {};
  if (auto.checked && !auto.closest('[hidden]')) options.auto = true;
  if (forecast.checked) options.forecast = {};
  for (const control of controls.filter((c) => c.value.trim() && !c.closest('[hidden]'))) {
    const path = String(control.dataset.field).split('/').slice(1);
    const last = String(path.pop());
    path.reduce((object, name) => (object[name] ??= {}), options)[last] = valueOf(control);
  }
  options.methods = methods.filter((box) => box.checked).map((box) => box.value);
  if ('replicates' in options) options.curves = 15;
  return {
    kind: 'replicates' in options ? 'study' : 'estimate',
    options,
    files: simulated.checked ? [] : files.map((file) => file.name),
  };
}

/** @param {Record<string, any>} options */
export function fill(options) {
  form.reset();
  offerColumns({});
  simulated.checked = 'simulation' in options;
  if (!simulated.checked) find('[name=source][value=file]', HTMLInputElement).checked = true;
  known.checked = !('model' in options);
  auto.checked = options.auto === true;
  forecast.checked = 'forecast' in options;
  for (const control of controls) {
    const value = String(control.dataset.field)
      .split('/')
      .slice(1)
      .reduce((object, name) => object?.[name], options);
    if (value === undefined) continue;
    if (control.dataset.field === '/support') control.value = value.map(String).join(', ');
    else if ('names' in control.dataset || 'numbers' in control.dataset) control.value = listed(value.map(String));
    else control.value = typeof value === 'string' ? value : JSON.stringify(value);
  }
  for (const box of methods) box.checked = options.methods?.includes(box.value) ?? box.defaultChecked;
  if (simulated.checked) laws.fill(options.simulation);
  refresh();
}

/** Forgets the answers about one file, which would mislead for the next. */
export function forgetInput() {
  for (const control of controls.filter((c) => c.dataset.field?.startsWith('/input/'))) control.value = '';
  covariates.value = '';
  offerColumns({});
}

/**
 * Lists a file's columns in the fields that take one, and has buttons for those that could explain the effects.
 * @param {{columns?: string[], unused?: string[]}} input How the file was read.
 */
export function offerColumns({ columns = [], unused = [] }) {
  const mostOffered = 8;
  const options = (/** @type {string[]} */ names) => [...new Set(names)].map((value) => make('option', { value }));
  find('#columns', HTMLElement).replaceChildren(...options([...unused, ...columns]));
  find('#groupings', HTMLElement).replaceChildren(...options([...unused, ...columns, 'file', 'folder']));
  const offers = unused.slice(0, mostOffered).map((name) =>
    make(
      'p',
      { className: 'buttons' },
      make('span', { className: 'hint' }, `Use ${name} as`),
      button('the group', () => {
        group.value = name;
        form.requestSubmit();
      }),
      button('a covariate', () => {
        covariates.value = listed([...new Set([...namesIn(covariates.value), name])]);
        form.requestSubmit();
      }),
    ),
  );
  find('#unused', HTMLElement).replaceChildren(...offers);
}

export function clearProblems() {
  question.replaceChildren();
  for (const message of form.querySelectorAll('.error')) message.remove();
  for (const control of form.querySelectorAll('[aria-invalid]')) control.removeAttribute('aria-invalid');
}

/** @param {import('./client.js').Problem} problem */
export function showProblem(problem) {
  const field = problem.field ?? '';
  const text = field ? problem.detail.replace(`${field}: `, '') : problem.detail;
  const own = controls.find(
    (c) =>
      !c.closest('[hidden]') &&
      (`${field}/`.startsWith(`${c.dataset.field}/`) || (field === '/model' && c.dataset.field === '/model/a')),
  );
  if (own && problem.candidates) return ask(own, text, problem.candidates);

  let place = field.startsWith('/methods') ? '/methods' : '';
  if (problem.code === 'unauthorized') place = 'token';
  else if (!simulated.checked && (problem.code === 'unreadable_file' || field === '/trajectories')) place = 'file';
  const control = own ?? find(`[data-place="${place}"]`, HTMLElement);
  find('#access', HTMLElement).hidden &&= place !== 'token';
  control.closest('details')?.setAttribute('open', '');
  (control.closest('label') ?? control).after(
    make(
      'p',
      { className: 'error', id: 'problem', role: 'alert' },
      place === 'token' ? 'Enter the token, and estimate again.' : text,
    ),
  );
  control.setAttribute('aria-invalid', 'true');
  control.setAttribute('aria-describedby', 'problem');
  control.focus();
}

/**
 * @param {string[]} columns
 * @returns {string[]} Such as "x,y" and "x,y,z", if the columns hold those coordinates.
 */
function coordinatesAmong(columns) {
  const [x, y, z] = ['x', 'y', 'z'].map((axis) => {
    const holdsAxis = new RegExp(`(^|[^a-z])${axis}([^a-z]|$)`, 'i');
    return columns.find((name) => holdsAxis.test(name) && !name.includes(','));
  });
  if (!x || !y || x === y) return [];
  return z ? [`${x},${y}`, `${x},${y},${z}`] : [`${x},${y}`];
}

/**
 * Settles an ambiguity by a choice from a list.
 * @param {Control} control
 * @param {string} text
 * @param {string[]} candidates
 */
function ask(control, text, candidates) {
  const known = control instanceof HTMLSelectElement ? [...control.options] : [];
  const options = candidates.map((value) =>
    make('option', { value }, known.find((option) => option.value === value)?.text ?? value),
  );
  const tracks = control.dataset.field === '/input/value' ? coordinatesAmong(candidates) : [];
  options.push(...tracks.map((value) => make('option', { value }, `${value}, as particle tracks`)));
  const list = make('select', { id: 'answer' }, ...options);
  const settle = () => {
    control.value = list.value;
    if (tracks.includes(list.value)) random.value ||= 'sigma, hurst'; // Trackers ask about D and α, not φ.
  };
  const go = make('button', { id: 'settle', onclick: settle }, 'Use this');
  const name = control.closest('label')?.firstChild?.textContent ?? '';
  question.replaceChildren(
    make('p', { role: 'alert' }, `${text.split('; set the option')[0]}.`),
    make('label', {}, name, list),
    make('p', {}, go),
  );
  list.focus();
}
