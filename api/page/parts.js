// The pieces that a result is shown with: sections, folds, plots and downloads.

import { call } from './client.js';
import { button, buttons, hint, make } from './dom.js';

/** @typedef {{path: string, result: Record<string, any>, request?: import('./client.js').Request}} Answer */
/** @typedef {(Node | string)[]} Parts */

/** @type {string[]} The pictures on show, which hold memory until they are given up. */
let pictures = [];
/** @type {Set<string>} The folds that are open, and that the next result of the same data opens too. */
export const openFolds = new Set();

export function releasePictures() {
  pictures.forEach(URL.revokeObjectURL);
  pictures = [];
}

/**
 * @param {string} title
 * @param {...(Node | string)} children
 * @returns {HTMLElement}
 */
export function section(title, ...children) {
  return make('section', {}, make('h2', {}, title), ...children);
}

/**
 * @param {string} text
 * @returns {HTMLElement}
 */
export function heading(text) {
  return make('h3', {}, text);
}

/**
 * @param {string} text
 * @param {HTMLElement} beside
 * @returns {HTMLElement}
 */
export function caption(text, beside) {
  return make('div', { className: 'caption' }, hint(text), beside);
}

/**
 * A section that is built once it is opened.
 * @param {string} id
 * @param {string} title
 * @param {() => Parts} build
 * @returns {HTMLDetailsElement}
 */
export function fold(id, title, build) {
  const part = make('details', { id, className: 'fold' }, make('summary', {}, make('h2', {}, title)));
  part.ontoggle = () => {
    if (part.open) openFolds.add(id);
    else openFolds.delete(id);
    if (part.open && part.childElementCount === 1) part.append(make('div', {}, ...build()));
  };
  part.open = openFolds.has(id);
  return part;
}

/**
 * @param {string} path
 * @param {Record<string, string | string[] | undefined>} parameters A list is repeated.
 * @returns {string}
 */
export function address(path, parameters) {
  const pairs = Object.entries(parameters).flatMap(([name, value]) => [value ?? []].flat().map((one) => [name, one]));
  return `${path}?${new URLSearchParams(pairs)}`;
}

/** The service lays a plot out for no fewer pixels. */
const leastWidth = 200;
/** A plot is laid out again once its place is this much wider or narrower. */
const mostStretch = 0.15;

/**
 * A picture that is laid out for the width of its place. An <img> runs no script, whatever its SVG holds.
 * @param {string} id
 * @param {string} alt
 * @param {(width: string) => Promise<Response>} fetchSVG
 * @returns {HTMLElement}
 */
export function picture(id, alt, fetchSVG) {
  const image = make('img', { id, alt });
  const place = make('div', { className: 'plot', ariaBusy: 'true' }, image);
  let drawnFor = 0;
  new ResizeObserver(async () => {
    const width = Math.max(leastWidth, place.clientWidth);
    if (place.clientWidth === 0 || Math.abs(width - drawnFor) < mostStretch * drawnFor) return;
    drawnFor = width;
    try {
      const content = await (await fetchSVG(String(width))).blob();
      if (drawnFor !== width || !place.isConnected) return;
      pictures.push((image.src = URL.createObjectURL(content)));
      place.replaceChildren(image);
    } catch (error) {
      place.replaceChildren(make('p', { className: 'error', role: 'alert' }, /** @type {Error} */ (error).message));
    }
    place.ariaBusy = 'false';
  }).observe(place);
  return place;
}

/**
 * @param {string} path
 * @param {string} view
 * @param {string} alt
 * @param {string} [effect]
 * @returns {HTMLElement}
 */
export function plot(path, view, alt, effect) {
  const id = effect ? `plot-${view}-${effect}` : `plot-${view}`;
  return picture(id, alt, (width) => call(address(path, { format: 'svg', view, effect, width })));
}

/**
 * A link could not carry the token, so each file is fetched first.
 * @param {string} path
 * @param {string} view
 * @param {string[]} formats
 * @param {string} [effect]
 * @returns {HTMLElement}
 */
export function downloads(path, view, formats, effect) {
  const row = buttons(make('span', { className: 'hint' }, 'Download'));
  for (const format of formats) {
    const isWhole = format === 'json';
    const stem = effect && effect !== 'phi' ? `${view}-${effect}` : view;
    const name = `${isWhole ? 'result' : stem}.${format}`;
    const save = async () => {
      try {
        const response = await call(isWhole ? path : address(path, { format, view, effect }));
        const href = URL.createObjectURL(await response.blob());
        pictures.push(href);
        make('a', { href, download: name }).click();
      } catch (error) {
        row.after(make('p', { className: 'error', role: 'alert' }, String(error)));
      }
    };
    row.append(button(format.toUpperCase(), save, { ariaLabel: `Download ${name}` }));
  }
  return row;
}
