// Decides which of the recommended keys and foreign keys can be declared.
import { haveSameItems } from '../core/collections';
import { declaredKeys, namesAt } from '../core/tables';
import { count } from '../core/words';
import type { ReferenceAnalysis, SchemaAnalysis } from '../design/analysis';
import { listedAt } from '../design/labels';
import type { TableKey } from '../rank/links';
import { hasClause, hasWord, itemOf } from './definition';
import { isSameKey, type Plan } from './plan';
import type { StoredSchema } from './stored-schema';

export async function planConstraints(
  plan: Plan,
  { tables }: SchemaAnalysis,
  schema: StoredSchema,
): Promise<void> {
  for (const { table, recommendedKey: key } of tables) {
    if (!key) continue;
    const reason = schema.frozen(table) ?? unfitAsPrimaryKey({ table, key }, schema);
    const text = `${listedAt(table, key)} cannot become the primary key: ${reason}.`;
    if (reason) plan.notes.push({ table, about: 'constraints', text });
    else plan.keys.push({ table, key, isPrimary: true });
  }
  for (const reference of tables.flatMap(({ references }) => references)) {
    const { child, parent, declared, recommended, orphans, exceptionsSql: sql } = reference;
    const subject = `The foreign key from ${listedAt(child.table, child.key)} to ${parent.table.name}`;
    const note = (text: string): void =>
      void plan.notes.push({ table: child.table, about: 'constraints', text, sql });
    if (declared && orphans > 0) note(`${subject} finds no parent for ${count(orphans, 'row')}.`);
    if (declared || !recommended) continue;

    const needsKey = !isDeclaredKey(parent) && !plan.keys.some((key) => isSameKey(key, parent));
    const reason = await obstacleToLink(reference, needsKey, schema);
    if (reason) {
      note(`${subject} is not declared: ${reason}.`);
    } else {
      if (needsKey) plan.keys.push({ ...parent, isPrimary: false });
      plan.foreignKeys.push({ child, parent });
    }
  }
}

function unfitAsPrimaryKey({ table, key }: TableKey, schema: StoredSchema): string | undefined {
  const definition = schema.definitionOf(table);
  const { columns, constraints } = definition;
  if ([...columns, ...constraints].some(({ tokens }) => hasWord(tokens, 'PRIMARY', 'KEY')))
    return 'there is one';
  if (key.some((column) => hasClause(itemOf(definition, column), 'AS')))
    return 'a generated column cannot be one';
  return schema.unfitAsKey({ table, key }, 'own table');
}

function isDeclaredKey({ table, key }: TableKey): boolean {
  return declaredKeys(table).some((names) => haveSameItems(names, namesAt(table, key)));
}

async function obstacleToLink(
  { child, parent, orphans, blanks }: ReferenceAnalysis,
  needsKey: boolean,
  schema: StoredSchema,
): Promise<string | undefined> {
  if (orphans > 0) return `it would find no parent for ${count(orphans + blanks, 'row')}`;
  if (blanks > 0) return `it would refuse the empty string, which stands for NULL in ${count(blanks, 'row')}`;
  return (
    schema.frozen(child.table) ??
    schema.frozen(parent.table) ??
    schema.unfitForLinks(child.table) ??
    schema.unfitForLinks(parent.table) ??
    schema.unfitAsKey(child, 'new table') ??
    (needsKey ? schema.unfitAsKey(parent, 'own table') : undefined) ??
    (await schema.mismatchOf({ child, parent }))
  );
}
