// Headless Chromium, by the W3C WebDriver protocol. It can reach this machine and nothing else.
'use strict';

const fs = require('node:fs');

const KEYS = { tab: '\uE004', enter: '\uE007', escape: '\uE00C', space: ' ', up: '\uE013', down: '\uE015', left: '\uE012' };

// Resolves to the first truthy value of `look`.
async function eventually(what, look) {
  for (const deadline = Date.now() + Number(process.env.KATACHI_PATIENCE_MS || 90000); Date.now() < deadline;) {
    const found = await look();
    if (found) {
      return found;
    }
    await new Promise((resolve) => setTimeout(resolve, 100));
  }
  throw new Error(`never happened: ${what}`);
}

class Browser {
  static async open(driverUrl, folder) {
    const browser = new Browser();
    browser.url = driverUrl;
    await eventually('the driver starts', () => browser.send('GET', 'status').catch(() => false));
    const { sessionId } = await browser.send('POST', 'session', { capabilities: { alwaysMatch: {
      'goog:loggingPrefs': { browser: 'SEVERE' },
      'goog:chromeOptions': {
        // Chromium without its toolbars, which take much of the time. Debian's script for it would leave it running.
        binary: '/usr/lib/chromium/chromium-headless-shell',
        args: ['--no-sandbox', '--enable-unsafe-swiftshader', '--disable-dev-shm-usage',
          '--no-proxy-server', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1', '--window-size=1366,760'],
      },
    } } });
    Object.assign(browser, { url: `${driverUrl}/session/${sessionId}` });
    await browser.send('POST', 'goog/cdp/execute',
      { cmd: 'Browser.setDownloadBehavior', params: { behavior: 'allow', downloadPath: `${folder}/downloads` } });
    return browser;
  }

  async send(method, path, body) {
    const { value } = await (await fetch(path ? `${this.url}/${path}` : this.url, { method, body: body && JSON.stringify(body) })).json();
    if (value && value.error) {
      throw new Error(`${path}: ${value.message}`);
    }
    return value;
  }

  close() {
    return this.send('DELETE', '');
  }

  visit(url) {
    return this.send('POST', 'url', { url });
  }

  // Runs a function in the page.
  evaluate(script, ...args) {
    return this.send('POST', 'execute/sync', { script: `return (${script})(...arguments)`, args });
  }

  // Waits for the first match that has that text in it.
  find(selector, text = '') {
    return eventually(`${selector} has '${text}'`, () => this.evaluate((css, words) =>
      [...document.querySelectorAll(css)].find((element) => element.textContent.includes(words)), selector, text));
  }

  async act(selector, text, action, body = {}) {
    return this.send('POST', `element/${Object.values(await this.find(selector, text))[0]}/${action}`, body);
  }

  click(selector, text) {
    return this.act(selector, text, 'click');
  }

  async type(selector, text) {
    await this.act(selector, '', 'clear');
    await this.act(selector, '', 'value', { text });
  }

  choose(selector, paths) {
    return this.act(selector, '', 'value', { text: paths.join('\n') });
  }

  press(...keys) {
    const actions = keys.flatMap((key) => [...KEYS[key] || key].flatMap((value) => [{ type: 'keyDown', value }, { type: 'keyUp', value }]));
    return this.send('POST', 'actions', { actions: [{ type: 'key', id: 'keys', actions }] });
  }

  // Presses at the first place, counted from the element's middle, and lets go at the last.
  async drag(selector, ...places) {
    const origin = await this.find(selector);
    const [first, ...rest] = places.map(([x, y]) => ({ type: 'pointerMove', origin, x, y, duration: 0 }));
    const actions = [first, { type: 'pointerDown', button: 0 }, ...rest, { type: 'pointerUp', button: 0 }];
    await this.send('POST', 'actions', { actions: [{ type: 'pointer', id: 'mouse', actions }] });
  }

  async text(selector) {
    return this.evaluate((element) => element.innerText, await this.find(selector));
  }

  // What the page has logged since the last call: exceptions, refusals by its policy, failed requests.
  async errors() {
    return (await this.send('POST', 'se/log', { type: 'browser' })).map((entry) => entry.message);
  }

  async screenshot(path) {
    fs.writeFileSync(path, await this.send('GET', 'screenshot'), 'base64');
  }
}

module.exports = { Browser, eventually };
