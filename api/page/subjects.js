// The subjects' table. It sorts and searches all of them, but only one page of rows is ever in the document.

import { columnsOf, meaningsOf } from './columns.js';
import { button, buttons, counted, make } from './dom.js';
import { canLeaveOut, leaveOut } from './leaveout.js';
import { leadingNames, nounOf, symbol } from './notation.js';
import { downloads, heading, plot } from './parts.js';
import { mostPaths, pathsPicture } from './paths.js';
import { alignment, cell, glossary, scrolling } from './table.js';

/** @typedef {import('./parts.js').Answer} Answer */
/** @typedef {import('./columns.js').Column} Column */

const rowsPerPage = 10;
const collator = new Intl.Collator('en', { numeric: true });

/** The heading that the rows are sorted by, and 1 if they rise or −1 if they fall. It outlives a run. */
let order = { heading: '', direction: 1 };

export function forgetOrder() {
  order = { heading: '', direction: 1 };
}

/**
 * @param {Column[]} columns
 * @returns {number[]} The subjects' indexes in the present order. Empty cells come last either way.
 */
function sorted(columns) {
  const indexes = columns[0].cells.map((_, i) => i);
  const cells = columns.find((column) => column.heading === order.heading)?.cells;
  if (!cells) return indexes;
  const isEmpty = (/** @type {number} */ i) => (cells[i] ?? '') === '';
  const numbers = cells.map(Number);
  const areNumbers = numbers.every((x) => !Number.isNaN(x)); // Also those of a column of the file, which are text here.
  /** @type {(i: number, j: number) => number} */
  const compare = (i, j) => (areNumbers ? numbers[i] - numbers[j] : collator.compare(`${cells[i]}`, `${cells[j]}`));
  const filled = indexes.filter((i) => !isEmpty(i)).sort((i, j) => order.direction * compare(i, j));
  return filled.concat(indexes.filter(isEmpty));
}

/** The paths that were asked for, in one picture. */
class ShownPaths {
  /** @type {string[]} */
  ids = [];
  element = make('div', { id: 'shown-paths' });

  /** @param {Answer} answer */
  constructor(answer) {
    this.answer = answer;
  }

  /** @param {string} id */
  toggle(id) {
    const ids = this.ids.includes(id) ? this.ids.filter((other) => other !== id) : [...this.ids, id].slice(-mostPaths);
    this.ids = ids;
    this.element.replaceChildren();
    if (ids.length === 0) return;
    this.element.append(pathsPicture(this.answer, ids, 'plot-shown'));
    if (canLeaveOut(this.answer)) {
      const whom = ids.length > 1 ? `these ${ids.length}` : ids[0];
      this.element.append(buttons(button(`Leave out ${whom}`, () => leaveOut(ids))));
    }
    this.element.scrollIntoView({ block: 'nearest' });
  }
}

class SubjectTable {
  /** The place of the page's first row among those that match the search. */
  start = 0;
  body = make('tbody', {});
  search = make('input', { type: 'search', id: 'search', oninput: () => this.turnTo(0) });
  range = make('span', { id: 'range', role: 'status' });
  previous = button('Previous', () => this.turnTo(this.start - rowsPerPage), { id: 'previous' });
  next = button('Next', () => this.turnTo(this.start + rowsPerPage), { id: 'further' });

  /** @param {Answer} answer */
  constructor(answer) {
    this.answer = answer;
    this.paths = new ShownPaths(answer);
    this.columns = columnsOf(answer.result);
    this.indexes = sorted(this.columns);
    this.headings = this.columns.map(({ heading, cells }) => {
      const sort = button(heading, () => this.sortBy(heading), { className: 'sort' });
      return make('th', { scope: 'col', className: alignment(cells[0]) }, sort);
    });
    this.turnTo(0);
  }

  /** @param {string} heading */
  sortBy(heading) {
    order = { heading, direction: order.heading === heading ? -order.direction : 1 };
    this.indexes = sorted(this.columns);
    this.turnTo(0);
  }

  /** @param {number} start */
  turnTo(start) {
    const { id, group } = this.answer.result.subjects;
    const wanted = this.search.value.trim().toLowerCase();
    const holds = (/** @type {string | undefined} */ text) => text?.toLowerCase().includes(wanted);
    const matching = wanted ? this.indexes.filter((i) => holds(id[i]) || holds(group?.[i])) : this.indexes;
    if (start < 0 || (start > 0 && start >= matching.length)) return;
    this.start = start;
    const page = matching.slice(start, start + rowsPerPage);
    const end = start + page.length;
    this.body.replaceChildren(...page.map((i) => this.row(i)));
    const all = counted(matching.length, nounOf(this.answer.result));
    this.range.textContent = page.length ? `${start + 1} to ${end} of ${all}` : 'None has that name';
    // A button that is truly disabled would lose the keyboard's focus.
    this.previous.ariaDisabled = String(start === 0);
    this.next.ariaDisabled = String(end === matching.length);
    const direction = order.direction > 0 ? 'ascending' : 'descending';
    this.headings.forEach((th, j) => (th.ariaSort = this.columns[j].heading === order.heading ? direction : null));
  }

  /**
   * @param {number} i
   * @returns {HTMLElement}
   */
  row(i) {
    const id = this.answer.result.subjects.id[i];
    const show = () => {
      this.paths.toggle(id);
      for (const name of this.body.querySelectorAll('.name')) {
        name.ariaPressed = String(this.paths.ids.includes(name.textContent ?? ''));
      }
    };
    const ariaPressed = String(this.paths.ids.includes(id));
    const name = button(id, show, { className: 'name', ariaPressed, ariaLabel: `Show the path of ${id}` });
    const row = make('tr', {}, make('th', { scope: 'row' }, name));
    row.append(...this.columns.slice(1).map(({ cells }) => cell(cells[i])));
    if (canLeaveOut(this.answer)) {
      const leave = button('Leave out', () => leaveOut([id]), { className: 'leave', ariaLabel: `Leave out ${id}` });
      row.append(make('td', {}, leave));
    }
    return row;
  }

  /** @returns {HTMLElement[]} */
  parts() {
    const head = make('tr', {}, ...this.headings);
    if (canLeaveOut(this.answer)) {
      head.append(make('th', { scope: 'col' }, make('span', { className: 'unseen' }, 'Leave out')));
    }
    const label = this.answer.result.subjects.group ? 'Find an id or a group' : 'Find an id';
    return [
      make('p', {}, 'Press a heading to sort, or an id to see its path.'),
      make('label', { className: 'short' }, label, this.search),
      scrolling(make('table', { id: 'subject-table' }, make('thead', {}, head), this.body)),
      buttons(this.previous, this.next, this.range),
      this.paths.element,
      heading('What the columns mean'),
      glossary(meaningsOf(this.columns)),
    ];
  }
}

/**
 * @param {Answer} answer
 * @returns {import('./parts.js').Parts}
 */
function ranking({ path, result }) {
  const names = leadingNames(result);
  const options = names.map((value) => make('option', { value }, symbol(value, result)));
  const choice = make('select', { id: 'ranked-by' }, ...options);
  const place = make('div', {});
  const draw = () => {
    const alt = `Each ${nounOf(result)}'s ${symbol(choice.value, result)}, with its interval`;
    place.replaceChildren(
      plot(path, 'subjects', alt, choice.value),
      downloads(path, 'subjects', ['png', 'svg'], choice.value),
    );
  };
  choice.onchange = draw;
  draw();
  return [
    heading('In order'),
    names.length > 1 ? make('label', { className: 'short' }, 'Ranked by', choice) : '',
    place,
  ];
}

/**
 * @param {Answer} answer
 * @returns {import('./parts.js').Parts}
 */
export function subjectParts(answer) {
  return [...new SubjectTable(answer).parts(), downloads(answer.path, 'subjects', ['csv']), ...ranking(answer)];
}
