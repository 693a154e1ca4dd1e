// The gateway's HTTP interface. The token lasts as long as the browser's tab.

const TOKEN_KEY = 'katachi-token';

/** Tells of 'unauthorised', 'unreachable' and 'reachable'. */
export const server = new EventTarget();

export class Problem extends Error {
  /** @param {number} status 0 if there was no answer @param {string} body */
  constructor(status, body) {
    let detail = status ? `The server answered ${status}.` : 'The server does not answer.';
    try {
      detail = JSON.parse(body).detail || detail;
    } catch {
      // A proxy's own page says no more than its status.
    }
    super(detail);
    this.status = status;
    this.passing = status === 0 || (status >= 502 && status <= 504);
    server.dispatchEvent(new Event(status === 401 ? 'unauthorised' : this.passing ? 'unreachable' : 'reachable'));
  }
}

export function token() {
  return sessionStorage.getItem(TOKEN_KEY) ?? '';
}

/** @param {string} value */
export function setToken(value) {
  sessionStorage.setItem(TOKEN_KEY, value);
}

/** A header is bytes, so the token goes as UTF-8. */
function authorization() {
  return `Bearer ${String.fromCharCode(...new TextEncoder().encode(token()))}`;
}

/**
 * @param {string} path under v1/
 * @param {{method?: string, body?: object, key?: string, signal?: AbortSignal}} options
 */
export async function request(path, { method = 'GET', body, key, signal } = {}) {
  const headers = { Authorization: authorization(), ...key ? { 'Idempotency-Key': key } : {} };
  const response = await fetch(`v1/${path}`, { method, headers, signal, body: body && JSON.stringify(body) })
    .catch((error) => Promise.reject(signal?.aborted ? error : new Problem(0, '')));
  if (!response.ok) {
    throw new Problem(response.status, await response.text());
  }
  server.dispatchEvent(new Event('reachable'));
  return response;
}

/**
 * @template Message
 * @param {string} path @param {Parameters<typeof request>[1]} [options]
 * @returns {Promise<Message>}
 */
export async function call(path, options) {
  return (await request(path, options)).json();
}

/**
 * Two seeds of FNV-1a.
 * @param {string} text
 */
function fingerprint(text) {
  return [0x811c9dc5, 0x1b873593].map((seed) =>
    ([...text].reduce((hash, letter) => Math.imul(hash ^ (letter.codePointAt(0) ?? 0), 0x01000193), seed) >>> 0).toString(16)).join('');
}

/** For a form: while it is on the screen, pressing its button again never makes a second job of one request. */
export function newSender() {
  return crypto.getRandomValues(new Uint32Array(3)).join('-');
}

/**
 * The same request from the same sender gives the same job.
 * @param {string} path @param {string} sender @param {object} [body] @param {AbortSignal} [signal]
 * @returns {Promise<V1.Job>}
 */
export function submit(path, sender, body, signal) {
  return call(path, { method: 'POST', body, key: `console ${sender} ${fingerprint(path + JSON.stringify(body))}`, signal });
}

/**
 * @param {Blob} content @param {(fraction: number) => void} onProgress
 * @returns {Promise<string>} its id
 */
export function upload(content, onProgress) {
  return new Promise((resolve, reject) => {
    const sending = new XMLHttpRequest(); // fetch tells no progress
    sending.open('POST', 'v1/files');
    sending.setRequestHeader('Authorization', authorization());
    sending.setRequestHeader('Content-Type', 'application/octet-stream');
    sending.upload.addEventListener('progress', (event) => onProgress(event.loaded / (event.total || 1)));
    sending.addEventListener('loadend', () => sending.status === 201
      ? resolve(JSON.parse(sending.responseText).id) : reject(new Problem(sending.status, sending.responseText)));
    sending.send(content);
  });
}

/** @param {V1.Job} job */
export function hasEnded(job) {
  return job.finished !== '';
}

/**
 * Calls `look` until it gives something or the signal aborts, and rides out a server's restart.
 * @template Found
 * @param {() => Promise<Found | undefined>} look @param {number} pauseMs @param {AbortSignal} signal
 * @returns {Promise<Found>}
 */
export async function poll(look, pauseMs, signal) {
  const outageMs = 1000;
  while (!signal.aborted) {
    let pause = pauseMs;
    try {
      const found = await look();
      if (found) {
        return found;
      }
    } catch (error) {
      if (!(error instanceof Problem && error.passing)) {
        throw error;
      }
      pause = outageMs;
    }
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
  throw new DOMException('The page was left.', 'AbortError');
}

/**
 * @param {string} id @param {AbortSignal} signal @param {(job: V1.Job) => void} onProgress
 * @returns {Promise<V1.Job>} once it has ended
 */
export function follow(id, signal, onProgress) {
  let looks = 0;
  return poll(async () => {
    /** @type {V1.Job} */
    const job = await call(`jobs/${encodeURIComponent(id)}?wait=${looks++ > 0 ? 0.5 : 0}`, { signal });
    return hasEnded(job) ? job : void onProgress(job);
  }, 50, signal);
}

/** @param {Blob} content @param {string} name */
export function save(content, name) {
  const href = URL.createObjectURL(content);
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
