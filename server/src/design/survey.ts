// The keys of all the tables under review, as their rows show them. With these a reference can be found
// where the parent declares nothing, or where the name gives no clue.
import type { Catalog, TableInfo } from '../core/catalog';
import { isInForeignKey, isPrimaryKey } from '../core/tables';
import type { EncodedColumn, EncodedTable } from '../db/database';
import { firstRows } from '../fd/codes';
import { attributesOf, holdsNumbers, isFreeText, isMeasured, type Attribute } from '../rank/attributes';
import { withoutBlanks } from '../rank/blanks';
import { repeatsEnough } from '../rank/evidence';
import type { TableKey } from '../rank/links';
import { soundsLikeIdentifier } from '../rank/name-hints';
import { rowsWhere } from '../rank/row-groups';
import { candidateKeys } from './candidate-keys';
import { mayRefer } from './guess-references';
import { KeyIndex, meantKeys } from './key-index';

interface KeyValues extends TableKey {
  /** Sorted. */
  hashes: Int32Array;
}

const LARGEST_HASHED_KEY = 500_000;
const PROBED_VALUES = 40;
/** It takes this many different values to make a reference of a column whose name says nothing. */
const FEWEST_VALUES = 10;
const FOUND_VALUES = 0.9;
/** Whole numbers are found in any dense sequence, so their neighbours must mostly be missing from it. */
const FOUND_NEIGHBOURS = 0.3;
/** Or else an identifier uses nearly all of so long a sequence, and nothing beyond it. */
const FEWEST_NUMBERS = 30;

export class Survey {
  private readonly observed: TableKey[] = [];
  private readonly values: KeyValues[] = [];
  private built?: KeyIndex;

  constructor(private readonly catalog: Catalog) {}

  add(table: TableInfo, encoded: EncodedTable): void {
    const attributes = attributesOf(table, encoded);
    for (const { columns: key, basis } of candidateKeys(table, encoded)) {
      if (basis === 'observed') this.observed.push({ table, key });
      if (key.length > 1 || encoded.rows < FEWEST_VALUES || encoded.rows > LARGEST_HASHED_KEY) continue;
      const { name, column } = attributes[key[0]];
      const isMain = isPrimaryKey(table, [name]) || (table.primaryKey.length === 0 && key[0] === 0);
      if (!isMain && !soundsLikeIdentifier(name)) continue;
      this.values.push({
        table,
        key,
        hashes: column.codes.map((_, row) => hashOf(column.cell(row) ?? '')).sort(),
      });
    }
  }

  /** To be asked once all tables are added. */
  get index(): KeyIndex {
    if (this.built) return this.built;
    const meant = meantKeys(this.catalog);
    const idOf = ({ table, key }: TableKey): string => [table.schema, table.name, ...key].join('\0');
    const known = new Set(meant.map(idOf));
    return (this.built = new KeyIndex([...meant, ...this.observed.filter((key) => !known.has(idOf(key)))]));
  }

  /** The keys that hold a column's values where chance would not have put them. */
  keysHolding(table: TableInfo, encoded: EncodedTable, position: number): TableKey[] {
    const attribute = attributesOf(table, encoded)[position];
    if (isInForeignKey(table, attribute.name) || !mayHoldReferences(attribute)) return [];
    const rows = rowsWhere(firstRows(withoutBlanks(attribute.column)).subarray(1), (row) => row >= 0);
    if (rows.length < FEWEST_VALUES) return [];

    const probes = spreadCells(attribute.column, rows);
    const hashes = probes.map(hashOf);
    const neighbours = holdsNumbers(attribute) ? probes.map((cell) => hashOf(`${Number(cell) + 1}`)) : [];
    const usesAllOf = ({ hashes: all }: KeyValues): boolean =>
      soundsLikeIdentifier(attribute.name) &&
      rows.length >= Math.max(FEWEST_NUMBERS, FOUND_VALUES * all.length) &&
      rows.every((row) => includes(all, hashOf(attribute.column.cell(row)!)));
    return this.values
      .filter((key) => key.table.schema === table.schema && key.hashes.length >= FOUND_VALUES * rows.length)
      .filter(
        (key) =>
          mostlyIncludes(key.hashes, hashes, FOUND_VALUES) && mayRefer({ table, key: [position] }, key),
      )
      .filter(
        (key) =>
          neighbours.length === 0 ||
          !mostlyIncludes(key.hashes, neighbours, FOUND_NEIGHBOURS) ||
          usesAllOf(key),
      )
      .map(({ table: parent, key }) => ({ table: parent, key }));
  }
}

function mayHoldReferences(attribute: Attribute): boolean {
  return repeatsEnough(withoutBlanks(attribute.column)) && !isMeasured(attribute) && !isFreeText(attribute);
}

function spreadCells(column: EncodedColumn, rows: Int32Array): string[] {
  const stride = Math.ceil(rows.length / PROBED_VALUES);
  return Array.from(
    rowsWhere(rows, (_, i) => i % stride === 0),
    (row) => column.cell(row)!,
  );
}

function mostlyIncludes(sorted: Int32Array, hashes: readonly number[], share: number): boolean {
  let missing = 0;
  return hashes.every((hash) => includes(sorted, hash) || ++missing <= (1 - share) * hashes.length);
}

function includes(sorted: Int32Array, value: number): boolean {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return sorted[low] === value;
}

/** FNV-1a. A collision only costs a comparison of the real values. */
function hashOf(text: string): number {
  let hash = 0x811c9dc5 | 0;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return hash;
}
