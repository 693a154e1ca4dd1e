// info, convert, segment and solid.
import { faceColours } from './display_file.js';
import { facts, swatch } from './dom.js';
import { Table } from './table.js';
import { amount, boxSize, enumWord, fixed, millimetres, percent, point } from './text.js';

/** @template Result @typedef {import('./results.js').Presenter<Result>} Presenter */

const KINDS = ['plane', 'cylinder', 'cone', 'sphere', 'torus', 'freeform'];
const HALF_TURN = 190; // degrees, with room for noise: a cylinder that covers less is a rounded edge or a slot's end
const SCAN_COLOUR = [232, 190, 120];
const SOLID_COLOUR = [105, 160, 230];

/** @param {V1.Region} region */
const kindOf = (region) => KINDS.find((kind) => kind in region) ?? 'freeform';

/** @param {V1.Region} region */
function nameOf(region) {
  const side = region.cylinder && region.span > HALF_TURN ? enumWord(region.side) : region.side === 'SIDE_HOLE' ? 'concave' : 'convex';
  return region.side === 'SIDE_UNSPECIFIED' ? kindOf(region) : `${kindOf(region)} (${side})`;
}

/** @param {V1.Region} region */
function sizeOf({ plane, cylinder, cone, sphere, torus }) {
  const round = cylinder ?? sphere;
  return round ? `⌀ ${fixed(2 * round.radius)}`
    : cone ? `${fixed(2 * cone.half_angle, 2)}° across`
      : torus ? `R ${fixed(torus.major_radius)}, r ${fixed(torus.minor_radius)}`
        : plane ? `⊥ ${plane.normal.map((value) => Number(fixed(value, 2))).join(', ')}` : '';
}

/** @param {V1.Region} region @param {number} number */
function describe(region, number) {
  const axis = (region.cylinder ?? region.cone)?.axis;
  const radius = (region.cylinder ?? region.sphere) && region.radius_uncertainty;
  return [
    `Region ${number}: ${nameOf(region)} ${region.plane ? '' : sizeOf(region)}`,
    radius && `± ${fixed(2 * radius, 4)} mm (1σ, from noise)`, region.plane && `Normal ${point(region.plane.normal)}`,
    region.length > 0 && `Length ${millimetres(region.length)}`, axis && `Axis ${point(axis)}`,
    `Area ${amount(region.area, 'mm²')}`, kindOf(region) !== 'freeform' && `Fit ${millimetres(region.rms_residual)} RMS`,
  ].filter(Boolean).join('\n');
}

/** @param {V1.Region[]} regions */
function regionTable(regions) {
  const swatches = regions.map(() => swatch(undefined));
  const table = new Table(['>#', '=Surface', 'Size, mm', '>Area, mm²'], regions.map((region, i) =>
    ({ cells: [String(i), [swatches[i], nameOf(region)], sizeOf(region), amount(region.area)] })));
  return { table, swatches };
}

/** @type {Presenter<V1.SegmentResult>} */
export const segment = {
  outputs: () => ({ regions: 'ktr' }),
  verdict: (result) => ({ tone: 'done', word: 'Done', text: `${result.regions.length} regions. Click one for its sizes.` }),
  async show(result, step, screen) {
    const { regions } = result;
    const { table, swatches } = regionTable(regions);
    screen.card('Regions', facts({
      Triangles: amount(result.triangle_count), Noise: millimetres(result.noise), Fillets: amount(result.fillets.length),
    }), table.view);
    const stage = screen.stage(step.inputs()[0].name, step);
    const display = await step.outputDisplay('regions', ['ktr']);
    const layer = stage.add(display);
    const colours = faceColours(display);
    swatches.forEach((blank, i) => blank.replaceWith(swatch(colours.get(i))));
    stage.key(KINDS.flatMap((kind) => {
      const numbers = [...regions.keys()].filter((i) => kindOf(regions[i]) === kind);
      return numbers.length > 0 ? [[`${kind} (${numbers.length})`, colours.get(numbers[0])]] : [];
    }));
    table.listen((row) => {
      layer.highlight(row < 0 ? [] : [row]);
      stage.point(row < 0 ? '' : describe(regions[row], row));
    });
    stage.onPick = (hit) => table.choose(hit?.face ?? -1);
    stage.frame();
  },
};

/** @type {Presenter<V1.SolidResult>} */
export const solid = {
  judges: true,
  verdict: ({ valid, closed, face_count: faces, deviation }) => ({
    tone: valid && closed ? 'pass' : 'doubt',
    word: !valid ? 'Not valid' : closed ? 'Valid solid' : 'Open shell',
    text: `${faces} faces${deviation ? `; no point of the scan is further from them than ${millimetres(deviation.max)}` : ''}.`,
  }),
  async show(result, step, screen) {
    const { table, swatches } = regionTable(result.regions);
    swatches.forEach((blank) => blank.remove());
    screen.card('Solid', facts({
      Volume: result.closed && amount(result.volume, 'mm³'), 'Exact surfaces': percent(result.area_shares.analytic),
      'Scan, RMS': result.deviation && millimetres(result.deviation.rms),
      'Gaps bridged': result.bridged_gaps.length > 0 && amount(result.bridged_gaps.length),
    }), table.view);
    const marks = [
      ...result.defects.map((defect) => ({ at: defect.point, text: 'not valid' })),
      ...result.open_gaps.map((gap) => ({ at: gap.center, text: 'open gap' })),
      ...result.bridged_gaps.map((gap) => ({ at: gap.center, text: 'bridged gap' })),
    ].slice(0, 20).concat(result.deviation ? { at: result.deviation.max_at, text: `furthest: ${millimetres(result.deviation.max)}` } : []);
    const stage = screen.stage('The solid over the scan', step);
    const [built, scanned] = await Promise.all([step.outputDisplay('output', ['step']), step.inputDisplay('scan')]);
    const body = stage.add(built, { paint: () => SOLID_COLOUR }, { name: 'Solid', colour: SOLID_COLOUR });
    const scan = stage.add(scanned, { paint: () => SCAN_COLOUR, plain: true }, { name: 'Scan', colour: SCAN_COLOUR });
    table.listen((row) => {
      scan.highlight(row < 0 ? [] : [row]);
      body.highlight(row < 0 ? [] : [-1]); // no face has that number, so all fade
      stage.point(row < 0 ? '' : describe(result.regions[row], row), row < 0 ? marks : []);
    });
    // The regions are numbered on the scan, which lies under the same point even while it is hidden.
    stage.onPick = (hit) => table.choose((hit && scan.hit(stage.viewer.camera.matrixWorldInverse, hit.x, hit.y))?.face ?? -1);
    stage.frame(marks);
  },
};

/** @param {import('./step.js').Step} step @param {import('./screen.js').Screen} screen */
async function showInput(step, screen) {
  const stage = screen.stage(step.inputs()[0].name, step);
  stage.add(await step.inputDisplay('file'));
  stage.frame();
}

/** @type {Presenter<V1.InfoResult>} */
export const info = {
  verdict: ({ triangle_count: triangles, closed }) =>
    ({ tone: 'done', word: 'Done', text: triangles === 0 ? 'A point cloud.' : closed ? 'A closed mesh.' : 'An open mesh, which has no volume.' }),
  show(result, step, screen) {
    screen.card('Measures', facts({
      ...result.triangle_count > 0 ? { Triangles: amount(result.triangle_count), Area: amount(result.area, 'mm²') }
        : { Points: amount(result.vertex_count) },
      Volume: result.closed && amount(result.volume, 'mm³'), Size: boxSize(result.bounds),
    }));
    return showInput(step, screen);
  },
};

/** @type {Presenter<V1.ConvertResult>} */
export const convert = {
  show(result, step, screen) {
    screen.card('Measures', facts({
      Triangles: result.triangle_count > 0 && amount(result.triangle_count), Faces: result.face_count > 0 && amount(result.face_count),
      Closed: result.closed ? 'yes' : 'no', 'Volume of the mesh': result.volume > 0 && amount(result.volume, 'mm³'),
    }));
    return showInput(step, screen);
  },
};
