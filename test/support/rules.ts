import { expect } from 'vitest';
import { applyEdits } from '../../server/src/core/range';
import { lintSql, withData } from './service';

const MOST_ROWS = 10_000;

/**
 * Makes the `check(sql, message?, settings?)` of one rule on one database: a SQLite path, a ConnectionSpec,
 * or a function that gives either. `check` asserts that the rule's findings stand exactly on the «marked»
 * ranges, and that the first one's message matches. It returns the findings, each with the rows of its
 * `evidence`, and with the SQL that each fix gives in `fixed`. Evidence must have rows. Fixed queries must
 * run, and have fewer findings of the rule.
 */
export function ruleChecker(code, database) {
  return async function check(marked, message?, settings?) {
    const db = typeof database === 'function' ? database() : database;
    const lint = async (sql) => (await lintSql(db, sql, settings)).filter((finding) => finding.code === code);
    const sql = marked.replace(/[«»]/g, '');
    const findings = await lint(sql);
    expect(withMarks(sql, findings)).toBe(marked);
    if (message) expect(findings[0].message).toMatch(message);

    const checked = [];
    for (const finding of findings) {
      const evidence = finding.evidenceSql && (await rowsOf(db, finding.evidenceSql));
      if (evidence) expect(evidence.length, finding.evidenceSql).toBeGreaterThan(0);
      const fixed = finding.fixes.map((fix) => applyEdits(sql, fix.edits));
      for (const query of fixed) {
        if (/^(SELECT|WITH)/.test(query)) await rowsOf(db, query.replace(/\?|:\w+/g, '1'));
        expect((await lint(query)).length, query).toBeLessThan(findings.length);
      }
      checked.push({ ...finding, evidence, fixed });
    }
    return checked;
  };
}

/** A query's rows, with every value as text. */
export async function rowsOf(db, sql) {
  return (await withData(db, (data) => data.database.query(sql, MOST_ROWS, data.budget))).rows;
}

function withMarks(sql, findings) {
  const marks = findings.flatMap(({ range }) => [
    { range: { start: range.start, end: range.start }, text: '«' },
    { range: { start: range.end, end: range.end }, text: '»' },
  ]);
  return applyEdits(sql, marks);
}
