// Leads an estimate with its finding, and with what a user may want next.

import { button, buttons, counted, find, make } from './dom.js';
import { goTo } from './fields.js';
import { mend } from './form.js';
import { leftOut, takeBack } from './leaveout.js';
import { nounOf } from './notation.js';
import { hasSerious } from './warnings.js';

/** @typedef {import('./parts.js').Answer} Answer */

/** @type {Record<string, string>} */
const verdicts = { sound: 'Looks sound', caution: 'Take with caution', unsound: 'Do not rely on this' };
const mostOfferedGroups = 3;

/**
 * @param {Record<string, any>} result
 * @returns {string[]} The unused columns that part the subjects into a few sets. One of many numbers is no group.
 */
function possibleGroups({ input, subjects, groups }) {
  const mostGroups = 12;
  if (groups) return [];
  return (input.unused ?? []).filter((/** @type {string} */ name) => {
    const { size } = new Set(subjects[`column_${name}`] ?? subjects[name]);
    return size <= mostGroups && 2 * size <= subjects.id.length;
  });
}

/**
 * @param {number[]} times
 * @returns {number[]} As many, from the same start over twice the span.
 */
function twiceAsFar(times) {
  const exactDigits = 12; // Beyond them the sum's rounding would show in the form.
  return times.map((time) => Number((2 * time - times[0]).toPrecision(exactDigits)));
}

/**
 * @param {Record<string, any>} input How the tracks were read.
 * @returns {HTMLButtonElement[]} A button for what D still lacks to have a unit, if anything.
 */
function askForUnits({ step, scale, time_unit: time, value_unit: length }) {
  /** @type {[name: string, field: string][]} */
  const lacking = [];
  if (!time || time === 'frames') {
    lacking.push(step ? ['unit of time', '/input/time_unit'] : ['frame time', '/input/step']);
  }
  if (!length || length === 'px') {
    lacking.push(scale ? ['unit of length', '/input/value_unit'] : ['pixel size', '/input/scale']);
  }
  if (lacking.length === 0) return [];
  return [button(`Give the ${lacking.map(([name]) => name).join(' and ')}`, () => goTo(lacking[0][1]))];
}

/**
 * @param {Answer} answer
 * @returns {HTMLElement[]}
 */
function nextSteps({ result }) {
  if (hasSerious(result)) return []; // The next step is to mend that, and the warnings follow.
  const { tracks, input, forecast, warnings } = result;
  const steps = possibleGroups(result)
    .slice(0, mostOfferedGroups)
    .map((group) => button(`Compare by ${group}`, () => mend({ input: { group } })));
  if (warnings.some((/** @type {any} */ warning) => warning.severity === 'caution')) {
    steps.unshift(button('See the warnings', () => find('#warnings', HTMLElement).focus()));
  }
  const isFile = input.format !== 'simulation';
  if (isFile && tracks) steps.push(...askForUnits(input));
  if (isFile && !tracks && !forecast?.passage) {
    steps.push(button('Forecast when a threshold is reached', () => goTo('/forecast/threshold')));
  }
  if (forecast?.passage?.time.new.includes(null) && forecast.times.length > 1) {
    steps.push(button('Look twice as far ahead', () => mend({ forecast: { times: twiceAsFar(forecast.times) } })));
  }
  if (steps.length === 0) return [];
  return [Object.assign(buttons(make('span', { className: 'hint' }, 'Next'), ...steps), { id: 'next' })];
}

/**
 * @param {Answer} answer
 * @returns {HTMLElement[]}
 */
function withoutWhom(answer) {
  const ids = leftOut(answer);
  if (ids.length === 0) return [];
  const row = buttons(
    make('span', { className: 'hint' }, `You left out ${counted(ids.length, nounOf(answer.result))}`),
    ...ids.map((id) => button(`Take back ${id}`, () => takeBack(id))),
  );
  return [Object.assign(row, { id: 'left-out' })];
}

/**
 * @param {Answer} answer
 * @returns {HTMLElement}
 */
export function findingSection(answer) {
  /** @type {{sentences: {topic: string, text: string}[], trust?: string}} */
  const { sentences, trust = '' } = answer.result.finding ?? { sentences: [] };
  const verdict = verdicts[trust] ? make('span', { className: `verdict ${trust}` }, verdicts[trust]) : '';
  return make(
    'section',
    { id: 'finding', className: trust },
    make('div', { className: 'title' }, make('h2', {}, 'The finding'), verdict),
    ...sentences.map(({ topic, text }) => make('p', { className: `of-${topic}` }, text)),
    ...withoutWhom(answer),
    ...nextSteps(answer),
  );
}
