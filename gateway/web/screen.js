// Where a result is shown: one or two stages for pictures, and a panel of figures beside them.
/* global KatachiViewer */
import { button, card, element, fill, swatch } from './dom.js';
import { amount, fixed } from './text.js';
import { worded } from './wording.js';

/** @typedef {import('./display_file.js').Display} Display */

/** One 3D view, with its tools, its legend and a caption for what was picked. */
export class Stage {
  /** @param {string} name @param {AbortSignal} signal */
  constructor(name, signal) {
    this.signal = signal;
    this.holder = element('div', { class: 'canvas' });
    this.waiting = element('p', { class: 'waiting', role: 'status' }, 'Preparing the 3D view');
    this.tools = element('div', { class: 'tools' }, element('strong', {}, name));
    this.legend = element('div', { class: 'legend' });
    this.caption = element('p', { class: 'caption', role: 'status' });
    this.view = element('section', { class: 'stage' }, this.tools,
      element('div', { class: 'picture' }, this.holder, this.waiting, this.caption), this.legend);
    /** @type {(hit: LayerHit | undefined) => void} */
    this.onPick = () => {};
    /** @type {KatachiViewer | undefined} */
    this.opened = undefined;
  }

  get viewer() {
    if (!this.opened) {
      if (this.signal.aborted) {
        throw new DOMException('The page was left.', 'AbortError');
      }
      const viewer = this.opened = new KatachiViewer(this.holder, (hit) => this.onPick(hit));
      this.signal.addEventListener('abort', () => viewer.dispose());
      this.tools.append(element('span', { class: 'actions' },
        button('Top', () => viewer.reset([0, 0, 1])), button('Front', () => viewer.reset([0, -1, 0])),
        button('Side', () => viewer.reset([1, 0, 0])), button('Turn over', () => viewer.turnOver()),
        button('Reset', () => viewer.reset())));
    }
    return this.opened;
  }

  /**
   * @param {Display} display @param {LayerStyle} style
   * @param {{name: string, colour: number[]}} [tick] a box in the legend that shows and hides it
   */
  add(display, style = {}, tick = undefined) {
    const layer = this.viewer.add(display, style);
    this.waiting.hidden = true;
    if (tick) {
      const box = element('input', { type: 'checkbox', checked: true });
      box.addEventListener('change', () => {
        layer.visible = box.checked;
        this.viewer.draw();
      });
      this.legend.append(element('label', {}, box, swatch(tick.colour), tick.name));
    }
    if (3 * display.sourceTriangles > display.levels[0].length) {
      this.legend.append(element('span', {}, `Shown with ${amount(display.levels[0].length / 3)} of its ${amount(display.sourceTriangles)} triangles`));
    }
    return layer;
  }

  /** @param {[string, number[] | undefined][]} entries */
  key(entries) {
    this.legend.append(...entries.map(([name, colour]) => element('span', {}, swatch(colour), name)));
  }

  /**
   * Two stops at one value are a jump in colour.
   * @param {import('./display_file.js').ScaleStop[]} stops
   */
  scale(stops) {
    const [low, high] = [stops[0].value, stops[stops.length - 1].value];
    const bar = element('div', { class: 'bar' });
    bar.style.background = `linear-gradient(90deg, ${stops.map((stop) =>
      `rgb(${stop.colour.join()}) ${100 * (stop.value - low) / (high - low)}%`).join()})`;
    const ticks = [0, 1, 2, 3, 4].map((i) => element('span', {}, fixed(low + i * (high - low) / 4)));
    this.legend.append(element('div', { class: 'scale' }, bar, element('div', {}, ticks)), 'mm');
  }

  /**
   * Shows all that was added.
   * @param {ViewerMark[]} marks
   */
  frame(marks = []) {
    this.viewer.marks = marks;
    this.viewer.reset();
  }

  /** @param {string} caption @param {Display} display in place of what it had @param {LayerStyle} style */
  replace(caption, display, style) {
    this.viewer.layers = [];
    this.add(display, style);
    this.caption.textContent = caption;
    this.frame();
  }

  /** @param {string} text @param {ViewerMark[]} marks */
  point(text, marks = []) {
    this.caption.textContent = text;
    if (this.opened) {
      this.opened.marks = marks;
      this.opened.draw();
    }
  }
}

export class Screen {
  /** @param {AbortSignal} signal */
  constructor(signal) {
    this.signal = signal;
    this.stages = element('div', { class: 'stages' });
    this.panel = element('div', { class: 'panel' });
  }

  /** @param {string} name @param {import('./step.js').Step} step */
  stage(name, step) {
    const stage = new Stage(name, this.signal);
    this.stages.append(stage.view);
    step.onProgress = (doing) => this.stages.querySelectorAll('.waiting').forEach((line) =>
      fill(line, `Preparing the 3D view${doing && `: ${doing}`}`));
    return stage;
  }

  /** @param {string} name @param {Blob} content */
  picture(name, content) {
    const src = URL.createObjectURL(content);
    this.signal.addEventListener('abort', () => URL.revokeObjectURL(src));
    const frame = element('div', { class: 'picture sheet', tabindex: '0' }, element('img', { src, alt: name }));
    const enlarge = button('Enlarge', () => enlarge.setAttribute('aria-pressed', String(frame.classList.toggle('large'))),
      { 'aria-pressed': 'false' });
    this.stages.prepend(element('section', { class: 'stage' },
      element('div', { class: 'tools' }, element('strong', {}, name), element('span', { class: 'actions' }, enlarge)), frame));
  }

  /** @param {string} title @param {(import('./dom.js').Child | import('./dom.js').Child[])[]} children */
  card(title, ...children) {
    this.panel.append(card(title, ...children));
  }

  /**
   * Only if there are any.
   * @param {string} title @param {string[]} lines
   */
  notes(title, lines) {
    if (lines.length > 0) {
      this.panel.append(element('section', { class: 'card notes' }, element('h2', {}, title),
        element('ul', {}, lines.map((line) => element('li', {}, worded(line))))));
    }
  }

  /**
   * The figures stay; only the picture is lacking.
   * @param {string} why
   */
  fail(why) {
    const line = this.stages.querySelector('.waiting:not([hidden])') ?? this.panel.appendChild(element('p'));
    line.className = 'problem';
    line.textContent = why;
  }
}
