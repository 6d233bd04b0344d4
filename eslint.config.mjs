import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** Each layer of the server, with the layers that it may import. */
const LAYERS = {
  core: [],
  sql: ['core'],
  fd: ['core'],
  db: ['core', 'sql', 'config'],
  report: ['core'],
  config: ['core'],
  logic: ['core', 'sql'],
  profile: ['core', 'sql', 'logic', 'fd', 'db'],
  rank: ['core', 'sql', 'logic', 'fd', 'db', 'profile'],
  design: ['core', 'sql', 'logic', 'fd', 'db', 'profile', 'rank'],
  migrate: ['core', 'sql', 'db', 'profile', 'rank', 'design'],
  lint: ['core', 'sql', 'logic', 'fd', 'db', 'profile', 'rank', 'design'],
  describe: ['core', 'sql', 'logic', 'db', 'profile', 'rank', 'design'],
  service: ['core', 'sql', 'logic', 'db', 'profile', 'rank', 'design', 'describe', 'migrate', 'lint'],
  lsp: ['core', 'sql', 'logic', 'config', 'report', 'service'],
  cli: ['core', 'sql', 'config', 'report', 'service', 'lsp'],
};
const PURE_LAYERS = ['core', 'sql', 'logic', 'fd', 'report'];

function layerRules([layer, allowed]) {
  const forbidden = Object.keys(LAYERS).filter((other) => other !== layer && !allowed.includes(other));
  const patterns = [
    {
      regex: `^(\\.\\./)+(${[...forbidden, 'client'].join('|')})/`,
      message: `${layer}/ may import only: ${allowed.join(', ') || 'itself'}.`,
    },
    { regex: '^vscode$', message: 'Only client/ imports vscode.' },
  ];
  if (layer !== 'lsp') patterns.push({ regex: '^vscode-language', message: 'Only lsp/ knows the protocol.' });
  if (layer !== 'db') patterns.push({ regex: '^(better-sqlite3|mysql2)', message: 'Only db/ uses drivers.' });
  if (PURE_LAYERS.includes(layer)) patterns.push({ regex: '^node:', message: `${layer}/ does no I/O.` });
  return { files: [`server/src/${layer}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

export default defineConfig(
  { ignores: ['dist', 'prebuilds', '.cache'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: 'error' } },
  {
    files: ['{client,server}/src/**/*.ts', 'bench/**/*.ts'],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
    },
  },
  Object.entries(LAYERS).map(layerRules),
  {
    files: ['client/src/**'],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            {
              regex: 'server/src/(?!core/|config/|report/|lsp/protocol$)',
              message: 'The client does no analysis: ask the language server.',
            },
          ],
        },
      ],
    },
  },
);
