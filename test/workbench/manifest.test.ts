// The manifest repeats some of what the code defines. These tests keep the two in step.
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { validateSettings } from '../../server/src/config/validate';
import { PROGRAM_LANGUAGE_IDS } from '../../server/src/core/languages';
import { RULE_CODES } from '../../server/src/core/rule-codes';
import { DEFAULT_SETTINGS } from '../../server/src/core/settings';
import { CLIENT_COMMANDS, LANGUAGE_IDS } from '../../server/src/lsp/protocol';

const inRoot = (file) => new URL(`../../${file}`, import.meta.url);
const read = (file) => fs.readFileSync(inRoot(file), 'utf8');
const manifest = JSON.parse(read('package.json'));
const { contributes } = manifest;
const settings = Object.assign({}, ...contributes.configuration.map((section) => section.properties));
const declared = contributes.commands.map(({ command }) => command);

test('every command of a menu, a link or the protocol is declared', () => {
  const mentioned = JSON.stringify(contributes).match(/(?<=command:|"command":")jediSql\.\w+/g);
  expect(declared).toEqual(expect.arrayContaining([...mentioned, ...Object.values(CLIENT_COMMANDS)]));
});

test('every declared command has a handler', () => {
  const source = read('client/src/commands.ts');
  const linked = Object.values(CLIENT_COMMANDS);
  expect(declared.filter((id) => !source.includes(`'${id}':`) && !linked.includes(id))).toEqual([]);
});

test('every file that it names exists', () => {
  const files = JSON.stringify(manifest).match(
    /(?<=")(\.\/)?(media|syntaxes|schemas|docs)\/[^"*]+\.\w+(?=")/g,
  );
  expect(files.length).toBeGreaterThan(5);
  expect(files.filter((file) => !fs.existsSync(inRoot(file)))).toEqual([]);
});

test("the extension's page needs no network, and names only commands that exist", () => {
  const page = read('media/extension-page.md');
  expect(page).not.toMatch(/\]\(|<img|npm /);
  const titles = [...page.matchAll(/\*\*JEDI: ([^*]+)\*\*/g)].map(([, title]) => title);
  expect(contributes.commands.map(({ title }) => title)).toEqual(expect.arrayContaining(titles));
});

test('it activates for each language that may hold SQL', () => {
  const events = [...LANGUAGE_IDS, ...PROGRAM_LANGUAGE_IDS].map((id) => `onLanguage:${id}`);
  expect(manifest.activationEvents).toEqual(expect.arrayContaining(events));
});

test('every setting is described here and in the manual', () => {
  const manual = read('docs/editor.md');
  for (const [name, setting] of Object.entries(settings)) {
    expect(setting.description ?? setting.markdownDescription, name).toMatch(/\w.*\.$/);
    expect(manual).toContain(name.replace(/(?<=limits\.).*/, ''));
  }
});

test('settings have the defaults and choices of the project file', () => {
  const limits = Object.keys(DEFAULT_SETTINGS.limits).map((key) => [
    key,
    settings[`jediSql.limits.${key}`].default,
  ]);
  expect(Object.fromEntries(limits)).toEqual(DEFAULT_SETTINGS.limits);
  for (const key of ['strategy', 'verify', 'nulls', 'approximateThreshold']) {
    const setting = settings[`jediSql.${key}`];
    expect(setting.default).toBe(DEFAULT_SETTINGS[key]);
    for (const value of setting.enum ?? [])
      expect(validateSettings({ [key]: value })).toEqual({ [key]: value });
  }
  expect(settings['jediSql.rules'].propertyNames.enum).toEqual(RULE_CODES.toSorted());

  const fields = (connections) => Object.keys(connections.additionalProperties.properties).sort();
  const project = JSON.parse(read('schemas/jedi-sql.schema.json'));
  expect(fields(settings['jediSql.connections'])).toEqual(fields(project.properties.connections));
});
