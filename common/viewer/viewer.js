// A coloured mesh that turns by pointer or keyboard, and whose faces can be picked and highlighted.
// Needs three.js. It draws only when something changes.
/* global THREE */
/* exported KatachiViewer */
'use strict';

/**
 * Positions are about the model's centre, and lie within 1 of it.
 * @typedef {object} ViewerModel
 * @property {Float32Array} positions three to a vertex
 * @property {Uint8Array} colours three to a vertex
 * @property {Uint32Array} faces one to a vertex
 * @property {Uint32Array} triangles three vertices to each
 * @property {Float32Array} edges two positions to a line
 * @property {Float32Array} dots positions of points that are shown apart from the mesh
 * @property {Uint8Array} dotColours
 */

class KatachiViewer {
  /**
   * Throws where there is no WebGL.
   * @param {HTMLElement} holder gets the canvas, which fills it
   * @param {ViewerModel} model
   * @param {(vertex: number) => void} onPick called with the vertex under a click, or -1
   */
  constructor(holder, model, onPick) {
    this.model = model;
    this.holder = holder;
    this.onPick = onPick;
    this.renderer = new THREE.WebGLRenderer({ antialias: true, preserveDrawingBuffer: true });
    this.renderer.setClearColor(0xffffff);
    this.camera = new THREE.OrthographicCamera(-1, 1, 1, -1, 0.1, 8);
    this.target = new THREE.Vector3();
    this.reach = 1;
    this.shown = model.colours.slice();
    this.shownAttribute = new THREE.BufferAttribute(this.shown, 3, true);

    const surface = KatachiViewer.geometry(model.positions).setAttribute('color', this.shownAttribute);
    surface.setIndex(new THREE.BufferAttribute(model.triangles, 1));
    const paint = {
      vertexColors: THREE.VertexColors, flatShading: true, specular: 0, side: THREE.DoubleSide,
      polygonOffset: true, polygonOffsetFactor: 1, polygonOffsetUnits: 1,
    };
    this.mesh = new THREE.Mesh(surface, new THREE.MeshPhongMaterial(paint));
    const dots = KatachiViewer.geometry(model.dots);
    dots.setAttribute('color', new THREE.BufferAttribute(model.dotColours, 3, true));
    const dotPaint = { vertexColors: THREE.VertexColors, size: 3, sizeAttenuation: false };
    const lamp = new THREE.DirectionalLight(0xffffff, 0.48);
    lamp.position.set(-0.4, 0.5, 1);
    this.camera.add(lamp, lamp.target);
    this.scene = new THREE.Scene().add(
      this.camera, this.mesh, new THREE.AmbientLight(0xffffff, 0.58),
      new THREE.LineSegments(KatachiViewer.geometry(model.edges), new THREE.LineBasicMaterial({ color: 0x30343a })),
      new THREE.Points(dots, new THREE.PointsMaterial(dotPaint)),
      // Dots inside the material show through it faintly.
      new THREE.Points(dots, new THREE.PointsMaterial({ ...dotPaint, depthTest: false, transparent: true, opacity: 0.12 })));

    holder.appendChild(this.renderer.domElement);
    this.listen(this.renderer.domElement);
    new ResizeObserver(() => this.draw()).observe(holder);
    this.reset();
  }

  /** @param {Float32Array} positions */
  static geometry(positions) {
    return new THREE.BufferGeometry().setAttribute('position', new THREE.BufferAttribute(positions, 3));
  }

  reset() {
    this.target.set(0, 0, 0);
    this.reach = 0.8;
    this.camera.position.set(0.7, -1, 0.9);
    this.camera.up.set(0, 0, 1);
    this.camera.lookAt(this.target);
    this.draw();
  }

  draw() {
    const { clientWidth: width, clientHeight: height } = this.holder;
    if (width === 0 || height === 0) {
      return;
    }
    const perPixel = this.reach / Math.min(width, height);
    Object.assign(this.camera, {
      left: -perPixel * width, right: perPixel * width, top: perPixel * height, bottom: -perPixel * height,
    });
    this.camera.position.copy(this.target).addScaledVector(this.cameraAxis(0, 0, 1), 4);
    this.camera.updateProjectionMatrix();
    this.renderer.setPixelRatio(window.devicePixelRatio);
    this.renderer.setSize(width, height, false);
    this.renderer.render(this.scene, this.camera);
  }

  /** @param {number} x @param {number} y @param {number} z */
  cameraAxis(x, y, z) {
    return new THREE.Vector3(x, y, z).applyQuaternion(this.camera.quaternion);
  }

  /** @param {number} right @param {number} down pixels @param {boolean} pan else it turns */
  drag(right, down, pan) {
    if (pan) {
      this.target.addScaledVector(this.cameraAxis(-right, down, 0), 2 * this.camera.top / this.holder.clientHeight);
    } else {
      this.camera.rotateY(-right / 150).rotateX(-down / 150);
    }
    this.draw();
  }

  /** @param {number} factor */
  zoom(factor) {
    this.reach = Math.min(4, Math.max(0.005, this.reach / factor));
    this.draw();
  }

  /**
   * Fades all other faces.
   * @param {number[]} faces none to show all again
   */
  highlight(faces) {
    const { colours } = this.model;
    this.model.faces.forEach((face, vertex) => {
      const faded = faces.length > 0 && !faces.includes(face);
      for (let i = 3 * vertex; i < 3 * vertex + 3; i++) {
        this.shown[i] = faded ? 215 + colours[i] / 7 : colours[i];
      }
    });
    this.shownAttribute.needsUpdate = true;
    this.draw();
  }

  /** Turns to the other side of the part. */
  turnOver() {
    this.camera.rotateX(Math.PI);
    this.draw();
  }

  /** @param {PointerEvent} event */
  pick(event) {
    const caster = new THREE.Raycaster();
    const across = 2 * event.offsetX / this.holder.clientWidth - 1;
    caster.setFromCamera(new THREE.Vector2(across, 1 - 2 * event.offsetY / this.holder.clientHeight), this.camera);
    const [hit] = caster.intersectObject(this.mesh);
    this.onPick(hit ? hit.face.a : -1);
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    /** @type {Record<string, () => void>} */
    const actions = {
      ArrowLeft: () => this.drag(-25, 0, event.shiftKey),
      ArrowRight: () => this.drag(25, 0, event.shiftKey),
      ArrowUp: () => this.drag(0, -25, event.shiftKey),
      ArrowDown: () => this.drag(0, 25, event.shiftKey),
      '+': () => this.zoom(1.25),
      '=': () => this.zoom(1.25),
      '-': () => this.zoom(0.8),
      Home: () => this.reset(),
    };
    if (event.key in actions && !event.ctrlKey && !event.metaKey) {
      event.preventDefault();
      actions[event.key]();
    }
  }

  /** @param {HTMLCanvasElement} canvas */
  listen(canvas) {
    let travelled = 0;
    canvas.tabIndex = 0;
    canvas.setAttribute('aria-label', '3D view. Arrow keys turn it, with Shift they move it, plus and minus zoom.');
    canvas.addEventListener('keydown', (event) => this.press(event));
    canvas.addEventListener('contextmenu', (event) => event.preventDefault());
    canvas.addEventListener('pointerdown', (event) => {
      travelled = 0;
      canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener('pointermove', (event) => {
      if (canvas.hasPointerCapture(event.pointerId)) {
        travelled += Math.hypot(event.movementX, event.movementY);
        this.drag(event.movementX, event.movementY, event.shiftKey || event.buttons > 1);
      }
    });
    canvas.addEventListener('pointerup', (event) => travelled < 4 && this.pick(event));
    canvas.addEventListener('wheel', (event) => {
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.15 : 1 / 1.15);
    }, { passive: false });
  }
}
