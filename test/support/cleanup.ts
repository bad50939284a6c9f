const pending = []

/** Runs when the current test or benchmark ends, or at the end of the file if registered in `beforeAll`. */
export function onEnd(cleanUp) {
  pending.push(cleanUp)
}

/** Returns a function that runs what is registered from now on, newest first. */
export function scope() {
  const mark = pending.length
  return async () => {
    const failures = []
    while (pending.length > mark)
      await Promise.resolve()
        .then(pending.pop())
        .catch((error) => failures.push(error))
    if (failures.length > 0) throw failures[0]
  }
}
