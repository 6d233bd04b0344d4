// A real VS Code workbench (code-server in headless Chromium) with the packed extension installed:
//
//   const workbench = await startWorkbench();
//   const window = await workbench.open(folder);
//   await window.openFile('orders.sql');
//   const hover = await window.hover('JOIN', { until: 'many-to-one' });
//   await workbench.close();
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { launchBrowser } from './browser';
import { WorkbenchWindow } from './workbench-window';

const run = promisify(execFile);
const root = fileURLToPath(new URL('../..', import.meta.url));
const PATIENCE = 60_000;

/** Keeps the workbench offline, and its screen free of all but what a test does. */
const QUIET_SETTINGS = {
  'chat.disableAIFeatures': true,
  'editor.cursorBlinking': 'solid',
  'editor.minimap.enabled': false,
  'extensions.autoCheckUpdates': false,
  'extensions.autoUpdate': false,
  'extensions.ignoreRecommendations': true,
  'git.enabled': false,
  'remote.autoForwardPorts': false,
  'security.workspace.trust.startupPrompt': 'never',
  'telemetry.telemetryLevel': 'off',
  'update.mode': 'none',
  'window.autoDetectColorScheme': true,
  'workbench.enableExperiments': false,
  'workbench.preferredDarkColorTheme': 'Dark Modern',
  'workbench.preferredLightColorTheme': 'Light Modern',
  'workbench.reduceMotion': 'on',
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'workbench.startupEditor': 'none',
  'workbench.tips.enabled': false,
};

/**
 * `vsix` defaults to a fresh package of this checkout. `settings` are user settings, and `env` reaches the
 * extension host. With `workspaceTrust`, folders open in Restricted Mode.
 */
export async function startWorkbench({ vsix = '', settings = {}, env = {}, workspaceTrust = false } = {}) {
  const tools = (await runScript('install-workbench.mjs')).trim();
  const home = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'jedi-sql-workbench-')));
  const userData = path.join(home, 'data');
  let server, browser;
  let log = '';

  async function close() {
    await browser?.close();
    await stop(server);
    fs.rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  }

  try {
    fs.mkdirSync(path.join(userData, 'User'), { recursive: true });
    const settingsFile = path.join(userData, 'User', 'settings.json');
    fs.writeFileSync(settingsFile, JSON.stringify({ ...QUIET_SETTINGS, ...settings }));
    const extension = vsix || path.join(home, 'jedi-sql.vsix');
    if (!vsix) await runScript('package.mjs', extension);

    const node = path.join(tools, 'node_modules', 'node', 'bin', 'node');
    const common = [
      path.join(tools, 'node_modules', 'code-server', 'out', 'node', 'entry.js'),
      `--config=${path.join(home, 'config.yaml')}`,
      `--user-data-dir=${userData}`,
      `--extensions-dir=${path.join(home, 'extensions')}`,
      '--disable-telemetry',
      '--disable-update-check',
    ];
    // An empty gallery keeps it from asking a marketplace.
    const options = { env: { PATH: process.env.PATH, HOME: home, EXTENSIONS_GALLERY: '{}', ...env } };
    await run(node, [...common, '--install-extension', extension], options);

    const serve = ['--bind-addr=127.0.0.1:0', '--auth=none', '--disable-proxy'];
    if (!workspaceTrust) serve.push('--disable-workspace-trust');
    // In a process group of its own, so that its extension hosts can be ended with it.
    server = spawn(node, [...common, ...serve], { ...options, detached: true });
    const address = await new Promise((resolve, reject) => {
      const listen = (chunk) => {
        log += chunk;
        const found = /listening on (http:\/\/127\.0\.0\.1:\d+)\//.exec(log);
        if (found) resolve(found[1]);
      };
      server.stdout.on('data', listen);
      server.stderr.on('data', listen);
      server.once('error', reject).once('exit', () => reject(new Error(`code-server ended:\n${log}`)));
      setTimeout(() => reject(new Error(`code-server did not start:\n${log}`)), PATIENCE).unref();
    });
    browser = await launchBrowser();

    /** A new window, with browser storage of its own, on a folder or a .code-workspace file. */
    async function open(target, { viewport = { width: 1280, height: 800 }, deviceScaleFactor = 1 } = {}) {
      const permissions = ['clipboard-read', 'clipboard-write'];
      const context = await browser.newContext({ viewport, deviceScaleFactor, permissions });
      context.setDefaultTimeout(PATIENCE);
      const page = await context.newPage();
      const kind = target.endsWith('.code-workspace') ? 'workspace' : 'folder';
      await page.goto(`${address}/?${new URLSearchParams({ [kind]: target })}`);
      const explorer = page.locator('.explorer-folders-view [role=treeitem]').first();
      // Now and then the workbench comes up without its folders. No test has acted yet, so it can load again.
      await explorer.waitFor({ timeout: PATIENCE / 2 }).catch(async () => {
        await page.reload();
        await explorer.waitFor();
      });
      return new WorkbenchWindow(page, PATIENCE);
    }

    return { open, close, userData, log: () => log };
  } catch (error) {
    await close();
    throw error;
  }
}

async function runScript(name, ...args) {
  return (await run(process.execPath, [path.join(root, 'scripts', name), ...args], { cwd: root })).stdout;
}

async function stop(server) {
  if (!server?.pid || server.exitCode !== null || server.signalCode !== null) return;
  const ended = once(server, 'exit');
  process.kill(-server.pid, 'SIGKILL');
  await ended;
}
