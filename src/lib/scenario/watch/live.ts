import { Wakeup } from '../../async/wakeup.js'
import type { Connection } from '../../bus/connection.js'
import { listen } from '../../bus/listen.js'
import { HiveError } from '../../errors.js'
import { formatCount } from '../../units/count.js'
import { formatSize } from '../../units/size.js'
import type { Arrival, View } from './view.js'

const MOST_MESSAGES = 100_000
const MOST_BYTES = 256 * 1024 * 1024

/** Resolves once the broker has confirmed. `fail` hears when messages can no longer be kept. */
export async function liveView(
  connection: Connection,
  topics: readonly string[],
  fail: (error: unknown) => void,
): Promise<View> {
  const stream = await listen(connection, topics)
  const arrivals: Arrival[] = []
  const wakeup = new Wakeup()
  let bytes = 0
  let looked = 0
  const gather = async (): Promise<void> => {
    for await (const messages of stream) {
      for (const message of messages) {
        bytes += message.payload.length
        arrivals.push({ key: String(arrivals.length), message })
      }
      if (arrivals.length > MOST_MESSAGES || bytes > MOST_BYTES) throw tooMany()
      wakeup.wake()
    }
  }
  gather().catch(fail)
  return {
    async look() {
      looked = arrivals.length
      return arrivals
    },
    changed: async (limit, signal) => (looked < arrivals.length ? undefined : wakeup.wait(limit, signal)),
    taken: new Map(),
  }
}

function tooMany(): HiveError {
  const limits = `${formatCount(MOST_MESSAGES)} messages or ${formatSize(MOST_BYTES)}`
  return new HiveError('unmet', `over ${limits} came on the expected topics`, {
    hint: 'Expect narrower topics, and look for a service or stub that answers itself.',
  })
}
