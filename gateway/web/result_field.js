// The field service's meshes, wall thickness and clearance.
import { facts } from './dom.js';
import { Table } from './table.js';
import { amount, boxSize, fixed, millimetres, point } from './text.js';

/** @template Result @typedef {import('./results.js').Presenter<Result>} Presenter */

const PART_COLOURS = [[125, 170, 230], [232, 190, 120]];
const THIN_COLOUR = [215, 40, 40];
const UNMEASURED_COLOUR = [170, 170, 170];
const MOST_SAMPLES = 5000;
const MOST_LOST_MARKS = 20;

/** @type {Presenter<V1.FieldResult>} */
export const field = {
  outputs: (several, parameters) => ({ output: 'stl', ...parameters.slice ? { picture: 'png' } : {} }),
  verdict: ({ mesh }) => ({ tone: 'done', word: 'Done', text: mesh ? `A closed mesh of ${amount(mesh.volume, 'mm³')}.` : '' }),
  async show({ mesh, cell, samples }, step, screen) {
    screen.card('Mesh', facts({
      Cell: millimetres(cell), Triangles: mesh && amount(mesh.triangle_count), Volume: mesh && amount(mesh.volume, 'mm³'),
      Size: mesh && boxSize(mesh.bounds), Pieces: mesh && amount(mesh.piece_count), 'Walls and gaps lost': mesh && amount(mesh.lost_count),
    }));
    const distanceOf = (/** @type {typeof samples[0]} */ sample) => `${sample.exact ? '' : '≥ '}${fixed(sample.distance)}`;
    const table = new Table(['Point', 'Side', '>Distance, mm'], samples.slice(0, MOST_SAMPLES).map((sample) =>
      ({ cells: [point(sample.point), sample.inside ? 'inside' : 'outside', distanceOf(sample)] })));
    if (samples.length > 0) {
      screen.card(samples.length > MOST_SAMPLES ? `The first ${MOST_SAMPLES} of ${samples.length} points` : 'Points', table.view);
    }
    const stage = screen.stage(`${step.status.operation} of ${step.inputs()[0].name}`, step);
    const slice = step.status.outputs.find((output) => output.port === 'picture');
    if (slice) {
      screen.picture('A slice through the field', new Blob([await (await step.fetch(slice)).blob()], { type: 'image/png' }));
    }
    stage.add(await step.outputDisplay('output', ['ply', 'stl', 'obj', 'off', '3mf']), { paint: () => PART_COLOURS[0] });
    const marks = [
      ...mesh?.missed ? [{ at: mesh.missed.point, text: 'thinner than the cell' }] : [],
      ...(mesh?.lost ?? []).slice(0, MOST_LOST_MARKS).map(({ kind, width, point: at }) =>
        ({ at, text: `${kind === 'LOST_KIND_GAP' ? 'filled gap' : 'removed wall'}, ${millimetres(width)}` })),
    ];
    table.listen((row) => stage.point('', row < 0 ? marks
      : [{ at: samples[row].point, to: samples[row].nearest, text: `${distanceOf(samples[row])} mm` }]));
    stage.frame(marks);
  },
};

/** @param {V1.Wall} wall */
const wallMark = (wall) => ({ at: wall.point, to: wall.opposite, text: millimetres(wall.thickness) });

/** @type {Presenter<V1.ThicknessResult>} */
export const thickness = {
  outputs: () => ({ display: 'display' }),
  judges: true,
  verdict({ least, min, pass, thin_place_count: thin }) {
    const text = `The thinnest wall is ${millimetres(least.thickness)}${min > 0 ? `, and the limit ${millimetres(min)}` : '; no limit was set'}.`;
    return thin > 0 ? { tone: 'fail', word: 'Fail', text } : !pass ? { tone: 'doubt', word: 'Incomplete', text }
      : min > 0 ? { tone: 'pass', word: 'Pass', text } : { tone: 'done', word: 'Measured', text };
  },
  async show(result, step, screen) {
    const places = result.thin_places;
    const table = new Table(['Thin place', '>Area, mm²', '>Wall, mm'], places.map(({ least, area }) =>
      ({ cells: [point(least.point), amount(area), fixed(least.thickness)], tone: 'fail' })));
    screen.card('Walls', facts({
      Thinnest: millimetres(result.least.thickness), Median: millimetres(result.median), 'Thin places': amount(result.thin_place_count),
    }), places.length > 0 && table.view);
    const stage = screen.stage(`Wall thickness of ${step.inputs()[0].name}`, step);
    const display = await step.outputDisplay('display', ['display']);
    stage.add(display);
    stage.key(result.min > 0 ? [['too thin', THIN_COLOUR]] : []);
    stage.scale(display.scale);
    stage.key([['not measured', UNMEASURED_COLOUR]]);
    table.listen((row) => stage.point('', [wallMark(places[row]?.least ?? result.least)]));
    stage.onPick = (hit) => {
      const value = hit ? display.values[hit.triangle] : NaN;
      stage.point(!hit ? '' : Number.isFinite(value) ? `The wall is ${millimetres(value)} here` : 'Not measured here', stage.viewer.marks);
    };
    stage.frame([wallMark(result.least)]);
  },
};

/** @param {V1.ClearanceResult} result */
const gapOf = ({ overlap, depth, gap }) => overlap ? `overlap ${millimetres(depth)} deep` : `gap ${millimetres(gap)}`;

/** @type {Presenter<V1.ClearanceResult>} */
export const clearance = {
  judges: true,
  verdict(result) {
    const text = result.overlap ? `They overlap, ${millimetres(result.depth)} deep.`
      : `The least gap is ${millimetres(result.gap)}${result.min > 0 ? `, and the limit ${millimetres(result.min)}` : ', so they do not overlap'}.`;
    return result.pass ? { tone: 'pass', word: 'Pass', text }
      : result.overlap || result.gap < result.min ? { tone: 'fail', word: 'Fail', text } : { tone: 'doubt', word: 'Check', text };
  },
  async show(result, step, screen) {
    screen.card('Clearance', facts({
      Gap: millimetres(result.gap), 'Overlap, depth': result.overlap && millimetres(result.depth),
      'Overlap, volume': result.overlap_volume > 0 && amount(result.overlap_volume, 'mm³'), Uncertainty: millimetres(result.uncertainty),
    }));
    const ports = ['a', 'b'];
    const stage = screen.stage('The two parts', step);
    const displays = await Promise.all(ports.map((port) => step.inputDisplay(port, `imports_${port}`)));
    displays.forEach((display, i) => stage.add(display, { paint: () => PART_COLOURS[i], opacity: i ? 0.55 : 1 },
      { name: step.inputs(ports[i])[0].name, colour: PART_COLOURS[i] }));
    stage.frame([{ at: result.point_a, to: result.point_b, text: gapOf(result) }]);
  },
};
