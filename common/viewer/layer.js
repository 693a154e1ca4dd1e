// One model in a viewer: its drawable parts, its colours, and what lies under a point. Needs three.js.
/* global THREE */
/* exported KatachiLayer */
'use strict';

/**
 * @typedef {object} ViewerModel
 * @property {number[]} origin that the positions are counted from
 * @property {Float32Array} positions three to a vertex
 * @property {Uint8Array} colours three to a vertex
 * @property {Uint32Array} faces one to a vertex
 * @property {Uint32Array[]} levels of detail, the finest first; three vertices to a triangle
 * @property {Float32Array} edges two positions to a line
 * @property {Float32Array} dots positions of points that are shown apart from the mesh
 * @property {Uint8Array} dotColours
 *
 * @typedef {object} LayerStyle
 * @property {number[]} [place] a transform: 16 numbers by rows
 * @property {number} [opacity]
 * @property {(face: number) => number[] | undefined} [paint] in place of a face's own colour
 * @property {boolean} [plain] without its edges
 *
 * @typedef {{layer: KatachiLayer, triangle: number, vertex: number, face: number, x: number, y: number, depth: number}} LayerHit
 */

class KatachiLayer {
  /** @param {ViewerModel} model @param {LayerStyle} style */
  constructor(model, style) {
    this.model = model;
    this.style = style;
    this.visible = true;
    this.matrix = new THREE.Matrix4().makeTranslation(model.origin[0], model.origin[1], model.origin[2]);
    if (style.place) {
      this.matrix.premultiply(new THREE.Matrix4().fromArray(style.place).transpose());
    }
    const points = model.positions.length > 0 ? model.positions : model.dots;
    this.bounds = new THREE.Box3().setFromArray(points).applyMatrix4(this.matrix);
    this.shown = new Uint8Array(model.colours.length);
    this.shownAttribute = new THREE.BufferAttribute(this.shown, 3, true);
    this.positionAttribute = new THREE.BufferAttribute(model.positions, 3);
    const material = KatachiLayer.shading(style.opacity ?? 1, true);
    this.surfaces = model.levels.map((triangles) => this.surface(triangles, material));
    this.ghostMaterial = KatachiLayer.shading(0.3, false);
    /** @type {{scene: THREE.Scene, geometry: THREE.BufferGeometry} | undefined} */
    this.ghost = undefined;

    const geometry = (/** @type {Float32Array} */ positions) =>
      new THREE.BufferGeometry().setAttribute('position', new THREE.BufferAttribute(positions, 3));
    this.edges = this.sceneOf(new THREE.LineSegments(
      geometry(style.plain ? new Float32Array() : model.edges), new THREE.LineBasicMaterial({ color: 0x14181d })));
    const dotPaint = { vertexColors: THREE.VertexColors, size: 3, sizeAttenuation: false };
    this.dotMaterials = [
      new THREE.PointsMaterial(dotPaint),
      // Dots inside the material show through it faintly.
      new THREE.PointsMaterial({ ...dotPaint, depthTest: false, transparent: true, opacity: 0.12 }),
    ].slice(0, model.positions.length > 0 ? 2 : 1);
    const dotsOf = (/** @type {number} */ stride) => {
      const kept = (/** @type {number} */ _, /** @type {number} */ i) => Math.floor(i / 3) % stride === 0;
      const dots = geometry(model.dots.filter(kept));
      dots.setAttribute('color', new THREE.BufferAttribute(model.dotColours.filter(kept), 3, true));
      return this.sceneOf(...this.dotMaterials.map((paint) => new THREE.Points(dots, paint)));
    };
    const fewDots = 15000;
    this.dots = { all: dotsOf(1), few: dotsOf(Math.ceil(model.dots.length / 3 / fewDots)) };
    this.highlight([]);
  }

  /**
   * Flat, and lit from beside the eye.
   * @param {number} opacity @param {boolean} depthTest
   */
  static shading(opacity, depthTest) {
    return new THREE.ShaderMaterial({
      vertexShader: `varying vec3 place, tint;
        void main() {
          place = mat3(modelViewMatrix) * position;
          tint = color;
          gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0);
        }`,
      fragmentShader: `varying vec3 place, tint;
        void main() {
          vec3 facing = normalize(cross(normalize(dFdx(place)), normalize(dFdy(place))));
          float light = 0.62 + 0.42 * max(dot(facing, vec3(-0.34, 0.48, 0.81)), 0.0);
          gl_FragColor = vec4(tint * light, ${opacity.toFixed(2)});
        }`,
      extensions: { derivatives: true }, vertexColors: THREE.VertexColors, side: opacity < 1 && depthTest ? THREE.FrontSide : THREE.DoubleSide,
      transparent: opacity < 1, depthWrite: opacity === 1, depthTest,
      polygonOffset: true, polygonOffsetFactor: 1.5, polygonOffsetUnits: 1,
    });
  }

  /** @param {THREE.Object3D[]} objects */
  sceneOf(...objects) {
    for (const object of objects) {
      Object.assign(object, { frustumCulled: false, matrixAutoUpdate: false, matrixWorldNeedsUpdate: true });
      object.matrix.copy(this.matrix);
    }
    return new THREE.Scene().add(...objects);
  }

  /** @param {Uint32Array} triangles @param {THREE.Material} material */
  surface(triangles, material) {
    const geometry = new THREE.BufferGeometry().setAttribute('position', this.positionAttribute)
      .setAttribute('color', this.shownAttribute);
    geometry.setIndex(new THREE.BufferAttribute(triangles, 1));
    return { geometry, scene: this.sceneOf(new THREE.Mesh(geometry, material)) };
  }

  /**
   * The finest with at most so many triangles, or else the coarsest.
   * @param {number} triangles
   */
  levelWithin(triangles) {
    const level = this.model.levels.findIndex((corners) => corners.length <= 3 * triangles);
    return level < 0 ? this.model.levels.length - 1 : level;
  }

  /**
   * Fades all other faces, and lets these show through what hides them.
   * @param {number[]} faces none to show all again
   */
  highlight(faces) {
    const { model, shown } = this;
    const chosen = new Set(faces);
    let [face, faded] = [-1, false];
    /** @type {number[] | undefined} */
    let paint;
    for (let vertex = 0; vertex < model.faces.length; vertex++) {
      if (model.faces[vertex] !== face) {
        face = model.faces[vertex];
        faded = chosen.size > 0 && !chosen.has(face);
        paint = this.style.paint?.(face);
      }
      for (let k = 0; k < 3; k++) {
        const value = paint ? paint[k] : model.colours[3 * vertex + k];
        shown[3 * vertex + k] = faded ? 205 + value / 7 : value;
      }
    }
    this.shownAttribute.needsUpdate = true;
    const corners = model.levels[this.levelWithin(200000)];
    this.ghost = chosen.size === 0 ? undefined
      : this.surface(corners.filter((_, i) => chosen.has(model.faces[corners[i - i % 3]])), this.ghostMaterial);
  }

  /**
   * The nearest triangle under a point of the camera's plane.
   * @param {THREE.Matrix4} view @param {number} x @param {number} y
   * @returns {LayerHit | undefined}
   */
  hit(view, x, y) {
    const { positions, faces, levels: [corners] } = this.model;
    const m = new THREE.Matrix4().copy(this.matrix).premultiply(view).elements;
    const seen = new Float32Array(positions.length);
    const shift = [m[12] - x, m[13] - y, m[14]];
    for (let i = 0; i < positions.length; i += 3) {
      for (let k = 0; k < 3; k++) {
        seen[i + k] = m[k] * positions[i] + m[4 + k] * positions[i + 1] + m[8 + k] * positions[i + 2] + shift[k];
      }
    }
    let nearest;
    for (let i = 0; i < corners.length; i += 3) {
      const a = 3 * corners[i], b = 3 * corners[i + 1], c = 3 * corners[i + 2];
      const u = seen[b] * seen[c + 1] - seen[c] * seen[b + 1];
      const v = seen[c] * seen[a + 1] - seen[a] * seen[c + 1];
      const w = seen[a] * seen[b + 1] - seen[b] * seen[a + 1];
      if (u * v >= 0 && v * w >= 0 && w * u >= 0 && u + v + w !== 0) {
        const depth = (u * seen[a + 2] + v * seen[b + 2] + w * seen[c + 2]) / (u + v + w);
        if (!nearest || depth > nearest.depth) {
          nearest = { layer: this, triangle: i / 3, vertex: corners[i], face: faces[corners[i]], x, y, depth };
        }
      }
    }
    return nearest;
  }
}
