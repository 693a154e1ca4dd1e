// The pipelines that the server keeps: saving one, and the form that runs one.
import { call, newSender, submit } from './api.js';
import { attempt, button, element, fill, messageOf, problemLine } from './dom.js';
import { chosenFiles, fileFields } from './file_fields.js';
import { stem, title } from './text.js';
import { textOf, tray } from './tray.js';

/** @param {string} name */
const pathOf = (name) => `pipelines/${encodeURIComponent(name)}`;

/** @param {V1.Pipeline} pipeline */
const stepsOf = (pipeline) => pipeline.steps ?? [pipeline];

export async function listPipelines() {
  return /** @type {{pipelines: V1.SavedPipeline[]}} */ (await call('pipelines')).pipelines;
}

/**
 * False if the operator would rather keep the one of that name.
 * @param {string} name @param {V1.Pipeline} body
 */
export async function savePipeline(name, body) {
  if (/^\.*$|\//.test(name)) {
    throw new Error('Give the pipeline a name, without “/”.');
  }
  if ((await listPipelines()).some((saved) => saved.name === name) && !confirm(`Replace the pipeline “${name}”?`)) {
    return false;
  }
  await call(pathOf(name), { method: 'PUT', body });
  return true;
}

/**
 * @param {string | V1.Source} given @param {string[]} made the files that the pipeline's steps write
 * @returns {Promise<string | V1.Source>}
 */
async function storedSource(given, made) {
  const source = typeof given === 'string' ? { file: given } : given;
  if (!source.file || source.file === '{input}' || made.includes(source.file)) {
    return given;
  }
  const file = tray.find(source.file);
  if (!file) {
    throw new Error(`it uses ${source.file}; drop that file in first`);
  }
  return { ...await file.source(), ...source, file: await file.stored };
}

/**
 * Saves a pipeline's file, with the files in the tray that it names.
 * @param {File} file @returns {Promise<string | false>} its name, if it was saved
 */
export async function importPipeline(file) {
  try {
    /** @type {V1.Pipeline} */
    const pipeline = JSON.parse(await textOf(file));
    const made = stepsOf(pipeline).flatMap((step) => Object.values(step.outputs ?? {}));
    for (const { inputs = {} } of stepsOf(pipeline)) {
      for (const [port, given] of Object.entries(inputs)) {
        inputs[port] = await Promise.all([given].flat().map((source) => storedSource(source, made)));
      }
    }
    return await savePipeline(stem(file.name), pipeline) && stem(file.name);
  } catch (error) {
    throw new Error(`${file.name}: ${messageOf(error)}`);
  }
}

/**
 * What it was saved with, so that the operator sees what a part is judged by.
 * @param {V1.Request} step
 */
function stepLine(step) {
  const files = Object.entries(step.inputs ?? {}).flatMap(([port, given]) => [given].flat().flatMap((source) =>
    typeof source !== 'string' && source.name ? [`${port}: ${source.name}${source.units ? ` (${source.units})` : ''}`] : []));
  const settings = Object.entries(step.parameters ?? {}).map(([name, value]) => `${name.replace(/_/g, ' ')}: ${value}`);
  return element('li', {}, element('strong', {}, title(step.operation ?? '')), ' ', [...files, ...settings].join(' · '));
}

/** @param {V1.SavedPipeline} saved @param {AbortSignal} signal @param {() => Promise<void>} onDeleted */
export function pipelineForm(saved, signal, onDeleted) {
  const port = { name: 'files', help: 'each gets a job of its own', optional: false, many: true, extensions: [] };
  let [field] = fileFields([port]);
  const files = element('div', { class: 'fields' }, field.view);
  tray.addEventListener('change', () => {
    [field] = fileFields([port]);
    fill(files, field.view);
  }, { signal });
  const sender = newSender();
  const problem = problemLine();
  const run = element('button', { class: 'primary' }, 'Run pipeline');
  const remove = button('Delete pipeline', () => attempt(remove, problem, async () => {
    if (confirm(`Delete the pipeline “${saved.name}” for everyone?`)) {
      await call(pathOf(saved.name), { method: 'DELETE' });
      await onDeleted();
    }
  }), { class: 'quiet' });
  const form = element('form', {}, element('ol', { class: 'recipe' }, stepsOf(JSON.parse(saved.text)).map(stepLine)),
    files, problem, element('div', { class: 'actions' }, run, remove));
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    attempt(run, problem, async () => {
      /** @type {V1.Job[]} */
      const jobs = [];
      for (const file of chosenFiles(field)) {
        jobs.push(await submit(`${pathOf(saved.name)}/jobs`, sender, await file.source(false)));
      }
      location.hash = jobs.length === 1 ? `#job/${jobs[0].id}` : '#queue';
    });
  });
  return form;
}
