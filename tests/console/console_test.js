// Uses the web console as an operator would: node console_test.js BUILD [PATTERN], to run only some tests.
'use strict';

const assert = require('node:assert/strict');
const { eventually } = require('./browser.js');
const { makeParts } = require('./parts.js');
const { Rig } = require('./rig.js');

const rig = new Rig(process.argv[2]);
const LONG = '<img src=x>長い.xyz';
const VISIBLE = 20000; // pixels: a part that fills a fair share of its view
const tests = new Map();
const test = (name, body) => tests.set(name, body);

async function assertFact(name, expected, within) {
  const facts = await rig.browser.text('.panel');
  const found = new RegExp(`${name}\\n([\\d\\u202f.]+)`).exec(facts);
  assert.ok(found && Math.abs(found[1].replace(/\u202f/g, '') - expected) <= within, `${name} is not ${expected}: ${facts}`);
}

async function assertColours(view, least) {
  const counts = await rig.colours(view);
  Object.entries(least).forEach(([hue, count]) => assert.ok(counts[hue] >= count, `too little ${hue}: ${JSON.stringify(counts)}`));
  return counts;
}

test('sign-in refuses a wrong token, and the policy refuses markup', async (browser) => {
  await browser.visit(rig.url);
  await rig.signIn('wrong');
  await browser.find('.problem', 'not this server\'s token');
  await rig.photograph('sign-in');
  await rig.signIn();
  await browser.find('.settings form');
  assert.match((await fetch(rig.url)).headers.get('content-security-policy'), /^default-src 'none'; script-src 'self';/);
  await assert.rejects(browser.evaluate(() => { document.createElement('p').innerHTML = '<b>'; }), /TrustedHTML/);
  await browser.errors();
});

test('info takes a dropped file in its own unit, by keyboard alone', async (browser) => {
  await browser.evaluate((text) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], 'dropped.off'));
    document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }));
  }, rig.shell('cat cube.off'));
  await browser.find('.files .status', 'bytes');
  await browser.press('tab', 'tab', 'down', 'down', 'tab', 'tab', 'up', 'up', 'up', 'up', 'tab', 'tab', 'tab', 'enter');
  assert.match(await rig.outcome('info'), /^DONE \| A closed mesh/);
  await assertFact('Volume', 1e6, 0);
  const before = await assertColours(0, { drawn: VISIBLE });
  await browser.press(...Array(6).fill('tab'), '-');
  assert.ok((await rig.colours()).drawn < 0.7 * before.drawn);
});

test('segment shows regions by type, and their sizes on a click', async (browser) => {
  assert.match(await rig.run('segment', ['scan.stl']), /^DONE/);
  const whole = await assertColours(0, { blue: VISIBLE, green: 500 });
  await browser.drag('.stage canvas', [-120, -20]);
  assert.match(await browser.text('.caption'), /plane\s+Normal \(0.000, 0.000, 1.000\)/);
  await browser.click('.panel tbody tr', 'cylinder');
  assert.match(await browser.text('.caption'), /cylinder \(hole\) ⌀ (18\.0|17\.9)/);
  assert.ok((await rig.colours()).blue < whole.blue / 20);
  await rig.photograph('segment-picked');
  await browser.press('escape');
  assert.deepEqual(await rig.colours(), whole);
  await browser.drag('.stage canvas', [0, 0], [30, 40], [60, 80]);
  await rig.outcome();
  assert.notDeepEqual(await rig.colours(), whole);
});

test('solid lies over its scan, and downloads as STEP', async (browser) => {
  assert.match(await rig.run('solid', ['scan.stl']), /^VALID SOLID/);
  await assertColours(0, { blue: 5000, orange: 5000 });
  await browser.click('.legend label', 'Scan');
  assert.equal((await assertColours(0, { blue: VISIBLE })).orange, 0);
  await browser.drag('.stage canvas', [-120, -20]);
  assert.match(await browser.text('.caption'), /plane/);
  assert.match(rig.shell(`cat ${await rig.download('scan-solid.step', 'scan-solid.step')}`), /CYLINDRICAL_SURFACE[^]*END-ISO-10303-21;$/);
});

test('convert gives the chosen format, and another on demand', async (browser) => {
  await rig.run('convert', ['cube.off'], { output: 'OBJ' });
  assert.equal(rig.shell(`grep -c '^v ' ${await rig.download('cube-convert.obj', 'cube-convert.obj')}`), '8');
  await browser.click('.side summary', 'Other files');
  assert.equal(rig.shell(`wc -c < ${await rig.download('STL', 'cube-convert.stl')}`), String(84 + 12 * 50));
});

test('inspect fails a long part with its map, and names stay text', async (browser) => {
  await rig.bring(LONG, 'plate.ktr');
  await rig.fillIn('inspect', { tolerance: '1,000' });
  await browser.press('enter');
  await browser.find('.settings .problem', 'not a plain number');
  await browser.type('[name=tolerance]', '０,1');
  await rig.photograph('new-job');
  await browser.press('enter');
  assert.match(await rig.outcome('inspect'), /^FAIL \| .*over its limit/);
  assert.equal(await browser.text('h1'), `Inspect ${LONG}, plate.ktr`);
  await assertColours(0, { green: VISIBLE, orange: 500 });
  assert.match(await browser.text('.scale'), /-0.200\s-0.100\s0.000\s0.100\s0.200/);
  assert.match(await browser.text('.panel tbody'), /80\.3\d+\sfail/);
  await browser.drag('.stage canvas', [-120, -20]);
  assert.match(await browser.text('.caption'), /^plane-\d: [+-]?0\.0\d+ mm here/);
});

test('without WebGL the verdict and the figures stand', async (browser) => {
  await browser.evaluate(() => {
    window.getContext = HTMLCanvasElement.prototype.getContext;
    HTMLCanvasElement.prototype.getContext = () => null;
    window.dispatchEvent(new Event('hashchange'));
  });
  await browser.find('.stage .problem', 'There is no 3D view');
  assert.match(await rig.outcome('no-webgl'), /^FAIL/);
  assert.match(await browser.text('.panel tbody'), /80\.3\d+\sfail/);
  await browser.evaluate(() => { HTMLCanvasElement.prototype.getContext = window.getContext; });
  await browser.click('nav a', 'New job');
  await browser.find('.settings form');
  await browser.errors();
});

test('a batch opens each of its scans', async (browser) => {
  assert.match(await rig.run('inspect', ['scan.stl', LONG, 'broken.stl', 'plate.ktr'], { tolerance: '0.1' }, 'batch'), /^FAIL/);
  await assertFact('Passed', 1, 0);
  await assertFact('Unreadable', 1, 0);
  await browser.click('.panel button', 'scan.stl');
  await browser.find('.verdict.pass');
  await rig.outcome('inspect-pass');
  assert.equal((await assertColours(0, { green: VISIBLE })).orange, 0);
});

test('plan lists the characteristics', async (browser) => {
  await rig.run('plan', ['plate.ktr'], { tolerance: '0.2' });
  await browser.click('.panel tbody tr', 'hole-2 diameter');
  assert.equal(await browser.text('.caption'), 'hole-2 diameter: 17.800 to 18.200');
  await assertColours(0, { drawn: VISIBLE });
});

test('decompose shows the feature tree', async (browser) => {
  await rig.run('decompose', ['old.stl']);
  assert.match(await browser.text('.panel tbody'), /base 0.*\+960\n.*boss 1.*\+48\n.*hole 2.*−36/);
  await assertColours(0, { green: 2000, red: 1000 });
  await browser.click('.panel tbody tr', 'boss');
  await browser.press('down');
  assert.match(await browser.text('.caption'), /^hole 2/);
  assert.equal((await rig.colours()).green, 0);
});

test('compare marks the differences on both parts, which turn together', async (browser) => {
  assert.match(await rig.run('compare', ['old.stl', 'new.stl']), /^DIFFERENT/);
  assert.equal((await assertColours(0, { orange: 300 })).blue, 0);
  const before = await assertColours(1, { orange: 300, blue: 100 });
  await browser.click('.stage button', 'Front');
  assert.ok((await rig.colours(1)).drawn < before.drawn);
});

test('a scan is compared by its solid, unasked', async () => {
  assert.match(await rig.run('compare', ['scan.stl', 'plate.ktr'], { tolerance: '0.2' }, 'compare-scan'), /^SAME/);
});

test('similar and families show each part', async (browser) => {
  await rig.run('similar', ['old.stl', 'cube.off', 'new.stl']);
  assert.match(await browser.text('.panel tbody'), /^new.stl.*\ncube.off/);
  const best = await assertColours(1, { drawn: VISIBLE });
  await browser.click('.panel tbody tr', 'cube.off');
  await browser.find('.caption', 'cube.off');
  assert.notDeepEqual(await rig.colours(1), best);
  await rig.run('families', ['old.stl', 'cube.off', 'new.stl']);
  assert.match(await browser.text('.panel tbody'), /cube.off\s+[23]/);
  await assertColours(0, { drawn: VISIBLE });
});

test('a dropped folder stands for its files', async (browser) => {
  rig.shell('mkdir -p lot/inner && cp cube.off lot/part10.off && cp cube.off lot/part9.off && cp cube.off lot/.hidden.off');
  await rig.bring('old.stl');
  for (const type of ['dragEnter', 'dragOver', 'drop']) {
    await browser.send('POST', 'goog/cdp/execute', { cmd: 'Input.dispatchDragEvent',
      params: { type, x: 200, y: 150, data: { items: [], files: [`${rig.folder}/lot`], dragOperationsMask: 1 } } });
  }
  await browser.find('.files strong', 'part9.off');
  assert.deepEqual(await browser.evaluate(() => [...document.querySelectorAll('.files strong')].map((name) => name.textContent)),
    ['part9.off', 'part10.off', 'old.stl']);
});

test('a model brings its imports to field, and to a step that converts it', async (browser) => {
  await rig.bring('pair.scad');
  await browser.find('.files .bad', 'imports: parts/cube.off');
  await rig.run('field', ['cube.off', 'pair.scad'], { cell: '1', slice: 'z' });
  await assertFact('Volume', 2000, 1);
  await assertColours(0, { blue: VISIBLE / 2 });
  assert.ok(await browser.evaluate(() => document.querySelector('.sheet img').naturalWidth));
  await rig.run('info', ['cube.off', 'pair.scad']);
  await assertFact('Volume', 2000, 1);
});

for (const [operation, fields, volume] of [
  ['offset', { distance: '1,0' }, 1000 + 600 + 30 * Math.PI + 4 / 3 * Math.PI],
  ['shell', { thickness: '-2' }, 1000 - 6 ** 3],
  ['fillet', { radius: '2' }, 216 + 432 + 72 * Math.PI + 32 / 3 * Math.PI],
  ['hull', {}, 1000],
]) {
  test(`${operation} shows its mesh`, async () => {
    await rig.run(operation, ['cube.off'], { ...fields, cell: '0.5' });
    await assertFact('Volume', volume, 5);
    await assertColours(0, { blue: VISIBLE });
  });
}

test('thickness maps the walls, and clearance marks the gap', async (browser) => {
  assert.match(await rig.run('thickness', ['old.stl'], { min: '4.5' }), /^FAIL \| The thinnest wall is 4.000 mm/);
  await assertColours(0, { red: VISIBLE });
  await browser.drag('.stage canvas', [0, -40]);
  assert.equal(await browser.text('.caption'), 'The wall is 4.000 mm here');
  assert.match(await rig.run('clearance', ['cube.off', 'far.scad'], { min: '0.3', cell: '1' }), /^PASS \| The least gap is 0.500 mm/);
  await assertColours(0, { blue: VISIBLE, orange: 1000 });
});

test('a drawing stands beside its solid, and one that no solid matches says so', async (browser) => {
  assert.match(await rig.run('drawing', ['wrong.dxf'], {}, 'drawing-wrong'), /^NOT VERIFIED/);
  assert.match(await rig.run('drawing', ['block.dxf']), /^VERIFIED/);
  await assertFact('Volume', 12000 - 160 * Math.PI, 1);
  await assertColours(0, { blue: VISIBLE / 2, green: 200 });
  assert.ok(await browser.evaluate(() => document.querySelector('.sheet img').naturalWidth));
});

test('a job from the command line gets its 3D view, and a damaged file its error', async (browser) => {
  await browser.visit(`${rig.url}/#job/${rig.shell('katachi segment scan.stl --detach')}`);
  await browser.find('h1', 'scan.stl');
  await rig.outcome();
  await assertColours(0, { blue: VISIBLE, green: 500 });
  await rig.bring('broken.stl');
  await rig.fillIn('info');
  await browser.click('.settings .primary');
  assert.match(await rig.outcome('error'), /^ERROR \| broken.stl: line 5/);
});

test('a refusal and a failed job name the form\'s fields, and no flag', async (browser) => {
  await rig.bring('scan.stl', 'plate.ktr');
  await rig.fillIn('inspect', { tolerance: '' });
  await browser.click('.settings .primary');
  assert.match(await browser.text('.settings .problem:not(:empty)'), /“Tolerance”.*“Plan”/);
  await rig.photograph('refused');
  await rig.fillIn('inspect', { tolerance: '0.1', min_coverage: '150' });
  await browser.click('.settings .primary');
  assert.match(await rig.outcome('failed'), /^ERROR \| [^-]*“Min coverage”/);
  await browser.click('.heading a', 'Change files or settings');
  await browser.type('[name=min_coverage]', ' ');
  for (const operation of await browser.evaluate(() => [...document.querySelectorAll('.choices input')].map((radio) => radio.value))) {
    await browser.click(`input[value="${operation}"]`);
    assert.doesNotMatch(await browser.text('.settings'), /--|`|katachi/);
  }
  await browser.errors();
});

test('a job whose answer was lost is not doubled by pressing Run again', async (browser) => {
  const count = () => JSON.parse(rig.shell('katachi job list --json --limit 1000')).jobs.filter(({ label }) => label === 'info far.scad').length;
  await rig.bring('far.scad');
  await rig.fillIn('info');
  await browser.evaluate(() => {
    const { fetch } = window;
    window.fetch = (url, options) => fetch(url, options).then((response) =>
      url === 'v1/jobs' && (window.fetch = fetch) ? Promise.reject(new TypeError()) : response);
  });
  await browser.click('.settings .primary');
  await browser.find('.settings .problem', 'does not answer');
  await browser.click('.settings .primary');
  await rig.outcome();
  assert.equal(count(), 1);
});

test('a narrow window needs no scrolling sideways', async (browser) => {
  const assertFits = async (name) => {
    await rig.photograph(`narrow-${name}`);
    assert.deepEqual(await browser.evaluate(() => [document.documentElement, document.querySelector('main')]
      .map((box) => box.scrollWidth - box.clientWidth)), [0, 0], name);
  };
  await browser.send('POST', 'window/rect', { width: 400, height: 1400 });
  await rig.bring(LONG, 'plate.ktr');
  await rig.fillIn('inspect', { tolerance: '0.1' });
  await assertFits('new-job');
  await browser.click('.settings .primary');
  await rig.outcome();
  await assertFits('inspect');
  await browser.click('nav a', 'Jobs');
  await browser.find('.jobs .chip.fail');
  await assertFits('queue');
  await browser.send('POST', 'window/rect', { width: 1366, height: 760 });
});

test('a doubt in any step of a pipeline file rules out a pass', async (browser) => {
  rig.shell('sed "s/^8 6/8 5/; \\$d" cube.off > open.off');
  rig.write('two steps.json', Buffer.from(`\ufeff${JSON.stringify({ steps: [
    { operation: 'convert', inputs: { file: 'parts/open.off' }, outputs: { output: '{name}.step' } },
    { operation: 'clearance', inputs: { a: '{input}', b: 'far.scad' }, parameters: { cell: 1 } }] })}`, 'utf16le'));
  await rig.bring('open.off', 'far.scad');
  await browser.choose('#pipeline-file', [`${rig.folder}/two steps.json`]);
  await browser.find('.settings h2', 'two steps');
  await rig.bring('cube.off');
  await browser.click('.settings .primary');
  assert.match(await rig.outcome('pipeline'), /^CHECK \| open.off: it is not closed/);
  await browser.click('.tabs a', 'clearance');
  await browser.find('.panel', 'Clearance');
  assert.match(await rig.outcome(), /^CHECK.*clearance: The least gap is 0.500/);
});

test('saved settings outlast the server, and a waiting job is cancelled and retried', async (browser) => {
  await rig.bring('plate.ktr');
  await rig.fillIn('inspect', { tolerance: '0.15' });
  await browser.click('.keep summary');
  await browser.type('[name=pipeline]', '<i>板 #7?');
  await browser.press('enter');
  await browser.find('.recipe', 'nominal: plate.ktr · tolerance: 0.15');
  await browser.click('nav a', 'Jobs');
  await browser.find('.jobs .chip.doubt', 'Check');
  await rig.stopServer();
  await browser.find('#connection', 'No answer');
  await rig.serve('--workers', 'comparison=0');
  await rig.bring('scan.stl');
  await browser.find('.settings h2', '<i>板 #7?');
  await rig.photograph('saved-pipeline');
  await browser.click('.settings .primary');
  await browser.find('.verdict.running', 'waiting for a comparison worker');
  await rig.photograph('waiting');
  await browser.click('nav a', 'Jobs');
  await browser.find('.services li', 'no worker, 1 waiting');
  await rig.photograph('queue');
  await browser.click('.jobs button', 'Cancel');
  await browser.find('.jobs tr:first-child', 'Cancelled');
  await rig.stopServer();
  await rig.serve();
  await browser.click('.jobs a', '<i>板 #7?: scan.stl');
  await browser.click('.heading button', 'Retry');
  await browser.find('.verdict.pass');
  assert.match(rig.shell(`grep '<header' ${await rig.download('scan-inspect.html', 'scan-inspect.html')}`), /<header class="pass">/);
  await browser.click('nav a', 'New job');
  await browser.click('.settings button', 'Delete');
  await browser.send('POST', 'alert/accept', {});
  await eventually('it is gone', async () => !(await browser.text('.choices')).includes('板'));
  assert.deepEqual((await browser.errors()).filter((line) => !/Failed to load resource/.test(line)), []);
});

test('the list has a job of every command, each with its verdict', async (browser) => {
  await browser.click('nav a', 'Jobs');
  await browser.find('.jobs .chip.fail', 'Different');
  const labels = await browser.text('.jobs');
  assert.match(labels, /Pass\s+clearance[^]*Fail\s+thickness[^]*Done\s+hull/);
  const { operations } = JSON.parse(rig.shell('curl -fsS -H "Authorization: Bearer $KATACHI_TOKEN" $KATACHI_SERVER/v1/operations'));
  assert.deepEqual(operations.filter(({ name, command }) => command && !labels.includes(`${name} `)), []);
});

async function main() {
  const wanted = new RegExp(`^sign-in|${process.argv[3] || ''}`);
  await rig.start();
  makeParts(rig);
  for (const [name, body] of [...tests].filter(([title]) => wanted.test(title))) {
    try {
      await body(rig.browser);
      assert.deepEqual([await rig.browser.evaluate(() => [...document.querySelectorAll('.problem:not(:empty)')].map((line) => line.textContent)),
        await rig.browser.errors()].flat(), []);
      console.log(`ok: ${name}`);
    } catch (error) {
      console.log(`FAILED: ${name}\n${error.stack}\n${(await rig.browser.errors()).join('\n')}`);
      process.exitCode = 1;
    }
  }
}

main().finally(() => rig.stop());
