// Assembles compare-rows.wat into a module beside it. With --check, it only tells whether that is current.
import fs from 'node:fs';
import path from 'node:path';
import loadWabt from 'wabt';
import { root } from './setup.mjs';

const source = path.join(root, 'server/src/fd/compare-rows.wat');
const target = source.replace(/\.wat$/, '.ts');

const module = (await loadWabt()).parseWat(source, fs.readFileSync(source, 'utf8'));
module.validate();
const base64 = Buffer.from(module.toBinary({}).buffer).toString('base64');
const text = `// Written by \`npm run assemble\`, from compare-rows.wat.\nexport const COMPARE_ROWS =\n  '${base64}';\n`;
if (!process.argv.includes('--check')) fs.writeFileSync(target, text);
else if (fs.readFileSync(target, 'utf8').replaceAll('\r', '') !== text) process.exitCode = 1;
