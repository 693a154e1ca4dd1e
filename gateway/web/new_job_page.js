// Files, what to do with them, and its settings, side by side.
import { attempt, card, element, fill, problemLine } from './dom.js';
import { operationForm } from './operation_form.js';
import { importPipeline, listPipelines, pipelineForm } from './pipelines.js';
import { title } from './text.js';
import { tray } from './tray.js';

let lastChoice = 'operation:inspect';

/** @param {import('./main.js').Page} page */
export async function showNewJob({ main, operations, signal }) {
  const choices = element('div', { class: 'choices', role: 'radiogroup', 'aria-label': 'What to do' });
  const settings = element('section', { class: 'card settings' });
  let formLife = new AbortController();
  signal.addEventListener('abort', () => formLife.abort());

  /** @param {string} value @param {string} name @param {string} summary @param {(signal: AbortSignal) => HTMLElement} formOf */
  function choice(value, name, summary, formOf) {
    const radio = element('input', { type: 'radio', name: 'choice', value });
    radio.addEventListener('change', () => {
      lastChoice = value;
      formLife.abort();
      formLife = new AbortController();
      fill(settings, element('h2', {}, `3. ${name}`), formOf(formLife.signal));
    });
    return element('label', {}, radio, element('span', {}, element('strong', {}, name), element('small', {}, summary)));
  }

  async function showChoices(pipelineName = '') {
    const pipelines = await listPipelines();
    fill(choices,
      pipelines.length > 0 && element('h3', {}, 'Saved pipelines'),
      pipelines.map((saved) => choice(`pipeline:${saved.name}`, saved.name, '', (life) => pipelineForm(saved, life, showChoices))),
      pipelines.length > 0 && element('h3', {}, 'Operations'),
      operations.filter((operation) => operation.command).map((operation) => choice(
        `operation:${operation.name}`, title(operation.name), operation.summary,
        (life) => operationForm(operation, life, showChoices))));
    const radios = [...choices.querySelectorAll('input')];
    const wanted = pipelineName ? `pipeline:${pipelineName}` : lastChoice;
    (radios.find((radio) => radio.value === wanted) ?? radios[0]).click();
    choices.querySelector(':checked')?.scrollIntoView({ block: 'nearest' });
  }

  const problem = problemLine();
  const chooser = element('input', { type: 'file', accept: '.json', id: 'pipeline-file', class: 'unseen' });
  const adder = element('label', { class: 'button quiet' }, chooser, 'Add a pipeline from a file…');
  chooser.addEventListener('change', () => attempt(adder, problem, async () => {
    const [file] = chooser.files ?? [];
    chooser.value = '';
    await showChoices(file && await importPipeline(file) || '');
  }));
  document.title = 'New job – Katachi';
  fill(main, element('div', { class: 'new-job' },
    card('1. Files', tray.view(signal)), card('2. What to do', choices, adder, problem), settings));
  await showChoices();
}
