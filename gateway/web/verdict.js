// The banner over a job: the worst that any of its steps has to say, in colour and in words.
import { element } from './dom.js';
import { presenterOf } from './results.js';
import { worded } from './wording.js';

/** @typedef {{tone: 'done' | 'pass' | 'doubt' | 'error' | 'fail', word: string, text: string}} Verdict */

const WORST_FIRST = ['fail', 'error', 'doubt', 'pass', 'done'];
const MOST_LINES = 4;

/**
 * A caveat or an error of any step, a converting one too, rules out a clean pass.
 * @param {V1.Job} job
 */
function verdictsOf(job) {
  /** @type {Verdict[]} */
  const verdicts = [];
  if (job.state !== 'STATE_SUCCEEDED') {
    verdicts.push({ tone: 'error', word: job.state === 'STATE_CANCELLED' ? 'Cancelled' : 'Error', text: job.error });
  }
  for (const step of [...job.steps].reverse()) { // among equals, the last step speaks for the job
    const own = step.result && presenterOf(step.operation).verdict?.(step.result);
    if (own) {
      verdicts.push({ ...own, text: !job.result_step ? `${step.name}: ${own.text}` : own.text });
    }
    const doubt = step.state === 'STATE_FAILED' && step.error !== job.error ? step.error : step.caveat;
    if (doubt && !(own && doubt.endsWith(own.text))) {
      verdicts.push({ tone: 'doubt', word: 'Check', text: doubt });
    } else if (doubt && own && (own.tone === 'pass' || own.tone === 'done')) {
      verdicts.push({ tone: 'doubt', word: 'Check', text: '' });
    }
  }
  return verdicts.sort((a, b) => WORST_FIRST.indexOf(a.tone) - WORST_FIRST.indexOf(b.tone));
}

/** @param {V1.Job} job which has ended */
export function verdictBanner(job) {
  const verdicts = verdictsOf(job);
  const { tone, word } = verdicts[0] ?? { tone: 'done', word: 'Done' };
  const lines = [...new Set(verdicts.map((verdict) => worded(verdict.text)))].filter(Boolean);
  const view = element('div', { class: `verdict ${tone}`, role: 'alert' }, element('strong', {}, word),
    element('div', {}, lines.slice(0, MOST_LINES).map((line) => element('p', {}, line)),
      lines.length > MOST_LINES && element('p', {}, `and ${lines.length - MOST_LINES} more, under Steps`)));
  return { tone, word, view };
}
