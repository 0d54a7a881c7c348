/** Rows as aligned text, and an empty line. The first `labels` columns go left, the rest right. */
export function table(rows: readonly (readonly string[])[], labels = 2): string[] {
  const widths = rows[0].map((_, k) => Math.max(...rows.map((row) => row[k].length)));
  const align = (cell: string, k: number): string =>
    k < labels ? cell.padEnd(widths[k]) : cell.padStart(widths[k]);
  return [...rows.map((row) => row.map(align).join('  ').trimEnd()), ''];
}
