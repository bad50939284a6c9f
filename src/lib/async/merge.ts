import { Wakeup } from './wakeup.js'

/**
 * Values from whichever source has one, until all have ended. Each source is read one value ahead and no further, or
 * without `readAhead` only once its last has been dealt with. However the loop ends, `close` must end the sources.
 */
export async function* merged<T>(
  sources: readonly AsyncIterator<T>[],
  close: () => Promise<void>,
  { readAhead = true } = {},
): AsyncGenerator<T> {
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
          continue
        }
        if (readAhead) ask(source)
        yield value
        if (!readAhead) ask(source)
      }
    }
  } finally {
    await close()
  }
}
