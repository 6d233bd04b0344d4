import { Refusal } from '../../core/errors';
import type { Dependency } from '../../core/profile';
import { nameAsWritten } from '../../sql/names';
import { addDirective, directiveComment, expectationOf, fitsInComment } from '../features/directive-edits';
import type { DependencyRef, Page, ServerRequests } from '../protocol';
import type { Call } from './call';
import { checkColumns } from './rows';
import { find, profileOf } from './targets';

export async function dependencies(
  { target, origin, offset, limit }: ServerRequests['jediSql/dependencies']['params'],
  call: Call,
): Promise<Page<Dependency>> {
  const all = (await profileOf(await find(target, call), { all: true }, call)).dependencies;
  const wanted = origin ? all.filter((dependency) => dependency.origin === origin) : all;
  return { items: wanted.slice(offset, offset + limit), total: wanted.length };
}

export async function pin(
  dependency: DependencyRef,
  call: Call,
): Promise<ServerRequests['jediSql/pin']['result']> {
  const profile = await profileOf(await find(dependency.target, call), { all: false }, call);
  checkColumns(dependency, profile);
  // The statement may have moved while it was profiled.
  const { session, place, title } = await find(dependency.target, call);
  const { dialect, name } = session.definition;
  const directive = `expect ${expectationOf(profile, dependency, dialect)}`;
  if (!fitsInComment(directive + name))
    throw new Refusal('a name with a line break or */ cannot stand in a directive');
  if (place) {
    const edits = addDirective(place.file, place.entry, directive);
    if (!edits) throw new Refusal('that directive cannot be written in this string');
    return { edit: { changes: { [place.file.uri]: edits } } };
  }
  const comments = [`connection ${name}`, directive].map(directiveComment);
  return { sql: [...comments, `SELECT * FROM ${nameAsWritten(title, dialect)};`, ''].join('\n') };
}
