// Lays out an estimate: the finding, its picture, the warnings, and then the details in folds.

import { findingSection } from './finding.js';
import { checkParts, modelParts } from './fit.js';
import { forecastParts, mainForecast } from './forecast.js';
import { isSeenToVary, leadingNames, nounOf, symbol } from './notation.js';
import { caption, downloads, fold, plot, section } from './parts.js';
import { contrastParts, jointParts, pairsOf, quantityParts } from './population.js';
import { readingParts } from './reading.js';
import { subjectParts } from './subjects.js';
import { hasSerious, warningSections } from './warnings.js';

/** @typedef {import('./parts.js').Answer} Answer */

/**
 * @param {Answer} answer
 * @returns {string} The view that shows what the finding tells. Estimators are compared only on request.
 */
function mainView({ result, request }) {
  if (!result.random || request?.options.methods) return 'densities';
  return result.groups ? 'groups' : 'random';
}

/**
 * @param {Answer} answer
 * @returns {HTMLElement}
 */
function densitySection(answer) {
  const { path, result } = answer;
  const view = mainView(answer);
  const noun = nounOf(result);
  const names = view === 'densities' ? [result.random_names?.[0] ?? 'phi'] : leadingNames(result);
  const notes = [`Where a curve is high, many ${result.tracks?.weights ?? `${noun}s`} have that value.`];
  if (names.includes('phi')) notes.unshift('φ is what the finding and the form call phi.');
  if (view === 'groups') notes.push("The finding's ranges and peaks are those of all groups together.");
  if (!result.random) notes.push('The curves include the noise of the estimates.');
  else if (view === 'densities') notes.push('Only deconvolution and normal take the noise out.');
  for (const name of names.filter((one) => result.random && !isSeenToVary(one, result))) {
    notes.push(`The width of ${symbol(name, result)} is a spread that the data cannot rule out, not a measured one.`);
  }
  const shown = names.map((name) => symbol(name, result)).join(' and ');
  const part = section(
    view === 'groups' ? `${shown} in each group` : `${shown} across the ${noun}s`,
    plot(path, view, `The density of ${shown}`),
    caption(notes.join(' '), downloads(path, view, ['png', 'svg', 'csv'])),
  );
  return Object.assign(part, { id: 'density' });
}

/**
 * @param {Answer} answer
 * @returns {HTMLElement[]}
 */
function folds(answer) {
  const { result } = answer;
  const { diagnostics } = result;
  const hasChecks = diagnostics.variogram || diagnostics.qq || diagnostics.predictive || diagnostics.msd;
  const source =
    result.input.format === 'simulation' ? `The simulation, seed ${result.seed}` : 'The data, as they were read';
  /** @type {[unknown, string, string, (answer: Answer) => import('./parts.js').Parts][]} */
  const all = [
    [true, 'subjects', `Each ${nounOf(result)}`, subjectParts],
    [result.forecast?.passage, 'forecasts', 'The paths ahead', forecastParts],
    [result.contrasts, 'contrasts', 'What makes a difference?', contrastParts],
    [true, 'numbers', 'What varies, in numbers', quantityParts],
    [pairsOf(result).length, 'joint', 'Do they vary together?', jointParts],
    ['effect_mean' in result.fit || result.tracks || result.choice, 'fit', 'The model', modelParts],
    [hasChecks, 'checks', 'Does the model fit?', checkParts],
    [true, 'data', source, readingParts],
  ];
  return all.filter(([applies]) => applies).map(([, id, title, build]) => fold(id, title, () => build(answer)));
}

/**
 * @param {Answer} answer
 * @returns {HTMLElement[]}
 */
export function estimateSections(answer) {
  const { result } = answer;
  const pictures = [...(result.forecast ? [mainForecast(answer)] : []), densitySection(answer)];
  const warnings = warningSections(answer);
  const middle = hasSerious(result) ? [...warnings, ...pictures] : [...pictures, ...warnings];
  return [findingSection(answer), ...middle, ...folds(answer)];
}
