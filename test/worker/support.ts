import { randomUUID } from 'node:crypto'
import { storeWire } from '../../src/lib/bus/publish.js'
import { DeadLetterQueue } from '../../src/lib/worker/dead-letters.js'
import { startWorker } from '../../src/lib/worker/worker.js'
import { onEnd } from '../support/cleanup.js'
import { connectionTo, message, textOf } from '../support/connections.js'
import { gather } from '../transport/store/fixture.js'

/** A connection to a memory broker of its own. */
export function inMemory(connector) {
  return connectionTo(`memory://${randomUUID()}`, connector)
}

/** Stores a message for each text, through the connection's path. */
export async function put(connection, topic, texts, fields) {
  for (const text of texts)
    await storeWire(connection, connection.path.outbound(message(topic, text, fields)))
}

/** A worker of group `billing` on `jobs.>`, with what it has run in `seen` and observed in `outcomes`. */
export async function working(connection, handler = () => {}, options = {}) {
  const [seen, outcomes] = [[], []]
  const record = (job) => {
    seen.push(textOf(job.message))
    return handler(job, textOf(job.message))
  }
  const settings = { topic: 'jobs.>', group: 'billing', backoff: 0, ...options }
  const worker = await startWorker(connection, record, settings, (outcome) => outcomes.push(outcome))
  onEnd(() => worker.stop())
  return Object.assign(worker, { seen, outcomes })
}

/** As `working`, once the group is drained. */
export async function drained(connection, handler, options) {
  const worker = await working(connection, handler, { ...options, drain: true })
  await worker.done
  return worker
}

/** The dead letters as records, each with its payload in `text`. */
export async function deadLetters(connection, topic = 'jobs.>', group = 'billing') {
  const queue = await DeadLetterQueue.open(connection, topic, group)
  const records = (await gather(queue.list())).map((letter) => queue.recordOf(letter))
  return records.map((record) => ({ ...record, ...record.extra.dead_letter, text: textOf(record) }))
}

/** A promise that the test resolves by calling `open`. */
export function gate() {
  let open
  const opened = new Promise((resolve) => (open = resolve))
  return { open, opened }
}

export function failing() {
  throw new Error('no such customer')
}

export function warningsOf(connection) {
  return connection.notices.flatMap((notice) => notice.message ?? []).join('\n')
}
