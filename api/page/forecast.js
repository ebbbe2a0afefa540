// Shows the model that was chosen, and its forecast.

import { make, table } from './dom.js';
import { downloads, hint, plot, section } from './parts.js';

const shownCandidates = 4;
/** A model of this weight is shown, whatever its rank. */
const leastShownWeight = 0.1;

/**
 * @param {string} path
 * @param {Record<string, any>} result
 * @returns {HTMLElement}
 */
export function choiceSection(path, { choice, forecast }) {
  const rows = choice.candidates
    .filter((/** @type {any} */ c, /** @type {number} */ i) => i < shownCandidates || c.weight >= leastShownWeight)
    .map((/** @type {any} */ c, /** @type {number} */ i) => [
      i ? 'runner-up' : 'chosen',
      c.description,
      c.bic === null ? null : Math.round(c.bic),
      c.weight === null ? null : Math.round(100 * c.weight),
    ]);
  const chosen = section(
    'The chosen model',
    make('p', {}, choice.summary),
    table([`of ${choice.tried} models`, 'description', 'BIC', forecast ? '% of forecast' : 'weight (%)'], rows),
    hint('These options repeat the fit:'),
    make('pre', {}, JSON.stringify(choice.request)),
    downloads(path, 'candidates', ['csv']),
  );
  return Object.assign(chosen, { id: 'choice', className: choice.fits ? '' : 'warnings' });
}

/**
 * @param {string} path
 * @param {Record<string, any>} result
 * @returns {HTMLElement[]}
 */
export function forecastSections(path, { forecast }) {
  if (!forecast) return [];
  const sections = [
    section(
      'Forecast',
      plot(path, 'forecast', 'A new subject, and some paths continued by their forecasts'),
      downloads(path, 'forecast', ['csv', 'svg', 'png']),
    ),
  ];
  if (forecast.passage) {
    sections.push(
      section(
        `When is ${forecast.threshold} reached?`,
        plot(path, 'passage', 'The chance of having reached the threshold, and the times at which subjects do'),
        downloads(path, 'passage', ['csv', 'svg', 'png']),
        hint("Each subject's time, and the time that it has left:"),
        downloads(path, 'passage_times', ['csv']),
      ),
    );
  }
  return sections;
}
