// One job: its progress while it runs, then its verdict, and each step's result and files.
import { call, follow, save } from './api.js';
import { attempt, button, card, element, fill, messageOf, problemLine, progress, refresh } from './dom.js';
import { jobAction, labelOf, stateChip } from './jobs.js';
import { presenterOf } from './results.js';
import { Screen } from './screen.js';
import { Step } from './step.js';
import { bytes, moment, title } from './text.js';
import { verdictBanner } from './verdict.js';
import { sentence, worded } from './wording.js';

const MOST_STEPS = 300; // listed; a folder of parts has thousands

/** @param {V1.Job} job */
function stepsTable(job) {
  const remarkable = job.steps.filter((step) => step.state !== 'STATE_UNNEEDED')
    .filter((step, i) => i < MOST_STEPS || step.caveat || step.error);
  return element('table', { class: 'steps' }, element('tbody', {}, remarkable.map((step) => element('tr', {},
    element('td', {}, stateChip(step)),
    element('td', { class: 'grow' }, step.name, step.state === 'STATE_SKIPPED' ? element('small', {}, 'An earlier step failed.')
      : (step.error || step.caveat) && element('small', { class: 'bad' }, worded(step.error || step.caveat))),
    element('td', { class: 'faint number' }, step.reused ? 'reused' : step.seconds > 0 && `${step.seconds.toFixed(1)} s`)))));
}

/**
 * Every format of every output. One that was not made is made on demand.
 * @param {Step} step @param {V1.Operation | undefined} operation
 */
function downloads(step, operation) {
  const problem = problemLine();
  const made = step.status.outputs.filter((output) => output.file && output.name && output.format !== 'display');
  /** @param {string} text @param {string} port @param {string} format @param {Record<string, string>} attributes */
  const offer = (text, port, format, attributes) => button(text, (control) => attempt(control, problem, async () => {
    const output = await step.output(port, [format]);
    save(await (await step.fetch(output)).blob(), output.name || step.fileName(format));
  }), attributes);
  // An index is of a folder, which only the command line has.
  const others = (operation?.outputs ?? []).filter((port) => port.name !== 'index').map((port) => {
    const formats = port.formats.filter((format) => !made.some((own) => own.port === port.name && own.format === format));
    return formats.length > 0 && element('li', {}, element('span', {}, sentence(port.help)),
      element('span', { class: 'actions' }, formats.map((format) => offer(format.toUpperCase(), port.name, format, {}))));
  }).filter(Boolean);
  const json = () => new Blob([JSON.stringify(step.status.result, null, 1)], { type: 'application/json' });
  return card('Downloads',
    element('div', { class: 'actions' },
      made.map((output) => offer(output.name, output.port, output.format, { class: 'download', title: bytes(Number(output.file?.size)) })),
      button('All figures as JSON', () => save(json(), step.fileName('json')), { class: 'download' })),
    others.length > 0 && element('details', { open: made.length === 0 }, element('summary', {}, 'Other files and formats'), element('ul', { class: 'offers' }, others)),
    problem);
}

/** @param {import('./main.js').Page} page @param {HTMLElement} body @param {V1.Job} job @param {string} [stepName] */
async function showResult({ operations, signal }, body, job, stepName) {
  const shown = job.steps.filter((step) => step.result && step.state === 'STATE_SUCCEEDED');
  const status = shown.find((step) => step.name === stepName) ?? shown.find((step) => step.caveat) ?? shown[shown.length - 1];
  if (!status) {
    fill(body, card('Steps', stepsTable(job)));
    return;
  }
  const step = new Step(job, await call(`jobs/${job.id}/graph`, { signal }), status, signal);
  const screen = new Screen(signal);
  const tabs = shown.length > 1 && element('nav', { class: 'tabs', 'aria-label': 'Steps' }, shown.map((other) => element('a',
    { href: `#job/${job.id}/${encodeURIComponent(other.name)}`, 'aria-current': other === status && 'page' },
    other.name, other.caveat && stateChip(other))));
  fill(body, tabs, element('div', { class: 'result' }, screen.stages, element('div', { class: 'side' },
    downloads(step, operations.find((operation) => operation.name === status.operation)), screen.panel,
    element('details', { class: 'card' }, element('summary', {}, 'Steps'), stepsTable(job)))));
  body.setAttribute('aria-busy', 'true');
  try {
    await presenterOf(status.operation).show(status.result, step, screen);
  } catch (error) {
    screen.fail(`There is no 3D view: ${messageOf(error)}`);
  }
  body.setAttribute('aria-busy', 'false');
}

/** @param {import('./main.js').Page} page @param {string} id @param {string} [stepName] */
export async function showJob(page, id, stepName) {
  const heading = element('div', { class: 'heading' });
  const banner = element('div');
  const body = element('div', { class: 'job-body' });
  const problem = problemLine();
  fill(page.main, element('div', { class: 'job' }, heading, problem, banner, body));

  /** @param {V1.Job} job @param {() => unknown} afterAction */
  const showHeading = (job, afterAction) => refresh(heading, element('h1', {}, title(labelOf(job))),
    element('span', { class: 'faint' }, `${moment(job.created)} · ${job.id}`),
    job.state === 'STATE_FAILED' && element('a', { href: '#new', class: 'button' }, 'Change files or settings'), jobAction(job, problem, afterAction));

  const job = await follow(id, page.signal, (running) => {
    showHeading(running, () => {});
    document.title = `${Math.floor(100 * running.fraction)}% ${labelOf(running)} – Katachi`;
    refresh(banner, element('div', { class: 'verdict running' },
      element('strong', {}, running.state === 'STATE_RUNNING' ? 'Running' : 'Waiting'),
      element('div', {}, element('p', {}, `${running.steps_done} of ${running.step_count} steps done${running.stage && ` · ${running.stage}`}`),
        progress(running.fraction, 'Progress'))));
    refresh(body, card('Steps', stepsTable(running)));
  });
  showHeading(job, () => window.dispatchEvent(new Event('hashchange')));
  const verdict = verdictBanner(job);
  document.title = `${verdict.word}: ${labelOf(job)} – Katachi`;
  fill(banner, verdict.view);
  fill(body);
  await showResult(page, body, job, stepName);
}
