import type { Budget } from '../../core/budget';
import { quoteName } from '../../core/quote';
import type { EncodedTable, Relation } from '../database';
import { Pace, TableBuilder } from '../encoding/table-builder';
import type { Connection, Statement, Value } from './driver';
import { collationOf, SqliteColumn } from './equality';
import { canPack, pack, unpackersOf } from './packed';
import { countRows, rowidRanges, rowidSpan, SMALLEST_ROWID, type Step } from './rows';
import type { Chunk, UnpackingThread } from './unpacking-thread';
import { exactly, idOfValue, TEXT, type TextEncoding, textEncodingOf } from './values';

const CELLS_IN_A_CHUNK = 2 ** 14;
const CELLS_WORTH_A_THREAD = 2 ** 20;

export interface ReadOptions {
  rowid?: string;
  unpacker?: UnpackingThread;
  /** It is called between chunks, so that a read that a write has spoilt ends soon. */
  checkUnchanged(): void;
}

/** A table in parts. `from` takes the two ends of a range as parameters. */
interface Chunks {
  from: string;
  rangesFrom(start: bigint): Iterable<[bigint, bigint]>;
}

export async function readSqlite(
  connection: Connection,
  relation: Relation,
  budget: Budget,
  options: ReadOptions,
): Promise<EncodedTable> {
  const { rowid } = options;
  const span = rowid ? rowidSpan(connection, relation.sql, rowid) : 0;
  // Room is made for the whole span, unless gaps in it could waste much or pass a limit.
  const mustCount = span > Math.min(budget.limits.rows, budget.memoryBytes / 64 / relation.columns.length);
  const rows = mustCount ? countRows(connection, relation.sql, budget.limits.rows + 1) : span;
  const builder = new TableBuilder(relation, budget, rows);
  const reader = new Reader(connection, relation, builder, options);
  if (rowid) {
    const size = Math.ceil(CELLS_IN_A_CHUNK / relation.columns.length);
    const step: Step = { size, unit: span > 2 * rows ? 'rows' : 'rowids' };
    const chunks: Chunks = {
      from: `${relation.sql} NOT INDEXED WHERE ${rowid} BETWEEN ? AND ?`,
      rangesFrom: (start) => rowidRanges(connection, relation.sql, rowid, step, start),
    };
    const rest = await reader.readWithThread(chunks);
    if (rest !== undefined) reader.readChunks(chunks, rest);
  } else reader.readWhole();
  builder.checkBudget();
  return builder.finish(
    builder.dictionaries.map((dictionary, position) => {
      const collation = dictionary.holds(TEXT)
        ? collationOf(connection, relation.sql, reader.names[position])
        : 'BINARY';
      return new SqliteColumn(dictionary, builder.ids[position].trimmed(), collation);
    }),
  );
}

class Reader {
  readonly names: string[];
  private readonly encoding: TextEncoding;

  constructor(
    private readonly connection: Connection,
    private readonly relation: Relation,
    private readonly builder: TableBuilder,
    private readonly options: ReadOptions,
  ) {
    this.names = relation.columns.map((name) => quoteName(name, 'sqlite'));
    this.encoding = textEncodingOf(connection);
  }

  readWhole(): void {
    // OFFSET stops SQLite from merging the two queries, which would compute each value several times.
    const from = `(SELECT ${this.names.join()} FROM ${this.relation.sql} LIMIT -1 OFFSET 0)`;
    const positions = [...this.names.keys()];
    this.addRows(this.prepareRows(positions, from).iterate(), positions);
  }

  /** Columns are read packed until they show a value that cannot be, and from then on row by row. */
  readChunks(chunks: Chunks, start: bigint): void {
    const { builder, names } = this;
    const unpackers = unpackersOf(builder);
    let packed = this.packablePositions();
    let packs: Statement | undefined;
    let rows: Statement | undefined;
    for (const range of chunks.rangesFrom(start)) {
      if (packed.length > 0) {
        packs ??= this.preparePacks(packed, chunks.from);
        const arrays = packs.all(...range)[0] as Uint8Array[];
        packed = packed.filter((position, item) => unpackers[position].append(arrays[item]));
        if (packed.length < arrays.length) packs = rows = undefined;
      }
      if (packed.length < names.length) {
        const done = new Set(packed);
        const others = [...names.keys()].filter((position) => !done.has(position));
        rows ??= this.prepareRows(others, chunks.from);
        this.addRows(rows.iterate(...range), others);
      }
      this.options.checkUnchanged();
      builder.reserveForKeys();
      builder.checkBudget();
    }
  }

  /** Reads a large table on two cores for as long as every column packs. Returns where the rest starts. */
  async readWithThread(chunks: Chunks): Promise<bigint | undefined> {
    const { builder, names } = this;
    const { unpacker, checkUnchanged } = this.options;
    const packed =
      names.length * builder.expectedRows >= CELLS_WORTH_A_THREAD ? this.packablePositions() : [];
    if (!unpacker || packed.length < names.length) return SMALLEST_ROWID;

    const packs = this.preparePacks(packed, chunks.from);
    function* packAll(): Generator<Chunk> {
      for (const range of chunks.rangesFrom(SMALLEST_ROWID)) {
        const arrays = packs.all(...range)[0] as Uint8Array[];
        checkUnchanged();
        yield { firstRowid: range[0], arrays };
      }
    }
    return unpacker.unpack(packAll(), builder, (progress) => builder.checkBudget(progress));
  }

  /** A generated column that is not stored can mark its text as JSON, and packing would then parse it. */
  private packablePositions(): number[] {
    if (!canPack(this.connection)) return [];
    const computed = this.relation.table!.columns.flatMap(({ name, generated }) =>
      generated === 'virtual' ? name : [],
    );
    return [...this.names.keys()].filter((position) => !computed.includes(this.relation.columns[position]));
  }

  private preparePacks(positions: number[], from: string): Statement {
    const items = positions.map((position) => pack(this.names[position], this.builder.cellBytes));
    return this.connection.prepare(`SELECT ${items.join()} FROM ${from}`);
  }

  /** A value that is too large is not fetched: it comes as '!', which no hex does. */
  private prepareRows(positions: number[], from: string): Statement {
    const items = positions.map((position) => {
      const name = this.names[position];
      return `CASE WHEN typeof(${name}) IN ('text', 'blob') AND octet_length(${name}) > ${this.builder.cellBytes}
        THEN '!' ELSE ${exactly(name)} END`;
    });
    return this.connection.prepare(`SELECT ${items.join()} FROM ${from}`);
  }

  private addRows(rows: Iterable<Value[]>, positions: number[]): void {
    const { builder, encoding } = this;
    const pace = new Pace();
    for (const row of rows) {
      for (let item = 0; item < positions.length; item++) {
        const position = positions[item];
        const value = row[item];
        if (value === '!') throw builder.cellTooLarge(position);
        builder.ids[position].push(idOfValue(builder.dictionaries[position], value, encoding));
        pace.add(typeof value === 'string' || value instanceof Uint8Array ? value.length : 0);
      }
      if (pace.isDue()) builder.checkBudget();
    }
  }
}
