// Reads a display file, which common/viewer/display.c writes.

/**
 * @typedef {{value: number, colour: number[]}} ScaleStop
 * @typedef {ViewerModel & {values: Float32Array, names: string[], scale: ScaleStop[], sourceTriangles: number}} Display
 * @typedef {object} DisplayHeader
 * @property {number[]} origin
 * @property {number} vertices
 * @property {number} edges
 * @property {number} dots
 * @property {boolean} values
 * @property {number[]} levels
 * @property {string[]} names
 * @property {ScaleStop[]} scale
 * @property {number} source_triangles
 */

/**
 * The arrays are views of the buffer.
 * @param {ArrayBuffer} buffer @returns {Display}
 */
export function readDisplay(buffer) {
  const content = new Uint8Array(buffer);
  const newline = 10;
  let offset = content.indexOf(newline, content.indexOf(newline) + 1) + 1;
  const [heading, json] = new TextDecoder().decode(content.subarray(0, offset)).split('\n');
  if (heading !== 'katachi display 1') {
    throw new Error('its file is of another version of Katachi; reload the page');
  }
  /** @type {DisplayHeader} */
  const header = JSON.parse(json);
  /**
   * @template {ArrayBufferView} View
   * @param {new (buffer: ArrayBuffer, offset: number, count: number) => View} Type @param {number} count
   */
  const take = (Type, count) => {
    const view = new Type(buffer, offset, count);
    offset += view.byteLength;
    return view;
  };
  return {
    origin: header.origin, names: header.names, scale: header.scale, sourceTriangles: header.source_triangles,
    positions: take(Float32Array, 3 * header.vertices),
    edges: take(Float32Array, 6 * header.edges),
    dots: take(Float32Array, 3 * header.dots),
    faces: take(Uint32Array, header.vertices),
    values: take(Float32Array, header.values ? header.levels[0] : 0),
    levels: header.levels.map((count) => take(Uint32Array, 3 * count)),
    colours: take(Uint8Array, 3 * header.vertices),
    dotColours: take(Uint8Array, 3 * header.dots),
  };
}

/** @param {Display} display @returns {Map<number, number[]>} by face */
export function faceColours(display) {
  const colours = new Map();
  display.faces.forEach((face, vertex) =>
    colours.has(face) || colours.set(face, [...display.colours.subarray(3 * vertex, 3 * vertex + 3)]));
  return colours;
}
