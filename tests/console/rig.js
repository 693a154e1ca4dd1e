// A real server and a browser in a folder of their own, and what an operator does with them.
// With KATACHI_SCREENSHOTS set to a folder, each screen is saved there.
'use strict';

const { execSync, spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const os = require('node:os');
const path = require('node:path');
const { Browser, eventually } = require('./browser.js');

const TOKEN = 'the-token-of-this-test';

async function freePort() {
  const listener = net.createServer().listen(0, '127.0.0.1');
  await once(listener, 'listening');
  const { port } = listener.address();
  await once(listener.close(), 'close');
  return port;
}

class Rig {
  constructor(build) {
    this.folder = fs.mkdtempSync(`${os.tmpdir()}/katachi-console-`);
    this.env = {
      ...process.env, PATH: `${path.resolve(build)}/bin:${path.resolve(build)}/tools:${process.env.PATH}`,
      HOME: this.folder, TMPDIR: this.folder, KATACHI_TOKEN: TOKEN, OMP_NUM_THREADS: '1',
    };
    this.children = [];
  }

  async start(...serveFlags) {
    this.address = `127.0.0.1:${await freePort()}`;
    this.url = this.env.KATACHI_SERVER = `http://${this.address}`;
    const driverPort = await freePort();
    this.spawn('chromedriver', `--port=${driverPort}`);
    await this.serve(...serveFlags);
    this.browser = await Browser.open(`http://127.0.0.1:${driverPort}`, this.folder);
  }

  spawn(program, ...flags) {
    const child = spawn(program, flags, { cwd: this.folder, env: this.env, stdio: 'ignore' });
    child.ended = once(child, 'exit');
    this.children.push(child);
    return child;
  }

  async serve(...flags) {
    this.server = this.spawn('katachi', 'serve', '--data', 'data', '--listen', this.address, '--workers', '1', '--drain', '0', ...flags);
    await eventually('the server is ready', () => fetch(`${this.url}/readyz`).then((response) => response.ok, () => false));
  }

  async stopServer() {
    this.server.kill();
    await this.server.ended;
  }

  async stop() {
    await (this.browser && this.browser.close().catch(() => {}));
    this.children.forEach((child) => child.kill());
    await Promise.allSettled(this.children.map((child) => child.ended));
    fs.rmSync(this.folder, { recursive: true, force: true, maxRetries: 5 });
  }

  shell(command) {
    return execSync(command, { cwd: this.folder, env: this.env, encoding: 'utf8' }).trim();
  }

  write(name, content) {
    fs.writeFileSync(`${this.folder}/${name}`, content);
  }

  async signIn(token = TOKEN) {
    await this.browser.type('#token', token);
    await this.browser.press('enter');
  }

  // Leaves only these in the tray.
  async bring(...names) {
    await this.browser.click('nav a', 'New job');
    await this.browser.find('.settings form');
    await this.browser.evaluate(() => document.querySelectorAll('.files button').forEach((button) => button.click()));
    await this.browser.choose('#files', names.map((name) => `${this.folder}/${name}`));
    await this.browser.find('.files strong', names[0]);
  }

  async fillIn(operation, fields = {}) {
    await this.browser.click(`input[value="operation:${operation}"]`);
    for (const [name, value] of Object.entries(fields)) {
      const control = `.settings [name="${name}"]`;
      const isList = await this.browser.evaluate((css) => document.querySelector(css).tagName === 'SELECT', control);
      await (isList ? this.browser.click(`${control} option`, value) : this.browser.type(control, value));
    }
  }

  // Resolves to the banner's text, once the job has ended and its pictures are whole.
  async outcome(screenName) {
    await eventually('the result is shown', () => this.browser.evaluate(() => {
      const refusal = document.querySelector('.settings .problem:not(:empty)');
      if (refusal) {
        throw new Error(refusal.textContent);
      }
      return document.querySelector('.verdict.error, .job-body[aria-busy=false]') && !document.querySelector('main [aria-busy=true]');
    }));
    await this.photograph(screenName);
    return (await this.browser.text('.verdict')).replace(/\n+/g, ' | ');
  }

  async run(operation, files, fields, screenName = operation) {
    await this.bring(...files);
    await this.fillIn(operation, fields);
    await this.browser.click('.settings .primary');
    return this.outcome(screenName);
  }

  // How many pixels of a 3D view are of each strong hue, and of any shade at all.
  colours(view = 0) {
    return this.browser.evaluate((number) => {
      const canvas = document.querySelectorAll('.stage canvas')[number];
      const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
      const counts = { drawn: 0, red: 0, orange: 0, green: 0, blue: 0 };
      for (let i = 0; i < data.length; i += 4) {
        const red = data[i], green = data[i + 1], blue = data[i + 2];
        counts.drawn += red + green + blue < 740;
        counts.red += red > green + 60 && green < blue + 20;
        counts.orange += red > green + 20 && green > blue + 35;
        counts.green += green > red + 35 && green > blue + 20;
        counts.blue += blue > red + 50 && blue > green + 20;
      }
      return counts;
    }, view);
  }

  async download(buttonText, name) {
    await this.browser.click('.side button', buttonText);
    await eventually(`${name} is saved`, () => fs.existsSync(`${this.folder}/downloads/${name}`));
    return `downloads/${name}`;
  }

  async photograph(name) {
    if (name && process.env.KATACHI_SCREENSHOTS) {
      await this.browser.screenshot(`${process.env.KATACHI_SCREENSHOTS}/${name}.png`);
    }
  }
}

module.exports = { Rig };
