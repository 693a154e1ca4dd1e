// node console.js BUILD SCAN: segments the scan in the web console, and prints lines of "name milliseconds".
// The peer is three.js used plainly, in the same page: every triangle in every frame.
/* global THREE */
'use strict';

const { Rig } = require('../console/rig.js');

const rig = new Rig(process.argv[2]);

// These two run in the page.
async function timeConsole() {
  const canvas = document.querySelector('.stage canvas');
  const frame = () => new Promise(requestAnimationFrame);
  const press = (key) => canvas.dispatchEvent(new KeyboardEvent('keydown', { key }));
  const intervals = async (goesOn, act) => {
    const times = [];
    for (let last = performance.now(); goesOn(times.length); last += times[times.length - 1]) {
      act();
      await frame();
      times.push(performance.now() - last);
    }
    return times;
  };
  const turning = (await intervals((count) => count < 100, () => press('ArrowLeft'))).sort((a, b) => a - b);
  const resting = await intervals(() => canvas.getAttribute('aria-busy') === 'true', () => {});
  const start = performance.now();
  press('Enter');
  await frame();
  if (!document.querySelector('.caption').textContent) {
    throw new Error('nothing was picked');
  }
  return {
    frame: turning[50], slow_frame: turning[95], still: resting.reduce((a, b) => a + b), pause: Math.max(...resting),
    pick: performance.now() - start,
  };
}

async function timePeer() {
  const url = performance.getEntriesByType('resource').filter(({ name }) => name.includes('/v1/files/')).pop().name;
  const [{ readDisplay }, { request }] = await Promise.all([import('/console/display_file.js'), import('/console/api.js')]);
  const { positions, colours, levels } = readDisplay(await (await request(url.split('/v1/')[1])).arrayBuffer());
  const geometry = new THREE.BufferGeometry().setAttribute('position', new THREE.BufferAttribute(positions, 3))
    .setAttribute('color', new THREE.BufferAttribute(colours, 3, true));
  geometry.setIndex(new THREE.BufferAttribute(levels[0], 1));
  geometry.computeBoundingSphere();
  const mesh = new THREE.Mesh(geometry, new THREE.MeshPhongMaterial({ vertexColors: THREE.VertexColors, flatShading: true }));
  const { width, height } = document.querySelector('.stage canvas');
  const reach = geometry.boundingSphere.radius;
  const camera = new THREE.OrthographicCamera(-reach * width / height, reach * width / height, reach, -reach, -2 * reach, 2 * reach);
  const scene = new THREE.Scene().add(mesh, new THREE.HemisphereLight());
  const renderer = new THREE.WebGLRenderer();
  const gl = renderer.getContext();
  renderer.setSize(width, height);
  const times = [0, 1, 2, 3].map(() => {
    const start = performance.now();
    mesh.rotateX(0.3);
    renderer.render(scene, camera);
    gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
    return performance.now() - start;
  });
  return { peer_frame: Math.min(...times) };
}

async function main() {
  delete rig.env.OMP_NUM_THREADS;
  await rig.start();
  const { browser } = rig;
  await browser.send('POST', 'timeouts', { script: 300000 });
  await browser.visit(rig.url);
  await rig.signIn();
  await browser.find('.settings form');
  const job = rig.shell(`katachi segment '${process.argv[3]}' --regions scan.ktr --detach`);
  rig.shell(`katachi job wait ${job} > /dev/null`);
  const start = Date.now();
  await browser.visit(`${rig.url}/#job/${job}`);
  await browser.find('.stage canvas[aria-busy]');
  const times = { first_picture: Date.now() - start };
  await rig.outcome('two-million');
  Object.assign(times, await browser.evaluate(timeConsole));
  await rig.outcome();
  Object.assign(times, await browser.evaluate(timePeer));
  Object.entries(times).forEach(([name, time]) => console.log(name, time.toFixed(1)));
}

main().finally(() => rig.stop());
