// Decides what becomes of each redundant column: it moves, is dropped, becomes generated, or stays.
import type { TableInfo } from '../core/catalog';
import { groupBy, haveSameItems, obtain } from '../core/collections';
import { namesAt } from '../core/tables';
import type { CopyAnalysis, DependencyAnalysis, TableAnalysis } from '../design/analysis';
import { listedAt, listedWithVerb } from '../design/labels';
import type { DataAccess } from '../profile/data';
import { closureOf } from '../rank/closure';
import { generationOf } from './formula';
import { columnNameIn, Namer } from './new-names';
import { obstacleToAdding, obstacleToGenerating, obstacleToRemoving, type Surroundings } from './obstacles';
import { dropOf, leaves, moveOf, type Generation, type Move, type Plan } from './plan';
import { objectionsToDropping, objectionsToMoving, objectionToGenerating } from './row-checks';
import { written } from './sql-text';

export async function planColumns(plan: Plan, around: Surroundings, data: DataAccess): Promise<void> {
  const planner = new Planner(plan, around, data);
  const { tables } = around.analysis;
  // A copy can go only once it is known where its original ends up, in whichever table.
  for (const own of tables) await planner.moveColumns(own);
  for (const own of tables) await planner.dropCopies(own);
  for (const own of tables) {
    await planner.generateColumns(own);
    planner.explainStaying(own.table);
  }
}

function isExact({ exceptions }: { exceptions: number }): boolean {
  return exceptions === 0;
}

/** Such a table is a cache or a search index, and would be of no use with only its key. */
function wholeTableCopied(
  { table }: TableAnalysis,
  { path }: CopyAnalysis,
  copies: CopyAnalysis[],
): string | undefined {
  const { child, parent } = path[0];
  const hasMore = table.columns.some(
    (_, i) => !child.key.includes(i) && !copies.some(({ column }) => column === i),
  );
  return hasMore
    ? undefined
    : `the whole table is a copy from ${parent.table.name}, which a view could replace`;
}

class Planner {
  private readonly namer: Namer;
  private readonly staying = new Map<TableInfo, Map<number, string>>();

  constructor(
    private readonly plan: Plan,
    private readonly around: Surroundings,
    private readonly data: DataAccess,
  ) {
    const { catalog, schema } = around;
    const tables = catalog.tables.filter(
      (one) => one.kind === 'table' && one.schema === catalog.defaultSchema,
    );
    this.namer = new Namer(tables, schema.takenNames);
  }

  async moveColumns(own: TableAnalysis): Promise<void> {
    const exact = own.dependencies.filter(isExact);
    // In `zip -> city -> state`, state has to leave while city is still there.
    const reach = ({ lhs }: DependencyAnalysis): number => closureOf(lhs, exact).size - lhs.length;
    const lacksParent = ({ lhs }: DependencyAnalysis): number => Number(!this.moveUnder(own, lhs).parent);
    for (const dependency of exact.toSorted(
      (a, b) => reach(a) - reach(b) || lacksParent(a) - lacksParent(b),
    )) {
      await this.moveRightSide(own, dependency);
    }
  }

  async dropCopies(own: TableAnalysis): Promise<void> {
    const { table } = own;
    const exact = own.copies.filter(isExact);
    const free = exact.filter(
      (copy) =>
        !this.stays(
          table,
          copy.column,
          wholeTableCopied(own, copy, exact) ?? this.obstacleToDropping(own, copy),
        ),
    );
    const pathOf = ({ path }: CopyAnalysis): string =>
      path.map(({ child, parent }) => `${child.key.join()} ${parent.table.name}`).join();
    for (const copies of groupBy(free, pathOf).values()) {
      const objections = await objectionsToDropping(table, copies, this.data);
      for (const [i, copy] of copies.entries()) {
        const cycle = this.needs(copy, table, copy.column) ? 'its original is read back from it' : undefined;
        if (leaves(table, copy.column, this.plan) || this.stays(table, copy.column, objections[i] ?? cycle))
          continue;
        this.plan.drops.push({ ...copy, table });
      }
    }
  }

  async generateColumns(own: TableAnalysis): Promise<void> {
    const { table } = own;
    const { dialect } = this.around.schema;
    for (const derived of own.derivedColumns.filter(isExact)) {
      const generation = generationOf(table, derived, dialect);
      const { column, expression } = generation;
      if (leaves(table, column, this.plan) || this.isGenerated(table, column)) continue;
      const reason =
        this.obstacleToGenerating(own, generation) ?? (await objectionToGenerating(generation, this.data));
      if (reason) {
        const { name, type } = table.columns[column];
        const offer = `${written(name, dialect)} ${type} GENERATED ALWAYS AS (${expression})`;
        this.stays(table, column, `${reason}. It could be declared as ${offer}`);
      } else {
        this.plan.generations.push(generation);
      }
    }
  }

  explainStaying(table: TableInfo): void {
    const staying = [...(this.staying.get(table) ?? [])].filter(
      ([column]) => !leaves(table, column, this.plan) && !this.isGenerated(table, column),
    );
    for (const [reason, entries] of groupBy(staying, ([, reason]) => reason)) {
      const columns = entries.map(([column]) => column);
      const text = `${listedWithVerb(table, columns, 'stay')}${columns.length > 1 ? '. For each,' : ':'} ${reason}.`;
      this.plan.notes.push({ table, about: 'columns', text });
    }
  }

  private async moveRightSide(
    own: TableAnalysis,
    { lhs, rhs, repeatedGroups }: DependencyAnalysis,
  ): Promise<void> {
    const { table } = own;
    // What a moved column determines, that column's key determines too.
    const keyFor = (key: number[]): number[] => {
      const moved = key.length === 1 ? moveOf(table, key[0], this.plan) : undefined;
      return moved ? keyFor(moved.key) : key;
    };
    const move = this.moveUnder(own, keyFor(lhs));
    const unfit = repeatedGroups === 0 ? 'no two rows share a value to save' : this.obstacleToHome(move);
    const free = rhs
      .filter((column) => !move.key.includes(column) && !leaves(table, column, this.plan))
      .filter((column) => !own.derivedColumns.some((derived) => derived.column === column))
      .filter((column) => !this.stays(table, column, unfit ?? this.obstacleToMoving(own, column, move)));
    if (free.length === 0) return;

    const objections = await objectionsToMoving(move, free, this.data);
    const moving = free.filter((column, i) => !this.stays(table, column, objections[i]));
    if (moving.length > 0 && move.columns.length === 0) {
      move.home = move.parent?.table.name ?? this.namer.tableFor(table, move.key, moving);
      this.plan.moves.push(move);
    }
    for (const position of moving) move.columns.push({ position, newName: this.nameInHome(position, move) });
  }

  /** The move with this key, or else a new one that has no columns yet. */
  private moveUnder({ table, references }: TableAnalysis, lhs: number[]): Move {
    const planned = this.plan.moves.find((move) => move.table === table && haveSameItems(move.key, lhs));
    const fitting = references.filter(({ child }) => haveSameItems(child.key, lhs));
    const reference = fitting.find(({ declared }) => declared) ?? fitting.at(0);
    return (
      planned ?? { table, key: reference?.child.key ?? lhs, columns: [], home: '', parent: reference?.parent }
    );
  }

  private obstacleToHome({ table, key, parent }: Move): string | undefined {
    const { schema } = this.around;
    const frozen = schema.frozen(table);
    if (frozen) return frozen;
    const gone = key.filter((column) => leaves(table, column, this.plan));
    if (gone.length > 0) return `it depends on ${listedAt(table, gone)}, which will be in another table`;
    if (parent?.table === table) return `it describes the row that ${listedWithVerb(table, key, 'refer')} to`;
    if (parent) {
      const reason = schema.frozen(parent.table);
      return reason && `it belongs in ${parent.table.name}, but ${reason}`;
    }
    return schema.unfitAsKey({ table, key }, 'new table');
  }

  private obstacleToMoving(own: TableAnalysis, column: number, move: Move): string | undefined {
    const { table } = own;
    const keyed = this.plan.moves.find(
      (one) => one.table === table && (one.parent || one.key.length > 1) && one.key.includes(column),
    );
    if (keyed) return `it leads to ${keyed.home}`;
    const obstacle = obstacleToRemoving(own, column, this.around);
    if (obstacle || !move.parent) return obstacle;

    const home = move.parent.table;
    const reason = obstacleToAdding(home, this.nameInHome(column, move), table, column, this.around.schema);
    return reason && `it belongs in ${home.name}, but ${reason}`;
  }

  private nameInHome(column: number, { table, parent }: Move): string {
    if (!parent) return table.columns[column].name;
    const gained = this.plan.moves.filter((move) => move.parent?.table === parent.table);
    const taken = [
      ...this.around.schema.definitionOf(parent.table).columns.map(({ name }) => name),
      ...gained.flatMap(({ columns }) => columns.map(({ newName }) => newName)),
    ];
    return columnNameIn(taken, table, column);
  }

  private obstacleToDropping(
    own: TableAnalysis,
    { column, path, original }: CopyAnalysis,
  ): string | undefined {
    const { table } = own;
    const abroad = path.find(({ parent }) => parent.table.schema !== table.schema);
    if (abroad) return `${abroad.parent.table.name} is in another database`;
    if (table.columns[column].family !== path.at(-1)!.parent.table.columns[original].family) {
      return 'its original has another type';
    }
    return this.leadsToHome(table, column) ?? obstacleToRemoving(own, column, this.around);
  }

  private leadsToHome(table: TableInfo, column: number): string | undefined {
    const move = this.plan.moves.find((one) => one.table === table && one.key.includes(column));
    return move && `it leads to ${move.home}`;
  }

  /** Whether reading a copy back from its original would take this column, by the plan so far. */
  private needs({ path, original }: CopyAnalysis, table: TableInfo, column: number): boolean {
    const takes = (from: TableInfo, position: number): boolean => {
      if (from === table && position === column) return true;
      const drop = dropOf(from, position, this.plan);
      if (drop) return this.needs(drop, table, column);
      return moveOf(from, position, this.plan)?.key.some((part) => takes(from, part)) ?? false;
    };
    return (
      takes(path.at(-1)!.parent.table, original) ||
      path.some(({ child }) => child.key.some((part) => takes(child.table, part)))
    );
  }

  private obstacleToGenerating(
    own: TableAnalysis,
    { table, column, inputs }: Generation,
  ): string | undefined {
    const gone = inputs.filter((input) => leaves(table, input, this.plan));
    if (gone.length > 0) return `${listedWithVerb(table, gone, 'leave')} the table`;
    // MySQL computes columns in their order. The same rule keeps two columns from computing each other.
    const later = inputs.filter((input) => input > column && this.isGenerated(table, input));
    if (later.length > 0) return `${listedAt(table, later)} would have to be computed first`;
    const earlier = this.plan.generations.find(
      (other) => other.table === table && other.column < column && other.inputs.includes(column),
    );
    if (earlier) return `${namesAt(table, [earlier.column])[0]} is computed from it`;
    return this.leadsToHome(table, column) ?? obstacleToGenerating(own, column, inputs, this.around);
  }

  private isGenerated(table: TableInfo, column: number): boolean {
    return this.plan.generations.some((one) => one.table === table && one.column === column);
  }

  /** Records the reason, if there is one. */
  private stays(table: TableInfo, column: number, reason: string | undefined): boolean {
    if (reason) obtain(this.staying, table, () => new Map()).set(column, reason);
    return reason !== undefined;
  }
}
