const TOKENS = /`[^`]*`|"[^"]*"|'(?:[^'\\]|\\.)*'|\brollup_(?:group_item|sum_switcher)\(|,\s*\d+\)|[()]/gs;

/** MySQL shows a view with ROLLUP as `rollup_group_item(x,0)` and `rollup_sum_switcher(x)`, where it has `x`. */
export function withoutRollupCalls(definition: string): string {
  const open: string[] = [];
  return definition.replace(TOKENS, (token) => {
    if (/^[`"']/.test(token)) return token;
    if (!token.endsWith('(')) return open.pop() === 'rollup_group_item(' ? ')' : token;
    open.push(token);
    return '(';
  });
}
