// decompose, compare, similar and families.
import { faceColours } from './display_file.js';
import { element, facts, messageOf, swatch } from './dom.js';
import { Table } from './table.js';
import { amount, enumWord, fixed, millimetres, point, sides } from './text.js';

/** @template Result @typedef {import('./results.js').Presenter<Result>} Presenter */

/**
 * Depth first. A feature with several seats goes under the last.
 * @param {number[]} parents of each node; -1 for none
 */
export function treeOrder(parents) {
  /** @type {Map<number, number>} */
  const depths = new Map();
  const visit = (/** @type {number} */ node, /** @type {number} */ depth) => {
    if (!depths.has(node)) {
      depths.set(node, depth);
      parents.forEach((parent, child) => parent === node && visit(child, depth + 1));
    }
  };
  parents.forEach((parent, node) => parent < 0 && visit(node, 0));
  parents.forEach((_, node) => visit(node, 0));
  return [...depths].map(([node, depth]) => {
    const indent = element('span', { class: depth > 0 && 'branch' });
    indent.style.marginLeft = `${Math.max(0, Math.min(depth, 8) - 1)}em`;
    return { node, indent };
  });
}

/** @type {Presenter<V1.DecomposeResult>} */
export const decompose = {
  outputs: () => ({ features: 'features' }),
  verdict: (result) => ({
    tone: 'done', word: 'Done', text: `${result.features.length} features${result.from_scan ? ' of the solid built from the scan' : ''}.`,
  }),
  async show({ features, volume }, step, screen) {
    const order = treeOrder(features.map((feature) => feature.depends_on[feature.depends_on.length - 1] ?? -1));
    const swatches = features.map(() => swatch(undefined));
    const table = new Table(['=Feature', 'Size, mm', '>Volume, mm³'], order.map(({ node, indent }) => ({
      cells: [[indent, swatches[node], `${enumWord(features[node].kind)} ${node}`], sides(features[node].size),
        `${features[node].layer === 1 ? '+' : '−'}${amount(features[node].volume)}`],
    })));
    screen.card('Feature tree', facts({ Volume: amount(volume, 'mm³') }), table.view);
    const stage = screen.stage(step.inputs()[0].name, step);
    const display = await step.outputDisplay('features', ['features']);
    const layer = stage.add(display);
    const colours = faceColours(display);
    swatches.forEach((blank, i) => blank.replaceWith(swatch(colours.get(i))));
    stage.key([...new Map(features.map((feature, i) => [enumWord(feature.kind), colours.get(i)]))]);
    table.listen((row) => {
      const node = order[row]?.node;
      const feature = features[node];
      layer.highlight(feature ? [node] : []);
      stage.point(feature ? `${enumWord(feature.kind)} ${node}: ${sides(feature.size)} mm\nCentre ${point(feature.centroid)}` : '');
    });
    stage.onPick = (hit) => table.choose(order.findIndex(({ node }) => node === hit?.face));
    stage.frame();
  },
};

const CHANGES = {
  changed: [245, 160, 30], 'only in A': [220, 60, 60], 'only in B': [50, 120, 235], ignored: [190, 170, 220], same: [200, 204, 210],
};

/**
 * Differences first. `faces` has the feature's number in A and in B, or -1.
 * @param {V1.CompareResult} result
 * @returns {{change: keyof typeof CHANGES, kind: string, faces: number[], detail: string}[]}
 */
function changesOf(result) {
  /** @param {keyof typeof CHANGES} change */
  const lone = (change) => (/** @type {V1.LoneFeature} */ { part, feature, kind, volume }) =>
    ({ change, kind, faces: part === 'a' ? [feature, -1] : [-1, feature], detail: amount(volume, 'mm³') });
  /** @param {V1.FeaturePair} pair */
  const detailOf = (pair) => [
    sides(pair.size_a) === sides(pair.size_b) || pair.same ? sides(pair.size_a) : `${sides(pair.size_a)} → ${sides(pair.size_b)}`,
    !pair.same && Math.hypot(...pair.shift) >= 0.001 && `centre moved ${millimetres(Math.hypot(...pair.shift))}`,
    pair.surface_gap > 0 && `faces differ by ${millimetres(pair.surface_gap)}`,
  ].filter(Boolean).join('; ');
  /** @param {boolean} same */
  const pairs = (same) => result.pairs.filter((pair) => pair.same === same).map((pair) =>
    ({ change: /** @type {'same' | 'changed'} */ (same ? 'same' : 'changed'), kind: pair.kind, faces: [pair.a, pair.b], detail: detailOf(pair) }));
  return [...pairs(false), ...result.only_in_a.map(lone('only in A')), ...result.only_in_b.map(lone('only in B')),
    ...result.ignored.map(lone('ignored')), ...pairs(true)];
}

/** @type {Presenter<V1.CompareResult>} */
export const compare = {
  judges: true,
  verdict: ({ same, summary }) => ({ tone: same ? 'pass' : 'fail', word: same ? 'Same' : 'Different', text: summary }),
  async show(result, step, screen) {
    const changes = changesOf(result);
    const table = new Table(['=Feature', '=Change', 'Size, mm'], changes.map(({ change, kind, faces, detail }) =>
      ({ cells: [`${enumWord(kind)} ${faces[0] < 0 ? faces[1] : faces[0]}`, [swatch(CHANGES[change]), change], detail] })));
    screen.notes('Differences', result.differences);
    screen.card('Features', table.view);
    const ports = ['a', 'b'];
    const stages = ports.map((port) => screen.stage(`${port.toUpperCase()}: ${step.inputs(port)[0].name}`, step));
    const displays = await Promise.all(ports.map((port) => step.inputDisplay(port)));
    // B's own numbers are not in the result when it was divided as A was.
    const numbered = [true, !result.divided_as_a];
    const rowOf = (/** @type {number} */ side, /** @type {number | undefined} */ face) =>
      numbered[side] ? changes.findIndex(({ faces }) => faces[side] === face) : -1;
    const layers = stages.map((stage, side) => {
      const colours = new Map(changes.map(({ change, faces }) => [numbered[side] ? faces[side] : -1, CHANGES[change]]));
      stage.onPick = (hit) => table.choose(rowOf(side, hit?.face));
      stage.key(Object.entries(CHANGES).filter(([name]) => changes.some(({ change, faces }) => change === name && faces[side] >= 0)));
      return stage.add(displays[side], { paint: (face) => colours.get(face) ?? CHANGES.same, place: side ? result.transform : undefined });
    });
    const marks = result.pairs.filter((pair) => pair.surface_gap > 0).slice(0, 10)
      .map((pair) => ({ at: pair.surface_gap_at, text: millimetres(pair.surface_gap) }));
    table.listen((row) => stages.forEach((stage, side) => {
      const chosen = changes[row];
      layers[side].highlight(chosen && numbered[side] ? [chosen.faces[side]] : []);
      stage.point(!chosen ? '' : chosen.faces[side] < 0 ? 'Not in this part' : `${enumWord(chosen.kind)} ${chosen.faces[side]}: ${chosen.change}`, marks);
    }));
    stages.forEach((stage, side) => Object.assign(stage.viewer, { twin: stages[1 - side].viewer, marks }));
    stages[0].viewer.reset();
  },
};

/** @type {Presenter<V1.SearchResult>} */
export const search = {
  verdict: ({ matches, families, skipped }) => ({
    tone: skipped.length > 0 ? 'doubt' : 'done', word: skipped.length > 0 ? 'Check' : 'Done',
    text: `${families.length > 0 ? `Families: ${families.length}` : `Matches: ${matches.length}`}.` +
      (skipped.length > 0 ? ` Files that could not be read: ${skipped.length}.` : ''),
  }),
  async show(result, step, screen) {
    const members = result.families.flatMap((family, i) => family.names.map((name, k) =>
      ({ name, cells: [name, String(i + 1), k === 0 && family.description] })));
    const rows = [...members, ...result.matches.map(({ name, score, reason }) => ({ name, cells: [name, fixed(score, 2), reason] }))];
    const table = new Table(['Part', members.length > 0 ? '>Family' : '>Score', 'Likeness'], rows);
    screen.notes('Skipped', result.skipped.map(({ reason }) => reason));
    screen.card(members.length > 0 ? 'Families' : 'Matches', table.view);
    /**
     * A signature has no shape, so this is what it was made from.
     * @param {V1.Input | undefined} input
     */
    const load = async (input) => {
      if (!input?.step) {
        throw new Error('the part came from an index, and is not on this server');
      }
      return step.displayOf(step.sourceOf(step.before(input)));
    };
    const [sought] = step.inputs('part');
    const first = sought && screen.stage(sought.name, step);
    const second = rows.length > 0 && screen.stage(members.length > 0 ? 'Part' : 'Match', step);
    if (first) {
      first.add(await load(sought), { paint: () => CHANGES.same });
      first.frame();
    }
    /** @param {number} row */
    const showRow = async (row) => {
      const display = second && rows[row] && await load(step.inputs('in').find((input) => input.name === rows[row].name));
      if (display && table.chosen === row) {
        second.replace(rows[row].name, display, { paint: () => CHANGES.same });
      }
    };
    table.listen((row) => showRow(row).catch((error) => second && second.point(`${rows[row].name} is not shown: ${messageOf(error)}`)));
    table.mark(0);
    await showRow(0);
  },
};
