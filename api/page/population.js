// Lays out what varies between the subjects: each random quantity, the groups' differences, and the pairs.

import { digits, make, table } from './dom.js';
import { downloads, hint, plot, section, symbol } from './parts.js';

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
 * @returns {string} The quantity on the scale of its contrasts and correlations.
 */
function onFittedScale(name) {
  return name === 'sigma' ? 'log σ' : symbol(name);
}

/**
 * @param {Record<string, any>} result
 * @returns {string[]} The random quantities. A result that names none has φ.
 */
export function namesOf(result) {
  return result.random_names ?? ['phi'];
}

/**
 * @param {string} path
 * @param {Record<string, any>} result
 * @returns {HTMLElement[]}
 */
export function populationSections(path, result) {
  const sections = namesOf(result).map((name) => quantitySection(path, result, name));
  if (result.contrasts) sections.push(contrastSection(path, result));
  if (result.joint) sections.push(jointSection(path, result));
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
  const isFirst = name === namesOf(result)[0];
  /** @type {Record<string, any>[]} */
  const densities = isFirst ? result.densities : [{ ...own, name: 'deconvolution' }];
  const alt = `The estimated density of ${symbol(name)}, with mean ${digits(densities[0].mean)}`;
  const part = section(
    `Density of ${symbol(name)}`,
    own ? make('p', {}, `${symbol(name)} is ${own.meaning}. Unit: ${own.unit}.`) : '',
    plot(path, 'densities', alt, name),
    table(
      ['estimator', ...summaryHeadings],
      densities.map((d) => [d.name, ...summary(d)]),
    ),
    own ? hint(`The p-value of the test that all subjects have the same ${symbol(name)}: ${chance(own.varies_p)}`) : '',
    downloads(path, 'densities', isFirst ? ['csv', 'svg', 'png', 'json'] : ['csv', 'svg', 'png'], name),
  );
  if (result.groups) {
    part.append(
      make('h3', {}, `By ${result.input.group}`),
      plot(path, 'groups', `The density of ${symbol(name)} in each group`, name),
      table(
        [result.input.group, 'subjects', ...summaryHeadings],
        result.groups.map((/** @type {any} */ g) => [g.name, g.subjects, ...summary(g.random[name])]),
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
  return section(
    'What makes a difference?',
    plot(path, 'contrasts', 'The differences between groups and the slopes of covariates, with their intervals'),
    table(
      ['quantity', 'depends on', 'p'],
      result.tests.map((/** @type {any} */ test) => [onFittedScale(test.effect), test.term, chance(test.p)]),
    ),
    hint(meanings.join(' ')),
    table(
      ['quantity', 'term', 'estimate', 'standard error', 'lower', 'upper', 'p'],
      result.contrasts.map((/** @type {any} */ { effect, term, value, se, lower, upper, p }) => {
        return [onFittedScale(effect), term, value, se, lower, upper, chance(p)];
      }),
    ),
    downloads(path, 'contrasts', ['csv', 'svg', 'png']),
  );
}

/**
 * @param {string} path
 * @param {Record<string, any>} result
 * @returns {HTMLElement}
 */
function jointSection(path, result) {
  return section(
    'Do they vary together?',
    plot(path, 'joint', 'The joint density of each pair of random quantities'),
    table(
      ['pair', 'correlation', 'standard error'],
      result.joint.map((/** @type {any} */ pair) => [
        pair.names.map(onFittedScale).join(' and '),
        pair.correlation_se === null ? null : pair.correlation,
        pair.correlation_se,
      ]),
    ),
    result.joint.some((/** @type {any} */ pair) => pair.correlation_se === null)
      ? hint('A dash marks a correlation that the data cannot tell.')
      : '',
    downloads(path, 'joint', ['csv', 'svg', 'png']),
  );
}
