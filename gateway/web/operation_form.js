// The form of any operation, from its row of the operation table.
import { newSender, submit } from './api.js';
import { attempt, button, element, fill, problemLine, select } from './dom.js';
import { chosenFiles, fileFields } from './file_fields.js';
import { savePipeline } from './pipelines.js';
import { presenterOf } from './results.js';
import { stem, title } from './text.js';
import { tray } from './tray.js';
import { sentence } from './wording.js';

/** @type {Record<string, string>} */
const UNITS = { MM: 'mm', MM3: 'mm³', PERCENT: '%', SECONDS: 's', DEGREES: '°' };

/** @type {Map<string, string>} what was last typed, by operation and option */
const typed = new Map();

/**
 * Takes a decimal comma and full-width digits, but not a comma that may mark thousands.
 * @param {string} text @param {V1.Option} option
 */
function numberOf(text, option) {
  const plain = text.normalize('NFKC').replace('−', '-');
  if (!/^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i.test(plain) || /^[+-]?[1-9]\d{0,2},\d{3}$/.test(plain)) {
    throw new Error(`${title(option.name)}: “${text}” is not a plain number; write it as in 0.25 or 1200.`);
  }
  return Number(plain.replace(',', '.'));
}

/**
 * Of a list. A lone comma between digits is a decimal one.
 * @param {string} text
 */
function itemsOf(text) {
  return /^[+-]?\d*,\d+$/.test(text.normalize('NFKC')) ? [text] : text.split(/[;\s]/.test(text) ? /\s*;\s*|,?\s+|,(?!\d)/ : ',');
}

/** @param {V1.Operation} operation @param {V1.Option} option */
function optionField(operation, option) {
  const key = `${operation.name} ${option.name}`;
  const before = typed.get(key) ?? '';
  const control = option.type === 'choice'
    ? select(['', ...option.choices].map((choice) => [choice, choice || 'default']), { name: option.name }, before)
    : element('input', option.type === 'boolean'
      ? { type: 'checkbox', name: option.name, checked: before !== '' }
      : { name: option.name, value: before, required: option.required, autocomplete: 'off', placeholder: option.type === 'text' && option.value });
  const text = () => control instanceof HTMLInputElement && option.type === 'boolean'
    ? (control.checked ? 'true' : '') : control.value.trim();
  control.addEventListener('input', () => typed.set(key, text()));
  const unit = option.value in UNITS ? ` (${UNITS[option.value]})` : '';
  const view = element('label', { class: option.type === 'boolean' ? 'field boolean' : 'field' }, element('span', {}, title(option.name) + unit),
    control, element('small', {}, sentence(option.help)));
  const one = (/** @type {string} */ word) => option.type === 'number' ? numberOf(word, option) : word;
  /** @returns {[string, V1.Json][]} */
  const entry = () => text() === '' ? []
    : [[option.name, option.repeated ? itemsOf(text()).map(one) : one(text())]];
  return { view, entry };
}

/**
 * An output that must be made, where there is a choice of format.
 * @param {V1.OutputPort} port
 */
function formatField(port) {
  const list = select(port.formats.map((format) => [format, format.toUpperCase()]), { name: port.name });
  const view = port.formats.length > 1 &&
    element('label', { class: 'field' }, element('span', {}, 'Format'), list, element('small', {}, sentence(port.help)));
  return { view, entry: () => [port.name, list.value] };
}

/**
 * @param {V1.Operation} operation @param {AbortSignal} signal
 * @param {(name: string) => Promise<void>} onSaved called when the settings have become a pipeline
 */
export function operationForm(operation, signal, onSaved) {
  let inputs = fileFields(operation.inputs);
  const inputsView = element('div', { class: 'fields' }, inputs.map((field) => field.view));
  tray.addEventListener('change', () => {
    inputs = fileFields(operation.inputs);
    fill(inputsView, inputs.map((field) => field.view));
  }, { signal });
  // An index is of a folder, which only the command line has.
  const options = operation.options.filter((option) => option.name !== 'no_index').map((option) => optionField(operation, option));
  const formats = operation.outputs.filter((port) => port.required).map(formatField);

  /** @param {boolean} open leaves the first input to be given later @returns {Promise<V1.Pipeline>} */
  async function requestOf(open) {
    const parameters = Object.fromEntries(options.flatMap((field) => field.entry()));
    const files = inputs.map((field, i) => open && i === 0 ? [] : chosenFiles(field));
    const sources = await Promise.all(files.map((list) => Promise.all(list.map((file) => file.source()))));
    const wanted = {
      ...Object.fromEntries(formats.map((field) => field.entry())),
      ...presenterOf(operation.name).outputs?.(files[0].length > 1, parameters),
    };
    const name = open ? '{name}' : files[0].length > 1 ? 'batch' : stem(files[0][0].name).replace(/[{}]/g, '_');
    return {
      label: open ? undefined : `${operation.name} ${files.flat().slice(0, 3).map((file) => file.name).join(', ')}` +
        (files.flat().length > 3 ? ` and ${files.flat().length - 3} more` : ''),
      operation: operation.name,
      inputs: Object.fromEntries(inputs.map(({ port }, i) => [port.name, open && i === 0 ? '{input}' : sources[i]])),
      parameters,
      outputs: Object.fromEntries(Object.entries(wanted).map(([port, format]) => [port, `${name}-${operation.name}.${format}`])),
    };
  }

  const sender = newSender();
  const problem = problemLine();
  const run = element('button', { class: 'primary' }, `Run ${operation.name}`);
  const pipelineName = element('input', { name: 'pipeline', 'aria-label': 'Name of the pipeline', placeholder: 'Name' });
  const save = button('Save', () => attempt(save, problem, async () => {
    const name = pipelineName.value.trim();
    if (await savePipeline(name, await requestOf(true))) {
      await onSaved(name);
    }
  }));
  pipelineName.addEventListener('keydown', (event) => {
    if (event.key === 'Enter' && !event.isComposing) {
      event.preventDefault();
      save.click();
    }
  });
  const form = element('form', {}, element('p', { class: 'lead' }, `${operation.summary}.`), inputsView,
    element('div', { class: 'fields options' }, formats.map((field) => field.view), options.map((field) => field.view)),
    element('div', { class: 'run' }, problem, run),
    element('details', { class: 'keep' }, element('summary', {}, 'Save these settings as a pipeline'),
      element('p', { class: 'faint' }, `The server keeps the settings and the other files. Each run then needs only a file for “${title(operation.inputs[0].name)}”.`),
      element('div', { class: 'actions' }, pipelineName, save)));
  form.addEventListener('input', () => fill(problem));
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    attempt(run, problem, async () => {
      const job = await submit('jobs', sender, await requestOf(false));
      location.hash = `#job/${job.id}`;
    });
  });
  return form;
}
