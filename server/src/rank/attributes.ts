// What is known about a column beside its codes: its name, its type and the keys that it is part of.
import type { ColumnInfo, TableInfo } from '../core/catalog';
import { obtain } from '../core/collections';
import { declaredKeys, isInForeignKey } from '../core/tables';
import type { EncodedColumn, EncodedTable } from '../db/database';
import {
  soundsLikeCalendarPart,
  soundsLikeEditStamp,
  soundsLikeFreeText,
  soundsLikeIdentifier,
  soundsLikeMeasurement,
  soundsLikeMoment,
} from './name-hints';
import { withoutBlanks } from './blanks';
import { repeatsEnough, variesEnough } from './evidence';

export interface Attribute {
  name: string;
  column: EncodedColumn;
  /** Absent for a computed column. */
  base?: { table: TableInfo; column: ColumnInfo };
}

const SAMPLED_VALUES = 32;
const NUMBER = /^-?\d*[.,]?\d+(e[-+]?\d+)?$/i;
const FRACTION = /^(-?([1-9]\d*|0)?[.,]\d*[1-9]\d*)$/;
const DATE_ALONE = /^(\d{4}-\d\d-\d\d)([ T]00:00:00)?$/;
const DAY = /^(\d{4}-\d\d-\d\d([ T]00:00:00)?|\d\d?[./]\d\d?[./]\d{4})$/;
const DATE_OR_TIME = /^(\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4}|\d\d?:\d\d(:|$))/;
/** Eight words or more, or a document in JSON. */
const FREE_TEXT = /^\s*(\S+\s+){7}\S|^(\[[^]*\]|\{"[^]*\}|\{\})$/;
const WORDS = /^\D*\p{L}{3}\D*$/u;

export function attributesOf(table: TableInfo, encoded: EncodedTable): Attribute[] {
  return table.columns.map((column, index) => ({
    name: column.name,
    column: encoded.columns[index],
    base: { table, column },
  }));
}

/** Whether it may stand on the left side of a hint. */
export function canDetermine(attribute: Attribute): boolean {
  if (!repeatsEnough(attribute.column)) return false;
  return isDeclaredKeyPart(attribute) || !(isMeasured(attribute) || isFreeText(attribute));
}

/** Rows share a description or a remark because someone pasted it, and it stands for nothing. */
export function isFreeText({ name, column }: Attribute): boolean {
  return soundsLikeFreeText(name) || mostlyMatch(sampleValues(column), FREE_TEXT);
}

/** Whether it holds names of things, rather than numbers or codes. */
export function holdsWords({ column }: Attribute): boolean {
  return mostlyMatch(sampleValues(column), WORDS);
}

export function holdsNumbers({ column }: Attribute): boolean {
  return mostlyMatch(sampleValues(column), NUMBER);
}

/** A date without a time of day, which can label rows as an identifier does. */
export function isDay(attribute: Attribute): boolean {
  return mostlyMatch(sampleValues(attribute.column), DAY) && !soundsLikeEditStamp(attribute.name);
}

/** The one thing that a moment determines by design: its own date, year, hour and the like. `moment` must be one. */
export function isCalendarPart(part: Attribute, moment: Attribute): boolean {
  if (part === moment || !repeatsEnough(moment.column)) return false;
  if (soundsLikeCalendarPart(part.name)) return true;
  return spreadFilledRows(moment.column.codes, SAMPLED_VALUES).every((row) => {
    const date = DATE_ALONE.exec(part.column.cell(row) ?? '')?.[1];
    return date !== undefined && moment.column.cell(row)?.startsWith(date);
  });
}

/** Whether it may stand on the right side of a hint. */
export function canDepend({ name, column }: Attribute): boolean {
  return !soundsLikeEditStamp(name) && variesEnough(column);
}

function isDeclaredKeyPart({ base }: Attribute): boolean {
  if (!base) return false;
  const { table, column } = base;
  return isInForeignKey(table, column.name) || declaredKeys(table).some((key) => key.includes(column.name));
}

/** Whether it holds amounts or moments. Two rows share one of those by coincidence rather than design. */
export function isMeasured(attribute: Attribute): boolean {
  return isAmount(attribute) || isMoment(attribute);
}

export function isAmount({ name, column, base }: Attribute): boolean {
  if (soundsLikeIdentifier(name)) return false;
  if (base?.column.family === 'float') return true;
  const values = sampleValues(column);
  return (
    mostlyMatch(values, NUMBER) &&
    (soundsLikeMeasurement(name) || values.some((value) => FRACTION.test(value)))
  );
}

export function isMoment({ name, column, base }: Attribute): boolean {
  if (soundsLikeIdentifier(name)) return false;
  if (base?.column.family === 'time') return !/^year/i.test(base.column.type);
  return soundsLikeMoment(name) || mostlyMatch(sampleValues(column), DATE_OR_TIME);
}

function mostlyMatch(values: readonly string[], pattern: RegExp): boolean {
  return values.filter((value) => pattern.test(value)).length > 0.75 * values.length;
}

const samples = new WeakMap<EncodedColumn, string[]>();

function sampleValues(column: EncodedColumn): string[] {
  return obtain(samples, column, () =>
    spreadFilledRows(withoutBlanks(column).codes, SAMPLED_VALUES).map((row) => column.cell(row) ?? ''),
  );
}

/** At most `wanted` positions, from all over the codes, at which they are not NULL. */
export function spreadFilledRows(codes: Int32Array, wanted: number): number[] {
  const stride = Math.ceil(codes.length / wanted);
  const rows: number[] = [];
  for (let row = 0; row < codes.length; row += codes[row] === 0 ? 1 : stride) {
    if (codes[row] !== 0) rows.push(row);
  }
  return rows;
}

/** Lower for a column that makes a more natural left side than an equivalent one. */
export function determinantRank(attribute: Attribute): number {
  if (isDeclaredKeyPart(attribute)) return 0;
  return soundsLikeIdentifier(attribute.name) ? 1 : 2;
}
