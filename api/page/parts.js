// The pieces that a result is shown with: sections, plots and downloads.

import { call } from './client.js';
import { button, make } from './dom.js';

/** @type {string[]} The pictures on show, which hold memory until they are given up. */
let pictures = [];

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
export function hint(text) {
  return make('p', { className: 'hint' }, text);
}

/**
 * @param {string} path
 * @param {string} format
 * @param {string} view
 * @param {string} [effect]
 * @returns {string}
 */
export function address(path, format, view, effect) {
  if (format === 'json') return path;
  return `${path}?${new URLSearchParams({ format, view, ...(effect && { effect }) })}`;
}

/**
 * An <img> runs no script, whatever its SVG holds.
 * @param {string} path
 * @param {string} view
 * @param {string} alt
 * @param {string} [effect]
 * @returns {HTMLElement}
 */
export function plot(path, view, alt, effect) {
  const image = make('img', { alt, id: effect ? `plot-${view}-${effect}` : `plot-${view}` });
  call(address(path, 'svg', view, effect))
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
 * @param {string[]} formats
 * @param {string} [effect]
 * @returns {HTMLElement}
 */
export function downloads(path, view, formats, effect) {
  const row = make('p', { className: 'buttons' });
  const name = effect && effect !== 'phi' ? `${view}-${effect}` : view;
  row.append(
    ...formats.map((format) =>
      button(`Download ${format.toUpperCase()}`, async () => {
        try {
          const href = URL.createObjectURL(await (await call(address(path, format, view, effect))).blob());
          pictures.push(href);
          make('a', { href, download: `${format === 'json' ? 'result' : name}.${format}` }).click();
        } catch (error) {
          row.after(make('p', { className: 'error', role: 'alert' }, String(error)));
        }
      }),
    ),
  );
  return row;
}
