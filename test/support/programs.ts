// Suites that need a system program:
//
//   suiteNeeding(['chromium'], 'the report page', () => { test(…); });
import fs from 'node:fs';
import { describe, test } from 'vitest';
import { commandFor, findProgram } from '../../scripts/test-programs.mjs';

export { findProgram };

/** `describe`, if every program is installed. Otherwise it is skipped, and `npm test` lists it at the end. */
export function suiteNeeding(programs, title, body) {
  const missing = [programs].flat().filter((program) => !findProgram(program));
  if (missing.length === 0) return void describe(title, body);

  const list = process.env.JEDI_SQL_SKIPS;
  for (const program of missing) {
    const line = `${JSON.stringify({ title, program, command: commandFor(program) })}\n`;
    if (list) fs.appendFileSync(list, line);
    else process.stderr.write(`Skipped "${title}" for want of ${program}: ${commandFor(program)}\n`);
  }
  test.skip(title);
}
