// Builds and packs the one .vsix for every platform. Usage: node scripts/package.mjs [OUT]
// .vscodeignore lists what goes in.
import fs from 'node:fs';
import path from 'node:path';
import { createVSIX } from '@vscode/vsce';
import { must, node, root } from './setup.mjs';

const packagePath = path.resolve(process.argv[2] ?? path.join(root, 'jedi-sql.vsix'));

must(node('scripts/build.mjs'));
// The walkthrough opens a copy of the example, database and all.
must(node('scripts/run.mjs', 'examples/make-shop.ts'));

// vsce lists every file, and has no quiet mode.
const { log } = console;
console.log = () => {};
fs.mkdirSync(path.dirname(packagePath), { recursive: true });
await createVSIX({
  cwd: root,
  packagePath,
  dependencies: false,
  allowMissingRepository: true,
  // VS Code shows this page without local images or links, which the README is full of.
  readmePath: 'media/extension-page.md',
  rewriteRelativeLinks: false,
});
log(`Packed ${packagePath} (${(fs.statSync(packagePath).size / 2 ** 20).toFixed(1)} MB)`);
