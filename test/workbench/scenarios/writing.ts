import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { bareExample, eventually, scene, useWindow } from '../stage';

function withProgram() {
  const folder = bareExample();
  fs.writeFileSync(path.join(folder, 'app.ts'), 'const query = ``;\n');
  return folder;
}

/** Runs in the page. It notes each new state of the hints and underlines, and any hint before the caret. */
function watchDecorations(editor) {
  const seen = (globalThis.seen = { states: [], pushed: false });
  const look = () => {
    const hints = [...editor.querySelectorAll('.view-line span[class*="dyn-rule"]')];
    const text = hints.map((hint) => hint.textContent).join('');
    const state = `${text.replaceAll('\u200a', '')} ${editor.querySelectorAll('.squiggly-warning').length}`;
    if (seen.states.at(-1) !== state) seen.states.push(state);
    const caret = editor.querySelector('.cursor').getBoundingClientRect();
    const isBeforeCaret = ({ top, bottom, right, width }) =>
      top < caret.bottom - 4 && bottom > caret.top + 4 && width > 8 && right <= caret.right;
    seen.pushed ||= hints.some((hint) => isBeforeCaret(hint.getBoundingClientRect()));
  };
  look();
  new globalThis.MutationObserver(look).observe(editor, { subtree: true, childList: true });
}

export function writing(workbench) {
  const stage = useWindow(workbench, withProgram);

  test('a query in TypeScript starts the server, and gets completion and a hover', async () => {
    const { window } = stage;
    await window.openFile('app.ts');
    await window.goTo(1, 16);
    await window.page.keyboard.insertText('SELECT o.id FROM orders o');
    await window.statusItem('JEDI: shop.db').waitFor();
    await window.type(' JOIN ');
    await (await window.suggestion(/customers.*N:1/)).click();
    await eventually(() => window.editorText()).toMatch(/JOIN customers c ON c\.id = o\.customer_id`;\s+N:1/);
    await window.hover('JOIN', { until: 'One row for each order' });
    await scene(window, 'typescript');
  });

  test('a join is completed with its alias and condition, and says what it will do', async () => {
    const { window } = stage;
    await window.openFile('orders.sql');
    await window.setText('SELECT SUM(o.total)\nFROM orders o\n');
    await window.type('JOIN ');
    const row = await window.suggestion('1:N · 5,254 rows · repeats orders');
    await scene(window, 'completion');
    await row.click();
    await eventually(() => window.editorText()).toMatch(
      /JOIN order_items oi ON oi\.order_id = o\.id\s+1:N · 5,254 rows/,
    );
    await eventually(() => window.editor.locator('.squiggly-warning').count()).toBe(1);
  });

  test('typing a clause changes the decorations at most twice, and no hint pushes the caret', async () => {
    const { window } = stage;
    await window.editor.evaluate(watchDecorations);
    // The typist pauses for long enough that each half-typed text is checked. A busy machine only adds to that.
    for (const word of [' WHERE ', 'o.total > ', '500 AND ', 'oi.quantity > ', '1']) {
      await window.type(word, 0);
      await window.page.waitForTimeout(500);
    }
    await eventually(() => window.editorText()).toMatch(/\d of 5,254 rows after WHERE/);
    const { states, pushed } = await window.page.evaluate('globalThis.seen');
    expect(states.length - 1, states.join('\n')).toBeOneOf([1, 2]);
    expect(pushed).toBe(false);
  });

  test("a rule's link opens its rendered section", async () => {
    const { window } = stage;
    const hover = await window.hover('SUM(o.total)', { until: 'fan-out' });
    await hover.locator('.code-link').click();
    await window.webview().getByRole('heading', { name: 'fan-out' }).waitFor();
    await scene(window, 'rule');
    await window.palette('View: Close Editor');
  });

  test("the extension's page speaks to someone who has installed it, with nothing broken", async () => {
    const { window } = stage;
    await window.palette('View: Show Extensions');
    await window.page.locator('.extension-list-item', { hasText: 'JEDI SQL' }).first().click();
    const page = window.webview();
    await page.getByRole('heading', { name: 'Start here' }).waitFor();
    expect(await page.locator('img, a[href]:not(#scroll-to-top)').count()).toBe(0);
    await scene(window, 'extension-page');
  });
}
