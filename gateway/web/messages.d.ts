// The fields of proto/katachi/v1 that the console reads, as the gateway gives them in JSON.
declare namespace V1 {
  type Point = number[];
  type Json = string | number | boolean | null | Json[] | { [key: string]: Json };

  interface InputPort { name: string; help: string; optional: boolean; many: boolean; extensions: string[] }
  interface OutputPort { name: string; help: string; required: boolean; formats: string[] }
  interface Option {
    name: string; help: string; required: boolean; type: string; value: string; repeated: boolean; choices: string[];
  }
  interface Operation {
    name: string; summary: string; command: boolean; inputs: InputPort[]; outputs: OutputPort[]; options: Option[];
  }

  interface Source { file?: string; name?: string; units?: string; step?: string; imports?: Source[] }
  interface Request {
    operation?: string;
    inputs?: Record<string, string | Source | (string | Source)[]>;
    parameters?: Record<string, Json>;
    outputs?: Record<string, string>;
  }
  interface Pipeline extends Request { version?: number; label?: string; priority?: number; steps?: Request[] }
  interface SavedPipeline { name: string; text: string }

  interface File { id: string; size: string }
  interface Input { port: string; name: string; file?: File; step: string; output: string; units: string }
  interface Output { port: string; format: string; name: string; file?: File }
  interface Step { name: string; operation: string; inputs: Input[] }
  interface Graph { steps: Step[] }
  interface StepStatus {
    name: string; operation: string; state: string; failed_attempts: number; automatic: boolean; reused: boolean;
    caveat: string; error: string; outputs: Output[]; seconds: number; result?: object;
  }
  interface Job {
    id: string; state: string; label: string; created: string; finished: string; step_count: number;
    steps_done: number; stage: string; fraction: number; error: string; caveat: string; result_step: string;
    steps: StepStatus[];
  }
  interface JobList { jobs: Job[]; next_page: string }
  interface Overview {
    workers: { id: string; service: string; job: string; stage: string; fraction: number }[];
    queues: { service: string; queued: number; running: number; workers: number }[];
    open_jobs: number; accepting: boolean; free_bytes: string;
  }

  interface Box { low: Point; high: Point }
  interface Region {
    plane?: { normal: Point }; cylinder?: { radius: number; axis: Point }; sphere?: { radius: number };
    cone?: { half_angle: number; axis: Point }; torus?: { major_radius: number; minor_radius: number };
    side: string; area: number; centroid: Point; rms_residual: number; radius_uncertainty: number;
    span: number; length: number;
  }
  interface InfoResult { triangle_count: number; vertex_count: number; area: number; volume: number; closed: boolean; bounds: Box }
  interface ConvertResult { triangle_count: number; face_count: number; closed: boolean; volume: number }
  interface SegmentResult { regions: Region[]; fillets: object[]; triangle_count: number; noise: number }
  interface SolidResult {
    valid: boolean; closed: boolean; face_count: number; volume: number; regions: Region[];
    area_shares: { analytic: number }; deviation?: { rms: number; max: number; max_at: Point };
    bridged_gaps: { center: Point }[]; open_gaps: { center: Point }[]; defects: { point: Point }[];
  }

  interface Feature { kind: string; layer: number; volume: number; centroid: Point; depends_on: number[]; size: Point }
  interface DecomposeResult { features: Feature[]; volume: number; from_scan: boolean }
  interface FeaturePair {
    a: number; b: number; same: boolean; kind: string; deviation: number; shift: Point; size_a: Point; size_b: Point;
    surface_gap: number; surface_gap_at: Point;
  }
  interface LoneFeature { part: string; feature: number; kind: string; volume: number; centroid: Point }
  interface CompareResult {
    same: boolean; summary: string; differences: string[]; pairs: FeaturePair[]; only_in_a: LoneFeature[];
    only_in_b: LoneFeature[]; ignored: LoneFeature[]; transform: number[]; divided_as_a: boolean;
  }
  interface SearchResult {
    matches: { name: string; score: number; reason: string }[];
    families: { names: string[]; description: string }[];
    skipped: { name: string; reason: string }[];
  }

  interface Dimension {
    name: string; face: string; reference: string; nominal: number; lower_limit?: number; upper_limit?: number;
    measured?: number; uncertainty: number; status: string; remark: string;
  }
  interface OddFeature { name: string; place: Point; size: number }
  interface InspectResult {
    verdict: string; summary: string; coverage: number; notes: string[]; dimensions: Dimension[];
    deviation?: { least: number; greatest: number; lower_limit: number; upper_limit: number };
    areas: { face: string; area: number; peak: number; peak_place: Point }[];
    missing_features: OddFeature[]; extra_features: OddFeature[];
  }
  interface BatchResult {
    verdict: string; summary: string; passed: number; failed: number; incomplete: number; unreadable: number;
    scans: { name: string; verdict: string; summary: string }[];
    characteristics: { planned: Dimension; values: number[]; failed: number; mean: number; cpk?: number }[];
  }
  interface PlanResult { faces: { name: string; center: Point }[]; datums: string[]; dimensions: Dimension[] }

  interface FieldResult {
    cell: number;
    mesh?: {
      triangle_count: number; volume: number; bounds: Box; missed?: { point: Point }; piece_count: number; lost_count: number;
      lost: { kind: string; width: number; point: Point }[];
    };
    samples: { point: Point; nearest: Point; inside: boolean; distance: number; exact: boolean }[];
  }
  interface Wall { thickness: number; point: Point; opposite: Point }
  interface ThicknessResult {
    least: Wall; median: number; min: number; pass: boolean; thin_place_count: number;
    thin_places: { least: Wall; area: number }[];
  }
  interface ClearanceResult {
    gap: number; overlap: boolean; depth: number; point_a: Point; point_b: Point; overlap_volume: number;
    min: number; pass: boolean; uncertainty: number;
  }

  interface DrawingResult {
    verified: boolean; ambiguous: boolean; angle: string; bounds?: Box; volume: number; matched: number;
    views: { name: string }[]; notes: string[];
    tree: { kind: string; parent: number; size: Point; radius: number; height: number }[];
  }
}
