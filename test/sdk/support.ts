import { randomUUID } from 'node:crypto'
import { connect } from '../../src/lib/index.js'
import { onEnd } from '../support/cleanup.js'

export function memoryUrl() {
  return `memory://${randomUUID()}`
}

/** An open bus, by default on a memory broker of its own, with what it has told in `notices`. */
export async function busTo(url = memoryUrl(), options = {}) {
  const notices = []
  const bus = await connect({
    url,
    reconnectWait: 50,
    onNotice: (notice) => notices.push(notice),
    ...options,
  })
  onEnd(() => bus.close())
  return { ...bus, url, notices }
}

/** The next `count` messages, or all until the subscription ends. Closes it. */
export async function first(subscription, count = Number.POSITIVE_INFINITY) {
  const messages = []
  for await (const message of subscription) if (messages.push(message) === count) break
  return messages
}

export async function dataOf(subscription, count) {
  return (await first(subscription, count)).map(({ data }) => data)
}
