/** Each as `code: lhs -> rhs`, `code: copy = original` or `code: subject`. */
export function said({ tables }) {
  return tables.flatMap(({ findings }) =>
    findings.map(({ code, lhs, rhs, copies, subject }) => {
      const pairs = copies?.map(({ copy, original }) => `${copy} = ${original}`);
      return `${code}: ${pairs?.join(', ') ?? (lhs ? `${lhs.join(', ')} -> ${rhs.join(', ')}` : subject)}`;
    }),
  );
}
