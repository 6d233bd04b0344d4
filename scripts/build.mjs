// Bundles the entry points into dist/. Usage: node scripts/build.mjs [NAME...]
import fs from 'node:fs';
import path from 'node:path';
import esbuild from 'esbuild';
import { thirdPartyLicences } from './licences.mjs';
import { root } from './setup.mjs';

/** mysql2 would double the worker, which every start must parse. Apart, only a MySQL connection loads it. */
const mysql2Apart = {
  name: 'mysql2-apart',
  setup: (build) => build.onResolve({ filter: /^mysql2$/ }, () => ({ path: './mysql2.js', external: true })),
};

const BUNDLES = {
  extension: { entryPoints: ['client/src/extension.ts'], external: ['vscode'] },
  server: { entryPoints: ['server/src/lsp/main.ts'] },
  worker: { entryPoints: ['server/src/service/worker-main.ts'], plugins: [mysql2Apart] },
  mysql2: { entryPoints: ['mysql2'] },
  reader: { entryPoints: ['server/src/lsp/reader-main.ts'] },
  unpacker: { entryPoints: ['server/src/db/sqlite/unpacker-main.ts'] },
  cli: {
    entryPoints: ['server/src/cli/main.ts'],
    banner: { js: '#!/usr/bin/env node' },
    plugins: [mysql2Apart],
  },
  report: { entryPoints: ['server/src/report/page/main.ts'], platform: 'browser', format: 'iife' },
};

/** Returns the files that went into it. */
async function bundle(name) {
  if (!(name in BUNDLES)) throw `No bundle is named ${name}; there are ${Object.keys(BUNDLES).join(', ')}.`;
  const outfile = path.join(root, 'dist', `${name}.js`);
  const { outputFiles, metafile } = await esbuild.build({
    absWorkingDir: root,
    bundle: true,
    platform: 'node',
    target: 'node20',
    mainFields: ['module', 'main'],
    // CommonJS has no import.meta. Our libraries only pass it to createRequire, which takes a path too.
    define: { 'import.meta.url': '__filename' },
    logLevel: 'warning',
    write: false,
    metafile: true,
    outfile,
    ...BUNDLES[name],
  });
  replaceFile(outfile, outputFiles[0].contents, name === 'cli' ? 0o755 : 0o644);
  return Object.keys(Object.values(metafile.outputs)[0].inputs);
}

/** A running language server may start a worker at any time, so it must never see half a file. */
function replaceFile(file, contents, mode = 0o644) {
  const draft = `${file}.${process.pid}`;
  fs.writeFileSync(draft, contents, { mode });
  fs.renameSync(draft, file);
}

/** The tree-sitter runtime and the grammar of each language, which are read only when a file needs them. */
const GRAMMARS = [
  '@vscode/tree-sitter-wasm/wasm/tree-sitter.wasm',
  ...'typescript tsx python go java c-sharp php ruby rust'
    .split(' ')
    .map((language) => `@vscode/tree-sitter-wasm/wasm/tree-sitter-${language}.wasm`),
  '@tree-sitter-grammars/tree-sitter-kotlin/tree-sitter-kotlin.wasm',
].map((file) => `node_modules/${file}`);

/** Copies files of the project into one of its folders. */
function copyInto(folder, files) {
  fs.mkdirSync(path.join(root, folder), { recursive: true });
  for (const file of files) {
    const binary = fs.readFileSync(path.join(root, file));
    const copy = path.join(root, folder, path.basename(file));
    // Windows does not let a binary that is in use be replaced, so an equal one is left alone.
    if (!fs.existsSync(copy) || !binary.equals(fs.readFileSync(copy))) replaceFile(copy, binary);
  }
}

/** The bundled better-sqlite3 looks for its binaries in prebuilds/, beside dist/. */
const PREBUILDS = 'node_modules/better-sqlite3/prebuilds';

copyInto(
  'prebuilds',
  fs.readdirSync(path.join(root, PREBUILDS)).map((name) => `${PREBUILDS}/${name}`),
);
copyInto('dist/grammars', GRAMMARS);
const names = new Set(process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BUNDLES));
if (names.has('worker')) names.add('mysql2').add('unpacker');
const results = await Promise.allSettled([...names].map(bundle));
const failures = results.filter((result) => result.status === 'rejected');
if (failures.length > 0) {
  // esbuild has already shown its own errors.
  for (const { reason } of failures) if (!reason.errors) console.error(reason);
  process.exitCode = 1;
} else if (process.argv.length === 2) {
  const bundledFiles = results.flatMap((result) => result.value);
  replaceFile(
    path.join(root, 'dist/THIRD-PARTY-LICENSES.txt'),
    thirdPartyLicences(root, bundledFiles, GRAMMARS),
  );
}
