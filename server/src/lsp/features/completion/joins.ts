// After JOIN, the related tables with their conditions; after ON, the conditions alone.
import { CompletionItemKind } from 'vscode-languageserver';
import { sourcesUnder } from '../../../logic/from';
import { meaningOfJoin, meaningOfSource, type Meaning } from '../../../logic/meaning';
import type { Join, Source } from '../../../sql/blocks';
import type { Caret } from './caret';
import { ctesInReach } from './names';
import { columnsAt, effectOf, hopsThrough, pathsFrom, pathsToSelf } from './paths';
import type { Hop, Path, Relationships } from './paths';
import { LONGEST_ALIAS, type Style } from './style';
import { ALIAS_MARK, type Suggestion } from './suggestion';

export const MOST_PATHS = 60;

export class JoinWriter {
  private readonly soFar: Meaning;
  private readonly sources: Source[];
  /** From the latest source first, since a chain usually goes on from there. */
  private readonly paths: Path[];

  constructor(
    private readonly caret: Caret,
    private readonly join: Join,
    private readonly style: Style,
    private readonly relationships: Relationships,
  ) {
    this.soFar = meaningOfJoin(join.left, caret.blocks[0].sources, caret.resolved.catalog);
    this.sources = sourcesUnder(join.left);
    this.paths = this.sources.toReversed().flatMap((source) => pathsFrom(source, relationships));
  }

  /** `isWanted` judges a name by what has been typed. */
  joins(isWanted: (name: string) => boolean): Suggestion[] {
    const present = new Set(this.sources.map(({ table }) => table));
    const isUnlikely = ({ far }: Path): number => Number(present.has(far.table) || far.counts?.matched === 0);
    const open = this.paths
      .filter((path) => !this.isFollowed(path))
      .sort((a, b) => isUnlikely(a) - isUnlikely(b));
    const direct = open.filter(({ far }) => isWanted(far.table.name)).slice(0, MOST_PATHS);
    const twoHops = open
      .slice(0, MOST_PATHS)
      .flatMap((path) => hopsThrough(path, this.relationships).map((hop) => ({ path, hop })))
      .filter(({ hop }) => isWanted(hop.far.table.name));
    return [
      ...this.toCtes(),
      ...direct.map((path) => this.toTable(path, direct)),
      ...twoHops.map(({ path, hop }) => this.throughLink(path, hop)),
    ];
  }

  conditions(): Suggestion[] {
    const { join, style, caret } = this;
    return sourcesUnder(join.right).flatMap((target) => {
      const toSelf = sourcesUnder(join.left).flatMap((source) =>
        source.table && target.table ? [] : pathsToSelf(source),
      );
      return [...this.paths, ...toSelf].flatMap((path) => {
        const columns = columnsAt(path.far, target.columns);
        if (!columns) return [];
        const text = this.condition(
          columns.map((column) => style.column(column)),
          path,
        );
        const effect = target.table
          ? effectOf(path, join, this.soFar)
          : effectOf(
              { ...path, far: { ...path.far, counts: undefined } },
              join,
              this.soFar,
              meaningOfSource(target, caret.resolved.catalog).determinedBy(columns, { notNull: columns })
                .isKey,
            );
        return { name: text, text, effect, kind: CompletionItemKind.Reference };
      });
    });
  }

  private toTable(path: Path, rivals: readonly Path[]): Suggestion {
    const { style } = this;
    const { table } = path.far;
    const { alias, isStopgap } = style.aliasFor(table.name);
    const isAmbiguous = rivals.some((other) => other !== path && other.far.table === table);
    const referring = path.leadsToParent
      ? path.columns.map((column) => style.column(column))
      : path.far.columns;
    return {
      name: table.name,
      text: this.clause(style.table(table), isStopgap ? ALIAS_MARK : alias, path.far.columns, path),
      kind: CompletionItemKind.Reference,
      qualifier: isAmbiguous ? `by ${referring.join(', ')}` : undefined,
      effect: effectOf(path, this.join, this.soFar),
      stopgap: isStopgap ? alias : undefined,
    };
  }

  private throughLink(path: Path, { near, far, basis }: Hop): Suggestion {
    const { style, join } = this;
    const link = style.aliasFor(near.table.name).alias;
    const { alias, isStopgap } = style.aliasFor(far.table.name, link);
    const written = isStopgap ? ALIAS_MARK : alias;
    const equalities = far.columns.map(
      (name, at) => `${written}.${style.name(name)} = ${link}.${style.name(near.columns[at])}`,
    );
    const first = this.clause(style.table(near.table), link, path.far.columns, path);
    const second = `${style.table(far.table)}${style.beforeAlias}${written} ${style.keyword('ON')} ${this.all(equalities)}`;
    // The first hop's counts hold for both only if the second is known to lose nothing.
    const isLossless = near.columns.every((name) =>
      near.table.columns.some((own) => own.name === name && !own.nullable),
    );
    const counted =
      isLossless && basis === 'declared' ? path : { ...path, far: { ...path.far, counts: undefined } };
    return {
      name: far.table.name,
      text: first + style.another(join) + second,
      kind: CompletionItemKind.Reference,
      qualifier: `via ${near.table.name}`,
      effect: effectOf(counted, join, this.soFar).replace(/^one-to-many/, 'many-to-many'),
      stopgap: isStopgap ? alias : undefined,
    };
  }

  private toCtes(): Suggestion[] {
    const { caret, style, join } = this;
    const sources = sourcesUnder(join.left);
    const paths = [...this.paths, ...sources.flatMap(pathsToSelf)];
    return ctesInReach(caret)
      .filter(({ cte }) => !sources.some((source) => source.cte === cte))
      .flatMap(({ cte: { name }, columns }) =>
        paths.flatMap((path) => {
          const names = columnsAt(path.far, columns)?.map((column) => column.name);
          if (!names) return [];
          const table = style.own(name.text);
          return {
            name: name.text,
            text: this.clause(
              table,
              name.text.length > LONGEST_ALIAS ? style.aliasFor(name.text).alias : table,
              names,
              path,
            ),
            kind: CompletionItemKind.Reference,
            qualifier: `by ${names.join(', ')}`,
            effect: 'CTE',
          };
        }),
      );
  }

  /** Whether the query already joins along this path, or came here by it. */
  private isFollowed({ source, columns, far }: Path): boolean {
    return this.sources.some((other) => {
      const partners = other !== source && columnsAt(far, other.columns);
      return (
        partners &&
        columns.every((column, at) =>
          this.soFar.areEqual(column, partners[at], { notNull: [column, partners[at]], loosely: true }),
        )
      );
    });
  }

  private clause(table: string, alias: string, names: readonly string[], path: Path): string {
    const { style } = this;
    const columns = names.map((name) => `${alias}.${style.name(name)}`);
    return `${table}${alias === table ? '' : style.beforeAlias + alias} ${style.keyword('ON')} ${this.condition(columns, path)}`;
  }

  private condition(farColumns: readonly string[], { columns }: Path): string {
    return this.all(farColumns.map((far, at) => `${far} = ${this.style.column(columns[at])}`));
  }

  private all(conditions: readonly string[]): string {
    return conditions.join(` ${this.style.keyword('AND')} `);
  }
}
