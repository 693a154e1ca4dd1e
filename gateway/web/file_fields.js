// The fields that say which file goes to which of an operation's inputs, with a first guess.
import { element, select } from './dom.js';
import { extension, title } from './text.js';
import { tray } from './tray.js';
import { sentence } from './wording.js';

/**
 * @typedef {import('./tray.js').TrayFile} TrayFile
 * @typedef {{port: V1.InputPort, view: HTMLElement, chosen: () => TrayFile[]}} FileField
 */

const DESIGN_EXTENSIONS = ['step', 'stp', 'dxf', 'scad', 'csg', 'ktr'];

/** @param {V1.InputPort} port @param {TrayFile} file */
function suits(port, file) {
  return port.extensions.length === 0 || port.extensions.includes(extension(file.name));
}

/**
 * Inputs for one file choose first, and one for many takes the rest of the latest arrival.
 * @param {V1.InputPort[]} ports
 */
function guess(ports) {
  let free = tray.files.filter((file) => !tray.isImported(file));
  /** @type {Map<V1.InputPort, TrayFile[]>} */
  const guesses = new Map();
  for (const port of [...ports].sort((a, b) => Number(a.many) - Number(b.many))) {
    const suited = port.optional ? [] : free.filter((file) => suits(port, file));
    // A scan is never taken for the nominal unasked: the part would be judged against the wrong thing.
    const taken = port.name === 'nominal' && ports.length > 1
      ? suited.filter((file) => DESIGN_EXTENSIONS.includes(extension(file.name))).slice(0, 1)
      : suited.filter((file, i) => port.many ? file.arrival === suited[0].arrival : i === 0);
    guesses.set(port, taken);
    free = free.filter((file) => !taken.includes(file));
  }
  return guesses;
}

/** @param {V1.InputPort} port @param {TrayFile[]} guessed @returns {FileField} */
function fileField(port, guessed) {
  const { files } = tray;
  const help = element('small', {}, sentence(port.help));
  if (port.many) {
    const boxes = files.map((file) =>
      element('input', { type: 'checkbox', name: port.name, value: file.name, checked: guessed.includes(file) }));
    const view = element('fieldset', { class: 'field' }, element('legend', {}, title(port.name)),
      element('div', { class: 'ticks' }, files.length === 0 && element('span', { class: 'faint' }, 'No files yet'),
        files.map((file, i) => element('label', {}, boxes[i], file.name))), help);
    return { port, view, chosen: () => files.filter((_, i) => boxes[i].checked) };
  }
  const list = select(
    [['', port.optional ? 'None' : 'Choose a file'], ...files.map((file) => /** @type {[string, string]} */ ([file.name, file.name]))],
    { name: port.name }, guessed[0]?.name);
  const view = element('label', { class: 'field' }, element('span', {}, title(port.name)), list, help);
  return { port, view, chosen: () => files.filter((_, i) => i + 1 === list.selectedIndex) };
}

/** @param {V1.InputPort[]} ports */
export function fileFields(ports) {
  const guesses = guess(ports);
  return ports.map((port) => fileField(port, guesses.get(port) ?? []));
}

/**
 * Throws if one that is needed is lacking.
 * @param {FileField} field
 */
export function chosenFiles(field) {
  const files = field.chosen();
  if (files.length === 0 && !field.port.optional) {
    throw new Error(`Choose a file for “${title(field.port.name)}”.`);
  }
  return files;
}
