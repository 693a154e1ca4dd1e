// The jobs, the queues and the workers, kept up to date.
import { call, hasEnded, poll } from './api.js';
import { button, card, element, fill, problemLine, progress, refresh, select } from './dom.js';
import { HELPER_MARK, jobAction, labelOf, stateChip } from './jobs.js';
import { presenterOf } from './results.js';
import { bytes, moment, title } from './text.js';
import { verdictBanner } from './verdict.js';
import { worded } from './wording.js';

const PAUSE_MS = 1000;
const VERDICTS_AT_ONCE = 20;
const MOST_STEPS = 200; // a job of more is too large to fetch for one word

/** @type {Map<string, {tone: string, word: string}>} of jobs that succeeded, which never change */
const verdicts = new Map();

/**
 * A list tells only whether a job has a caveat; its verdict is in its result.
 * @param {V1.Job[]} jobs @param {AbortSignal} signal
 */
function fetchVerdicts(jobs, signal) {
  const lacking = jobs.filter((job) => job.state === 'STATE_SUCCEEDED' && !verdicts.has(job.id) && job.step_count <= MOST_STEPS &&
    (!job.result_step || job.caveat || presenterOf(job.result_step).judges));
  return Promise.allSettled(lacking.slice(0, VERDICTS_AT_ONCE).map(async ({ id }) => {
    const { tone, word } = verdictBanner(await call(`jobs/${id}`, { signal }));
    verdicts.set(id, { tone, word });
  }));
}

/** @param {V1.Job} job @param {HTMLElement} problem @param {() => unknown} onChange */
function jobRow(job, problem, onChange) {
  const remark = job.state === 'STATE_FAILED' ? job.error : hasEnded(job) ? job.caveat : job.stage;
  const verdict = verdicts.get(job.id);
  return element('tr', {},
    element('td', {}, verdict ? element('span', { class: `chip ${verdict.tone}` }, verdict.word) : stateChip(job)),
    element('td', { class: 'grow' }, element('a', { href: `#job/${job.id}`, 'data-key': job.id }, labelOf(job)),
      !hasEnded(job) && progress(job.fraction, 'Progress'),
      remark && element('small', { class: hasEnded(job) && 'bad' }, worded(remark))),
    element('td', { class: 'faint number' }, moment(job.created)),
    element('td', { class: 'number' }, jobAction(job, problem, onChange)));
}

/** @param {V1.Overview} overview */
function workersView(overview) {
  const services = [...overview.queues].sort((a, b) => a.service.localeCompare(b.service)).map((queue) =>
    element('li', {}, element('strong', {}, title(queue.service)),
      element('span', { class: queue.workers === 0 ? 'bad' : 'faint' },
        `${queue.workers === 0 ? 'no worker' : `${queue.running} of ${queue.workers} busy`}, ${queue.queued} waiting`),
      overview.workers.filter((worker) => worker.service === queue.service && worker.job).map((worker) =>
        element('a', { href: `#job/${worker.job}`, class: 'wide', title: worker.id, 'data-key': worker.id },
          worker.stage || 'starting', progress(worker.fraction, worker.id)))));
  return [
    !overview.accepting && element('p', { class: 'problem' }, 'The server takes no new jobs: its queue or disk is full, or it is stopping.'),
    element('ul', { class: 'services' }, services),
    element('p', { class: 'faint' }, `Open jobs: ${overview.open_jobs} · Free disk: ${bytes(Number(overview.free_bytes))}`),
  ];
}

/** @param {import('./main.js').Page} page */
export async function showQueue({ main, signal }) {
  const state = select([['', 'All jobs'], ['queued', 'Waiting or running'], ['succeeded', 'Finished'], ['failed', 'Errors'],
    ['cancelled', 'Cancelled']], { 'aria-label': 'Which jobs' });
  const rows = element('tbody');
  const paging = element('div', { class: 'actions' });
  const workers = element('div');
  const problem = problemLine();
  let pages = [''];

  async function look() {
    const query = () => `jobs?limit=100&state=${state.value}&page=${pages[0]}`;
    const asked = query();
    const [list, overview] = /** @type {[V1.JobList, V1.Overview]} */ (
      await Promise.all([call(asked, { signal }), call('workers', { signal })]));
    const jobs = list.jobs.filter((job) => !job.label.startsWith(HELPER_MARK) || !hasEnded(job));
    await fetchVerdicts(jobs, signal);
    if (asked !== query()) {
      return;
    }
    refresh(rows, jobs.map((job) => jobRow(job, problem, look)),
      jobs.length === 0 && element('tr', {}, element('td', { class: 'faint' }, 'No jobs here.')));
    refresh(paging, pages.length > 1 && button('Newer', () => turnTo(pages.slice(1))),
      list.next_page && button('Older', () => turnTo([list.next_page, ...pages]), { 'data-page': list.next_page }));
    refresh(workers, workersView(overview));
  }

  /** @param {string[]} wanted the latest first */
  function turnTo(wanted) {
    pages = wanted;
    look().catch(() => {}); // the next poll tells of it
  }

  state.addEventListener('change', () => turnTo(['']));
  document.title = 'Jobs – Katachi';
  fill(main, element('div', { class: 'queue' },
    card('Jobs', state, problem, element('table', { class: 'jobs' }, rows), paging), card('Workers', workers)));
  await poll(async () => void (document.hidden || await look()), PAUSE_MS, signal);
}
