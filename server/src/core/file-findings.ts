// What only a whole file can tell about the findings in its statements.
import type { LintResult, NameUse, StatementFinding } from './findings';
import { SCHEMA_CODES } from './rule-codes';

/**
 * Takes the results of a file's statements, in order. A schema finding stays only where it first appears, and
 * unknown names are no findings in a file that was written for another database, or in a migration, which
 * speaks of an earlier schema.
 */
export function settleFile(results: readonly LintResult[], { isMigration = false } = {}): LintResult[] {
  const fits = !isMigration && fitsDatabase(results.flatMap(({ names }) => names ?? []));
  const said = new Set<string>();
  const isNews = ({ code, subject }: StatementFinding): boolean => {
    if (code === 'unknown-name') return fits;
    const cause = `${code} ${subject}`;
    if (said.has(cause)) return false;
    if (SCHEMA_CODES.includes(code)) said.add(cause);
    return true;
  };
  return results.map((result) => ({ ...result, findings: result.findings.filter(isNews) }));
}

/** Most of its tables exist, and so do most of all its names. A slip of the pen counts neither way. */
function fitsDatabase(uses: readonly NameUse[]): boolean {
  const lead = (among: readonly NameUse[]): number => {
    const distinct = (standing: NameUse['standing']): number =>
      new Set(among.filter((use) => use.standing === standing).map(({ name }) => name.toLowerCase())).size;
    return distinct('known') - distinct('foreign');
  };
  return lead(uses.filter(({ kind }) => kind === 'table')) > 0 && lead(uses) >= 0;
}
