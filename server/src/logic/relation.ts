// The record that every operator takes and gives. Leaving a fact out of it is always safe.

/** A value of each row: a column, an expression, or the identity of a source's row. Compared by reference. */
export type Attribute = object;

export interface Implication {
  from: readonly Attribute[];
  to: readonly Attribute[];
}

/** Rows that agree on `from` agree on `to`, with NULL equal to NULL. */
export interface Dependency extends Implication {
  /** Makes it lax: it speaks only of the rows in which none of these is NULL. */
  guards: readonly Attribute[];
  /** Where all of `from` is NULL, or one certain attribute of it is, so is `to`. A row of NULLs cannot break it. */
  survivesPadding?: boolean;
}

export interface Equality {
  left: Attribute;
  right: Attribute;
  guards: readonly Attribute[];
}

export interface Facts {
  dependencies: readonly Dependency[];
  /** In a row where none of `from` is NULL, none of `to` is. */
  presence: readonly Implication[];
  equalities: readonly Equality[];
}

/** A side of an outer join, which is all NULL where it found no match. */
export interface Padding {
  /** NULL in the padded rows, and one and the same value in the others. */
  marker: Attribute;
  attributes: ReadonlySet<Attribute>;
  /** Those that only padding makes NULL. */
  telltales: ReadonlySet<Attribute>;
}

export interface Relation extends Facts {
  /** Those that a select list has dropped stay, since dependencies still run through them. */
  attributes: readonly Attribute[];
  /** Together they tell any two rows apart. */
  row: readonly Attribute[];
  paddings: readonly Padding[];
}

/** A guard that no row meets. It marks what holds but for spelling, as when 'a' and 'A' are one value. */
export const LOOSELY: Attribute = {};

export const ONE_ROW: Relation = {
  attributes: [],
  row: [],
  paddings: [],
  dependencies: [],
  presence: [],
  equalities: [],
};

export function strict(from: readonly Attribute[], to: readonly Attribute[]): Dependency {
  return { from, to, guards: [] };
}

export function extended(relation: Relation, more: Partial<Relation>): Relation {
  const both = <T>(own: readonly T[], added: readonly T[] = []): readonly T[] =>
    added.length === 0 ? own : own.concat(added);
  return {
    attributes: both(relation.attributes, more.attributes),
    row: both(relation.row, more.row),
    paddings: both(relation.paddings, more.paddings),
    dependencies: both(relation.dependencies, more.dependencies),
    presence: both(relation.presence, more.presence),
    equalities: both(relation.equalities, more.equalities),
  };
}

/** Its rows, or some of them, under one new identity. */
export function identifiedBy(relation: Relation, row: Attribute): Relation {
  const facts = {
    attributes: [row],
    dependencies: [strict(relation.row, [row]), strict([row], relation.row)],
    presence: [{ from: [], to: [row] }],
  };
  return { ...extended(relation, facts), row: [row] };
}

/** Rows of which nothing is known but that each has one value for each attribute. */
export function anyRows(row: Attribute, values: readonly Attribute[]): Relation {
  return {
    ...ONE_ROW,
    attributes: [row, ...values],
    row: [row],
    dependencies: [strict([row], values)],
    presence: [{ from: [], to: [row] }],
  };
}

export function neverNullIn({ presence }: Facts): Set<Attribute> {
  return closureUnder(presence)([]);
}

export type Closure = (given: Iterable<Attribute>) => Set<Attribute>;

/** What attributes determine, among the rows in which those of `present` are not NULL. */
export function determination({ dependencies }: Facts, present: ReadonlySet<Attribute>): Closure {
  return closureUnder(dependencies.filter(({ guards }) => guards.every((guard) => present.has(guard))));
}

/** Each closure takes time in proportion to the implications that it uses. */
export function closureUnder(implications: readonly Implication[]): Closure {
  const waiting = new Map<Attribute, Implication[]>();
  const always: Attribute[] = [];
  for (const implication of implications) {
    if (implication.from.length === 0) always.push(...implication.to);
    for (const attribute of implication.from) {
      const known = waiting.get(attribute);
      if (known) known.push(implication);
      else waiting.set(attribute, [implication]);
    }
  }
  return (given) => {
    const reached = new Set([...always, ...given]);
    // A set's iterator also visits what is added on the way.
    for (const attribute of reached) {
      for (const { from, to } of waiting.get(attribute) ?? []) {
        if (from.every((needed) => reached.has(needed))) for (const next of to) reached.add(next);
      }
    }
    return reached;
  };
}
