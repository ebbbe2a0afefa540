// How the page speaks of a random quantity, and which ones it shows.

/** @type {Map<string, string>} */
const symbols = new Map([
  ['phi', 'φ'],
  ['sigma', 'σ'],
  ['hurst', 'H'],
]);

/**
 * @param {string} name
 * @param {Record<string, any>} [result] Without it, diffusion and alpha keep their names, which a drift may use too.
 * @returns {string} A random quantity's name, as the equation writes it.
 */
export function symbol(name, result) {
  if (name === 'diffusion' && result?.tracks && (result.random?.sigma || result.random?.hurst)) return 'D';
  if (name === 'alpha' && result?.random?.hurst) return 'α';
  return symbols.get(name) ?? name;
}

/**
 * @param {string} name
 * @param {Record<string, any>} result
 * @returns {string} Such as "φ (phi)", since plots have the symbol, and the form and the finding the name.
 */
export function bothNames(name, result) {
  const own = symbol(name, result);
  return own === name ? name : `${own} (${name})`;
}

/**
 * @param {Record<string, any>} result
 * @returns {string[]} The random quantities. A result that names none has φ.
 */
export function namesOf(result) {
  return result.random_names ?? ['phi'];
}

/**
 * @param {Record<string, any>} result
 * @returns {string[]} Those that are shown. Tracks have D and α first, in the place of σ and H.
 */
export function leadingNames(result) {
  const names = namesOf(result);
  const derived = names.filter((name) => ['diffusion', 'alpha'].includes(name) && symbol(name, result) !== name);
  if (!derived.length) return names;
  return [...derived, ...names.filter((name) => ![...derived, 'sigma', 'hurst'].includes(name))];
}

/**
 * @param {Record<string, any>} result
 * @returns {string}
 */
export function nounOf(result) {
  return result.tracks ? 'track' : 'subject';
}

/**
 * @param {number} share
 * @returns {string} Such as "2.5%".
 */
export function percent(share) {
  return `${Number((100 * share).toPrecision(6))}%`;
}

/** The level below which the finding, too, says that a quantity varies. */
const variesLevel = 0.01;

/**
 * @param {string} name
 * @param {Record<string, any>} result
 * @returns {boolean}
 */
export function isSeenToVary(name, result) {
  const hasNoSpread = name === namesOf(result)[0] && result.fit.effect_sd === 0;
  return !hasNoSpread && (result.random?.[name]?.varies_p ?? 1) < variesLevel;
}
