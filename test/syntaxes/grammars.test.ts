import fs from 'node:fs';
import { createRequire } from 'node:module';
import oniguruma from 'vscode-oniguruma';
import textmate from 'vscode-textmate';
import { beforeAll, describe, expect, test } from 'vitest';

/** Comments and strings, scoped as VS Code's own SQL grammar scopes them. */
const HOST = {
  scopeName: 'source.sql',
  patterns: [
    { name: 'comment.line.double-dash.sql', begin: '--', end: '\\n' },
    { name: 'comment.block', begin: '/\\*', end: '\\*/' },
    { name: 'string.quoted.single.sql', begin: "'", end: "'" },
    { name: 'keyword.other.sql', match: 'SELECT' },
  ],
};

/** Likewise for TypeScript. */
const SCRIPT = {
  scopeName: 'source.ts',
  patterns: [
    { name: 'comment.line.double-slash.ts', match: '//.*' },
    { name: 'string.quoted.template.ts', begin: '`', end: '`' },
    { name: 'storage.type.ts', match: 'const' },
    { name: 'meta.tag-call.ts', begin: '(?=\\w+\\.\\w+`)', end: '(?=`)' },
  ],
  repository: {
    'template-substitution-element': { name: 'meta.template.expression.ts', begin: '\\$\\{', end: '\\}' },
  },
};

const INJECTIONS = { 'source.sql': ['jedi-sql.directives'], 'source.ts': ['inline.jedi-sql'] };

let newRegistry;

beforeAll(async () => {
  const wasm = createRequire(import.meta.url).resolve('vscode-oniguruma/release/onig.wasm');
  await oniguruma.loadWASM(fs.readFileSync(wasm));
  const ours = ['directives', 'dependencies', 'tagged-templates'].map((name) =>
    JSON.parse(fs.readFileSync(new URL(`../../syntaxes/${name}.tmLanguage.json`, import.meta.url), 'utf8')),
  );
  newRegistry = () =>
    new textmate.Registry({
      onigLib: Promise.resolve(oniguruma),
      loadGrammar: async (scope) => [HOST, SCRIPT, ...ours].find((grammar) => grammar.scopeName === scope),
      getInjections: (scope) => INJECTIONS[scope] ?? [],
    });
});

/** Each coloured token, as "text:kind", where the kind is the last specific word of its scope. */
async function colours(text, scope = 'source.sql') {
  const grammar = await newRegistry().loadGrammar(scope);
  let state = textmate.INITIAL;
  return text.split('\n').flatMap((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    return tokens
      .filter(
        ({ scopes }) => scopes.length > 1 && !/^(comment|punctuation|string\.quoted)/.test(scopes.at(-1)),
      )
      .map(
        (token) =>
          `${line.slice(token.startIndex, token.endIndex).trim()}:${token.scopes.at(-1).split('.').at(-2)}`,
      );
  });
}

describe('directives', () => {
  test.each([
    ['-- jedi-sql connection shop', ['connection:directive', 'shop:connection']],
    [
      '--jedi-sql ignore fan-out, wrong-key: a snapshot',
      ['ignore:directive', 'fan-out:rule', 'wrong-key:rule'],
    ],
    ['-- jedi-sql param n = 1', ['param:directive', 'n = 1:connection']],
    ['-- jedi-sql ignore-file dropped-rows', ['ignore-file:directive', 'dropped-rows:rule']],
    ['-- jedi-sql expect a.x->y', ['expect:directive', 'a:source', 'x:column', '->:arrow', 'y:column']],
    ['/*\n * jedi-sql ignore fan-out\n */', ['ignore:directive', 'fan-out:rule']],
  ])('%j', async (text, expected) => {
    expect(await colours(text)).toEqual(['jedi-sql:directive', ...expected]);
  });

  test.each(['-- @conn Main shop', '/* @conn Main shop */'])("SQLTools' %j", async (text) => {
    expect(await colours(text)).toEqual(['@conn:directive', 'Main shop:connection']);
  });

  test.each(['connection shop', 'ignore fan-out', 'expect a -> b', 'expect a -> "b'])(
    '"%s" ends with its comment',
    async (body) => {
      expect((await colours(`/* jedi-sql ${body} */ SELECT`)).at(-1)).toBe('SELECT:other');
      expect((await colours(`-- jedi-sql ${body}\nSELECT`)).at(-1)).toBe('SELECT:other');
    },
  );

  test.each([
    "'-- jedi-sql ignore fan-out'",
    'jedi-sql ignore fan-out',
    '-- ask jedi-sql ignore fan-out',
    '-- jedi-sql expected this',
  ])('%j is no directive', async (text) => {
    expect(await colours(text)).toEqual([]);
  });
});

describe('dependency notation', () => {
  test.each([
    ['o.id, größe → c.city', ['o:source', 'id:column', 'größe:column', '→:arrow', 'c:source', 'city:column']],
    ['∅ → status', ['∅:empty', '→:arrow', 'status:column']],
    ['"a.b".`x, y` -> [a->b]', ['"a.b":source', '`x, y`:column', '->:arrow', '[a->b]:column']],
  ])('%j', async (text, expected) => {
    expect(await colours(text, 'source.jedi-fd')).toEqual(expected);
  });
});

describe('tagged templates', () => {
  const keywords = async (text) =>
    (await colours(text, 'source.ts')).filter((token) => /:(other|type)$/.test(token));

  test.each(['sql`§`', 'db.sql<Row>`§`', '/* sql */ `§`', 'prisma.$queryRaw`\n§\n`'])(
    '%j holds SQL',
    async (form) => {
      expect(await keywords(form.replace('§', 'SELECT ${SELECT}'))).toContain('SELECT:other');
    },
  );

  test.each(['-- note', "'open", '/* open', '\\`name\\`', "'${a}'"])(
    'one that ends in %s ends there',
    async (end) => {
      expect(await keywords(`db.sql\`SELECT ${end}\`; const SELECT`)).toEqual(['SELECT:other', 'const:type']);
    },
  );

  test.each(['mysql`SELECT`', 'html`SELECT`', '// sql`SELECT`'])('%j holds none', async (text) => {
    expect(await keywords(text)).toEqual([]);
  });
});
