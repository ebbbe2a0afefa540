// Tables. All their rows show, and one that is too wide says so.

import { digits, hint, make } from './dom.js';

/** @typedef {string | number | null | undefined} Cell One that is not a string is a number. */

/** A text of more characters is wrapped. */
const longestUnbroken = 30;

/**
 * Lets a table scroll sideways, by keyboard too, and marks it whenever it does.
 * @param {HTMLTableElement} content
 * @returns {HTMLElement}
 */
export function scrolling(content) {
  const box = make('div', { className: 'scroll' }, content);
  const mark = Object.assign(hint('Scroll sideways for more columns →'), { className: 'hint more', hidden: true });
  const observer = new ResizeObserver(() => {
    mark.hidden = box.scrollWidth <= box.clientWidth;
    box.tabIndex = mark.hidden ? -1 : 0;
  });
  observer.observe(box);
  observer.observe(content);
  return make('div', { className: 'table' }, mark, box);
}

/**
 * @param {Cell} value
 * @returns {string} The class of its cell, and of its column's heading.
 */
export function alignment(value) {
  return typeof value === 'string' ? '' : 'number';
}

/**
 * @param {Cell} value
 * @returns {HTMLTableCellElement}
 */
export function cell(value) {
  if (typeof value !== 'string') return make('td', { className: alignment(value) }, digits(value));
  return make('td', { className: value.length > longestUnbroken ? 'prose' : '' }, value);
}

/**
 * @param {string[]} names
 * @param {Cell[][]} rows
 * @returns {HTMLElement}
 */
export function table(names, rows) {
  const headings = names.map((name, j) => make('th', { className: alignment(rows[0]?.[j]), scope: 'col' }, name));
  const body = rows.map((row) => make('tr', {}, ...row.map(cell)));
  return scrolling(make('table', {}, make('thead', {}, make('tr', {}, ...headings)), make('tbody', {}, ...body)));
}

/**
 * @param {[string, string][]} entries Each term, and what it means.
 * @returns {HTMLElement}
 */
export function glossary(entries) {
  const items = entries.flatMap(([term, meaning]) => [make('dt', {}, term), make('dd', {}, meaning)]);
  return make('dl', { className: 'glossary' }, ...items);
}
