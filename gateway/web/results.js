// How each operation's result is shown. One that has no presenter gets its fields listed.
import { element } from './dom.js';
import { drawing } from './result_drawing.js';
import { compare, decompose, search } from './result_features.js';
import { clearance, field, thickness } from './result_field.js';
import { batch, inspect, plan } from './result_inspection.js';
import { convert, info, segment, solid } from './result_surfaces.js';

/**
 * @template Result
 * @typedef {object} Presenter
 * @property {(several: boolean, parameters: Record<string, V1.Json>) => Record<string, string>} [outputs]
 *   the format of each that a job should make at once; `several` if its first input has more than one file
 * @property {boolean} [judges] its verdict is worth fetching the whole job for, in a list of jobs
 * @property {(result: Result) => import('./verdict.js').Verdict} [verdict]
 * @property {(result: Result, step: import('./step.js').Step, screen: import('./screen.js').Screen) => Promise<void>} show
 *   gives the figures before it waits for anything, so that they stand even without a 3D view
 */

/** @type {Presenter<unknown>} */
const fields = {
  async show(result, step, screen) {
    screen.card('Result', element('pre', {}, JSON.stringify(result, null, 1)));
  },
};

/** @type {Record<string, Presenter<never>>} */
const PRESENTERS = {
  info, segment, convert, solid, inspect, batch, plan, decompose, compare, similar: search, families: search,
  field, offset: field, shell: field, fillet: field, hull: field, thickness, clearance, drawing,
};

/**
 * The operation's name says which type its result has.
 * @param {string} operation
 */
export function presenterOf(operation) {
  return /** @type {Presenter<unknown>} */ (PRESENTERS[operation] ?? fields);
}
