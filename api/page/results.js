// Shows a finished job.

import { asCode, call } from './client.js';
import { button, digits, find, make, table } from './dom.js';

const mostRows = 500;

/** @type {string[]} The pictures on show, which hold memory until they are given up. */
let pictures = [];

/**
 * @param {string} title
 * @param {...(Node | string)} children
 * @returns {HTMLElement}
 */
function section(title, ...children) {
  return make('section', {}, make('h2', {}, title), ...children);
}

/**
 * An <img> runs no script, whatever its SVG holds.
 * @param {string} path
 * @param {string} view
 * @param {string} alt
 * @returns {HTMLElement}
 */
function plot(path, view, alt) {
  const image = make('img', { alt, id: `plot-${view}` });
  call(`${path}?format=svg&view=${view}`)
    .then((response) => response.blob())
    .then(
      (blob) => {
        pictures.push((image.src = URL.createObjectURL(blob)));
      },
      (error) => image.replaceWith(make('p', { className: 'error' }, error.message)),
    );
  return make('div', { className: 'scroll' }, image);
}

/**
 * A link could not carry the token, so each file is fetched first.
 * @param {string} path
 * @param {string} view
 * @param {...string} formats
 * @returns {HTMLElement}
 */
function downloads(path, view, ...formats) {
  const row = make('p', { className: 'buttons' });
  row.append(
    ...formats.map((format) =>
      button(`Download ${format.toUpperCase()}`, async () => {
        try {
          const href = URL.createObjectURL(
            await (await call(format === 'json' ? path : `${path}?format=${format}&view=${view}`)).blob(),
          );
          pictures.push(href);
          make('a', { href, download: `${format === 'json' ? 'result' : view}.${format}` }).click();
        } catch (error) {
          row.after(make('p', { className: 'error', role: 'alert' }, String(error)));
        }
      }),
    ),
  );
  return row;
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
  for (const left of input.left_out) {
    const examples = left.ids ? `: ${left.ids.slice(0, 8).join(', ')}${left.count > 8 ? ', …' : ''}` : '';
    lines.push(
      `Left out ${left.count} ${left.count === 1 ? left.what.slice(0, -1) : left.what} (${left.reason})${examples}`,
    );
  }
  return lines.map((line, i) => make('p', { className: i ? 'hint' : '' }, line));
}

/**
 * @param {string} path
 * @param {Record<string, any>} result
 * @returns {HTMLElement[]}
 */
function estimateSections(path, result) {
  const { fit, subjects } = result;
  find('#columns', HTMLElement).replaceChildren(
    ...(result.input.columns ?? []).map((/** @type {string} */ name) => make('option', {}, name)),
  );
  /** @type {Record<string, string>} */
  const meanings = {
    hurst: 'hurst (0.5 is no memory)',
    sigma: 'sigma (noise scale)',
    noise: 'noise (measurement error)',
  };
  const parameters = Object.entries(fit.parameters).map(([name, p]) => [
    Object.hasOwn(meanings, name) ? meanings[name] : name,
    p.value,
    p.se,
  ]);
  const summaries = result.densities.map((/** @type {any} */ d) => [
    d.name,
    d.mean,
    d.sd,
    d.quantiles['0.05'],
    d.quantiles['0.5'],
    d.quantiles['0.95'],
  ]);
  const columns = [
    'id',
    'points',
    'corrected',
    'gls',
    'se',
    'posterior_mean',
    'posterior_lower',
    'posterior_upper',
    'misfit',
  ].filter((name) => subjects[name]);
  const rows = subjects.id
    .slice(0, mostRows)
    .map((/** @type {string} */ _, /** @type {number} */ i) => columns.map((name) => subjects[name][i]));
  return [
    section(
      'Density of φ',
      plot(path, 'densities', `The estimated density of the effect, with mean ${digits(result.densities[0].mean)}`),
      table(['estimator', 'mean', 'sd', '5%', 'median', '95%'], summaries),
      downloads(path, 'densities', 'csv', 'svg', 'png', 'json'),
    ),
    ...('effect_mean' in fit
      ? [
          section(
            'Fitted parameters',
            table(
              ['parameter', 'estimate', 'standard error'],
              [['mean of φ', fit.effect_mean, fit.effect_mean_se], ['sd of φ', fit.effect_sd, null], ...parameters],
            ),
            ...(typeof fit.aic === 'number'
              ? [
                  make(
                    'p',
                    { className: 'hint' },
                    `AIC ${fit.aic.toFixed(1)}. Of two models for the same data, the lower is better.`,
                  ),
                ]
              : []),
            downloads(path, 'parameters', 'csv'),
          ),
        ]
      : []),
    section(
      result.input.format === 'simulation' ? `The simulation, seed ${result.seed}` : 'How the data was read',
      ...reading(result.input),
      plot(path, 'paths', 'Some of the paths'),
      downloads(path, 'paths', 'svg', 'png'),
    ),
    ...(result.diagnostics.variogram
      ? [
          section(
            'Does the model fit?',
            plot(path, 'diagnostics', 'The variogram and the quantiles of the residuals'),
            downloads(path, 'diagnostics', 'svg', 'png'),
          ),
        ]
      : []),
    section(
      'Subjects',
      plot(path, 'subjects', 'The effect of each subject, with its interval'),
      table(
        columns.map((name) => name.replace('posterior_mean', 'posterior mean').replace('posterior_', '')),
        rows,
      ),
      ...(subjects.id.length > mostRows
        ? [make('p', { className: 'hint' }, `The first ${mostRows}. The CSV has them all.`)]
        : []),
      downloads(path, 'subjects', 'csv', 'svg', 'png'),
    ),
  ];
}

/**
 * @param {string} path
 * @param {Record<string, any>} result
 * @returns {HTMLElement[]}
 */
function studySections(path, result) {
  const rows = result.scenarios.flatMap((/** @type {any} */ { simulation, methods }) =>
    methods.map((/** @type {any} */ m) => [
      simulation.effects.law,
      simulation.horizon,
      simulation.model.hurst,
      m.name,
      m.mise,
      m.mise_se,
      m.l1,
      m.l1_se,
    ]),
  );
  return [
    section(
      `Errors over ${result.replicates} replicates`,
      plot(path, 'risks', 'The mean integrated squared error of each method'),
      table(['law', 'T', 'H', 'estimator', 'MISE', '±', 'L1', '±'], rows),
      downloads(path, 'risks', 'csv', 'svg', 'png', 'json'),
    ),
    section(
      'The estimates',
      plot(path, 'densities', 'The estimates beside the true density'),
      downloads(path, 'densities', 'csv', 'svg', 'png'),
    ),
  ];
}

/**
 * @param {string} name
 * @param {string} code
 * @returns {HTMLElement}
 */
function snippet(name, code) {
  const text = make('pre', { id: `as-${name.toLowerCase()}` }, code);
  const copy = button(`Copy ${name}`, async () => {
    // Without HTTPS there is no clipboard, but this can still be copied by key.
    getSelection()?.selectAllChildren(text);
    copy.textContent = await Promise.resolve()
      .then(() => navigator.clipboard.writeText(code))
      .then(
        () => 'Copied',
        () => 'Selected: now copy it',
      );
  });
  return make('details', {}, make('summary', {}, name), text, make('p', { className: 'buttons' }, copy));
}

/**
 * @param {string} path
 * @param {Record<string, any>} result
 * @param {import('./client.js').Request | undefined} request
 */
export function show(path, result, request) {
  const sections = 'scenarios' in result ? studySections(path, result) : estimateSections(path, result);
  if (result.warnings.length) {
    const warnings = section(
      'Read this first',
      make('ul', {}, ...result.warnings.map((/** @type {any} */ w) => make('li', {}, w.message))),
    );
    sections.unshift(Object.assign(warnings, { className: 'warnings' }));
  }
  if (request) {
    const code = asCode(request);
    sections.push(section('The same request, from code', snippet('curl', code.curl), snippet('Python', code.python)));
  }
  find('#result', HTMLElement).replaceChildren(...sections);
}

export function clear() {
  find('#result', HTMLElement).replaceChildren();
  pictures.forEach(URL.revokeObjectURL);
  pictures = [];
}
