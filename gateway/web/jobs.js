// What the list of jobs and a job's own page share.
import { call, hasEnded } from './api.js';
import { attempt, button, element } from './dom.js';
import { enumWord, title } from './text.js';

/** Begins the label of a job that only makes a file or a view for another. */
export const HELPER_MARK = '[output] ';

/** @param {V1.Job} job */
export function labelOf(job) {
  return job.label.replace(HELPER_MARK, '') || job.id;
}

/**
 * Green is kept for a pass, so a job that merely ran to its end is plain.
 * @param {{state: string, caveat: string}} work
 */
export function stateChip({ state, caveat }) {
  const word = enumWord(state);
  const [tone, text] = word === 'succeeded' ? (caveat ? ['doubt', 'Check'] : ['done', 'Done'])
    : word === 'failed' ? ['error', 'Error'] : [word, title(word)];
  return element('span', { class: `chip ${tone}` }, text);
}

/**
 * Cancel or Retry, whichever applies.
 * @param {V1.Job} job @param {HTMLElement} problem @param {() => unknown} onDone
 */
export function jobAction(job, problem, onDone) {
  const action = hasEnded(job) ? 'retry' : 'cancel';
  return job.state !== 'STATE_SUCCEEDED' && button(title(action), (control) => attempt(control, problem, async () => {
    await call(`jobs/${job.id}/${action}`, { method: 'POST' });
    await onDone();
  }), { 'data-key': `action ${job.id}` });
}
