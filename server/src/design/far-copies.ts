// Copies two references away, such as a customer's name in the lines of their orders.
import { copiedColumns, type CopiedColumn } from './copied-columns';
import { chained } from './pairing';
import { referencesIn, type Reference } from './references';
import type { Scope } from './scope';

/** The references again, each with the copies that only a further reference from its parent explains. */
export async function withFarCopies(references: readonly Reference[], scope: Scope): Promise<Reference[]> {
  const { data, survey } = scope;
  const explained = new Set(references.flatMap(({ copies }) => copies.map(({ copy }) => copy)));
  const extended: Reference[] = [];
  for (const reference of references) {
    const { child, parent, pairing } = reference;
    const far: CopiedColumn[] = [];
    const isOpen = pairing && child.table !== parent.table;
    for (const next of isOpen ? (await referencesIn(parent.table, { data, survey })).references : []) {
      // A way back to the table itself leads to a row that merely resembles this one.
      if (!next.pairing || [child.table, parent.table].includes(next.parent.table)) continue;
      const { copies } = copiedColumns(chained(pairing!, next.pairing), data.budget, (copy) =>
        explained.has(copy),
      );
      for (const copy of copies) {
        explained.add(copy.copy);
        far.push({ ...copy, onward: { child: next.child, parent: next.parent } });
      }
    }
    extended.push({ ...reference, copies: [...reference.copies, ...far] });
  }
  return extended;
}
