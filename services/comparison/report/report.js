// Puts the 3D view in place of the report's picture, and ties it to the tables.
/* global KatachiViewer */
'use strict';

/**
 * Arrays are in base64. Positions are 16-bit shares of the model's reach; distances are single precision.
 * @typedef {object} ReportModel
 * @property {string[]} names of the faces
 * @property {string} positions
 * @property {string} colours
 * @property {string} faces
 * @property {string} distances
 * @property {string} triangles
 * @property {string} edges
 * @property {string} dots
 * @property {string} dotColours
 */

/** @param {string} id */
function element(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} base64 */
function bytesOf(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) {
    bytes[i] = text.charCodeAt(i);
  }
  return bytes;
}

/** @param {string} base64 */
function positionsOf(base64) {
  return Float32Array.from(new Int16Array(bytesOf(base64).buffer), (share) => share / 32767);
}

function showModel() {
  /** @type {ReportModel} */
  const packed = JSON.parse(element('model').textContent || '');
  const faces = new Uint32Array(bytesOf(packed.faces).buffer);
  const distances = new Float32Array(bytesOf(packed.distances).buffer);
  const rows = Array.from(/** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll('tr[data-faces]')));
  const namesOf = (/** @type {HTMLElement} */ row) => (row.dataset.faces || '').split(' ').filter(Boolean);

  /** @param {string[]} names @param {HTMLElement[]} chosen @param {string} caption */
  function select(names, chosen, caption) {
    layer.highlight(names.map((name) => packed.names.indexOf(name)));
    viewer.draw();
    rows.forEach((row) => row.classList.toggle('chosen', chosen.includes(row)));
    element('picked').textContent = caption;
  }

  const model = {
    origin: [0, 0, 0],
    positions: positionsOf(packed.positions),
    colours: bytesOf(packed.colours),
    faces,
    levels: [new Uint32Array(bytesOf(packed.triangles).buffer)],
    edges: positionsOf(packed.edges),
    dots: positionsOf(packed.dots),
    dotColours: bytesOf(packed.dotColours),
  };
  const viewer = new KatachiViewer(element('view'), (hit) => {
    if (!hit) {
      select([], [], '');
      return;
    }
    const { face, vertex } = hit;
    const name = packed.names[face];
    const value = Number.isNaN(distances[vertex]) ? 'not measured' : `${distances[vertex].toFixed(3)} mm`;
    select([name], rows.filter((row) => namesOf(row)[0] === name), `${name}: ${value} here`);
  });
  const layer = viewer.add(model);
  for (const row of rows) {
    const toggle = () =>
      row.classList.contains('chosen') ? select([], [], '') : select(namesOf(row), [row], namesOf(row).join(' and '));
    row.tabIndex = 0;
    row.addEventListener('click', toggle);
    row.addEventListener('keydown', (event) => event.key === 'Enter' && toggle());
  }
  element('turn-over').addEventListener('click', () => viewer.turnOver());
  element('reset').addEventListener('click', () => {
    select([], [], '');
    viewer.reset();
  });
  document.body.classList.add('live');
  viewer.reset();
}

try {
  showModel();
} catch (error) {
  element('picked').textContent = `There is no 3D view in this browser (${error}).`;
}
