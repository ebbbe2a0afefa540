// Lays out an estimate: what varies, the fit, the data and the subjects.

import { digits, make, table } from './dom.js';
import { forecastSections } from './forecast.js';
import { leadingNames, namesOf, symbol } from './notation.js';
import { downloads, hint, plot, section } from './parts.js';
import { populationSections } from './population.js';
import { motionSections, overviewSection } from './tracks.js';

const mostRows = 500;

/**
 * @param {string} path
 * @param {Record<string, any>} result
 * @returns {HTMLElement[]}
 */
export function estimateSections(path, result) {
  const sections = populationSections(path, result);
  if (result.tracks && result.random) {
    /** @type {[string, string][]} */
    const quantities = leadingNames(result).map((name) => [name, symbol(name, result)]);
    sections.unshift(overviewSection(path, result, quantities));
    sections.push(...motionSections(path, result));
  }
  sections.unshift(...forecastSections(path, result));
  if (result.fit.smooth) {
    sections.push(
      section(
        'The drift that all subjects share',
        plot(path, 'smooth', 'The smooth terms of the drift, with their bands'),
        downloads(path, 'smooth', ['csv', 'svg', 'png']),
      ),
    );
  }
  if ('effect_mean' in result.fit || result.tracks) sections.push(parameterSection(path, result));
  sections.push(
    section(
      result.input.format === 'simulation' ? `The simulation, seed ${result.seed}` : 'How the data was read',
      ...reading(result.input),
      plot(path, 'paths', 'Some of the paths'),
      downloads(path, 'paths', ['svg', 'png']),
    ),
  );
  if (result.diagnostics.variogram || result.diagnostics.qq || result.diagnostics.predictive) {
    sections.push(
      section(
        'Does the model fit?',
        plot(path, 'diagnostics', 'The residuals beside the model'),
        downloads(path, 'diagnostics', ['svg', 'png']),
      ),
    );
  }
  return [...sections, subjectSection(path, result)];
}

/**
 * @param {string} path
 * @param {Record<string, any>} result
 * @returns {HTMLElement}
 */
function parameterSection(path, result) {
  const { fit } = result;
  const [first] = namesOf(result);
  const unit = result.random?.[first].unit ?? '';
  const ofFirst = [
    [`mean of ${symbol(first)}`, fit.effect_mean, fit.effect_mean_se, unit, ''],
    [`sd of ${symbol(first)}`, fit.effect_sd, null, unit, ''],
  ];
  const rows = [
    ...(leadingNames(result).includes(first) ? ofFirst : []),
    ...Object.entries(fit.parameters).map(([name, p]) => [name, p.value, p.se, p.unit ?? '', p.meaning ?? '']),
  ];
  const criteria = ['aic', 'bic']
    .filter((name) => typeof fit[name] === 'number')
    .map((name) => `${name.toUpperCase()} ${fit[name].toFixed(1)}`)
    .join(', ');
  return section(
    'Fitted parameters',
    rows.length ? table(['parameter', 'estimate', 'standard error', 'unit', 'meaning'], rows) : '',
    criteria && hint(`${criteria}. Of two models for the same data, the lower is better.`),
    downloads(path, 'parameters', ['csv']),
  );
}

/**
 * @param {Record<string, any>} input
 * @returns {HTMLElement[]}
 */
function reading(input) {
  /** @type {Record<string, string>} */
  const layouts = {
    long: 'a row for each observation',
    rows: 'a row for each subject',
    columns: 'a column for each subject',
  };
  const facts = [
    ['layout', layouts[input.layout]],
    ['files', input.files > 1 && input.files],
    ['sheet', input.sheet],
    ['subject column', input.subject],
    ['time column', input.time],
    ['value column', input.value],
    ['unit', input.value_unit],
    ['error column', input.error],
    ['clusters', input.cluster],
    ['transform', input.transform],
    ['groups', input.group],
    ['covariates', input.covariates?.join(', ')],
    ['time step', input.step],
    ['time unit', input.time_unit],
    ['delimiter', input.delimiter && `“${input.delimiter}”`],
    ['decimal mark', input.decimal && `“${input.decimal}”`],
  ]
    .filter(([, value]) => value)
    .map(([name, value]) => `${name}: ${value}`);
  const lines = [
    `${input.subjects.toLocaleString('en')} subjects with ${input.points.toLocaleString('en')} observations.`,
  ];
  if (facts.length) lines.push(facts.join(' · '));
  if (input.unused) lines.push(`Constant within each subject, and not used: ${input.unused.join(', ')}`);
  for (const left of input.left_out) {
    const examples = left.ids ? `: ${left.ids.slice(0, 8).join(', ')}${left.count > 8 ? ', …' : ''}` : '';
    lines.push(
      `Left out ${left.count} ${left.count === 1 ? left.what.slice(0, -1) : left.what} (${left.reason})${examples}`,
    );
  }
  return lines.map((line, i) => make('p', { className: i ? 'hint' : '' }, line));
}

/** The lists in the answer's subjects that are not columns of the user's file. */
const ownColumns = [
  'id', 'group', 'points', 'plain', 'corrected', 'gls', 'se', 'misfit', 'true',
  'posterior_mean', 'posterior_lower', 'posterior_upper',
];

/**
 * @param {Record<string, any>} result
 * @returns {[string, any[]][]} The heading and the cells of each column of the subjects' table.
 */
function subjectColumns(result) {
  const { subjects } = result;
  const names = leadingNames(result);
  const ofFirst = names[0] === namesOf(result)[0] ? ['corrected', 'gls', 'se'] : [];
  /** @type {[string, any[]][]} */
  const columns = ['id', 'group', 'points', ...ofFirst].map((name) => [name, subjects[name]]);
  for (const name of names) {
    const own = result.random?.[name] ?? subjects;
    columns.push(
      [namesOf(result).length > 1 ? `${symbol(name, result)}: posterior mean` : 'posterior mean', own.posterior_mean],
      ['lower', own.posterior_lower],
      ['upper', own.posterior_upper],
    );
    if (own.modes?.length > 1) {
      for (const mode of own.modes) columns.push([`chance of the mode at ${digits(mode.at)}`, mode.posterior]);
    }
  }
  columns.push(['misfit', subjects.misfit]);
  for (const [name, values] of Object.entries(subjects).filter(([name]) => !ownColumns.includes(name))) {
    const isTaken = columns.some(([heading, cells]) => cells && heading === name);
    const texts = values.map((/** @type {unknown} */ value) => String(value ?? ''));
    columns.push([isTaken ? `column ${name}` : name, texts]);
  }
  return columns.filter(([, cells]) => cells);
}

/**
 * @param {string} path
 * @param {Record<string, any>} result
 * @returns {HTMLElement}
 */
function subjectSection(path, result) {
  const names = leadingNames(result);
  const columns = subjectColumns(result);
  const count = result.subjects.id.length;
  const rows = Array.from({ length: Math.min(count, mostRows) }, (_, i) => columns.map(([, cells]) => cells[i]));
  const options = names.map((value) => make('option', { value }, symbol(value, result)));
  const choice = make('select', { id: 'ranked-by' }, ...options);
  const picture = make('div', {});
  const buttons = make('div', {});
  const draw = () => {
    const alt = `Each subject's ${symbol(choice.value, result)}, with its interval`;
    picture.replaceChildren(plot(path, 'subjects', alt, choice.value));
    buttons.replaceChildren(downloads(path, 'subjects', ['csv', 'svg', 'png'], choice.value));
  };
  choice.onchange = draw;
  draw();
  return section(
    result.tracks ? 'Tracks' : 'Subjects',
    names.length > 1 ? make('label', {}, 'Ranked by', choice) : '',
    picture,
    table(
      columns.map(([heading]) => heading),
      rows,
    ),
    count > mostRows ? hint(`The first ${mostRows}. The CSV has them all.`) : '',
    buttons,
  );
}
