import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { bareExample, eventually, scene, textOf, useWindow } from '../stage';

export function reports(workbench) {
  const stage = useWindow(workbench, bareExample);
  const heading = (text) => stage.window.webview().locator('h1', { hasText: text }).waitFor();

  test("the hover's link opens the full profile", async () => {
    const { window } = stage;
    await window.openFile('orders.sql');
    const hover = await window.hover('JOIN customers', { until: 'Show all' });
    await hover.getByRole('link', { name: 'Show all' }).click();
    await heading('orders ⋈ customers');
    const page = window.webview();
    expect(await page.locator('svg[role=img]').textContent()).toContain('customer_email');
    await scene(window, 'profile');

    await page.getByRole('searchbox').fill('zip -> city');
    await page
      .getByRole('option', { name: /c\.zip → c\.city/ })
      .first()
      .click();
    await page.getByText(/It holds/).waitFor();
    await scene(window, 'profile-rows');
  });

  test.each([
    ['HTML', 'html', /^<!doctype html>.*"title":"orders ⋈ customers"/s],
    ['Markdown', 'md', /```mermaid.*c\.zip → c\.city/s],
    ['JSON', 'json', /"rows": 1485/],
  ])('the report is exported as %s', async (format, extension, content) => {
    const { window, folder } = stage;
    const file = path.join(folder, `out.${extension}`);
    await window.webview().getByRole('button', { name: 'Export…' }).click();
    await window.pick(format);
    await window.choosePath(file);
    await eventually(() => textOf(file)).toMatch(content);
    expect(textOf(file)).not.toContain(folder);
  });

  test('Profile Join at Cursor and Profile File', async () => {
    const { window } = stage;
    await window.palette('Notifications: Clear All Notifications');
    await window
      .webview()
      .getByRole('button', { name: /orders\.sql/ })
      .click();
    await window.statusItem('Ln 4').or(window.statusItem('Ln 3')).waitFor();
    await window.goTo(9);
    await window.palette('JEDI: Profile Join at Cursor');
    await heading('orders ⋈ order_items');

    await window.openFile('products.sql');
    await window.palette('JEDI: Profile File');
    await heading('products.sql');
    expect(await window.webview().getByRole('tab').count()).toBe(2);
  });

  test('Profile Table', async () => {
    await stage.window.palette('JEDI: Profile Table');
    await stage.window.pick('customers');
    await heading('customers');
  });

  test('Review Schema opens a migration, and does not run it', async () => {
    const { window, folder } = stage;
    const before = fs.readFileSync(path.join(folder, 'shop.db'));
    await window.palette('JEDI: Review Schema');
    await heading('Review of shop.db');
    await window.webview().getByText('transitive-dependency').first().waitFor();
    await scene(window, 'review');

    await window.webview().getByRole('button', { name: 'Open in editor' }).first().click();
    await eventually(() => window.editorText()).toContain('This script');
    await scene(window, 'migration');
    expect(fs.readFileSync(path.join(folder, 'shop.db')).equals(before)).toBe(true);
  });
}
