// Shows how the data were read, and some of them.

import { counted, digits, hint, make } from './dom.js';
import { nounOf } from './notation.js';
import { downloads, heading, plot } from './parts.js';

/**
 * @param {Record<string, any>} input
 * @param {string} noun
 * @returns {HTMLElement[]}
 */
function report(input, noun) {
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
  const lines = [`${counted(input.subjects, noun)} with ${counted(input.points, 'observation')}.`];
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

/**
 * @param {import('./parts.js').Answer} answer
 * @returns {import('./parts.js').Parts}
 */
export function readingParts({ path, result }) {
  const { input, tracks } = result;
  const parts = report(input, nounOf(result));
  if (tracks) {
    const unit = tracks.time_unit === 'time' ? '' : ` ${tracks.time_unit}`;
    parts.push(hint(`A frame lasts ${digits(tracks.frame)}${unit}. Shares count ${tracks.weights}.`));
  }
  parts.push(plot(path, 'paths', 'Some of the paths'), downloads(path, 'paths', ['png', 'svg']));
  if (tracks?.plane?.length) {
    parts.push(
      heading('In the plane'),
      plot(path, 'tracks', 'Some of the tracks, each in the colour of its estimate'),
      downloads(path, 'tracks', ['png', 'svg']),
    );
  }
  return parts;
}
