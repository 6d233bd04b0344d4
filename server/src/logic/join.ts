// Joins. An outer join's padded side gets a marker, and its facts are restated in terms of that.
import type { Expression } from '../sql/ast';
import type { Join } from '../sql/blocks';
import { statedBy, type Stated } from './filter';
import {
  extended,
  LOOSELY,
  neverNullIn,
  strict,
  type Attribute,
  type Dependency,
  type Relation,
} from './relation';
import type { Scope } from './scope';

/** A chain of FULL JOINs can restate its dependencies at every step. */
const MOST_DEPENDENCIES = 2000;

export interface Joined {
  result: Relation;
  /** Only the pairs of rows that meet the conditions. */
  matched: Relation;
}

/** `isLateral`: the right side has other rows for each left row. */
export function joined(
  type: Join['type'],
  sides: [Relation, Relation],
  conditions: readonly Expression[],
  isLateral: boolean,
  scope: Scope,
): Joined {
  const pairs = extended(sides[0], sides[1]);
  const stated = statedBy(conditions, pairs, scope);
  const matched = extended(pairs, stated);
  if (type === 'inner') return { result: matched, matched };

  const markers = [type !== 'left', type !== 'right'].map((isPadded) => (isPadded ? {} : undefined));
  const inMatches = markers.filter((marker) => marker !== undefined);
  const present = neverNullIn(matched);
  const [left, right] = sides.map((side, hand) => {
    const marker = markers[hand];
    // Unless the join is FULL, a padded side's rows appear only where they meet the conditions.
    return marker ? padded(side, marker, type === 'full' ? neverNullIn(side) : present) : side;
  });
  const result = extended(extended(left, right), {
    presence: [{ from: inMatches, to: [...present] }],
    equalities: stated.equalities.map((equality) => ({ ...equality, guards: inMatches })),
    dependencies: [
      ...stated.dependencies.map((each) => ({ ...each, guards: [...each.guards, ...inMatches] })),
      ...markers.flatMap((marker, hand) => {
        if (!marker) return [];
        const otherMarker = markers[1 - hand] ? [markers[1 - hand]!] : [];
        return [
          ...ofMatches(sides[hand], marker, otherMarker, stated, present),
          strict(sides[1 - hand].row, [marker]),
          ...(stated.isImpossible
            ? [{ from: [], to: [marker, ...sides[hand].attributes], guards: otherMarker }]
            : []),
          ...(isLateral ? [] : ofMatching(sides[hand], marker, otherMarker, stated, present)),
        ];
      }),
    ],
  });
  return { result, matched };
}

/** Two rows that agree on the marker are both padded, and agree on everything, or are both as they were. */
function padded(side: Relation, marker: Attribute, present: ReadonlySet<Attribute>): Relation {
  const telltales = new Set(side.attributes.filter((attribute) => present.has(attribute)));
  const attributes = [...side.attributes, marker];
  return {
    attributes,
    row: side.row,
    paddings: [...side.paddings, { marker, attributes: new Set(attributes), telltales }],
    dependencies: [
      ...side.dependencies.map((each) =>
        each.survivesPadding ? each : { ...each, from: [...each.from, marker] },
      ),
      ...[...telltales].map((telltale) => strict([telltale], [marker])),
      strict(side.row, [marker]),
      { from: [], to: [marker], guards: [marker] },
    ].map((each) => ({ ...each, survivesPadding: true })),
    presence: [
      ...side.presence.map((each) => ({ ...each, from: [...each.from, marker] })),
      ...side.attributes.map((attribute) => ({ from: [attribute], to: [marker] })),
    ],
    equalities: side.equalities.map((each) => ({ ...each, guards: [...each.guards, marker] })),
  };
}

/** What the conditions add about the padded side: its rows appear only where they are met. */
function ofMatches(
  side: Relation,
  marker: Attribute,
  otherMarker: Attribute[],
  stated: Stated,
  present: ReadonlySet<Attribute>,
): Dependency[] {
  const own = new Set(side.attributes);
  const hasRoom = side.dependencies.length < MOST_DEPENDENCIES;
  const unguarded = side.dependencies.filter(
    ({ guards }) => hasRoom && guards.some((guard) => present.has(guard)),
  );
  return [...unguarded, ...stated.dependencies].map(({ from, to, guards }) => ({
    from: [...from, marker],
    to: to.filter((each) => own.has(each)),
    guards: [...guards.filter((guard) => !present.has(guard)), ...otherMarker],
    survivesPadding: true,
  }));
}

/** Whether a row finds a match depends only on what the conditions read of it. */
function ofMatching(
  side: Relation,
  marker: Attribute,
  otherMarker: Attribute[],
  { inputs }: Stated,
  present: ReadonlySet<Attribute>,
): Dependency[] {
  if (!inputs) return [];
  const own = new Set(side.attributes);
  const [exact, loose] = [inputs.exact, inputs.loose].map((read) => read.filter((each) => !own.has(each)));
  const survivesPadding = loose.some((input) => present.has(input));
  return [
    { from: exact, to: [marker], guards: otherMarker, survivesPadding },
    { from: loose, to: [marker], guards: [...otherMarker, LOOSELY], survivesPadding },
  ];
}
