import type { Connection } from '../bus/connection.js'
import { HiveError } from '../errors.js'
import { didYouMean } from '../values/suggest.js'
import { takeSnapshot } from './snapshot.js'

/** A mistyped group has no dead letters, which would pass for good news. Says nothing where it may not look. */
export async function warnOfUnknownGroup(connection: Connection, topic: string, name: string): Promise<void> {
  try {
    const { groups } = await takeSnapshot(connection, [connection.path.pattern(topic)])
    const known = groups.map(({ group }) => group)
    if (known.includes(name)) return
    const next = didYouMean(name, known) ?? '`hivectl monitor --once` lists the groups.'
    connection.warn(`No group ${name} takes ${topic}. ${next}`)
  } catch (error) {
    if (!(error instanceof HiveError)) throw error
  }
}
