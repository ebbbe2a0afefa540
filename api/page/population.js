// Lays out what varies between the subjects: each random quantity, the groups' differences, and the pairs.

import { digits, make, table } from './dom.js';
import { leadingNames, namesOf, symbol } from './notation.js';
import { downloads, hint, plot, section } from './parts.js';
import { modesOf } from './tracks.js';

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
 * @param {string} path
 * @param {Record<string, any>} result
 * @returns {HTMLElement[]}
 */
export function populationSections(path, result) {
  const names = leadingNames(result);
  const isShown = (/** @type {string} */ name) => names.includes(name);
  const pairs = (result.joint ?? []).filter((/** @type {any} */ pair) => pair.names.every(isShown));
  const sections = names.map((name) => quantitySection(path, result, name));
  if (result.contrasts) sections.push(contrastSection(path, result));
  if (pairs.length) sections.push(jointSection(path, result, pairs));
  return sections;
}

/**
 * @param {string} path
 * @param {Record<string, any>} result
 * @param {string} name
 * @returns {HTMLElement}
 */
function quantitySection(path, result, name) {
  const own = result.random?.[name];
  const shown = symbol(name, result);
  const noun = result.tracks ? 'track' : 'subject';
  const isFirst = name === namesOf(result)[0];
  /** @type {Record<string, any>[]} */
  const densities = isFirst ? result.densities : [{ ...own, name: 'deconvolution' }];
  const alt = `The estimated density of ${shown}, with mean ${digits(densities[0].mean)}`;
  const part = section(
    `Density of ${shown}`,
    own ? make('p', {}, `${shown} is ${own.meaning}. Unit: ${own.unit}.`) : '',
    plot(path, 'densities', alt, name),
    table(
      ['estimator', ...summaryHeadings],
      densities.map((d) => [d.name, ...summary(d)]),
    ),
    own ? hint(`The p-value of the test that all ${noun}s have the same ${shown}: ${chance(own.varies_p)}`) : '',
    downloads(path, 'densities', isFirst ? ['csv', 'svg', 'png', 'json'] : ['csv', 'svg', 'png'], name),
  );
  if (result.groups) {
    part.append(
      make('h3', {}, `By ${result.input.group}`),
      plot(path, 'groups', `The density of ${shown} in each group`, name),
      table(
        [result.input.group, `${noun}s`, ...summaryHeadings, ...(result.tracks ? ['modes'] : [])],
        result.groups.map((/** @type {any} */ g) => [
          ...[g.name, g.subjects, ...summary(g.random[name])],
          ...(result.tracks ? [modesOf(g.random[name])] : []),
        ]),
      ),
      downloads(path, 'groups', ['csv', 'svg', 'png'], name),
    );
  }
  return part;
}

/**
 * @param {string} path
 * @param {Record<string, any>} result
 * @returns {HTMLElement}
 */
function contrastSection(path, result) {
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
  return section(
    'What makes a difference?',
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
    downloads(path, 'contrasts', ['csv', 'svg', 'png']),
  );
}

/**
 * @param {string} path
 * @param {Record<string, any>} result
 * @param {Record<string, any>[]} pairs
 * @returns {HTMLElement}
 */
function jointSection(path, result, pairs) {
  return section(
    'Do they vary together?',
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
    downloads(path, 'joint', ['csv', 'svg', 'png']),
  );
}
