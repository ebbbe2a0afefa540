// Lays out a study: its finding, the risks and the estimates of each random quantity, and the power of each test.

import { call } from './client.js';
import { counted, hint, make } from './dom.js';
import { symbol } from './notation.js';
import { address, downloads, plot, section } from './parts.js';
import { table } from './table.js';

/**
 * @param {string} path
 * @param {AbortSignal} signal
 * @returns {Promise<HTMLElement>}
 */
export async function studyFinding(path, signal) {
  const text = await (await call(address(path, { format: 'text', view: 'finding' }), { signal })).text();
  const paragraphs = text.trim().replaceAll(/\n +/g, ' ').split('\n'); // A paragraph's later lines are indented.
  const part = section('The finding', ...paragraphs.map((paragraph) => make('p', {}, paragraph)));
  return Object.assign(part, { id: 'study-finding' });
}

/**
 * @param {Record<string, any>[]} risks
 * @returns {HTMLElement} A table that has the steps and the recording only if they tell scenarios apart.
 */
function risksTable(risks) {
  const further = ['steps', 'recording'].filter((name) => risks.some((row) => row[name] !== risks[0][name]));
  return table(
    ['law', 'N', 'T', 'H', ...further, 'estimator', 'MISE', '±', 'L1', '±'],
    risks.map((row) => [
      ...[row.law, row.subjects, row.horizon, row.hurst, ...further.map((name) => row[name])],
      ...[row.method, row.mise, row.mise_se, row.l1, row.l1_se],
    ]),
  );
}

/**
 * @param {string} path
 * @param {Record<string, any>} result
 * @param {AbortSignal} signal
 * @returns {Promise<HTMLElement[]>}
 */
export async function studySections(path, result, signal) {
  /** @type {(view: string) => Promise<Record<string, any>[]>} */
  const rowsOf = async (view) => (await call(address(path, { format: 'rows', view }), { signal })).json();
  const hasTests = result.scenarios.some((/** @type {any} */ scenario) => scenario.tests);
  const [risks, tests] = await Promise.all([rowsOf('risks'), hasTests ? rowsOf('tests') : []]);
  const nameOf = (/** @type {Record<string, any>} */ row) => row.effect ?? 'phi';

  const sections = [...new Set(risks.map(nameOf))].flatMap((name) => [
    section(
      `Errors in the density of ${symbol(name)}, over ${counted(result.replicates, 'replicate')}`,
      plot(path, 'risks', 'The mean integrated squared error of each method', name),
      risksTable(risks.filter((row) => nameOf(row) === name)),
      hint(
        'N subjects are seen up to the time T, in noise with the Hurst index H. MISE and L1 are the mean integrated ' +
          'squared and absolute errors of the density, each with its standard error. Lower is better.',
      ),
      downloads(path, 'risks', ['png', 'svg', 'csv'], name),
    ),
    section(
      `The estimates for ${symbol(name)}`,
      plot(path, 'densities', 'The estimates beside the true density', name),
      downloads(path, 'densities', ['png', 'svg', 'csv'], name),
    ),
  ]);
  if (hasTests) {
    sections.push(
      section(
        'Power of the tests',
        table(
          ['scenario', 'subjects', 'quantity', 'depends on', 'power'],
          tests.map((row) => [row.scenario, row.subjects, symbol(row.effect), row.term, row.power]),
        ),
        hint('The share of the replicates in which the test gave a p-value under 0.05.'),
        downloads(path, 'tests', ['csv']),
      ),
    );
  }
  return sections;
}
