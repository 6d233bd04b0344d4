import path from 'node:path';
import { openDatabase } from '../../server/src/db/open';
import { folderWith } from '../support/cli';

export async function catalogOf(spec) {
  const database = await openDatabase(spec);
  try {
    return await database.catalog();
  } finally {
    await database.close();
  }
}

/** The catalog of a folder with these files, or of one file with this text. */
export function replayed(files, writtenFor?) {
  const isText = typeof files === 'string';
  const folder = folderWith(isText ? { 'one.sql': files } : files);
  return catalogOf({ dialect: 'ddl', paths: [isText ? path.join(folder, 'one.sql') : folder], writtenFor });
}

/** What a catalog promises, one line a table, in an order that no server decides. */
export function promisesOf({ tables }, describeColumn = () => '') {
  const sorted = (keys) => [...new Set(keys)].sort().join(' ');
  const columnOf = (column) => `${column.name}${column.nullable ? '' : '!'}${describeColumn(column)}`;
  return tables
    .map(({ name, columns, primaryKey, uniqueKeys, foreignKeys, problem }) => {
      if (problem) return `${name} ?`;
      const others = uniqueKeys.filter((key) => String(key) !== String(primaryKey));
      return [
        `${name}(${columns.map(columnOf).join(' ')})`,
        primaryKey.length > 0 && `key ${primaryKey}`,
        others.length > 0 && `unique ${sorted(others.map(String))}`,
        foreignKeys.length > 0 &&
          sorted(foreignKeys.map((key) => `${key.columns}>${key.parentTable}.${key.parentColumns}`)),
      ]
        .filter(Boolean)
        .join(' ');
    })
    .sort();
}
