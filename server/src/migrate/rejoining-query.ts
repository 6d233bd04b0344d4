import type { Dialect } from '../core/catalog';
import { nameAsWritten } from '../sql/names';
import { tableName } from './alteration';
import type { Decomposition } from './decomposition';

/** The SELECT that gives the original rows from the migrated tables, by undoing the last step first. */
export function rejoiningQuery({ table, lookups, pieces }: Decomposition, dialect: Dialect): string {
  const names = table.columns.map(({ name }) => nameAsWritten(name, dialect));
  const values = names.map((name) => `t.${name}`);
  const joins: string[] = [];
  const join = (source: string, theirKey: string[], ourKey: number[]): string => {
    const alias = `j${joins.length + 1}`;
    const equalities = theirKey.map((name, i) => `${alias}.${name} = ${values[ourKey[i]]}`);
    joins.push(`LEFT JOIN ${source} ${alias} ON ${equalities.join(' AND ')}`);
    return alias;
  };
  const joinPiece = ({ name, key }: { name: string; key: number[] }): string =>
    join(
      nameAsWritten(name, dialect),
      key.map((position) => names[position]),
      key,
    );

  for (const piece of pieces.toReversed()) {
    const main = joinPiece(piece);
    const rest = piece.remainder && joinPiece(piece.remainder);
    for (const column of piece.columns) {
      const name = names[column];
      values[column] = rest ? `COALESCE(${main}.${name}, ${rest}.${name})` : `${main}.${name}`;
    }
  }
  for (const { reference, copies } of lookups) {
    const { parent, child } = reference;
    const theirs = parent.table.columns.map(({ name }) => nameAsWritten(name, dialect));
    const alias = join(
      tableName(parent.table, table, dialect),
      parent.key.map((position) => theirs[position]),
      child.key,
    );
    for (const { copy, original } of copies) values[copy] = `${alias}.${theirs[original]}`;
  }

  const items = values.map((value, i) =>
    value.endsWith(`.${names[i]}`) ? value : `${value} AS ${names[i]}`,
  );
  return (
    [`SELECT ${items.join(', ')}`, `FROM ${nameAsWritten(table.name, dialect)} t`, ...joins].join('\n') + ';'
  );
}
