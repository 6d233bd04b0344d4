import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import esbuild from 'esbuild';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { htmlReport } from '../../server/src/report/html';
import { launchBrowser } from '../support/browser';
import { suiteNeeding } from '../support/programs';
import { scratchFolder } from '../support/sqlite';
import { answer, AWKWARD_NAMES, entry, profile, review, step, wholeReport } from './fixtures';

suiteNeeding(['chromium'], 'the report page', () => {
  let browser, script, page, problems;

  beforeAll(async () => {
    const main = fileURLToPath(new URL('../../server/src/report/page/main.ts', import.meta.url));
    script = (await esbuild.build({ entryPoints: [main], bundle: true, write: false })).outputFiles[0].text;
    browser = await launchBrowser();
  });
  afterAll(() => browser?.close());
  afterEach(async () => {
    await page.close();
    expect(problems).toEqual([]);
  });

  /** With `hosted`, the page finds an editor around it, whose inbox is `window.posted`. */
  async function open(report, { hosted = false, colorScheme = 'light' } = {}) {
    const file = path.join(scratchFolder(), 'report.html');
    fs.writeFileSync(file, htmlReport(report, script));
    const address = pathToFileURL(file).href;
    page = await browser.newPage({ colorScheme });
    problems = [];
    page.on('pageerror', (error) => problems.push(error.message));
    page.on('console', (message) => problems.push(message.text()));
    page.on('request', (request) => request.url() !== address && problems.push(request.url()));
    if (hosted) {
      await page.addInitScript(() => {
        window.posted = [];
        window.acquireVsCodeApi = () => ({ postMessage: (message) => window.posted.push(message) });
      });
    }
    await page.goto(address);
  }

  const only = (overrides = {}) => ({ title: 'Shop', profiles: [entry({ profile: profile(overrides) })] });
  const text = (selector = 'main') => page.locator(selector).textContent();
  const posted = () => page.evaluate(() => window.posted);
  const reply = (message) => page.evaluate((data) => window.postMessage(data, '*'), message);
  const press = (name) => page.getByRole('button', { name }).first().click();

  test('draws tables, the join edge and arrows', async () => {
    await open(only());
    expect(await page.locator('svg .box').count()).toBe(2);
    expect(await page.locator('.label text').allTextContents()).toEqual([
      'N:1 · 1,485 rows',
      '99% ↔ 100% matched',
    ]);
    expect(await text('.connector.dependency')).toContain('c.zip → c.city, c.state');
    expect(await text('.connector.drift')).toContain('o.email nearly always equals c.email');
    expect(await text('.halves')).toMatch(/Preserved.*2.*Reading tables12 ms/);
    expect(await page.getByRole('button', { name: /Show rows|Export/ }).count()).toBe(0);
  });

  test('draws a semi-join', async () => {
    const right = { sources: [], columns: [], rows: 9, unmatched: 0, mostMatches: 1 };
    await open(only({ steps: [step({ kind: 'semi', right })] }));
    expect(await text('svg')).toMatch(/subquery.*keeps 1,485 of 1,500 rows/);
  });

  test('says when a profile is partial, unverified or skipped', async () => {
    const partial = profile({ status: 'partial', reason: 'time ran out', completeUpTo: 2, verified: false });
    const skipped = profile({ status: 'skipped', reason: 'no table x', steps: [], sources: [] });
    await open({ title: 'Shop', profiles: [entry({ profile: partial }), entry({ profile: skipped })] });
    expect(await text()).toMatch(/Partial: time ran out.*up to 2 columns.*Unverified/);
    await page.getByRole('tab').first().press('ArrowRight');
    expect(await text('article')).toMatch(/Skipped: no table x\.$/);
  });

  test('shows a review, with rows that were fetched beforehand', async () => {
    await open({ ...wholeReport(), profiles: [] });
    expect(await page.getByRole('row', { name: /customers/ }).textContent()).toBe('customers2NFid3172571');
    expect(await text()).toMatch(
      /Not checked: broken \(no such module\).*zip is not a key.*would then enforce a → b/s,
    );
    await page.getByRole('button', { name: 'Show rows' }).press('Enter');
    expect(await page.locator('.values td').allTextContents()).toEqual(['97201', 'NULL']);
  });

  test('searches and walks 100,000 dependencies from the keyboard, drawing only a few', async () => {
    const columns = Array.from({ length: 1000 }, (_, at) => `t.<${at}>`);
    const dependencies = Array.from({ length: 100_000 }, (_, at) => ({
      lhs: [at % 1000],
      rhs: Math.floor(at / 1000),
      origin: at % 2 ? 'mined' : 'preserved',
    }));
    await open(only({ columns, dependencies }));
    const selected = () => page.getByRole('option', { selected: true }).textContent();
    await page.getByRole('searchbox').press('ArrowDown');
    await page.keyboard.press('End');
    await page.keyboard.press('ArrowUp');
    expect(await selected()).toBe('t.<998>→ t.<99>preserved');
    expect(await page.getByRole('option').count()).toBeLessThan(30);

    await page.getByRole('listbox').evaluate((list) => (list.scrollTop = list.scrollHeight / 2));
    await page.getByRole('option', { name: 't.<5> → t.<50>' }).waitFor();

    await page.getByRole('searchbox').fill('-> <42>');
    expect(await text('[role=status]')).toBe('1,000 of 100,000 dependencies.');
    await press('Mined');
    expect(await text('[role=status]')).toBe('500 of 100,000 dependencies.');
    const place = await page.getByRole('searchbox').boundingBox();
    await page.getByRole('searchbox').fill('<7> -> <42>');
    expect(await page.getByRole('searchbox').boundingBox()).toEqual(place);
    expect(await page.getByRole('option').allTextContents()).toEqual(['t.<7>→ t.<42>mined']);
  });

  test("asks its host for a dependency's rows, and shows the answer or the error", async () => {
    await open(only(), { hosted: true });
    await page.getByRole('listbox').press('Enter');
    await press('Show rows');
    expect(await posted()).toEqual([
      { type: 'rows', id: 1, question: { kind: 'dependency', profile: 0, lhs: [6], rhs: [7] } },
      { type: 'rows', id: 2, question: { kind: 'dependency', profile: 0, lhs: [6], rhs: [7, 8] } },
    ]);
    await reply({ type: 'rows', id: 2, error: 'The database is locked.' });
    await reply({ type: 'rows', id: 1, answer: { ...answer(), holds: false } });
    await page.locator('li .notice', { hasText: 'locked' }).waitFor();
    await page.locator('.detail', { hasText: /does not hold.*97201/ }).waitFor();
  });

  test('leaves the source, migrations and exports to its host', async () => {
    await open({ ...only(), review: review() }, { hosted: true });
    await press('q.sql:3');
    await page.getByRole('tab', { name: 'Schema review' }).click();
    await press('Open in editor');
    await press('Export');
    expect(await posted()).toEqual([
      { type: 'reveal', profile: 0 },
      { type: 'openMigration', table: 1 },
      { type: 'export' },
    ]);
  });

  test("follows the system's scheme, unless the editor has a theme", async () => {
    await open(only(), { colorScheme: 'dark' });
    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    expect(await background()).toBe('rgb(27, 29, 34)');
    await page.evaluate(() =>
      document.documentElement.style.setProperty('--vscode-editor-background', '#fdf6e3'),
    );
    expect(await background()).toBe('rgb(253, 246, 227)');
  });

  test('runs no script but its own', async () => {
    await open(only());
    await page.evaluate(() => {
      document.body.append(
        Object.assign(document.createElement('script'), { text: 'document.title = "ran"' }),
      );
    });
    expect(await page.title()).toBe('Shop');
    await expect.poll(() => problems.join(), { timeout: 30_000 }).toContain('Content Security Policy');
    problems = [];
  });

  test.each(AWKWARD_NAMES)('shows %j as plain text', async (awkward) => {
    await open(wholeReport((name) => name + awkward));
    expect(await text('h1')).toBe(`Shop${awkward}`);
    for (const tab of await page.getByRole('tab').all()) {
      await tab.click();
      await press('Show rows');
      expect(await page.locator('.rows td').first().textContent()).toBe(`97201${awkward}`);
      expect(await text('svg')).toContain(`orders${awkward}`);
      expect(await page.locator('img, a, h6').count()).toBe(0);
    }
    expect(await page.locator('script').count()).toBe(2);
  });
});
