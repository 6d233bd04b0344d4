// The diagram of a schema that is too large to take in at once, in a real browser.
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import esbuild from 'esbuild';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { htmlReport } from '../../server/src/report/html';
import { launchBrowser } from '../support/browser';
import { suiteNeeding } from '../support/programs';
import { scratchFolder } from '../support/sqlite';

/** A tree: table n refers to table (n - 1) / 3. */
function schemaOf(size) {
  const tables = Array.from({ length: size }, (_, n) => ({
    name: `table_${n}`,
    status: 'complete',
    rows: 100,
    columns: ['id', 'parent_id', `remark_${n}_text`],
    keys: [{ columns: ['id'], basis: 'declared' }],
    normalForm: 'BCNF',
    redundantCells: 0,
    highlights: [],
    findings: [],
  }));
  const relationships = tables.slice(1).map(({ name }, n) => ({
    child: name,
    childColumns: ['parent_id'],
    parent: tables[Math.floor(n / 3)].name,
    parentColumns: ['id'],
    basis: 'declared',
    cardinality: 'N:1',
    matched: 1,
  }));
  return { title: 'Schema review', profiles: [], review: { tables, relationships, tasks: [] } };
}

suiteNeeding(['chromium'], 'the diagram', () => {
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

  async function open(size, width = 1100) {
    const file = path.join(scratchFolder(), 'report.html');
    fs.writeFileSync(file, htmlReport(schemaOf(size), script));
    page = await browser.newPage({ viewport: { width, height: 800 } });
    problems = [];
    page.on('pageerror', (error) => problems.push(error.message));
    await page.goto(pathToFileURL(file).href);
    await page.locator('.diagram svg').waitFor();
  }

  const drawn = async () =>
    (
      await page.locator('.diagram [role=button]').evaluateAll((nodes) => nodes.map((node) => node.ariaLabel))
    ).sort();
  const focused = () => page.evaluate(() => document.activeElement.ariaLabel);
  const smallestText = () =>
    page
      .locator('.diagram text')
      .evaluateAll((nodes) =>
        Math.min(...nodes.map((node) => parseFloat(getComputedStyle(node).fontSize) * node.getScreenCTM().a)),
      );
  const frame = () =>
    page.locator('.diagram .frame').evaluate((node) => ({
      overflows: node.scrollWidth > node.clientWidth || node.scrollHeight > node.clientHeight,
      top: node.scrollTop,
    }));

  test.each([
    [20, 20],
    [200, 5],
  ])('of %i tables starts readable and unclipped, with %i of them', async (size, shown) => {
    await open(size);
    expect((await drawn()).length).toBe(shown);
    expect(await smallestText()).toBeGreaterThan(9.9);
    expect((await frame()).overflows).toBe(false);
  });

  test('in a narrow panel it scrolls rather than shrinks', async () => {
    await open(4, 360);
    await expect.poll(smallestText).toBeCloseTo(10, 1);
    expect((await frame()).overflows).toBe(true);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(360);
  });

  test('the keyboard finds a table by a column, walks to its parent, and shows all', async () => {
    await open(25);
    await page.getByRole('searchbox', { name: 'Find a table or column' }).fill('K_7_');
    await page.keyboard.press('Enter');
    expect(await drawn()).toEqual(['table_2', 'table_22', 'table_23', 'table_24', 'table_7']);
    expect(await focused()).toBe('table_7');
    await page.keyboard.press('ArrowRight');
    await page.keyboard.press('Enter');
    expect(await drawn()).toEqual(['table_0', 'table_2', 'table_7', 'table_8', 'table_9']);
    await page.keyboard.press('Escape');
    expect((await drawn()).length).toBe(25);
    expect(await focused()).toBe('table_2');
    expect(await smallestText()).toBeGreaterThan(9.9);
    await page.keyboard.press('0');
    expect((await frame()).overflows).toBe(false);
    await page.keyboard.press('1');
    await page.keyboard.press('+');
    expect(await smallestText()).toBeCloseTo(13 * 1.25, 1);
  });

  test('a search puts the whole name first, and says when nothing matches', async () => {
    await open(25);
    const [search, results] = [page.locator('.finder input'), page.locator('.finder [aria-live]')];
    await search.fill('table_2');
    expect(await results.locator('button').first().textContent()).toBe('table_2');
    await search.fill('nothing');
    expect(await results.textContent()).toContain('No table');
  });

  test('dragging moves the picture and chooses nothing; a click chooses', async () => {
    await open(60);
    await page.getByRole('button', { name: 'All 60 tables' }).click();
    const box = page.locator('.diagram [aria-current]');
    await box.hover();
    const [{ x, y }, { top }] = [await box.boundingBox(), await frame()];
    await page.mouse.move(x + 20, y + 20);
    await page.mouse.down();
    await page.mouse.move(x + 20, y + (top > 50 ? 60 : -20), { steps: 4 });
    await page.mouse.up();
    expect(Math.abs((await frame()).top - top)).toBeCloseTo(40, 0);
    expect((await drawn()).length).toBe(60);
    await box.click();
    expect((await drawn()).length).toBe(5);
  });
});
