// The files that the operator has brought. Each is sent as soon as it arrives, and stays for further jobs.
import { request, upload } from './api.js';
import { button, element, fill, messageOf, progress, refresh, select } from './dom.js';
import { baseName, bytes, extension } from './text.js';

const UNITS = ['mm', 'cm', 'm', 'um', 'in', 'ft'];

/**
 * In any Unicode encoding that a byte-order mark tells.
 * @param {Blob} file
 */
export async function textOf(file) {
  const content = new Uint8Array(await file.arrayBuffer());
  return new TextDecoder(content[0] === 0xff ? 'utf-16le' : content[0] === 0xfe ? 'utf-16be' : 'utf-8').decode(content);
}

/**
 * Those in the folder itself that are not hidden, with part9 before part10.
 * @param {FileSystemDirectoryEntry} folder
 */
async function filesOf(folder) {
  const reader = folder.createReader();
  /** @returns {Promise<FileSystemEntry[]>} */
  const readAll = async () => {
    /** @type {FileSystemEntry[]} */
    const some = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    return some.length > 0 ? [...some, ...await readAll()] : [];
  };
  const entries = /** @type {FileSystemFileEntry[]} */ ((await readAll()).filter((entry) => entry.isFile && !entry.name.startsWith('.')));
  entries.sort((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }));
  return Promise.all(entries.map((entry) => /** @type {Promise<File>} */ (new Promise((resolve, reject) => entry.file(resolve, reject)))));
}

/** @param {DataTransfer} transfer in which a folder stands for its files */
export async function droppedFiles(transfer) {
  const lists = [...transfer.items].map((item) => {
    const entry = item.webkitGetAsEntry();
    return entry?.isDirectory ? filesOf(/** @type {FileSystemDirectoryEntry} */ (entry)) : item.getAsFile() ?? [];
  });
  return (await Promise.all(lists)).flat();
}

export class TrayFile {
  /** @param {File} file @param {number} arrival counts the times that files were brought */
  constructor(file, arrival) {
    this.file = file;
    this.name = file.name;
    this.arrival = arrival;
    this.units = '';
    /** @type {string[]} every text in a model, any of which may name a file */
    this.mentions = [];
    /** @type {string[]} those that an import() plainly names */
    this.needs = [];
    this.status = element('span', { class: 'status' });
    this.stored = this.send();
  }

  /** @returns {Promise<string>} its id, or "" if it could not be sent */
  async send() {
    try {
      const id = await upload(this.file, (fraction) => fill(this.status, progress(fraction, `Sending ${this.name}`)));
      fill(this.status, bytes(this.file.size));
      return id;
    } catch (error) {
      fill(this.status, element('span', { class: 'bad' }, `Not sent: ${messageOf(error)}`));
      return '';
    }
  }

  async readModel() {
    if (['scad', 'csg'].includes(extension(this.name))) {
      const words = /\/\/.*|\/\*[^]*?\*\/|(import\s*\(\s*(?:file\s*=\s*)?)?"((?:[^"\\]|\\.)*)"/g;
      for (const [, call, quoted] of (await textOf(this.file)).matchAll(words)) {
        const path = quoted?.replace(/\\(["\\])/g, '$1');
        if (path && !this.mentions.includes(path)) {
          this.mentions.push(path);
          this.needs.push(...call ? [path] : []);
        }
      }
    }
  }

  /**
   * As a job names it. The server drops a file that no job uses, so that is sent again.
   * @returns {Promise<V1.Source>}
   */
  async source(withImports = true) {
    const id = await this.stored;
    if (!id || !await request(`files/${id}`, { method: 'HEAD' }).catch(() => false)) {
      this.stored = this.send();
    }
    const file = await this.stored;
    if (!file) {
      throw new Error(`${this.name}: ${this.status.textContent}`);
    }
    const imports = withImports ? await Promise.all(this.imports().map(async ([name, imported]) =>
      ({ ...await imported.source(false), name }))) : [];
    return { file, name: this.name, units: this.units || undefined, imports: imports.length > 0 ? imports : undefined };
  }

  /** @returns {[string, TrayFile][]} by the model's own spelling */
  imports() {
    const found = this.mentions.flatMap((path) => {
      const file = tray.find(path);
      return file && file !== this ? [/** @type {[string, TrayFile]} */ ([path, file])] : [];
    });
    const twice = found.find(([, file], i) => found.slice(0, i).some(([, other]) => other === file));
    if (twice) {
      throw new Error(`${this.name} names ${twice[1].name} in two folders; give the two files different names.`);
    }
    return found;
  }

  row() {
    const units = select([['', 'Units: default'], ...UNITS.map((unit) => /** @type {[string, string]} */ ([unit, `Units: ${unit}`]))],
      { 'aria-label': `Units of ${this.name}`, title: 'For a file that states none. The default is millimetres.' }, this.units);
    units.addEventListener('change', () => { this.units = units.value; });
    const lacking = this.needs.filter((path) => !tray.find(path));
    return element('li', {}, element('strong', {}, this.name), this.status, units,
      button('×', () => tray.remove(this), { 'aria-label': `Remove ${this.name}`, class: 'quiet' }),
      lacking.length > 0 && element('span', { class: 'bad wide' }, `Add the files that it imports: ${lacking.join(', ')}`));
  }
}

/** Tells of each 'change'. */
class Tray extends EventTarget {
  constructor() {
    super();
    /** @type {TrayFile[]} the latest to arrive first */
    this.files = [];
    this.arrivals = 0;
  }

  /**
   * A file replaces an earlier one of its name.
   * @param {File[]} files
   */
  async add(files) {
    this.arrivals++;
    const added = files.map((file) => new TrayFile(file, this.arrivals));
    await Promise.allSettled(added.map((file) => file.readModel()));
    this.files = [...added, ...this.files.filter((old) => !files.some((file) => file.name === old.name))];
    this.dispatchEvent(new Event('change'));
  }

  /** @param {TrayFile} [file] or else all */
  remove(file) {
    this.files = this.files.filter((other) => file && other !== file);
    this.dispatchEvent(new Event('change'));
  }

  /**
   * The tray has no folders, so only the last part of the path counts.
   * @param {string} path
   */
  find(path) {
    return this.files.find((file) => file.name.normalize() === baseName(path).normalize());
  }

  /** @param {TrayFile} file */
  isImported(file) {
    return this.files.some((model) => model !== file && model.mentions.some((path) => this.find(path) === file));
  }

  /** @param {AbortSignal} signal */
  view(signal) {
    const chooser = element('input', { type: 'file', multiple: true, id: 'files', class: 'unseen' });
    chooser.addEventListener('change', () => {
      this.add([...chooser.files ?? []]);
      chooser.value = '';
    });
    const list = element('ul', { class: 'files' });
    const tools = element('div');
    const show = () => {
      fill(list, this.files.map((file) => file.row()));
      refresh(tools, this.files.length > 1 && button('Remove all', () => this.remove(), { class: 'quiet' }));
    };
    this.addEventListener('change', show, { signal });
    show();
    return [element('label', { class: 'drop' }, chooser, element('strong', {}, 'Drop files or a folder here, or choose files'),
      'Scans, STEP parts, DXF drawings, and models with the files that they import'), list, tools];
  }
}

export const tray = new Tray();
