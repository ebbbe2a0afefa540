// Lays out what only particle tracks have: the overview, the modes, the mean squared displacement and the plane.

import { digits, make, table } from './dom.js';
import { downloads, hint, plot, section } from './parts.js';

/**
 * @param {Record<string, any>} effect
 * @returns {string} Such as "67% at 0.02, 33% at 2.5".
 */
export function modesOf(effect) {
  return effect.modes.map((/** @type {any} */ m) => `${Math.round(100 * m.share)}% at ${digits(m.at)}`).join(', ');
}

/**
 * @param {string} path
 * @param {Record<string, any>} result
 * @param {[string, string][]} quantities The name and the symbol of each.
 * @returns {HTMLElement}
 */
export function overviewSection(path, result, quantities) {
  const { tracks } = result;
  const { noise } = result.fit.parameters;
  const unit = (/** @type {string} */ name) => (name === 'time' || name === 'length' ? '' : ` ${name}`);
  const facts = [`A frame lasts ${digits(tracks.frame)}${unit(tracks.time_unit)}. Shares count ${tracks.weights}.`];
  if (noise) {
    const se = noise.se === null ? '' : ` ± ${digits(noise.se)}`;
    facts.push(`The localisation error is ${digits(noise.value)}${se}${unit(tracks.length_unit)}.`);
  }
  return section(
    'The tracks at a glance',
    plot(path, 'overview', 'The densities, the mean squared displacement, and some tracks in the plane'),
    table(
      ['quantity', 'unit', 'median', 'modes'],
      quantities.map(([name, symbol]) => {
        const own = result.random[name];
        return [symbol, own.unit, own.quantiles['0.5'], modesOf(own)];
      }),
    ),
    make('p', {}, facts.join(' ')),
    downloads(path, 'overview', ['svg', 'png', 'json']),
  );
}

/**
 * @param {string} path
 * @param {Record<string, any>} result
 * @returns {HTMLElement[]}
 */
export function motionSections(path, result) {
  const sections = [];
  if (result.diagnostics.msd) {
    sections.push(
      section(
        'Mean squared displacement',
        plot(path, 'msd', "The tracks' mean squared displacement beside the model's"),
        hint('If the model fits, the points follow the lines.'),
        downloads(path, 'msd', ['csv', 'svg', 'png']),
      ),
    );
  }
  if (result.tracks.plane?.length) {
    sections.push(
      section(
        'Tracks in the plane',
        plot(path, 'tracks', 'Some of the tracks, each in the colour of its estimate'),
        downloads(path, 'tracks', ['svg', 'png']),
      ),
    );
  }
  return sections;
}
