// Numbers and names as an operator reads them.

/**
 * To the micrometre, and never "-0.000".
 * @param {number} value
 */
export function fixed(value, decimals = 3) {
  return Number(value).toFixed(decimals).replace(/^-(?=[0.]*$)/, '');
}

/**
 * A small one keeps two digits, so that it does not read as zero.
 * @param {number} value
 */
export function millimetres(value) {
  return `${value !== 0 && Math.abs(value) < 0.001 ? value.toPrecision(2) : fixed(value)} mm`;
}

/** @param {number} value */
export function signed(value) {
  return `${value > 0 ? '+' : ''}${fixed(value)}`;
}

/**
 * An area, a volume or a count.
 * @param {number} value
 */
export function amount(value, unit = '') {
  const digits = Number.isInteger(value) || Math.abs(value) >= 1e4 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 5 };
  return `${Number(value).toLocaleString('en-US', digits).replace(/,/g, '\u202f')} ${unit}`.trim();
}

/**
 * Rounded down, so that 100% means all.
 * @param {number} share
 */
export function percent(share) {
  return `${Math.floor(1000 * share + 1e-6) / 10}%`;
}

/** @param {number[]} sides */
export function sides(sides) {
  return sides.map((side) => fixed(side)).join(' × ');
}

/** @param {V1.Box} box */
export function boxSize(box) {
  return `${sides(box.high.map((high, k) => high - box.low[k]))} mm`;
}

/** @param {number[]} coordinates */
export function point(coordinates) {
  return `(${coordinates.map((value) => fixed(value)).join(', ')})`;
}

/** @param {number} size */
export function bytes(size) {
  const step = Math.min(4, Math.floor(Math.log10(Math.max(size, 1)) / 3));
  return `${(size / 1000 ** step).toFixed(step ? 1 : 0)} ${['bytes', 'kB', 'MB', 'GB', 'TB'][step]}`;
}

/**
 * "hole" of FEATURE_KIND_HOLE.
 * @param {string} value
 */
export function enumWord(value) {
  return value.slice(value.lastIndexOf('_') + 1).toLowerCase();
}

/**
 * "Edge band" of edge_band.
 * @param {string} name
 */
export function title(name) {
  return name.charAt(0).toUpperCase() + name.slice(1).replace(/_/g, ' ');
}

/** @param {string} path */
export function baseName(path) {
  return path.replace(/^.*[/\\]/, '');
}

/** @param {string} path */
export function stem(path) {
  return baseName(path).replace(/(?<=.)\.[^.]*$/, '');
}

/** @param {string} path */
export function extension(path) {
  return baseName(path).slice(stem(path).length + 1).toLowerCase();
}

/** @param {string} time by RFC 3339 */
export function moment(time) {
  return new Date(time).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'medium' });
}
