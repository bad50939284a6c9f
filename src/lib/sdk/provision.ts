import type { Connection } from '../bus/connection.js'
import { storedMode } from '../bus/mode.js'
import { HiveError, hasCode } from '../errors.js'
import { applyTopology } from '../provision/apply.js'
import { describeUnsupported } from '../provision/spelling.js'
import { keyFor } from '../schema/record.js'
import type { StreamSpec } from '../transport/topology.js'
import { defined } from '../values/objects.js'
import { checkKeys } from '../values/options.js'
import type { ProvisionOptions } from './bus.js'
import { type Api, type EventDeclaration, type EventLimits, isDeclaration } from './declarations.js'
import { isTrimmedByPublishers } from './retention.js'
import type { Session } from './session.js'

type Declared = EventDeclaration | Api | readonly (EventDeclaration | Api)[]

export async function provision(
  session: Session,
  declared: Declared,
  options: ProvisionOptions = {},
): Promise<void> {
  checkKeys('provision', options, ['allowReplace'])
  const connection = session.current()
  const events = [...new Set(eventsIn(declared))]
  const stored = events.filter(({ persistent }) => storedMode(connection, 'publish', persistent) !== false)
  try {
    await createStreams(connection, stored, options.allowReplace)
  } catch (error) {
    if (!hasCode(error, 'unsupported') || stored.some(({ persistent }) => persistent)) throw error
    connection.warn(`${error.message}, so events are sent live`)
  }
  session.forgetStreams()
  if (session.schemas.shared) await (await import('./share.js')).share(session.connection, events)
}

async function createStreams(
  connection: Connection,
  events: readonly EventDeclaration[],
  allowReplace: boolean | undefined,
): Promise<void> {
  const streams: StreamSpec[] = []
  for (const event of events) {
    const stream = streamFor(connection, event.name, await limitsOfStream(connection, event))
    // A dialect may keep several events in one stream.
    const isListed = streams.some(({ name }) => name === stream.name)
    if (!isListed && (await needsStream(connection, event))) streams.push(stream)
  }
  if (streams.length === 0) return
  const { unsupported } = await applyTopology(connection, { streams, buckets: [] }, { allowReplace })
  for (const lack of unsupported) connection.warn(describeUnsupported(lack))
}

function eventsIn(declared: unknown): EventDeclaration[] {
  if (isDeclaration(declared)) return [declared]
  if (typeof declared === 'object' && declared !== null) return Object.values(declared).flatMap(eventsIn)
  throw new HiveError('usage', 'provision was given something that is not an event', {
    hint: 'Give what defineEvent or defineApi returned, or a list of those.',
  })
}

/** An event with no limits of its own is content with any stream that captures it. */
async function needsStream(connection: Connection, event: EventDeclaration): Promise<boolean> {
  if (event.limits) return true
  return !(await (await connection.store()).captures?.(connection.path.pattern(event.name).text))
}

/** Those that publishers do not keep to themselves. */
async function limitsOfStream(
  connection: Connection,
  { limits = {} }: EventDeclaration,
): Promise<EventLimits> {
  return isTrimmedByPublishers(connection, await connection.store()) ? { maxBytes: limits.maxBytes } : limits
}

function streamFor({ path }: Connection, name: string, limits: EventLimits): StreamSpec {
  const topic = path.pattern(name).text
  const settings = defined({
    subjects: [topic],
    max_age: limits.maxAge,
    max_msgs: limits.maxMessages,
    max_bytes: limits.maxBytes,
    max_msg_size: limits.maxMessageSize,
  })
  const own = path.dialect.streamFor?.(topic)
  return { name: own?.name ?? streamName(topic), settings: { ...own?.settings, ...settings }, groups: [] }
}

/** A stream's name may hold no dot. No two topics get the same one. */
function streamName(topic: string): string {
  return keyFor(topic).replaceAll('.', '~')
}
