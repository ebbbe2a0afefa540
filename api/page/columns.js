// The columns of the subjects' table, and what each means.

import { digits } from './dom.js';
import { leadingNames, namesOf, nounOf, percent, symbol } from './notation.js';

/**
 * @typedef {object} Column
 * @property {string} heading
 * @property {import('./table.js').Cell[]} cells In the order of the answer's subjects.
 * @property {string} [meaning] Left out if that of the column before covers it.
 */

/** The lists in the answer's subjects that are not columns of the user's file. */
const ownLists = [
  'id',
  'group',
  'points',
  'plain',
  'corrected',
  'gls',
  'se',
  'misfit',
  'true',
  'posterior_mean',
  'posterior_lower',
  'posterior_upper',
];

/**
 * @param {Record<string, any>} result
 * @param {string} name
 * @returns {Column[]}
 */
function quantityColumns(result, name) {
  const own = result.random?.[name] ?? result.subjects;
  const [shown, noun] = [symbol(name, result), nounOf(result)];
  if (!own.posterior_mean) {
    return [
      { heading: shown, cells: own.corrected, meaning: `The estimate from the ${noun}'s own path, with its noise.` },
    ];
  }
  const unit = own.unit && own.unit !== 'none' ? `, in ${own.unit}` : '';
  const meaning =
    `The best guess of ${own.meaning ?? 'its effect'}${unit}, and its ${percent(result.level)} interval. ` +
    `It leans on the other ${noun}s, so these guesses differ less than the true values do.`;
  /** @type {Column[]} */
  const columns = [
    { heading: shown, cells: own.posterior_mean, meaning },
    { heading: `${shown} from`, cells: own.posterior_lower },
    { heading: `${shown} to`, cells: own.posterior_upper },
    { heading: `true ${shown}`, cells: own.true, meaning: 'What the simulation drew.' },
  ];
  for (const { at, posterior } of own.modes?.length > 1 ? own.modes : []) {
    const heading = `${shown} near ${digits(at)}`;
    columns.push({ heading, cells: posterior, meaning: `The chance that the ${noun} belongs to that peak.` });
  }
  return columns;
}

/**
 * @param {Record<string, any>} result
 * @returns {Column[]}
 */
function passageColumns({ forecast }) {
  if (!forecast?.passage) return [];
  const meaning =
    `The time by which it has reached ${forecast.threshold}, with that chance. ` +
    `A dash is later than ${digits(forecast.times.at(-1))}, where the forecast ends.`;
  return forecast.quantiles.map((/** @type {number} */ quantile, /** @type {number} */ k) => ({
    heading: `reached, ${percent(quantile)}`,
    cells: forecast.passage.time.subjects.map((/** @type {number[]} */ times) => times?.[k] ?? null),
    meaning: k === 0 ? meaning : undefined,
  }));
}

/**
 * @param {Record<string, any>} result
 * @returns {Column[]} The first is the id.
 */
export function columnsOf(result) {
  const { subjects } = result;
  const noun = nounOf(result);
  const names = leadingNames(result);
  const [first] = namesOf(result);
  const alone = `The estimate from the ${noun}'s own path alone, and its standard error. It includes the noise.`;
  const misfit =
    'How much rougher (above 0) or smoother (below 0) the path is than the model expects. Beyond ±3, look at it.';
  /** @type {Column[]} */
  const columns = [
    { heading: 'id', cells: subjects.id, meaning: `The ${noun}'s name. Press it to see the path.` },
    { heading: 'group', cells: subjects.group, meaning: `Its ${result.input.group ?? 'group'}.` },
    { heading: 'points', cells: subjects.points, meaning: 'How many times it was measured.' },
    ...passageColumns(result),
    ...names.flatMap((name) => quantityColumns(result, name)),
    { heading: `${symbol(first)} alone`, cells: names.includes(first) && subjects.gls, meaning: alone },
    { heading: '±', cells: names.includes(first) && subjects.gls && subjects.se },
    { heading: 'misfit', cells: subjects.misfit, meaning: misfit },
  ].filter(({ cells }) => cells);
  const carried = Object.keys(subjects).filter((name) => !ownLists.includes(name));
  for (const name of carried) {
    columns.push({
      heading: columns.some(({ heading }) => heading === name) ? `column ${name}` : name,
      cells: subjects[name].map((/** @type {unknown} */ value) => String(value ?? '')),
      meaning: name === carried[0] ? 'From your file.' : undefined,
    });
  }
  return columns;
}

/**
 * @param {Column[]} columns
 * @returns {[string, string][]} The headings that share a meaning, and that.
 */
export function meaningsOf(columns) {
  /** @type {[string, string][]} */
  const entries = [];
  for (const { heading, meaning } of columns) {
    if (meaning) entries.push([heading, meaning]);
    else entries[entries.length - 1][0] += ` · ${heading}`;
  }
  return entries;
}
