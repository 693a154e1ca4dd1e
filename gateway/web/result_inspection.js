// inspect, its batches, and plan.
import { attempt, button, element, facts, problemLine } from './dom.js';
import { Table } from './table.js';
import { amount, enumWord, fixed, percent, signed, stem, title } from './text.js';
import { worded } from './wording.js';

/** @template Result @typedef {import('./results.js').Presenter<Result>} Presenter */

const UNSEEN_COLOUR = [176, 176, 180];

/** @param {{verdict: string, summary: string}} result @returns {import('./verdict.js').Verdict} */
function verdict({ verdict: value, summary }) {
  const word = enumWord(value);
  return { tone: word === 'pass' || word === 'fail' ? word : 'doubt', word: word === 'unspecified' ? 'Error' : title(word), text: summary };
}

/**
 * Enough to tell a value from a limit that it has only just passed.
 * @param {V1.Dimension} dimension
 */
function decimalsOf({ lower_limit: lower = 0, upper_limit: upper = 2 * lower, measured }) {
  const tells = (/** @type {number} */ decimals) => [lower, upper].every((limit) =>
    measured === undefined || measured === limit || limit === 0 || fixed(measured, decimals) !== fixed(limit, decimals));
  return [3, 4, 5].find((decimals) => upper - lower >= 10 ** (1 - decimals) && tells(decimals)) ?? 6;
}

/** @param {V1.Dimension} dimension */
function limitsOf(dimension) {
  const [lower, upper] = [dimension.lower_limit, dimension.upper_limit].map((limit) =>
    limit === undefined ? '' : fixed(limit, decimalsOf(dimension)));
  return !lower ? `≤ ${upper}` : !upper ? `≥ ${lower}` : `${lower} to ${upper}`;
}

/** @param {V1.Dimension} dimension */
const measuredOf = (dimension) => dimension.measured === undefined ? '' : fixed(dimension.measured, decimalsOf(dimension));

/** @typedef {import('./table.js').Row & {faces: string[], caption: string, mark?: ViewerMark}} Finding */

/**
 * What fails comes first.
 * @param {V1.InspectResult} result @returns {Finding[]}
 */
function findingsOf(result) {
  /** @param {string} status @returns {Finding[]} */
  const dimensions = (status) => result.dimensions.filter((dimension) => enumWord(dimension.status) === status).map((dimension) => ({
    cells: [dimension.name, limitsOf(dimension), measuredOf(dimension), status === 'unmeasured' ? 'not judged' : status],
    tone: status, faces: [dimension.face, dimension.reference],
    caption: `${dimension.name}: ${dimension.measured === undefined ? 'not measured'
      : `${measuredOf(dimension)} ± ${fixed(dimension.uncertainty, 4)}`}\nLimits ${limitsOf(dimension)}\n${title(dimension.remark)}`.trim(),
  }));
  /** @param {string} what */
  const odd = (what) => (/** @type {V1.OddFeature} */ { name, place, size }) => ({
    cells: [`${what} ${name}`, '', fixed(size), 'fail'], tone: 'fail', faces: [], caption: `${what} ${name}`,
    mark: { at: place, text: `${what} ${name}` },
  });
  const areas = result.areas.map(({ face, area, peak, peak_place: at }) => ({
    cells: [`${amount(area, 'mm²')} on ${face}`, '', signed(peak), 'fail'], tone: 'fail', faces: [],
    caption: `${amount(area, 'mm²')} out of tolerance on ${face}`, mark: { at, text: `${signed(peak)} mm` },
  }));
  return [...result.missing_features.map(odd('missing')), ...result.extra_features.map(odd('extra')),
    ...dimensions('fail'), ...areas, ...dimensions('unmeasured'), ...dimensions('pass')];
}

/** @type {Presenter<V1.InspectResult>} */
export const inspect = {
  outputs: (several) => ({ report: 'html', csv: 'csv', ...several ? {} : { display: 'display' } }),
  judges: true,
  verdict,
  async show(result, step, screen) {
    const findings = findingsOf(result);
    const table = new Table(['Characteristic', '>Limits', '>Measured', '=Result'], findings);
    screen.notes('Notes', result.notes);
    screen.card('Findings', facts({
      'Surface seen': percent(result.coverage),
      Deviation: result.deviation && `${signed(result.deviation.least)} to ${signed(result.deviation.greatest)} mm`,
    }), table.view);
    const stage = screen.stage(`Deviation of ${step.inputs('scans')[0].name} from ${step.inputs('nominal')[0].name}`, step);
    const display = await step.outputDisplay('display', ['display']);
    const layer = stage.add(display);
    stage.scale(display.scale);
    stage.key([['not seen', UNSEEN_COLOUR]]);
    const marks = findings.flatMap((finding) => finding.mark ?? []).slice(0, 5);
    table.listen((row) => {
      const finding = findings[row];
      layer.highlight((finding?.faces ?? []).map((name) => display.names.indexOf(name)).filter((face) => face >= 0));
      stage.point(finding?.caption ?? '', !finding ? marks : finding.mark ? [finding.mark] : []);
    });
    stage.onPick = (hit) => {
      const name = hit ? display.names[hit.face] : '';
      const value = hit ? display.values[hit.triangle] : NaN;
      table.mark(hit ? findings.findIndex((finding) => finding.faces[0] === name) : -1);
      layer.highlight(hit ? [hit.face] : []);
      stage.point(hit ? `${name}: ${Number.isFinite(value) ? `${signed(value)} mm` : 'not seen'} here` : '', marks);
    };
    stage.frame(marks);
  },
};

/** @type {Presenter<V1.BatchResult>} */
export const batch = {
  judges: true,
  verdict,
  async show(result, step, screen) {
    const problem = problemLine();
    const singles = step.inputs('scans');
    const open = (/** @type {number} */ i) => button(singles[i].name, (control) => attempt(control, problem, async () => {
      location.hash = `#job/${(await step.repeat('display', `${stem(singles[i].name)}.display`, singles[i].step)).id}`;
    }), { class: 'link' });
    const scans = new Table(['Result', 'Scan', 'Why'], result.scans.map((scan, i) => {
      const { tone, word } = verdict(scan);
      const opens = word !== 'Error' && singles[i]?.name === scan.name;
      return { cells: [element('span', { class: `chip ${tone}` }, word), opens ? open(i) : scan.name, worded(scan.summary)] };
    }));
    screen.card('Scans', facts({
      Passed: amount(result.passed), Failed: amount(result.failed), Incomplete: amount(result.incomplete), Unreadable: amount(result.unreadable),
    }), problem, scans.view);
    screen.card('Characteristics', new Table(['Characteristic', '>Limits', '>Mean', '>Cpk', '>Measured', '>Failed'],
      result.characteristics.map(({ planned, values, failed, mean, cpk }) => ({
        cells: [planned.name, limitsOf(planned), values.length > 0 && fixed(mean, decimalsOf(planned)), cpk !== undefined && fixed(cpk, 2),
          String(values.length), String(failed)],
        tone: failed > 0 ? 'fail' : undefined,
      }))).view);
  },
};

/** @type {Presenter<V1.PlanResult>} */
export const plan = {
  outputs: () => ({ output: 'csv' }),
  verdict: ({ dimensions }) => ({ tone: 'done', word: 'Done', text: `${dimensions.length} characteristics. Download the plan to edit it.` }),
  async show(result, step, screen) {
    const table = new Table(['Characteristic', '>Nominal', '>Limits'], result.dimensions.map((dimension) =>
      ({ cells: [dimension.name, fixed(dimension.nominal), limitsOf(dimension)] })));
    screen.card('Plan', facts({ Datums: result.datums.join(', '), Faces: amount(result.faces.length) }), table.view);
    const stage = screen.stage(step.inputs()[0].name, step);
    stage.add(await step.inputDisplay('nominal'));
    /** @param {string[]} names */
    const marksOf = (names) => result.faces.filter((face) => names.includes(face.name)).map((face) => ({ at: face.center, text: face.name }));
    table.listen((row) => {
      const dimension = result.dimensions[row];
      stage.point(dimension ? `${dimension.name}: ${limitsOf(dimension)}` : '',
        marksOf(dimension ? [dimension.face, dimension.reference] : result.datums));
    });
    stage.frame(marksOf(result.datums));
  },
};
