import { connectionTo } from '../support/connections.js'
import { deadLetters } from '../worker/support.js'

/** Stores a message for each value. */
export async function store(bus, target, values, options) {
  for (const value of values) await bus.publish(target, value, { persistent: true, ...options })
}

/** A worker of group `billing`, once it has drained, with what its callbacks heard in `outcomes`. */
export async function drain(bus, handlers, options) {
  const outcomes = []
  const hear = (callback) => (outcome) => outcomes.push({ ...outcome, callback })
  const callbacks = { onSuccess: hear('success'), onFailure: hear('failure'), onCancel: hear('cancel') }
  const worker = await bus.work({
    group: 'billing',
    handlers,
    backoff: 0,
    drain: true,
    ...callbacks,
    ...options,
  })
  await worker.done
  return { counts: worker.counts, outcomes }
}

export async function deadErrors(bus, topic) {
  return (await deadLetters(await connectionTo(bus.url), topic, 'billing')).map(({ error }) => error)
}
