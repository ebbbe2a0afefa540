// Shows the model: how it was chosen, what all subjects share, and whether it fits.

import { button, buttons, hint, make } from './dom.js';
import { goTo } from './fields.js';
import { nounOf } from './notation.js';
import { caption, downloads, heading, plot } from './parts.js';
import { glossary, table } from './table.js';

/** @typedef {import('./parts.js').Answer} Answer */
/** @typedef {import('./parts.js').Parts} Parts */

const shownCandidates = 4;
/** A model of this weight is shown, whatever its rank. */
const leastShownWeight = 0.1;

/**
 * @param {Answer} answer
 * @returns {Parts}
 */
function choiceParts({ path, result: { choice, forecast } }) {
  if (!choice) return [];
  const rows = choice.candidates
    .filter((/** @type {any} */ c, /** @type {number} */ i) => i < shownCandidates || c.weight >= leastShownWeight)
    .map((/** @type {any} */ c, /** @type {number} */ i) => [
      i ? 'runner-up' : 'chosen',
      c.description,
      c.bic === null ? null : Math.round(c.bic),
      ...(forecast ? [c.weight === null ? null : Math.round(100 * c.weight)] : []),
    ]);
  const bic =
    'BIC weighs how well a model fits against its size. Lower is better, though a safer model may be preferred.';
  const blend = ' The forecast blends the models, by how well each foresaw the ends of your own paths.';
  return [
    make('p', {}, choice.summary),
    buttons(button('Change it in the form', () => goTo('/model/random'))),
    table([`of ${choice.tried} models`, 'description', 'BIC', ...(forecast ? ['% of forecast'] : [])], rows),
    hint(forecast ? bic + blend : bic),
    downloads(path, 'candidates', ['csv']),
  ];
}

/**
 * @param {Answer} answer
 * @returns {Parts}
 */
export function modelParts(answer) {
  const { path, result } = answer;
  const { fit } = result;
  const parts = choiceParts(answer);
  const shared = Object.entries(fit.parameters);
  const rows = shared.map(([name, p]) => [name, p.value, p.se, p.unit ?? '']);
  if (rows.length) {
    parts.push(
      heading(`What all ${nounOf(result)}s share`),
      table(['parameter', 'estimate', 'standard error', 'unit'], rows),
      glossary(shared.filter(([, p]) => p.meaning).map(([name, p]) => [name, p.meaning])),
    );
  }
  if (typeof fit.aic === 'number' && typeof fit.bic === 'number') {
    const criteria = `AIC ${fit.aic.toFixed(1)} and BIC ${fit.bic.toFixed(1)}`;
    parts.push(hint(`On all the data this fit has ${criteria}. Of two models, the lower is better.`));
  }
  if ('effect_mean' in fit || result.tracks) parts.push(downloads(path, 'parameters', ['csv']));
  if (fit.smooth) {
    parts.push(
      heading('The drift that they share'),
      plot(path, 'smooth', 'The smooth terms of the drift, with their bands'),
      downloads(path, 'smooth', ['png', 'svg', 'csv']),
    );
  }
  return parts;
}

/**
 * @param {Answer} answer
 * @returns {Parts}
 */
export function checkParts({ path, result: { diagnostics } }) {
  /** @type {Parts} */
  const parts = [make('p', {}, 'Each plot sets the data beside what the model expects. If it fits, the two agree.')];
  if (diagnostics.variogram || diagnostics.qq || diagnostics.predictive) {
    parts.push(
      plot(path, 'diagnostics', 'The residuals beside the model'),
      downloads(path, 'diagnostics', ['png', 'svg']),
    );
  }
  if (diagnostics.msd) {
    parts.push(caption('The mean squared displacement alone', downloads(path, 'msd', ['png', 'svg', 'csv'])));
  }
  return parts;
}
