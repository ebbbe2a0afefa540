// Puts the usual unit beside a frame time or a pixel size as it is typed, so that D comes out in µm²/s.

import { controlAt } from './fields.js';

/** @typedef {import('./fields.js').Control} Control */

const pairs = [
  { number: controlAt('/input/step'), unit: controlAt('/input/time_unit'), usual: 'seconds' },
  { number: controlAt('/input/scale'), unit: controlAt('/input/value_unit'), usual: 'µm' },
];

/** Other data than tracks have no usual units. */
let areTracks = false;
/** @type {Set<Control>} The units that were filled in here, and that the user has not changed. */
const suggested = new Set();

/** @param {Record<string, any>} result */
export function noteResult(result) {
  areTracks = Boolean(result.tracks);
}

export function forget() {
  areTracks = false;
}

/**
 * @param {Control} control One that the user has changed.
 * @returns {Control[]} The unit that changed with it, if any.
 */
export function follow(control) {
  suggested.delete(control);
  const pair = pairs.find(({ number }) => number === control);
  if (!pair) return [];
  const { unit, usual } = pair;
  if (!control.value.trim()) {
    if (!suggested.delete(unit)) return [];
    unit.value = ''; // It would label frames or pixels.
    return [unit];
  }
  if (!areTracks || unit.value) return [];
  unit.value = usual;
  suggested.add(unit);
  return [unit];
}
