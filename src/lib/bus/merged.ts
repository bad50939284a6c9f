import { Wakeup } from '../async/wakeup.js'

/** Batches from whichever source has one. Each source is read one batch ahead, and no further. */
export async function* merged<T>(sources: AsyncIterator<T>[], close: () => Promise<void>): AsyncGenerator<T> {
  // A queue rather than Promise.race, which would pile handlers onto a quiet source's promise.
  const answered: [AsyncIterator<T>, Promise<IteratorResult<T>>][] = []
  const wakeup = new Wakeup()
  const ask = (source: AsyncIterator<T>): void => {
    const next = source.next()
    const arrive = (): void => {
      answered.push([source, next])
      wakeup.wake()
    }
    next.then(arrive, arrive)
  }
  try {
    sources.forEach(ask)
    for (let open = sources.length; open > 0; ) {
      if (answered.length === 0) await wakeup.wait()
      for (const [source, next] of answered.splice(0)) {
        const { done, value } = await next
        if (done) {
          open--
        } else {
          ask(source)
          yield value
        }
      }
    }
  } finally {
    await close()
  }
}
