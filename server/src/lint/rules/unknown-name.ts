import { groupBy } from '../../core/collections';
import { isReplayed } from '../../core/replayed';
import { nameAsWritten } from '../../sql/names';
import type { UnknownName } from '../../sql/blocks';
import { nearestName } from '../nearest-name';
import type { Rule, RuleContext } from '../rule';

export const unknownName: Rule = {
  code: 'unknown-name',
  manual: {
    summary: 'A table or column does not exist, in a file that otherwise fits its database.',
    details:
      'The message names the nearest one that does. A file fits if most of its tables exist, and most of all its ' +
      'names; a name that is within two edits of an existing one counts neither way.',
    example: 'SELECT c.nmae FROM customers c;',
    silent: [
      'The statement is half typed, or a part of it is unknown.',
      'The script or a template makes the name, or the file is a migration.',
      'The schema was read from migrations of which some are code, or the statement names none of its tables.',
      'The file belongs to another database. Its statements are listed as not checked.',
    ],
    fix: 'Writes the nearest name, where that is close.',
  },
  checkStatement,
};

function checkStatement(context: RuleContext): void {
  const { catalog, resolved } = context;
  if (isReplayed(catalog) && catalog.mayLackNames) return;
  const causes = groupBy(resolved.unknownNames, (use) => `${use.kind} ${subjectOf(use).toLowerCase()}`);
  for (const uses of causes.values()) {
    const [first] = uses;
    const nearest = nearestName(first);
    // An application often has a second database, or makes tables as it runs.
    if (catalog.schemaOnly && !nearest?.isClose && resolved.mentions.length === 0) continue;
    const text = nearest?.isClose && nameAsWritten(nearest.name, catalog.syntax.dialect);
    const advice = nearest
      ? text
        ? ` Did you mean ${nearest.name}?`
        : ` The nearest is ${nearest.name}.`
      : '';
    context.report({
      range: first.range,
      message: `${factOf(first)}.${advice}`,
      subject: subjectOf(first),
      certainty: 'proved',
      fixes: text ? [{ title: `Write ${text}`, edits: uses.map(({ range }) => ({ range, text })) }] : [],
    });
  }
}

function subjectOf({ name, owner }: UnknownName): string {
  return owner ? `${owner}.${name}` : name;
}

function factOf({ kind, name, owner }: UnknownName): string {
  if (kind === 'table') return `The database has no table ${name}`;
  if (kind === 'qualifier') return `No table or alias in reach is called ${name}`;
  return owner ? `${owner} has no column ${name}` : `No table in reach has a column ${name}`;
}
