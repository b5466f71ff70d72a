// The browsers that the flows of forms are tested in. Puppeteer drives them, because Playwright
// supports neither an ordinary Firefox nor the back/forward cache.
import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import puppeteer from 'puppeteer-core';
import { eventually } from './server.ts';

export const SETUPS = [
  { title: 'Chromium', name: 'chromium', script: true, backForwardCache: true },
  { title: 'Chromium without the back/forward cache', name: 'chromium', script: true },
  { title: 'Chromium without JavaScript', name: 'chromium', script: false },
  { title: 'Firefox', name: 'firefox', script: true, backForwardCache: true },
  { title: 'Firefox without the back/forward cache', name: 'firefox', script: true },
];

function program(name) {
  const found = process.env.PATH.split(delimiter)
    .map((folder) => join(folder, name))
    .find(existsSync);
  assert.ok(found, `${name} is not installed. .ci/run installs it.`);
  return found;
}

export function launchBrowser({ name, backForwardCache }) {
  if (name === 'firefox')
    return puppeteer.launch({
      browser: 'firefox',
      executablePath: process.env.FIREFOX ?? program('firefox-esr'),
      extraPrefsFirefox: {
        'fission.bfcacheInParent': true,
        'browser.sessionhistory.max_total_viewers': backForwardCache ? 8 : 0,
      },
    });
  return puppeteer.launch({
    executablePath: process.env.CHROMIUM ?? program('chromium'),
    args: [
      '--no-sandbox',
      '--disable-component-update',
      ...(backForwardCache ? [] : ['--disable-back-forward-cache']),
    ],
  });
}

// These two run in the page, where a named inner function would miss the helper that tsx wraps it in.

function findField(label) {
  return [...document.querySelectorAll('label')].find(
    (each) => each.textContent.trim() === label && each.control?.checkVisibility(),
  )?.control;
}

function findControl(name) {
  return [...document.querySelectorAll('button, a')].findLast(
    (each) => each.textContent.trim() === name && each.checkVisibility(),
  );
}

/** Someone with their own cookies, who finds things by the words on the page. `holding` runs work while the server answers no form. */
export async function person(browser, setup, baseURL, holding = (work) => work()) {
  const context = await browser.createBrowserContext();
  const page = await context.newPage();
  // On a busy machine, Firefox can lose a scroll that a script has made, and a click then misses. So its
  // window is tall enough for the forms.
  await page.setViewport({ width: 1200, height: setup.name === 'firefox' ? 1600 : 900 });
  if (!setup.script) await page.setJavaScriptEnabled(false);

  const find = async (finder, words) => {
    const element = (await page.evaluateHandle(finder, words)).asElement();
    assert.ok(element, `There is no "${words}" on ${page.url()}:\n${await self.text()}`);
    return element;
  };
  // Firefox finds the target of a click on what it has drawn. On a busy machine, that can be the page
  // from before the scroll, and the click then hits whatever was in that place.
  const aimAt = (element) =>
    eventually(async () => {
      await element.scrollIntoView();
      const { x, y } = await element.clickablePoint();
      await page.mouse.move(x, y);
      if (await element.evaluate((each) => each.matches(':hover'))) return { x, y };
      // After Back, Firefox does not hover over the element that was clicked until the mouse has left it.
      await page.mouse.move(0, 0);
    });
  /** Takes an element or a selector. */
  const click = async (target, options) => {
    const { x, y } = await aimAt(typeof target === 'string' ? await page.$(target) : target);
    await page.mouse.click(x, y, options);
  };
  // The drivers' own events miss a page that comes from the back/forward cache, so the page is asked.
  const arriving = async (leave) => {
    const mark = await page.evaluate('window.leftAt = Math.random()');
    await leave();
    const isThere = `window.leftAt !== ${mark} && location.protocol !== 'about:' && document.readyState === 'complete'`;
    await eventually(() => page.evaluate(isThere).catch(() => false));
  };
  const self = {
    page,
    context,
    arriving,
    click,
    field: (label) => find(findField, label),
    control: (name) => find(findControl, name),
    open: (path) => page.goto(baseURL + path),
    path: () => page.evaluate('location.pathname + location.search'),
    text: () => page.evaluate('document.body.innerText'),
    sees: async (pattern) => assert.match(await self.text(), pattern),
    value: async (label) =>
      (await self.field(label)).evaluate((input) =>
        input.type === 'checkbox' ? input.checked : input.value,
      ),
    async fill(values) {
      for (const [label, text] of Object.entries(values)) {
        const input = await self.field(label);
        await input.focus();
        await input.evaluate((element) => element.select());
        await (text ? page.keyboard.type(text) : page.keyboard.press('Backspace'));
      }
    },
    async choose(label, text) {
      const select = await self.field(label);
      const option = (element, wanted) => [...element.options].find((o) => o.text === wanted).value;
      await select.select(await select.evaluate(option, text));
    },
    tick: async (label) => click(await self.field(label)),
    attach: async (label, path) => (await self.field(label)).uploadFile(path),
    /** Presses the button or link of this name, and waits for the page that it leads to. */
    press: (name) => arriving(async () => click(await self.control(name))),
    /** The second click comes while a slow server is still answering the first. */
    async doubleClick(name, pause = 120) {
      const { x, y } = await aimAt(await self.control(name));
      await arriving(() =>
        holding(async () => {
          await page.mouse.click(x, y);
          await new Promise((resolve) => setTimeout(resolve, pause));
          await page.mouse.click(x, y).catch(() => {});
        }),
      );
    },
    back: () => arriving(() => page.evaluate('history.back()').catch(() => {})),
    reload: () => arriving(() => page.evaluate('location.reload()').catch(() => {})),
  };
  return self;
}
