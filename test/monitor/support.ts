import { Monitor } from '../../src/lib/monitor/monitor.js'
import { takeSnapshot } from '../../src/lib/monitor/snapshot.js'
import { PoisonError } from '../../src/lib/worker/failures.js'
import { connectionTo } from '../support/connections.js'
import { drained, put } from '../worker/support.js'

export function snapshotOf(connection, topics = ['>']) {
  return takeSnapshot(
    connection,
    topics.map((topic) => connection.path.pattern(topic)),
  )
}

/** A monitor on a connection of its own. */
export async function monitoring(url, topics = ['>'], connector = {}) {
  return Monitor.start(await connectionTo(url, { ...connector, autoCreate: false }), { topics })
}

/** Leaves group `billing` on `jobs.run` with a dead letter for each of `dead`, and `pending` waiting. */
export async function troubled(connection, { dead = [], pending = [] }) {
  await put(connection, 'jobs.run', dead)
  const refuse = (_job, text) => {
    throw new PoisonError(`cannot bill ${text.slice(0, 20)}`)
  }
  await drained(connection, refuse, { topic: 'jobs.run' })
  await put(connection, 'jobs.run', pending)
}

/** Where a process says that it serves metrics. Resolves to the way to scrape them. */
export async function scraperOf(running) {
  const [url] = /http:\S+/.exec((await running.says(/^Listening/m)).stderr)
  return Object.assign(async () => (await fetch(url)).text(), { url })
}
