import { setTimeout } from 'node:timers/promises'

/** Resolves to the first truthy result of `condition`. The limit only bounds a hang. */
export async function until(condition, what = String(condition), limit = 40_000) {
  const deadline = Date.now() + limit
  while (Date.now() < deadline) {
    const result = await condition()
    if (result) return result
    await setTimeout(10)
  }
  throw new Error(`Gave up waiting for ${typeof what === 'function' ? what() : what}`)
}
