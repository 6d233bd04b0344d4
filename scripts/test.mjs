// `npm test`: every check, from a fresh clone. `npm test -- test/cli` runs only those tests, and no linter.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { heading, install, must, node } from './setup.mjs';
import { fetchPrograms } from './test-programs.mjs';

const selection = process.argv.slice(2);
const STATIC_CHECKS = {
  Lint: ['node_modules/eslint/bin/eslint.js', '.'],
  Format: ['node_modules/prettier/bin/prettier.cjs', '--check', '--log-level', 'warn', '.'],
  Types: ['node_modules/typescript/bin/tsc'],
};
const checks = {
  ...(selection.length === 0 && STATIC_CHECKS),
  Tests: ['node_modules/vitest/vitest.mjs', 'run', ...selection],
};

install();
fetchPrograms();
heading('Build');
must(node('scripts/build.mjs'));
const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'jedi-sql-test-'));
process.env.JEDI_SQL_SKIPS = path.join(scratch, 'skips');
const failed = Object.keys(checks).filter((name) => {
  heading(name);
  return !node(...checks[name]);
});
const skips = readSkips(process.env.JEDI_SQL_SKIPS);
fs.rmSync(scratch, { recursive: true });
if (skips.length > 0) {
  heading('Not tested');
  for (const program of new Set(skips.map((skip) => skip.program))) {
    const own = skips.filter((skip) => skip.program === program);
    console.log(`For want of ${program} (${own[0].command}):`);
    for (const { title } of own) console.log(`  ${title}`);
  }
  if (process.env.CI === 'true') failed.push('Skips');
}
const passed = skips.length > 0 ? 'The checks that could run passed' : 'All checks passed';
heading(failed.length > 0 ? `Failed: ${failed.join(', ')}` : passed);
must(failed.length === 0);

/** The suites that test/support/programs.ts noted. */
function readSkips(file) {
  const lines = fs.existsSync(file) ? fs.readFileSync(file, 'utf8').trim().split('\n') : [];
  return lines.map((line) => JSON.parse(line));
}
