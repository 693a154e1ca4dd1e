// Draws layers out of sight, and hands over whole pictures only. A moving picture is as coarse as this
// machine needs to keep up; a still one has every triangle, and is drawn in slices so that input gets between.
/* global THREE */
/* exported KatachiPainter */
'use strict';

class KatachiPainter {
  /** Throws where there is no WebGL. */
  constructor() {
    this.renderer = new THREE.WebGLRenderer({ antialias: false, preserveDrawingBuffer: true });
    this.renderer.setClearColor(0xffffff);
    this.renderer.autoClear = false;
    this.canvas = this.renderer.domElement;
    this.triangles = 60000; // that a moving picture may have
    this.coarseness = 0;    // each step halves its pixels
    this.scale = 1;         // pixels of the picture in hand to one of the page
  }

  /** @param {number} width @param {number} height @param {number} scale */
  begin(width, height, scale) {
    const size = [width, height].map((side) => Math.max(1, Math.round(side * scale)));
    if (size[0] !== this.canvas.width || size[1] !== this.canvas.height) {
      this.renderer.setSize(size[0], size[1], false);
    }
    this.renderer.clear();
    this.scale = scale;
  }

  /** Returns once the graphics card has done all that it was given. */
  finish() {
    const gl = this.renderer.getContext();
    gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
  }

  /** @param {KatachiLayer} layer @param {number} level @param {THREE.OrthographicCamera} camera */
  drawSurface(layer, level, camera, first = 0, count = Infinity) {
    layer.surfaces[level].geometry.setDrawRange(3 * first, 3 * count);
    this.renderer.render(layer.surfaces[level].scene, camera);
  }

  /** @param {KatachiLayer} layer @param {THREE.OrthographicCamera} camera @param {number} most lines or dots */
  drawDetails(layer, camera, most) {
    if (layer.model.edges.length <= 6 * most) {
      this.renderer.render(layer.edges, camera);
    }
    if (layer.model.dots.length > 0) {
      layer.dotMaterials.forEach((material) => Object.assign(material, { size: 2.5 * this.scale }));
      this.renderer.render(layer.model.dots.length <= 3 * most ? layer.dots.all : layer.dots.few, camera);
    }
    if (layer.ghost) {
      this.renderer.render(layer.ghost.scene, camera);
    }
  }

  /** @param {KatachiLayer[]} layers @param {THREE.OrthographicCamera} camera @param {number} width @param {number} height */
  drawMoving(layers, camera, width, height) {
    const [slowMs, fastMs] = [30, 12];
    this.begin(width, height, Math.SQRT1_2 ** this.coarseness);
    const start = performance.now();
    const levels = layers.map((layer) => layer.levelWithin(this.triangles / layers.length));
    layers.forEach((layer, i) => this.drawSurface(layer, levels[i], camera));
    layers.forEach((layer) => this.drawDetails(layer, camera, this.triangles / 10));
    this.finish();
    const taken = performance.now() - start;
    if (taken > slowMs) {
      this.triangles = Math.max(10000, this.triangles / 2);
      const coarsest = layers.every((layer, i) => levels[i] === layer.surfaces.length - 1);
      this.coarseness = Math.min(2, this.coarseness + Number(coarsest));
    } else if (taken < fastMs) {
      this.triangles = Math.min(1e7, this.coarseness > 0 ? this.triangles : 1.3 * this.triangles);
      this.coarseness = Math.max(0, this.coarseness - 1);
    }
  }

  /** Of a still picture. */
  sliceTriangles() {
    return Math.max(50000, Math.round(2 * this.triangles));
  }

  /**
   * Yields after each slice. Twice the pixels each way smooth its edges.
   * @param {KatachiLayer[]} layers @param {THREE.OrthographicCamera} camera @param {number} width @param {number} height
   */
  * drawStill(layers, camera, width, height) {
    this.begin(width, height, 2);
    const slice = this.sliceTriangles();
    for (const layer of layers) {
      for (let first = 0; 3 * first < layer.model.levels[0].length; first += slice) {
        this.drawSurface(layer, 0, camera, first, slice);
        this.finish();
        yield;
      }
    }
    layers.forEach((layer) => this.drawDetails(layer, camera, Infinity));
  }

  dispose() {
    this.renderer.dispose();
    this.renderer.forceContextLoss(); // a browser allows few contexts
  }
}
