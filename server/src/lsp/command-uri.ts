/** A link that runs a command in VS Code. It is safe within Markdown's parentheses. */
export function commandUri(command: string, values: unknown[] | undefined): string {
  // The editor decodes the query twice, so a percent sign in a name or a URI goes as a JSON escape.
  const json = JSON.stringify(values).replaceAll('%', '\\u0025');
  const query = encodeURIComponent(json).replace(/[()]/g, (bracket) => (bracket === '(' ? '%28' : '%29'));
  return `command:${command}?${query}`;
}
