// The services word their messages and help for the command line. This gives them in the console's own labels.
import { title } from './text.js';

/** @type {Map<string, string>} by the name of a command, an input, an option or an output */
const labels = new Map([['units', '“Units”']]);

/** @param {V1.Operation[]} operations */
export function learnLabels(operations) {
  const commands = operations.filter((operation) => operation.command);
  for (const { name, formats } of commands.flatMap((operation) => operation.outputs)) {
    labels.set(name, `the ${formats[0].toUpperCase()} download`);
  }
  for (const { name } of commands.flatMap((operation) => [operation, ...operation.inputs, ...operation.options])) {
    labels.set(name, `“${title(name)}”`);
  }
}

/** @param {string} original stays, if the form has no such name @param {string} name */
const labelOr = (original, name) => labels.get(name.replace(/-/g, '_')) ?? original;

/**
 * "--edge-band" becomes “Edge band”, and "`katachi plan`" “Plan”. A worker's own flags are left as they are.
 * @param {string} text
 */
export function worded(text) {
  return text
    .replace(/`katachi (\w+) (--[\w-]+)`/g, '`$1` with $2')
    .replace(/`(?:katachi )?(\w+)`/g, labelOr)
    .replace(/\binput '(\w+)'/g, labelOr)
    .replace(/--units (mm|cm|m|um|in|ft)\b/g, 'the file “Units: $1”')
    .replace(/(?<=^|[ (])(?<!worker(?:'s)? )--([a-z][a-z\d-]*)(?: (?:OUT|FILE)\.\w+)?(?![\w-]|\.\w)/g, labelOr);
}

/**
 * The same, of help that stands alone.
 * @param {string} help
 */
export function sentence(help) {
  const text = worded(help);
  return text.charAt(0).toUpperCase() + text.slice(1);
}
