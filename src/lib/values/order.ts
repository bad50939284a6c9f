/** By UTF-16 unit, so that an order is the same in every locale. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : Number(a > b)
}

export function byName(a: { name: string }, b: { name: string }): number {
  return compareText(a.name, b.name)
}
