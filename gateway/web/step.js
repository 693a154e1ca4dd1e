// A step that has succeeded, and the files around it. What the job did not make is made by a further job,
// so a job from the command line or a watched folder is shown like any other.
import { call, follow, request, submit } from './api.js';
import { readDisplay } from './display_file.js';
import { HELPER_MARK } from './jobs.js';
import { baseName, stem } from './text.js';

/** @typedef {import('./display_file.js').Display} Display */

const VIEW_PRIORITY = 10; // someone is waiting at the screen

export class Step {
  /** @param {V1.Job} job @param {V1.Graph} graph @param {V1.StepStatus} status @param {AbortSignal} signal */
  constructor(job, graph, status, signal) {
    this.job = job;
    this.graph = graph;
    this.status = status;
    this.signal = signal;
    /** @type {(stage: string) => void} told what a further job is doing */
    this.onProgress = () => {};
  }

  /** @param {string} [port] all, without one */
  inputs(port, stepName = this.status.name) {
    return this.graph.steps.find((step) => step.name === stepName)?.inputs.filter((input) => !port || input.port === port) ?? [];
  }

  /** @param {string} format */
  fileName(format) {
    return `${stem(this.inputs()[0]?.name ?? 'result')}-${this.status.operation}.${format}`;
  }

  /**
   * Its last step, once that has succeeded.
   * @param {V1.Job} submitted
   */
  async outcomeOf(submitted) {
    if (['STATE_FAILED', 'STATE_CANCELLED'].includes(submitted.state)) {
      await call(`jobs/${submitted.id}/retry`, { method: 'POST' });
    }
    const job = await follow(submitted.id, this.signal, (running) => this.onProgress(running.stage));
    if (job.state !== 'STATE_SUCCEEDED') {
      throw new Error(job.error);
    }
    return job.steps[job.steps.length - 1];
  }

  /**
   * A job that runs a step again, for one more output.
   * @param {string} port @param {string} name
   */
  repeat(port, name, stepName = this.status.name) {
    return submit(`jobs/${this.job.id}/outputs/${port}?${new URLSearchParams({ step: stepName, name })}`, this.job.id, undefined, this.signal);
  }

  /** @param {string} port @param {string[]} formats any that will do; the first is made if need be */
  async output(port, formats) {
    const pick = (/** @type {V1.StepStatus} */ status) =>
      status.outputs.find((output) => output.port === port && output.file && formats.includes(output.format));
    const made = pick(this.status);
    if (made) {
      return made;
    }
    const again = await this.outcomeOf(await this.repeat(port, this.fileName(formats[0])));
    // A search under a time limit may end elsewhere.
    const gist = (/** @type {V1.StepStatus} */ { caveat, result }) =>
      `${Boolean(caveat)} ${/** @type {{volume?: number}} */ (result).volume}`;
    const output = pick(again);
    if (!output || gist(again) !== gist(this.status)) {
      throw new Error(output ? 'a second run gave another result; run the job again' : again.caveat);
    }
    return output;
  }

  /** @param {V1.Output} output */
  fetch(output) {
    return request(`files/${output.file?.id}`, { signal: this.signal });
  }

  /** @param {V1.Output} output */
  async read(output) {
    this.onProgress('fetching');
    return readDisplay(await (await this.fetch(output)).arrayBuffer());
  }

  /** @param {V1.Source} part */
  async displayOf(part) {
    const body = {
      label: `${HELPER_MARK}view of ${baseName(part.name ?? '')}`, priority: VIEW_PRIORITY,
      inputs: { part }, outputs: { display: 'part.display' },
    };
    const status = await this.outcomeOf(await submit('operations/display', part.file ?? '', body, this.signal));
    return this.read(status.outputs[0]);
  }

  /** @param {V1.Input} input @returns {V1.Source} the file that the step was given, after any conversion */
  sourceOf(input) {
    const file = input.file ?? this.job.steps.find((step) => step.name === input.step)
      ?.outputs.find((output) => output.port === input.output)?.file;
    return { file: file?.id, name: input.name || input.port, units: input.units || undefined };
  }

  /**
   * What an earlier step made this input from.
   * @param {V1.Input} input
   */
  before(input) {
    return input.step ? this.inputs(undefined, input.step)[0] : input;
  }

  /** @param {string} port @param {string} [importsPort] has a model's files */
  inputDisplay(port, importsPort) {
    const imports = importsPort ? this.inputs(importsPort).map((input) => this.sourceOf(input)) : undefined;
    return this.displayOf({ ...this.sourceOf(this.inputs(port)[0]), imports });
  }

  /** @param {string} port @param {string[]} formats */
  async outputDisplay(port, formats) {
    const output = await this.output(port, formats);
    return output.format === 'display' ? this.read(output) : this.displayOf({ file: output.file?.id, name: this.fileName(output.format) });
  }
}
