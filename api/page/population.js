// The numbers behind the finding: each random quantity, the groups' differences, and the pairs.

import { digits, hint, make } from './dom.js';
import { bothNames, isSeenToVary, leadingNames, namesOf, nounOf, percent, symbol } from './notation.js';
import { downloads, heading, plot } from './parts.js';
import { glossary, table } from './table.js';

/** @typedef {import('./parts.js').Answer} Answer */
/** @typedef {import('./parts.js').Parts} Parts */

/**
 * What each way to estimate a spread means. They differ, so each is said beside its figures.
 * @type {Record<string, string>}
 */
const estimators = {
  deconvolution: "The true values' density, with the noise taken out. The finding gives its figures.",
  normal: 'The normal law that fits the true values best.',
  f1: "A smooth curve through the subjects' own estimates, with their noise. It ignores the drift, which shifts it.",
  f2: "A smooth curve through the subjects' own estimates. It includes their noise, which widens it.",
  f3: "A histogram of the subjects' own estimates, with their noise. It ignores the drift, which shifts it.",
  f4: "A histogram of the subjects' own estimates. It includes their noise, which widens it.",
};
const fitted = 'the fit';

const summaryHeadings = ['mean', 'sd', '5%', 'median', '95%'];

/**
 * @param {Record<string, any>} density
 * @returns {number[]} The cells under summaryHeadings.
 */
function summary({ mean, sd, quantiles }) {
  return [mean, sd, quantiles['0.05'], quantiles['0.5'], quantiles['0.95']];
}

/**
 * @param {number | null} p
 * @returns {string}
 */
function chance(p) {
  if (p === null) return '–';
  return p < 0.0001 ? '< 0.0001' : String(Number(p.toPrecision(2)));
}

/**
 * @param {string} name
 * @param {Record<string, any>} result
 * @returns {string} The quantity on the scale of its contrasts and correlations.
 */
function onFittedScale(name, result) {
  const own = symbol(name, result);
  return name === 'sigma' || isDiffusion(name, result) ? `log ${own}` : own;
}

/**
 * @param {string} name
 * @param {Record<string, any>} result
 * @returns {boolean}
 */
function isDiffusion(name, result) {
  return name === 'diffusion' && symbol(name, result) !== name;
}

/**
 * @param {Record<string, any>} effect
 * @returns {string} Such as "67% at 0.02, 33% at 2.5".
 */
function peaksOf(effect) {
  return effect.modes.map((/** @type {any} */ m) => `${Math.round(100 * m.share)}% at ${digits(m.at)}`).join(', ');
}

/**
 * @param {Answer} answer
 * @param {string} name
 * @returns {Parts} A table of the ways to estimate its spread, each explained.
 */
function byEstimator({ result }, name) {
  const { fit } = result;
  const isFirst = name === namesOf(result)[0];
  const others = isFirst
    ? result.densities.filter((/** @type {any} */ d) => !result.random || d.name !== 'deconvolution')
    : [];
  /** @type {Record<string, any>[]} */
  const densities = [...(result.random ? [{ ...result.random[name], name: 'deconvolution' }] : []), ...others];
  /** @type {import('./table.js').Cell[][]} */
  const rows = densities.map((d) => [d.name, ...summary(d)]);
  /** @type {[string, string][]} */
  const meanings = densities.filter((d) => d.name in estimators).map((d) => [d.name, estimators[d.name]]);
  if (isFirst && 'effect_mean' in fit) {
    const sd =
      fit.effect_sd === 0
        ? 'Its sd is 0, as no spread is likeliest. The density also allows for those that remain possible.'
        : 'The density need not be normal, so its sd may differ.';
    rows.push([fitted, fit.effect_mean, fit.effect_sd, null, null, null]);
    meanings.push([
      fitted,
      `The likeliest normal law. Its mean has the standard error ${digits(fit.effect_mean_se)}. ${sd}`,
    ]);
  }
  return [table(['estimator', ...summaryHeadings], rows), glossary(meanings)];
}

/**
 * @param {Answer} answer
 * @param {string} name
 * @returns {Parts}
 */
function oneQuantity(answer, name) {
  const { path, result } = answer;
  const own = result.random?.[name];
  const [shown, noun] = [symbol(name, result), nounOf(result)];
  /** @type {Parts} */
  const parts = [heading(bothNames(name, result))];
  if (own) {
    const test = `the test that all ${noun}s have the same has p ${chance(own.varies_p).replace(/^\d/, '= $&')}`;
    const verdict = isSeenToVary(name, result)
      ? `It varies: ${test}.`
      : `It is not clearly seen to vary: ${test}. So the sd and the quantiles are what the data cannot rule out.`;
    parts.push(make('p', {}, `${shown} is ${own.meaning}. Unit: ${own.unit}. ${verdict}`));
    if (own.modes.length > 1) parts.push(make('p', {}, `Its peaks: ${peaksOf(own)}.`));
  }
  parts.push(
    ...byEstimator(answer, name),
    plot(path, 'densities', `The density of ${shown} by each estimator`, name),
    downloads(path, 'densities', ['png', 'svg', 'csv'], name),
  );
  if (result.groups) {
    const row = (/** @type {any} */ g) => [g.name, g.subjects, ...summary(g.random[name]), peaksOf(g.random[name])];
    parts.push(table([result.input.group, `${noun}s`, ...summaryHeadings, 'peaks'], result.groups.map(row)));
  }
  return parts;
}

/**
 * @param {Answer} answer
 * @returns {Parts}
 */
export function quantityParts(answer) {
  return leadingNames(answer.result).flatMap((name) => oneQuantity(answer, name));
}

/**
 * @param {Answer} answer
 * @returns {Parts}
 */
export function contrastParts({ path, result }) {
  const meanings = [];
  if (result.groups) {
    meanings.push(`A group's estimate is its difference from ${result.input.group}=${result.groups[0].name}.`);
  }
  if (result.input.covariates) meanings.push("A covariate's estimate is the change that one unit of it makes.");
  const isShown = (/** @type {any} */ row) => leadingNames(result).includes(row.effect);
  const contrasts = result.contrasts.filter(isShown);
  if (contrasts.some((/** @type {any} */ c) => isDiffusion(c.effect, result))) {
    meanings.push('For D it is a ratio of geometric means, so 1 is no difference.');
  }
  if (result.tracks?.clusters) {
    meanings.push(`The errors come from the scatter between ${result.tracks.clusters} clusters of tracks.`);
  }
  meanings.push(`Lower and upper are its ${percent(result.level)} interval. A small p is evidence of a difference.`);
  return [
    plot(path, 'contrasts', 'The differences between groups and the slopes of covariates, with their intervals'),
    table(
      ['quantity', 'depends on', 'p'],
      result.tests
        .filter(isShown)
        .map((/** @type {any} */ test) => [onFittedScale(test.effect, result), test.term, chance(test.p)]),
    ),
    hint(meanings.join(' ')),
    table(
      ['quantity', 'term', 'estimate', 'standard error', 'lower', 'upper', 'p'],
      contrasts.map((/** @type {any} */ { effect, term, value, se, lower, upper, p }) => {
        if (isDiffusion(effect, result)) {
          const ratio = (/** @type {number | null} */ x) => (x === null ? null : Math.exp(x));
          return ['D, as a ratio', term, ratio(value), null, ratio(lower), ratio(upper), chance(p)];
        }
        return [onFittedScale(effect, result), term, value, se, lower, upper, chance(p)];
      }),
    ),
    downloads(path, 'contrasts', ['png', 'svg', 'csv']),
  ];
}

/**
 * @param {Record<string, any>} result
 * @returns {Record<string, any>[]} The joint densities of the quantities that are shown.
 */
export function pairsOf(result) {
  const isShown = (/** @type {string} */ name) => leadingNames(result).includes(name);
  return (result.joint ?? []).filter((/** @type {any} */ pair) => pair.names.every(isShown));
}

/**
 * @param {Answer} answer
 * @returns {Parts}
 */
export function jointParts({ path, result }) {
  const pairs = pairsOf(result);
  return [
    plot(path, 'joint', 'The joint density of each pair of random quantities'),
    table(
      ['pair', 'correlation', 'standard error'],
      pairs.map((pair) => [
        pair.names.map((/** @type {string} */ name) => onFittedScale(name, result)).join(' and '),
        pair.correlation_se === null ? null : pair.correlation,
        pair.correlation_se,
      ]),
    ),
    pairs.some((pair) => pair.correlation_se === null)
      ? hint('A dash marks a correlation that the data cannot tell.')
      : '',
    downloads(path, 'joint', ['png', 'svg', 'csv']),
  ];
}
