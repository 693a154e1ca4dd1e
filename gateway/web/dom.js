// Builds the page from elements and text nodes alone, so that no name can become markup.
import { worded } from './wording.js';

/** @typedef {Node | string | false | undefined} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | boolean | undefined>} attributes those that are false are left out
 * @param {(Child | Child[])[]} children
 */
export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false && value !== undefined) {
      made.setAttribute(name, value === true ? '' : value);
    }
  }
  fill(made, ...children);
  return made;
}

/** @param {Element} parent @param {(Child | Child[])[]} children in place of its own */
export function fill(parent, ...children) {
  parent.replaceChildren();
  children.flat().forEach((child) => child && parent.append(child));
}

/**
 * Like fill, for what is drawn again and again: leaves it alone if nothing changed, and keeps the focus.
 * @param {Element} parent @param {(Child | Child[])[]} children
 */
export function refresh(parent, ...children) {
  const fresh = element('div', {}, ...children);
  const same = fresh.childNodes.length === parent.childNodes.length &&
    [...fresh.childNodes].every((node, i) => node.isEqualNode(parent.childNodes[i]));
  if (!same) {
    const key = parent.contains(document.activeElement) && document.activeElement?.getAttribute('data-key');
    parent.replaceChildren(...fresh.childNodes);
    /** @type {HTMLElement | null} */ (key ? parent.querySelector(`[data-key="${CSS.escape(key)}"]`) : null)?.focus();
  }
}

/** @param {unknown} error */
export function messageOf(error) {
  return worded(error instanceof Error ? error.message : String(error));
}

/** A place for what went wrong; it shows only while it has text. */
export function problemLine() {
  return element('p', { class: 'problem', role: 'alert' });
}

/**
 * Does it unless it is already under way, and tells of a failure.
 * @param {HTMLElement} control @param {HTMLElement} problem @param {() => Promise<unknown>} action
 */
export async function attempt(control, problem, action) {
  if (control.getAttribute('aria-busy') === 'true') {
    return;
  }
  control.setAttribute('aria-busy', 'true');
  problem.textContent = '';
  try {
    await action();
  } catch (error) {
    problem.textContent = messageOf(error);
  } finally {
    control.removeAttribute('aria-busy');
  }
}

/** @param {string} text @param {(button: HTMLButtonElement) => void} onClick @param {Record<string, string>} attributes */
export function button(text, onClick, attributes = {}) {
  const made = element('button', { type: 'button', 'data-key': text, ...attributes }, text);
  made.addEventListener('click', () => onClick(made));
  return made;
}

/** @param {[string, string][]} choices value and text @param {Record<string, string | boolean>} attributes */
export function select(choices, attributes, chosen = '') {
  return element('select', attributes,
    choices.map(([value, text]) => element('option', { value, selected: value === chosen }, text)));
}

/** @param {string} title @param {(Child | Child[])[]} children */
export function card(title, ...children) {
  return element('section', { class: 'card' }, element('h2', {}, title), ...children);
}

/** @param {Record<string, string | false | undefined>} values by their names */
export function facts(values) {
  return element('dl', { class: 'facts' }, Object.entries(values).map(([name, value]) =>
    Boolean(value) && element('div', {}, element('dt', {}, name), element('dd', {}, value))));
}

/** @param {number[] | undefined} colour */
export function swatch(colour) {
  const made = element('span', { class: 'swatch' });
  made.style.background = colour ? `rgb(${colour.join()})` : '';
  return made;
}

/** @param {number} fraction @param {string} label */
export function progress(fraction, label) {
  return element('progress', { value: fraction.toFixed(2), 'aria-label': label });
}
