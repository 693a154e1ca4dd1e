// Coloured meshes that turn by pointer or keyboard, and whose faces can be picked and highlighted.
// Needs three.js, layer.js and painter.js. It draws only when something changes.
/* global THREE, KatachiLayer, KatachiPainter */
/* exported KatachiViewer */
'use strict';

/**
 * A place that is pointed out, even where the part hides it.
 * @typedef {{at: number[], to?: number[], text: string}} ViewerMark
 */

class KatachiViewer {
  /**
   * Throws where there is no WebGL.
   * @param {HTMLElement} holder gets the canvas, which fills it
   * @param {(hit: LayerHit | undefined) => void} onPick called with what is under a click
   */
  constructor(holder, onPick) {
    this.holder = holder;
    this.onPick = onPick;
    this.painter = new KatachiPainter();
    this.canvas = holder.appendChild(document.createElement('canvas'));
    this.camera = new THREE.OrthographicCamera();
    this.target = new THREE.Vector3();
    this.radius = 1; // of all the layers
    this.reach = 1;  // half the shorter side of the picture
    this.timer = 0;
    /** @type {KatachiLayer[]} opaque ones first */
    this.layers = [];
    /** @type {ViewerMark[]} */
    this.marks = [];
    /** @type {KatachiViewer | undefined} turns and zooms with this one */
    this.twin = undefined;
    this.listen(this.canvas);
    this.sizes = new ResizeObserver(() => this.hasSize() || this.draw());
    this.sizes.observe(holder);
  }

  /**
   * Call reset() to frame it.
   * @param {ViewerModel} model @param {LayerStyle} style
   */
  add(model, style = {}) {
    const layer = new KatachiLayer(model, style);
    this.layers.push(layer);
    this.layers.sort((a, b) => (b.style.opacity ?? 1) - (a.style.opacity ?? 1));
    return layer;
  }

  dispose() {
    clearTimeout(this.timer);
    this.sizes.disconnect();
    this.painter.dispose();
    this.layers = [];
  }

  /** @param {number[]} towardsEye */
  reset(towardsEye = [0.7, -1, 0.9]) {
    const bounds = new THREE.Box3();
    [...this.layers, ...this.twin?.layers ?? []].forEach((layer) => bounds.union(layer.bounds));
    this.radius = bounds.getSize(new THREE.Vector3()).length() / 2 || 1;
    this.reach = 1.04 * this.radius;
    this.camera.position.fromArray(towardsEye);
    this.camera.up.fromArray(towardsEye[0] || towardsEye[1] ? [0, 0, 1] : [0, 1, 0]);
    this.camera.lookAt(new THREE.Vector3());
    bounds.getCenter(this.target);
    this.leadTwin()?.draw();
    this.draw();
  }

  leadTwin() {
    this.twin?.camera.quaternion.copy(this.camera.quaternion);
    this.twin?.target.copy(this.target);
    return this.twin && Object.assign(this.twin, { reach: this.reach, radius: this.radius });
  }

  hasSize() {
    return this.canvas.width === Math.round(this.holder.clientWidth * window.devicePixelRatio) &&
      this.canvas.height === Math.round(this.holder.clientHeight * window.devicePixelRatio);
  }

  /** The layers to draw, with the camera ready; nothing if the viewer is out of sight. */
  aim() {
    clearTimeout(this.timer);
    const { clientWidth: width, clientHeight: height } = this.holder;
    if (width === 0 || height === 0 || this.layers.length === 0) {
      return undefined;
    }
    const perPixel = this.reach / Math.min(width, height);
    Object.assign(this.camera, {
      left: -perPixel * width, right: perPixel * width, top: perPixel * height, bottom: -perPixel * height,
      near: 0, far: 16 * this.radius,
    });
    this.camera.position.copy(this.target).addScaledVector(this.cameraAxis(0, 0, 1), 8 * this.radius);
    this.camera.updateProjectionMatrix();
    this.camera.updateMatrixWorld();
    return this.layers.filter((layer) => layer.visible);
  }

  /** Shows a change: at once if that is quick, or else coarsely first. */
  draw() {
    const most = 3 * Math.max(100000, this.painter.sliceTriangles());
    if (this.layers.some(({ model }) => model.levels.length > 1 && model.levels[0].length > most)) {
      this.drawMoving();
    } else {
      this.drawStill(false);
    }
  }

  drawMoving() {
    const restMs = 150;
    const layers = this.aim();
    if (layers) {
      this.painter.drawMoving(layers, this.camera, this.holder.clientWidth, this.holder.clientHeight);
      this.present(false);
      this.timer = setTimeout(() => this.drawStill(true), restMs);
    }
  }

  /** @param {boolean} patiently with a pause for input after each slice */
  drawStill(patiently) {
    const layers = this.aim();
    if (!layers) {
      return;
    }
    const slices = this.painter.drawStill(layers, this.camera, this.holder.clientWidth, this.holder.clientHeight);
    const proceed = () => {
      while (!slices.next().done) {
        if (patiently) {
          this.timer = setTimeout(proceed);
          return;
        }
      }
      this.present(true);
    };
    proceed();
  }

  /** @param {boolean} whole it has every triangle */
  present(whole) {
    const { clientWidth: width, clientHeight: height } = this.holder;
    const ratio = window.devicePixelRatio;
    if (!this.hasSize()) {
      Object.assign(this.canvas, { width: Math.round(width * ratio), height: Math.round(height * ratio) });
    }
    const pen = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext('2d'));
    pen.setTransform(ratio, 0, 0, ratio, 0, 0);
    pen.drawImage(this.painter.canvas, 0, 0, width, height);
    pen.font = '600 12px system-ui, sans-serif';
    pen.lineJoin = 'round';
    this.drawAxes(pen, 34, height - 34);
    /** @type {DOMRect[]} */
    const labels = [];
    this.marks.forEach((mark) => labels.push(this.drawMark(pen, mark, labels)));
    Object.assign(pen, { strokeStyle: '#fff', fillStyle: '#111', lineWidth: 5, textAlign: 'left' });
    this.marks.forEach(({ text }, i) => { // last, so that no line crosses a figure
      pen.strokeText(text, labels[i].left, labels[i].bottom);
      pen.fillText(text, labels[i].left, labels[i].bottom);
    });
    this.canvas.setAttribute('aria-busy', String(!whole));
  }

  /** @param {CanvasRenderingContext2D} pen @param {number} x @param {number} y */
  drawAxes(pen, x, y) {
    Object.assign(pen, { strokeStyle: '#888', fillStyle: '#666', lineWidth: 1, textAlign: 'center' });
    ['x', 'y', 'z'].forEach((name, k) => {
      const axis = new THREE.Vector3(+(k === 0), +(k === 1), +(k === 2)).transformDirection(this.camera.matrixWorldInverse);
      pen.stroke(new Path2D(`M${x} ${y} l${18 * axis.x} ${-18 * axis.y}`));
      pen.fillText(name, x + 25 * axis.x, y + 4 - 25 * axis.y);
    });
  }

  /**
   * @param {CanvasRenderingContext2D} pen @param {ViewerMark} mark @param {DOMRect[]} taken by earlier labels
   * @returns {DOMRect} the place for its own
   */
  drawMark(pen, mark, taken) {
    const { clientWidth: width, clientHeight: height } = this.holder;
    const path = new Path2D();
    const ends = [mark.at, mark.to ?? mark.at].map((point) => {
      const seen = new THREE.Vector3().fromArray(point).applyMatrix4(this.camera.matrixWorldInverse);
      return [width * (1 + seen.x / this.camera.right) / 2, height * (1 - seen.y / this.camera.top) / 2];
    });
    for (const [x, y] of ends) {
      path.moveTo(x + 5, y);
      path.arc(x, y, 5, 0, 2 * Math.PI);
    }
    path.addPath(new Path2D(`M${ends[0].join(' ')} L${ends[1].join(' ')}`));
    const [x, y] = ends[0];
    const side = x > 0.7 * width || (x < width / 2 && x > 0.25 * width) ? -1 : 1; // outwards, where there is room
    const label = new DOMRect(x + 27 * side, y - 33, side * pen.measureText(mark.text).width, -15);
    while (taken.some((other) => other.left < label.right && label.left < other.right && other.top < label.bottom && label.top < other.bottom)) {
      label.y -= 4;
    }
    path.addPath(new Path2D(`M${x + 3 * side} ${y - 4} L${x + 24 * side} ${label.y + 1}`));
    Object.assign(pen, { strokeStyle: '#fff', lineWidth: 5 });
    pen.stroke(path);
    Object.assign(pen, { strokeStyle: '#111', lineWidth: 2 });
    pen.stroke(path);
    return label;
  }

  /** @param {number} x @param {number} y @param {number} z */
  cameraAxis(x, y, z) {
    return new THREE.Vector3(x, y, z).applyQuaternion(this.camera.quaternion);
  }

  moved() {
    this.leadTwin()?.drawMoving();
    this.drawMoving();
  }

  /** @param {number} right @param {number} down pixels @param {boolean} pan else it turns */
  drag(right, down, pan) {
    if (pan) {
      this.target.addScaledVector(this.cameraAxis(-right, down, 0), 2 * this.camera.top / this.holder.clientHeight);
    } else {
      this.camera.rotateY(-right / 150).rotateX(-down / 150);
    }
    this.moved();
  }

  /** @param {number} factor */
  zoom(factor) {
    this.reach = Math.min(4 * this.radius, Math.max(0.005 * this.radius, this.reach / factor));
    this.moved();
  }

  /** Turns to the other side of the part. */
  turnOver() {
    this.camera.rotateX(Math.PI);
    this.moved();
  }

  /** @param {number} right @param {number} up from the middle of the picture, -1 to 1 */
  pick(right, up) {
    const hits = this.layers.filter((layer) => layer.visible)
      .flatMap((layer) => layer.hit(this.camera.matrixWorldInverse, right * this.camera.right, up * this.camera.top) ?? []);
    this.onPick(hits.sort((a, b) => b.depth - a.depth)[0]);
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
      Enter: () => this.pick(0, 0),
      Escape: () => this.onPick(undefined),
    };
    if (event.key in actions && !event.ctrlKey && !event.metaKey && !event.altKey) {
      event.preventDefault();
      actions[event.key]();
    }
  }

  /** @param {HTMLCanvasElement} canvas */
  listen(canvas) {
    let travelled = 0;
    canvas.tabIndex = 0;
    canvas.setAttribute('role', 'application');
    canvas.setAttribute('aria-label',
      '3D view. Arrow keys turn it, with Shift they move it, plus and minus zoom, Enter picks what is in the middle.');
    canvas.addEventListener('keydown', (event) => this.press(event));
    canvas.addEventListener('contextmenu', (event) => event.preventDefault());
    canvas.addEventListener('pointerdown', (event) => {
      travelled = 0;
      canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener('pointermove', (event) => {
      if (canvas.hasPointerCapture(event.pointerId) && (event.movementX || event.movementY)) {
        travelled += Math.hypot(event.movementX, event.movementY);
        this.drag(event.movementX, event.movementY, event.shiftKey || event.buttons > 1);
      }
    });
    canvas.addEventListener('pointerup', (event) => travelled < 4 &&
      this.pick(2 * event.offsetX / canvas.clientWidth - 1, 1 - 2 * event.offsetY / canvas.clientHeight));
    canvas.addEventListener('wheel', (event) => {
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.15 : 1 / 1.15);
    }, { passive: false });
  }
}
