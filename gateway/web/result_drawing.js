// A drawing beside the solid that was made from it.
import { facts } from './dom.js';
import { treeOrder } from './result_features.js';
import { Table } from './table.js';
import { amount, boxSize, enumWord, fixed, percent, sides } from './text.js';

/** @param {V1.DrawingResult['tree'][0]} node */
function sizeOf({ kind, size, radius, height }) {
  return kind === 'box' ? sides(size) : kind === 'cylinder' ? `⌀ ${fixed(2 * radius)} × ${fixed(height)}`
    : kind === 'sphere' ? `⌀ ${fixed(2 * radius)}` : height > 0 && `${fixed(height)} high`;
}

/** @type {import('./results.js').Presenter<V1.DrawingResult>} */
export const drawing = {
  outputs: () => ({ output: 'step', overlay: 'svg' }),
  judges: true,
  verdict: ({ verified, ambiguous, matched }) => !verified
    ? { tone: 'fail', word: 'Not verified', text: `The solid explains ${percent(matched)} of the drawing's lines. Do not use it as it is.` }
    : ambiguous ? { tone: 'doubt', word: 'Ambiguous', text: 'This solid matches the drawing, but so does another. Tick “All” to get each of them.' }
      : { tone: 'pass', word: 'Verified', text: 'The solid\'s own views, with their hidden lines, match the drawing.' },
  async show(result, step, screen) {
    screen.notes('Notes', result.notes);
    screen.card('Solid', facts({
      Views: result.views.map((view) => view.name).join(', '),
      Projection: result.angle !== 'PROJECTION_ANGLE_UNSPECIFIED' && `${enumWord(result.angle)} angle`,
      Volume: amount(result.volume, 'mm³'), Size: result.bounds && boxSize(result.bounds),
    }), new Table(['Made of', 'Size, mm'], treeOrder(result.tree.map((node) => node.parent)).map(({ node, indent }) =>
      ({ cells: [[indent, result.tree[node].kind], sizeOf(result.tree[node])] }))).view);
    const stage = screen.stage('The solid', step);
    const overlay = await step.fetch(await step.output('overlay', ['svg']));
    screen.picture(step.inputs().map((input) => input.name).join(', '), new Blob([await overlay.blob()], { type: 'image/svg+xml' }));
    stage.add(await step.outputDisplay('output', ['step', 'stl', 'ply', 'obj', 'off', '3mf']));
    stage.frame();
  },
};
