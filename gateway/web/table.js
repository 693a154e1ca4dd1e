// A table whose rows stand for places on the part. It is one stop for Tab, and the arrow keys move in it.
import { button, element } from './dom.js';

/** @typedef {{cells: (import('./dom.js').Child | import('./dom.js').Child[])[], tone?: string}} Row */

const ROWS_AT_ONCE = 500;

export class Table {
  /** @param {string[]} headings one that begins with '>' is over numbers, and with '=' over text that stays on one line @param {Row[]} rows */
  constructor(headings, rows) {
    const classOf = (/** @type {number} */ column) => headings[column].startsWith('>') ? 'number' : headings[column].startsWith('=') && 'tight';
    this.rows = rows.map(({ cells, tone }) =>
      element('tr', { class: tone }, cells.map((cell, column) => element('td', { class: classOf(column) }, cell))));
    this.body = element('tbody');
    this.more = button(`Show all ${rows.length}`, () => this.reveal(rows.length));
    this.view = element('div', {}, element('table', {}, element('thead', {}, element('tr', {},
      headings.map((heading, column) => element('th', { class: classOf(column) }, heading.replace(/^[>=]/, ''))))), this.body), this.more);
    this.reveal(ROWS_AT_ONCE);
    this.chosen = -1;
    /** @type {(row: number) => void} */
    this.onChoice = () => {};
  }

  /** @param {number} count */
  reveal(count) {
    this.rows.slice(this.body.children.length, count).forEach((row) => this.body.append(row));
    this.more.hidden = this.body.children.length === this.rows.length;
  }

  /**
   * Makes the rows selectable.
   * @param {(row: number) => void} onChoice gets -1 for none
   */
  listen(onChoice) {
    this.onChoice = onChoice;
    this.body.parentElement?.setAttribute('role', 'grid');
    this.rows.forEach((row, i) => {
      row.tabIndex = i === 0 ? 0 : -1;
      row.addEventListener('click', () => this.choose(this.chosen === i ? -1 : i));
      row.addEventListener('keydown', (event) => {
        /** @type {Record<string, number>} */
        const targets = {
          ArrowDown: Math.min(i + 1, this.rows.length - 1), ArrowUp: Math.max(i - 1, 0), Home: 0, End: this.rows.length - 1,
          Enter: this.chosen === i ? -1 : i, Escape: -1,
        };
        if (event.key in targets) {
          event.preventDefault();
          this.choose(targets[event.key]);
          this.rows[this.chosen]?.focus();
        }
      });
    });
  }

  /**
   * Without telling the listener.
   * @param {number} row
   */
  mark(row) {
    this.rows[this.chosen]?.removeAttribute('aria-selected');
    this.chosen = row;
    if (this.rows[row]) {
      this.reveal(row + 1);
      this.rows.forEach((other, i) => { other.tabIndex = i === row ? 0 : -1; });
      this.rows[row].setAttribute('aria-selected', 'true');
      this.rows[row].scrollIntoView({ block: 'nearest' });
    }
  }

  /** @param {number} row */
  choose(row) {
    this.mark(row);
    this.onChoice(row);
  }
}
