// The part of three.js (Debian's libjs-three) that viewer.js uses.
declare namespace THREE {
  const DoubleSide: number;
  const VertexColors: number;
  class Vector2 { constructor(x: number, y: number); }
  class Vector3 {
    constructor(x?: number, y?: number, z?: number);
    x: number; y: number; z: number;
    set(x: number, y: number, z: number): this;
    copy(other: Vector3): this;
    addScaledVector(other: Vector3, factor: number): this;
    applyQuaternion(turn: Quaternion): this;
  }
  class Quaternion {}
  class Object3D {
    position: Vector3; up: Vector3; quaternion: Quaternion; visible: boolean;
    add(...children: Object3D[]): this;
    lookAt(target: Vector3): void;
    rotateX(angle: number): this;
    rotateY(angle: number): this;
  }
  class Scene extends Object3D {}
  class OrthographicCamera extends Object3D {
    constructor(left: number, right: number, top: number, bottom: number, near: number, far: number);
    left: number; right: number; top: number; bottom: number;
    updateProjectionMatrix(): void;
  }
  class AmbientLight extends Object3D { constructor(colour: number, intensity: number); }
  class DirectionalLight extends Object3D { constructor(colour: number, intensity: number); target: Object3D; }
  class BufferAttribute {
    constructor(values: ArrayLike<number>, size: number, normalised?: boolean);
    needsUpdate: boolean;
  }
  class BufferGeometry {
    setAttribute(name: string, attribute: BufferAttribute): this;
    setIndex(attribute: BufferAttribute): this;
  }
  class Material { constructor(settings: Record<string, number | boolean>); }
  class MeshPhongMaterial extends Material {}
  class LineBasicMaterial extends Material {}
  class PointsMaterial extends Material {}
  class Mesh extends Object3D { constructor(geometry: BufferGeometry, material: Material); }
  class LineSegments extends Mesh {}
  class Points extends Mesh {}
  class Raycaster {
    setFromCamera(place: Vector2, camera: OrthographicCamera): void;
    intersectObject(object: Object3D): { face: { a: number; b: number; c: number }; point: Vector3 }[];
  }
  class WebGLRenderer {
    constructor(settings: { antialias: boolean; preserveDrawingBuffer: boolean });
    domElement: HTMLCanvasElement;
    setClearColor(colour: number): void;
    setPixelRatio(ratio: number): void;
    setSize(width: number, height: number, setStyle: boolean): void;
    render(scene: Scene, camera: OrthographicCamera): void;
  }
}
