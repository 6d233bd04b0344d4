import path from 'node:path';
import { test } from 'vitest';
import { bareExample, eventually, ROOT, useWindow } from '../stage';

const MARGIN = 10;

/** Takes the images of the README, the manual and the walkthrough. */
export function manualImages(workbench) {
  const stage = useWindow(workbench, bareExample, {
    viewport: { width: 1060, height: 1350 },
    deviceScaleFactor: 1.5,
  });
  const line = (text) => stage.window.editor.locator('.view-line > span', { hasText: text }).first();

  /** Saves the box around these parts of the screen. */
  async function save(name, parts) {
    const boxes = await Promise.all(parts.map((part) => part.boundingBox()));
    const [x, y] = ['x', 'y'].map((axis) => Math.min(...boxes.map((box) => box[axis])) - MARGIN);
    const width = Math.max(...boxes.map((box) => box.x + box.width)) + MARGIN - x;
    const height = Math.max(...boxes.map((box) => box.y + box.height)) + MARGIN - y;
    await stage.window.screenshot(path.join(ROOT, 'docs', 'images', name), { clip: { x, y, width, height } });
  }

  /** A hover opens above its line where there is room, and else below. */
  async function showOnly(sql, linesAbove) {
    await stage.window.setText(`${'\n'.repeat(linesAbove)}${sql}${'\n'.repeat(20)}`);
  }

  test('hover', async () => {
    const { window } = stage;
    await window.setTheme('dark');
    await window.openFile('orders.sql');
    await window.palette('View: Toggle Primary Side Bar Visibility');
    await showOnly(
      'SELECT o.total, c.city\nFROM orders o JOIN customers c\nON c.id = o.customer_id WHERE o.total > 900;',
      1,
    );
    await eventually(() => window.editorText()).toContain('1,485 rows');
    await eventually(() => window.editor.locator('.squiggly-warning').count()).toBe(0);
    await save('hover', [
      line('SELECT'),
      line('ON c.id'),
      await window.hover('ON c.id', { until: 'Show all' }),
    ]);
  });

  test('completion', async () => {
    const { window } = stage;
    await showOnly('SELECT o.id, o.total\nFROM orders o\n', 1);
    await window.goTo(4);
    await window.type('JOIN ');
    await window.suggestion('5,254 rows');
    await save('completion', [line('SELECT'), window.editor.locator('.suggest-widget')]);
  });

  test('diagnostic', async () => {
    const { window } = stage;
    await showOnly(
      'SELECT o.status, SUM(o.total) AS revenue\nFROM orders o\nJOIN order_items i ON i.order_id = o.id\nGROUP BY o.status;',
      5,
    );
    await eventually(() => window.editorText()).toContain('5,254 rows');
    await save('diagnostic', [line('GROUP'), await window.hover('SUM(o.total)', { until: 'Quick Fix' })]);
  });

  test('report', async () => {
    const { window } = stage;
    await window.palette('JEDI: Review Schema');
    const page = window.webview();
    await save('report', [page.locator('header').first(), page.locator('figure').first()]);
  });
}
