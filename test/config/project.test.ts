import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { projectJsonSchema } from '../../scripts/project-schema';
import { addDismissal } from '../../server/src/config/dismissals';
import { parseProject } from '../../server/src/config/project';
import { findProjectFile } from '../../server/src/config/project-file';
import { mergeSettings } from '../../server/src/config/settings';
import { DEFAULT_SETTINGS } from '../../server/src/core/settings';
import { scratchFolder } from '../support/sqlite';

const parse = (text) => parseProject(text, 'jedi-sql.json');

test('takes a byte-order mark, comments, trailing commas and no-break spaces', () => {
  const project = parse(`\uFEFF// Ours.
    {\u00A0"version": 1, /* only one */ "connections": { "a\u00A0b": { "path": "a.db", "onRequest": true, }, },
      "limits": { "rows": 10 }, }`);
  expect([...project.connections]).toEqual([['a\u00A0b', { path: 'a.db', onRequest: true }]]);
  expect(project.defaultConnection).toBe('a\u00A0b');
  expect(mergeSettings(project.settings).limits).toEqual({ ...DEFAULT_SETTINGS.limits, rows: 10 });
});

test('the default connection is found however its accents are composed', () => {
  const text = '{ "version": 1, "connections": { "a": { "path": "a" }, "caf\u00E9": { "path": "b" } }';
  expect(parse(`${text}, "defaultConnection": "cafe\u0301" }`).defaultConnection).toBe('caf\u00E9');
  expect(parse(`${text} }`).defaultConnection).toBeUndefined();
});

test('every setting can be given', () => {
  const settings = {
    strategy: 'sampling',
    verify: false,
    nulls: 'distinct',
    sampling: { rowsPerValue: 3, columns: 4, combine: 'intersection' },
    approximateThreshold: 0.01,
    knownDependencies: ['t.a -> t.b'],
    limits: Object.fromEntries(Object.keys(DEFAULT_SETTINGS.limits).map((name) => [name, 7])),
    rules: { 'fan-out': 'off' },
    sourceFiles: false,
    ignore: [{ code: 'wrong-key', subject: 's', reason: 'r' }],
  };
  expect(Object.keys(settings).sort()).toEqual(Object.keys(DEFAULT_SETTINGS).sort());
  expect(mergeSettings(parse(JSON.stringify({ version: 1, ...settings })).settings)).toEqual(settings);
});

test('later settings win, and lists add up', () => {
  const first = { nulls: 'distinct', limits: { rows: 1, tables: 2 }, ignore: [{ code: 'fan-out' }] };
  const second = { nulls: undefined, limits: { rows: 3 }, ignore: [{ code: 'wrong-key' }] };
  expect(mergeSettings(first, undefined, second)).toMatchObject({
    nulls: 'distinct',
    limits: { rows: 3, tables: 2 },
    ignore: [{ code: 'fan-out' }, { code: 'wrong-key' }],
  });
});

test.each([
  ['"limts": {}', 'limts is not a known key; known: version, connections'],
  ['"limits": { "rows": "many" }', 'limits.rows must be a number'],
  ['"limits": { "rows": 1.5 }', 'limits.rows must be a whole number'],
  ['"limits": { "memoryMegabytes": 0 }', 'limits.memoryMegabytes must be more than 0'],
  ['"approximateThreshold": 5', 'approximateThreshold must be at most 1'],
  ['"rules": { "fan-out": "loud" }', 'rules.fan-out must be one of error, warning, information, hint, off'],
  ['"ignore": [{ "reason": "x" }]', 'ignore[0].code is missing'],
  ['"defaultConnection": "x"', 'defaultConnection must name one of the connections'],
  ['"connections": { "a": {} }', 'connections.a needs "path"'],
  ['"connections": { "a": { "path": "p", "host": "h" } }', 'connections.a has both "path"'],
  ['"connections": { "a": { "url": "mysql://h:x" } }', 'connections.a.url is not usable'],
  ['"connections": { "a": { "host": "h", "password": "hunter2" } }', 'connections.a.password must not hold'],
  ['"connections": { "a": { "url": "mysql://u:hunter2@h" } }', 'connections.a.url must not hold a password'],
  ['"version": 1', 'the key version is given twice'],
  ['"verify": true "nulls": "equal"', 'not valid JSON: comma expected'],
])('names the key and the line of %s', (line, problem) => {
  for (const newline of ['\n', '\r\n', '\r']) {
    const text = ['{', '"version": 1,', line, '}'].join(newline);
    expect(() => parse(text)).toThrow(`jedi-sql.json, line 3: ${problem}`);
    expect(() => parse(text)).not.toThrow('hunter2');
  }
});

test.each([
  ['{ "novelty": true, "version": 2 }', 'version is 2, but this jedi-sql reads 1; update jedi-sql'],
  ['{}', 'version is missing'],
  ['// nothing', 'it is empty'],
  ['null', 'must be an object'],
  ['['.repeat(100_000), 'nested too deeply'],
])('refuses a file that is no version 1 project (%#)', (text, problem) => {
  expect(() => parse(text)).toThrow(problem);
});

test('the nearest project file is found, but not above the top folder', () => {
  const root = scratchFolder();
  const inner = path.join(root, 'a', 'b');
  fs.mkdirSync(inner, { recursive: true });
  fs.writeFileSync(path.join(root, 'jedi-sql.json'), '');
  expect(findProjectFile(inner)).toBe(path.join(root, 'jedi-sql.json'));
  expect(findProjectFile(inner, path.join(root, 'a'))).toBeUndefined();
});

test('the JSON schema is current (npm run docs rewrites it)', () => {
  const stored = fs.readFileSync('schemas/jedi-sql.schema.json', 'utf8');
  expect(JSON.parse(stored)).toEqual(JSON.parse(projectJsonSchema()));
});

describe('adding a dismissal', () => {
  const dismissal = { code: 'fan-out', subject: 'a "b"' };
  const item = '{ "code": "fan-out", "subject": "a \\"b\\"" }';

  test('makes a file where there is none, and adds nothing twice', () => {
    const text = addDismissal(undefined, dismissal);
    expect(text).toBe(`{\n  "version": 1,\n  "ignore": [\n    ${item}\n  ]\n}\n`);
    expect(addDismissal(text, dismissal)).toBe(text);
  });

  test('leaves each comment beside what it is about', () => {
    const lines = (...items) =>
      ['\uFEFF{', '\t"version": 1, // v', '\t"ignore": [', ...items, '\t]', '}'].join('\r\n');
    expect(addDismissal(lines('\t\t{ "code": "wrong-key" } // old, agreed'), dismissal)).toBe(
      lines('\t\t{ "code": "wrong-key" }, // old, agreed', `\t\t${item}`),
    );
  });

  test.each([
    '{"version":1}',
    '{"version":1,/* c */}',
    '{"version":1 // c\n}',
    '{"ignore":[/* c */],"version":1}',
    '{"version":1,"ignore":[{"code":"fan-out"} /* c */ ,]}',
  ])('only inserts text into %j', (text) => {
    const result = addDismissal(text, dismissal);
    expect(parse(result).settings.ignore.at(-1)).toEqual(dismissal);
    const inOrder = [...text].map((character) => character.replace(/[[\]{}*/]/, '\\$&')).join('[^]*?');
    expect(result).toMatch(new RegExp(inOrder));
  });

  test('refuses a file with a mistake rather than rewrite it', () => {
    expect(() => addDismissal('{ "version": 1, oops }', dismissal)).toThrow('not valid JSON');
  });
});
