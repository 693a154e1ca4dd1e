// The part of three.js (Debian's libjs-three) that the viewer uses.
declare namespace THREE {
  const DoubleSide: number;
  const FrontSide: number;
  const VertexColors: number;
  class Vector3 {
    constructor(x?: number, y?: number, z?: number);
    x: number; y: number; z: number;
    set(x: number, y: number, z: number): this;
    copy(other: Vector3): this;
    clone(): Vector3;
    fromArray(values: ArrayLike<number>, offset?: number): this;
    toArray(): number[];
    length(): number;
    addScaledVector(other: Vector3, factor: number): this;
    applyQuaternion(turn: Quaternion): this;
    applyMatrix4(matrix: Matrix4): this;
    transformDirection(matrix: Matrix4): this;
  }
  class Quaternion { copy(other: Quaternion): this; }
  class Matrix4 {
    elements: number[];
    copy(other: Matrix4): this;
    fromArray(values: number[]): this;
    transpose(): this;
    makeTranslation(x: number, y: number, z: number): this;
    premultiply(other: Matrix4): this;
  }
  class Box3 {
    setFromArray(values: ArrayLike<number>): this;
    applyMatrix4(matrix: Matrix4): this;
    union(other: Box3): this;
    getCenter(result: Vector3): Vector3;
    getSize(result: Vector3): Vector3;
  }
  class Object3D {
    position: Vector3; up: Vector3; quaternion: Quaternion; matrix: Matrix4; matrixWorld: Matrix4;
    add(...children: Object3D[]): this;
    lookAt(target: Vector3): void;
    rotateX(angle: number): this;
    rotateY(angle: number): this;
    updateMatrixWorld(): void;
  }
  class Scene extends Object3D {}
  class OrthographicCamera extends Object3D {
    left: number; right: number; top: number; bottom: number;
    matrixWorldInverse: Matrix4;
    updateProjectionMatrix(): void;
  }
  class BufferAttribute {
    constructor(values: ArrayLike<number>, size: number, normalised?: boolean);
    needsUpdate: boolean;
  }
  class BufferGeometry {
    setAttribute(name: string, attribute: BufferAttribute): this;
    setIndex(attribute: BufferAttribute): void;
    setDrawRange(start: number, count: number): void;
    dispose(): void;
  }
  class Material { constructor(settings: Record<string, number | boolean | string | object>); }
  class ShaderMaterial extends Material {}
  class LineBasicMaterial extends Material {}
  class PointsMaterial extends Material {}
  class Mesh extends Object3D {
    constructor(geometry: BufferGeometry, material: Material);
    geometry: BufferGeometry;
  }
  class LineSegments extends Mesh {}
  class Points extends Mesh {}
  class WebGLRenderer {
    constructor(settings: { antialias: boolean; preserveDrawingBuffer: boolean });
    domElement: HTMLCanvasElement;
    autoClear: boolean;
    getContext(): WebGLRenderingContext;
    setClearColor(colour: number): void;
    setSize(width: number, height: number, setStyle: boolean): void;
    clear(): void;
    render(scene: Scene, camera: OrthographicCamera): void;
    dispose(): void;
    forceContextLoss(): void;
  }
}
