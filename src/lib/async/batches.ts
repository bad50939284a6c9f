/** Enough to hide the round trips, and far below what makes a broker drop requests. */
const AT_ONCE = 64

/** The results of `work` for each item, in order, with a bounded number under way. */
export async function inBatches<Item, Result>(
  items: readonly Item[],
  work: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = []
  for (let start = 0; start < items.length; start += AT_ONCE) {
    results.push(...(await Promise.all(items.slice(start, start + AT_ONCE).map((item) => work(item)))))
  }
  return results
}
