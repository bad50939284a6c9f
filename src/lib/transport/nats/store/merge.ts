import { merged } from '../../../async/merge.js'

// Each source gives batches that are not empty. All are closed when the result is.
type Source<Item> = AsyncGenerator<Item[]>

/** The items of sources that end, oldest first. */
export async function* byTime<Item extends { time: number }>(sources: Source<Item>[]): Source<Item> {
  const cursors = new Set(sources.map((source) => ({ source, items: [] as Item[] })))
  try {
    while (cursors.size > 1) {
      await Promise.all(
        [...cursors].map(async (cursor) => {
          if (cursor.items.length > 0) return
          const { done, value } = await cursor.source.next()
          if (done) cursors.delete(cursor)
          else cursor.items = value
        }),
      )
      // No source can still bring anything older than the earliest end of a batch.
      const horizon = Math.min(...[...cursors].map(({ items }) => items.at(-1)?.time ?? Infinity))
      const batch = [...cursors].flatMap(({ items }) =>
        items.splice(0, items.findLastIndex(({ time }) => time <= horizon) + 1),
      )
      if (batch.length > 0) yield batch.sort((a, b) => a.time - b.time)
    }
    for (const { source, items } of cursors) {
      if (items.length > 0) yield items
      yield* source
    }
  } finally {
    await closeAll(sources)
  }
}

/** Batches as they come. `stop` must end the sources that are waiting. */
export function byArrival<Item>(sources: Source<Item>[], stop: () => void): Source<Item> {
  const close = (): Promise<void> => {
    stop()
    return closeAll(sources)
  }
  return merged(sources, close, { readAhead: false })
}

async function closeAll(sources: Source<unknown>[]): Promise<void> {
  await Promise.all(sources.map((source) => source.return(undefined)))
}
