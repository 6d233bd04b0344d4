import path from 'node:path';
import { chainTables } from './data/chain';
import { generate } from './data/generate';
import { starTables } from './data/star';
import { toxicologyTables } from './data/toxicology';
import { tradeTables } from './data/trade';

const DATA_SETS = { trade: tradeTables, toxicology: toxicologyTables, chain: chainTables, star: starTables };

export interface Case {
  name: string;
  /** What follows FROM. */
  from: string;
  /** A SQLite file or a mysql:// URL. */
  database: string;
}

const CUSTOMER_SUPPLIER = 'customer c JOIN supplier s ON s_nationkey = c_nationkey';

export const JOINS: Record<string, [keyof typeof DATA_SETS, string]> = {
  'customer-nation': ['trade', 'customer c JOIN nation n ON n_nationkey = c_nationkey'],
  'part-partsupp': ['trade', 'part p JOIN partsupp ps ON ps_partkey = p_partkey'],
  'customer-1000-suppliers': ['trade', `${CUSTOMER_SUPPLIER} AND s_suppkey <= 1000`],
  'customer-supplier': ['trade', CUSTOMER_SUPPLIER],
  'atom-molecule': ['toxicology', 'atom a JOIN molecule m ON m.molecule_id = a.molecule_id'],
  'atom-bond': ['toxicology', 'atom a JOIN bond b ON b.molecule_id = a.molecule_id'],
  star: [
    'star',
    'sale s JOIN customer c ON c.id = s.customer_id JOIN product p ON p.id = s.product_id JOIN store t ON t.id = s.store_id',
  ],
  chain: ['chain', 'origin o JOIN route r ON r.hub = o.hub JOIN destination d ON d.hub = r.next_hub'],
};

/** One of `JOINS`, on the given database or else on one generated in `folder`. */
export function builtInCase(name: string, scale: number, folder: string, database?: string): Case {
  const [dataSet, from] = JOINS[name];
  database ??= generate(path.join(folder, `${dataSet}-${scale}.db`), DATA_SETS[dataSet](scale));
  return { name, from, database };
}
