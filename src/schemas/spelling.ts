/** Names as people type them: in any letter case, and with or without hyphens, underscores and spaces. */

export const folded = (name: string): string =>
  name
    .normalize('NFC')
    .toLowerCase()
    .replace(/[-_\s]/g, '');

/** The known name that this one is, or else the only one that it spells another way. */
export function nameAmong(name: unknown, known: readonly string[]): string | undefined {
  if (typeof name !== 'string' && typeof name !== 'number') return undefined;
  if (known.includes(`${name}`)) return `${name}`;
  const alike = known.filter((candidate) => folded(candidate) === folded(`${name}`));
  return alike.length === 1 ? alike[0] : undefined;
}

/** A copy whose keys have their known spellings. A key that is there twice stays as it is, to be refused. */
export function respelled(
  mapping: Record<string, unknown>,
  known: readonly string[],
): Record<string, unknown> {
  const taken = new Set(Object.keys(mapping));
  return Object.fromEntries(
    Object.entries(mapping).map(([key, value]) => {
      const proper = nameAmong(key, known) ?? key;
      if (taken.has(proper)) return [key, value];
      taken.add(proper);
      return [proper, value];
    }),
  );
}
