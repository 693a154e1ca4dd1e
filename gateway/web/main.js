// Signs in, and shows the page that the address names: #new, #queue, #job/ID or #job/ID/STEP.
import { Problem, call, server, setToken, token } from './api.js';
import { attempt, button, element, fill, messageOf, problemLine } from './dom.js';
import { showJob } from './job_page.js';
import { showNewJob } from './new_job_page.js';
import { showQueue } from './queue_page.js';
import { droppedFiles, tray } from './tray.js';
import { learnLabels } from './wording.js';

/** @typedef {{main: HTMLElement, operations: V1.Operation[], signal: AbortSignal}} Page the signal aborts on leaving */

const main = /** @type {HTMLElement} */ (document.querySelector('main'));
const connection = /** @type {HTMLElement} */ (document.getElementById('connection'));
const signOut = /** @type {HTMLElement} */ (document.getElementById('sign-out'));
let leaving = new AbortController();

function showSignIn() {
  if (main.querySelector('.sign-in')) {
    return;
  }
  leaving.abort();
  signOut.hidden = true;
  const field = element('input', { type: 'password', id: 'token', required: true, autocomplete: 'current-password' });
  const problem = problemLine();
  const form = element('form', { class: 'card sign-in' }, element('h1', {}, 'Sign in'),
    element('label', { for: 'token' }, 'This server\'s token'), field, problem,
    element('button', { class: 'primary' }, 'Sign in'));
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    setToken(field.value.trim());
    attempt(form, problem, async () => {
      await call('workers').catch((error) => Promise.reject(
        error.status === 401 ? new Error('That is not this server\'s token. Ask whoever runs it.') : error));
      showPage();
    });
  });
  fill(main, form);
  field.focus();
}

async function showPage() {
  leaving.abort();
  leaving = new AbortController();
  const { signal } = leaving;
  fill(main);
  main.focus();
  document.title = 'Katachi';
  signOut.hidden = !token();
  try {
    const [name, id, step] = (location.hash.slice(1) || 'new').split('/').map(decodeURIComponent);
    document.querySelectorAll('nav a').forEach((link) =>
      link.setAttribute('aria-current', link.getAttribute('href') === `#${name}` ? 'page' : 'false'));
    const { operations } = /** @type {{operations: V1.Operation[]}} */ (await call('operations', { signal }));
    learnLabels(operations);
    const page = { main, operations, signal };
    await (name === 'job' ? showJob(page, id, step) : name === 'queue' ? showQueue(page) : showNewJob(page));
  } catch (error) {
    if (!signal.aborted) {
      fill(main, element('div', { class: 'card' }, element('p', { class: 'problem', role: 'alert' }, messageOf(error)),
        error instanceof Problem && error.passing && button('Try again', showPage)));
    }
  }
}

server.addEventListener('unauthorised', showSignIn);
server.addEventListener('reachable', () => fill(connection));
server.addEventListener('unreachable', () => fill(connection, 'No answer from the server: this page may be out of date'));
signOut.addEventListener('click', () => {
  setToken('');
  location.reload();
});
window.addEventListener('hashchange', showPage);
window.addEventListener('dragover', (event) => event.preventDefault());
window.addEventListener('drop', async (event) => {
  event.preventDefault();
  if (event.dataTransfer?.files.length) {
    tray.add(await droppedFiles(event.dataTransfer));
    location.hash = '#new';
  }
});
showPage();
