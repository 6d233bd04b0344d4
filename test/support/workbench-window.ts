import path from 'node:path';
import { fileURLToPath } from 'node:url';

const SCREENSHOTS = fileURLToPath(new URL('../../.cache/screenshots', import.meta.url));
const THEME_CLASSES = { light: 'vs', dark: 'vs-dark' };
const ONE_TRY = 3000;

/** What a user does in one window. For anything else, `page` is its Playwright page. */
export class WorkbenchWindow {
  constructor(page, patience) {
    this.page = page;
    this.patience = patience;
    this.quickInput = page.locator('.quick-input-widget');
    this.input = this.quickInput.locator('.quick-input-box input');
    this.editor = page.locator('.editor-group-container.active .monaco-editor').first();
  }

  /** Opens a file by its path in the Explorer; searching by name would need ripgrep, which is not installed. */
  async openFile(...names) {
    await this.palette('Focus on Folders View');
    await this.expand(...names.slice(0, -1));
    await this.treeItem(exactly(names.at(-1))).dblclick();
    await this.page
      .locator('.editor-group-container.active .tab.active', { hasText: names.at(-1) })
      .waitFor();
    await this.editor.locator('.view-line').first().waitFor();
  }

  /** Lines and columns count from 1. */
  async goTo(line, column = 1) {
    await this.palette('Go to Line/Column');
    await this.answer(`:${line}:${column}`);
    await this.quickInput.waitFor({ state: 'hidden' });
  }

  /** Puts the caret in a text on screen: the first, or its `nth` from 0. */
  async clickText(text, { nth = 0 } = {}) {
    const { x, y } = await this.#retry(() => this.#pointAt(text, nth));
    await this.page.mouse.click(x, y);
  }

  /** Rests the mouse on a text until its hover holds `until`, and returns the hover's locator. */
  async hover(text, { nth = 0, until = /\S/ } = {}) {
    const hover = this.editor.locator('.monaco-hover:visible', { hasText: until }).first();
    return this.#retry(async () => {
      await this.page.mouse.move(0, 0);
      await this.page.keyboard.press('Escape');
      const { x, y } = await this.#pointAt(text, nth);
      await this.page.mouse.move(x, y, { steps: 3 });
      await hover.waitFor({ timeout: ONE_TRY });
      return hover;
    });
  }

  /** The lines on screen, with their inlay hints. */
  async editorText() {
    const lines = await this.editor
      .locator('.view-line')
      .evaluateAll((all) => all.map((line) => ({ top: line.offsetTop, text: line.textContent })));
    const inOrder = lines.sort((a, b) => a.top - b.top).map(({ text }) => text);
    return inOrder.join('\n').replaceAll('\u00a0', ' ');
  }

  /** Types as a person does, a key at a time. */
  async type(text, delay = 60) {
    await this.page.keyboard.type(text, { delay });
  }

  /** The first row of the completion list that holds this text. The list is reopened until it is there. */
  async suggestion(text) {
    const row = this.editor.locator('.suggest-widget .monaco-list-row:visible', { hasText: text }).first();
    return this.#retry(async () => {
      try {
        await row.waitFor({ timeout: ONE_TRY });
        return row;
      } catch (error) {
        await this.page.keyboard.press('Escape');
        await this.page.keyboard.press('Control+Space');
        throw error;
      }
    });
  }

  /** Replaces the text of the editor at one stroke. */
  async setText(text) {
    await this.page.keyboard.press('Escape');
    await this.goTo(1);
    await this.page.keyboard.press('ControlOrMeta+a');
    await this.page.keyboard.insertText(text);
  }

  /** Takes a quick fix at a text. `whileOpen` runs while the menu shows. */
  async quickFix(text, title, whileOpen = () => undefined) {
    const action = this.page.locator('.action-widget .monaco-list-row', { hasText: title }).first();
    await this.#retry(async () => {
      await this.page.keyboard.press('Escape');
      await this.clickText(text);
      await this.page.keyboard.press('ControlOrMeta+.');
      await action.waitFor({ timeout: ONE_TRY });
    });
    await whileOpen();
    // A sheet covers the menu until the mouse moves.
    await action.hover({ force: true });
    await action.click();
  }

  /** Runs a command by its title. The palette is reopened until the command is there. */
  async palette(title) {
    await this.#retry(async () => {
      // Where the mouse last was, a tooltip could cover the palette.
      await this.page.mouse.move(0, 0);
      await this.page.keyboard.press('F1');
      await this.input.fill(`>${title}`, { timeout: ONE_TRY });
      await this.#row(title).waitFor({ timeout: ONE_TRY });
    });
    await this.#row(title).click();
  }

  /** Chooses from the open quick pick. */
  async pick(label) {
    await this.page.mouse.move(0, 0);
    await this.#row(label).click();
  }

  /** Fills the open input box and accepts it. `prompt` waits for the right step of a flow. */
  async answer(text, { prompt = '' } = {}) {
    await this.quickInput.filter({ hasText: prompt }).waitFor();
    await this.input.fill(text);
    await this.input.press('Enter');
  }

  /** Answers the open or save dialog, once it has listed its first folder. */
  async choosePath(file) {
    await this.#row('..').waitFor();
    await this.input.fill(file);
    await this.#retry(async () => {
      if (await this.quickInput.isVisible()) await this.input.press('Enter', { timeout: ONE_TRY });
      await this.quickInput.waitFor({ state: 'hidden', timeout: ONE_TRY });
    });
  }

  /** Shows a view container of the activity bar. */
  async showView(name) {
    const tab = this.page.locator('.activitybar').getByRole('tab', { name });
    if ((await tab.getAttribute('aria-selected')) !== 'true') await tab.click();
  }

  /** The first row of a side bar tree with this label or description. */
  treeItem(label) {
    const name = this.page.locator('.label-name, .label-description').filter({ hasText: label });
    return this.page
      .locator('.sidebar [role=treeitem]:not(.monaco-tree-sticky-row)')
      .filter({ has: name })
      .first();
  }

  /** Opens each of these rows in turn. */
  async expand(...labels) {
    for (const label of labels) {
      const item = this.treeItem(label);
      if ((await item.getAttribute('aria-expanded')) === 'false')
        await item.locator('.monaco-tl-twistie').click();
    }
  }

  /** Chooses from the context menu of a row. */
  async treeAction(label, action) {
    const item = this.page.getByRole('menuitem', { name: action });
    await this.treeItem(label).click({ button: 'right' });
    await item.waitFor();
    // A menu ignores clicks for its first moments.
    await this.#retry(async () => {
      if (await item.isVisible()) await item.click({ timeout: ONE_TRY });
      await item.waitFor({ state: 'hidden', timeout: ONE_TRY });
    });
  }

  notification(text) {
    return this.page.locator('.notification-list-item', { hasText: text }).first();
  }

  statusItem(text) {
    return this.page.locator('.statusbar-item', { hasText: text }).first();
  }

  /** Rests the mouse on a part of the workbench, and returns its tooltip. */
  async tooltip(target) {
    const tooltip = this.page.locator('.workbench-hover:visible');
    return this.#retry(async () => {
      await this.page.mouse.move(0, 0);
      await tooltip.waitFor({ state: 'hidden', timeout: ONE_TRY });
      await target.hover({ position: { x: 5, y: 5 }, timeout: ONE_TRY });
      await tooltip.waitFor({ timeout: ONE_TRY });
      return tooltip;
    });
  }

  /** `light` or `dark`. It follows the browser's, so it changes while a hover or a menu stays open. */
  async setTheme(theme) {
    await this.page.emulateMedia({ colorScheme: theme });
    await this.page.locator(`.monaco-workbench.${THEME_CLASSES[theme]}`).waitFor();
    // A webview learns of it a little later.
    if (await this.page.locator('iframe.webview:visible').count()) {
      await this.webview().locator(`body.vscode-${theme}`).waitFor();
    }
  }

  async reload() {
    const loaded = this.page.waitForEvent('load');
    await this.palette('Developer: Reload Window');
    await loaded;
  }

  /** The content of the webview on screen. */
  webview() {
    return this.page.locator('iframe.webview:visible').last().contentFrame().frameLocator('#active-frame');
  }

  /** A relative name goes to .cache/screenshots. Returns the path. */
  async screenshot(name, options = {}) {
    const file = path.resolve(SCREENSHOTS, name.endsWith('.png') ? name : `${name}.png`);
    await this.page.screenshot({ path: file, animations: 'disabled', ...options });
    return file;
  }

  async close() {
    await this.page.context().close();
  }

  #row(label) {
    return this.quickInput.locator('.monaco-list-row:visible', { hasText: label }).first();
  }

  /** The middle of a text's first character, on screen. */
  async #pointAt(text, nth) {
    const points = await this.editor.locator('.view-line').evaluateAll((lines, wanted) => {
      return lines.flatMap((line) => {
        const characters = [];
        const walker = document.createTreeWalker(line, NodeFilter.SHOW_TEXT);
        while (walker.nextNode()) {
          const node = walker.currentNode;
          for (let offset = 0; offset < node.length; offset++) characters.push({ node, offset });
        }
        const shown = line.textContent.replaceAll('\u00a0', ' ');
        return characters.flatMap(({ node, offset }, index) => {
          if (!shown.startsWith(wanted, index)) return [];
          const range = new Range();
          range.setStart(node, offset);
          range.setEnd(node, offset + 1);
          const box = range.getBoundingClientRect();
          return [{ x: box.x + box.width / 2, y: box.y + box.height / 2 }];
        });
      });
    }, text);
    // The editor reuses its lines, so their order in the page is not their order on screen.
    const point = points.sort((a, b) => a.y - b.y || a.x - b.x)[nth];
    if (!point) throw new Error(`"${text}" is not on screen`);
    return point;
  }

  async #retry(attempt) {
    const deadline = Date.now() + this.patience;
    for (;;) {
      try {
        return await attempt();
      } catch (error) {
        if (Date.now() > deadline || this.page.isClosed()) throw error;
        await this.page.waitForTimeout(200);
      }
    }
  }
}

function exactly(text) {
  return new RegExp(`^${text.replace(/\W/g, '\\$&')}$`);
}
