import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

export const SCREENS = {
  desktop: { viewport: { width: 1200, height: 760 }, colorScheme: 'light' },
  phone: { viewport: { width: 375, height: 700 }, colorScheme: 'dark' },
};

const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');

/** What axe-core finds wrong with a page. It applies every rule, but describes no element that passes. */
export async function violationsOf(page) {
  await page.evaluate(AXE);
  const violations = await page.evaluate(
    "axe.run({ resultTypes: ['violations'] }).then((result) => result.violations)",
  );
  return violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
}

let pictures = 0;

export function launch() {
  const candidates = process.env.PATH.split(delimiter).map((folder) => join(folder, 'chromium'));
  const executablePath = process.env.CHROMIUM ?? candidates.find(existsSync);
  return chromium.launch({
    executablePath,
    args: ['--disable-background-networking', '--disable-component-update', '--disable-sync'],
  });
}

/** A visitor with their own cookies, whose every page is checked with axe-core. */
export async function visitor(browser, baseURL, screen = SCREENS.desktop) {
  const page = await (await browser.newContext({ ...screen, baseURL })).newPage();
  page.setDefaultTimeout(10_000);
  const audit = async () => {
    await page.waitForLoadState();
    if (process.env.SCREENSHOTS)
      await page.screenshot({
        path: join(process.env.SCREENSHOTS, `${++pictures}.png`),
        fullPage: true,
      });
    assert.deepEqual(await violationsOf(page), [], page.url());
    assert.ok(
      await page.evaluate('document.documentElement.scrollWidth <= innerWidth'),
      `${page.url()} is wider than the screen`,
    );
  };
  return {
    page,
    audit,
    field: (label) => page.getByLabel(label, { exact: true }),
    async open(path) {
      const response = await page.goto(path);
      await audit();
      return response.status();
    },
    async fill(values) {
      for (const [label, value] of Object.entries(values))
        await page.getByLabel(label, { exact: true }).fill(value);
    },
    /** Presses the button or link of this name, behind the Menu button if need be, and waits for the page that it leads to. */
    async press(name) {
      const control = page
        .getByRole('button', { name, exact: true })
        .or(page.getByRole('link', { name, exact: true }));
      const menu = page.locator('.menu:not([open]) > summary');
      if ((await control.count()) === 0 && (await menu.isVisible())) await menu.click();
      await Promise.all([page.waitForEvent('load'), control.last().click()]);
      await audit();
    },
    sees: async (pattern) => assert.match(await page.locator('body').innerText(), pattern),
    misses: async (pattern) => assert.doesNotMatch(await page.content(), pattern),
  };
}
