import { within } from '../async/timing.js'
import type { Connection } from '../bus/connection.js'
import { listen } from '../bus/listen.js'
import { sendWire } from '../bus/publish.js'
import { take } from '../bus/take.js'
import { HiveError, hasCode } from '../errors.js'
import type { OpenedMessage, WireMessage } from '../message/message.js'
import { asBuffer } from '../message/payload.js'
import { connectionLost } from '../transport/failures.js'
import { formatDuration } from '../units/duration.js'
import type { CheckObserver } from './report.js'

export interface RoundTrip {
  /** What to listen on. */
  topic: string
  /** The probe. Without one, it only listens. */
  payload: Uint8Array | undefined
  /** Where the probe goes, when not to `topic`. */
  target: string | undefined
  /** What ends the wait early: any message, or the probe. With `probe-only`, nothing else counts as received. */
  until: 'first' | 'probe' | 'probe-only'
  timeout: number
  signal: AbortSignal | undefined
}

/** Listens, sends the probe, and returns the last message received. Throws `timeout` or `unmet` for none. */
export async function roundTrip(
  connection: Connection,
  trip: RoundTrip,
  observer: CheckObserver,
): Promise<OpenedMessage> {
  const { topic, payload, target = topic, until, timeout, signal } = trip
  const probe = payload && connection.path.outbound({ topic: target, payload })
  const stream = await confirmed(connection, 'the subscription', listen(connection, [topic]))
  observer.listening(topic, connection.transport.label)
  if (probe) {
    observer.detail(`Publishing the probe to ${target}`)
    await confirmed(connection, 'the probe', sendWire(connection, probe))
  }

  let last: OpenedMessage | undefined
  const filter = until === 'probe-only' ? (message: OpenedMessage) => isProbe(message, probe) : undefined
  try {
    for await (const messages of take(stream, { filter, timeout, signal })) {
      for (const message of messages) observer.detail(`Received a message on ${message.topic}`)
      const final = until === 'first' ? messages[0] : messages.find((message) => isProbe(message, probe))
      if (final) return final
      last = messages.at(-1)
    }
  } catch (error) {
    if (!hasCode(error, 'timeout')) throw error
    throw new HiveError('timeout', `got no message on ${topic} in ${formatDuration(timeout)}`, {
      hint: probe
        ? 'Check the service that should answer and its secret, or raise --timeout.'
        : 'Send a probe with --json-data or --all. Otherwise check the sender, or raise --timeout.',
    })
  }
  if (last) return last
  throw new HiveError('unmet', `stopped before any message on ${topic}`)
}

/** A broker that stalls after the handshake gets as long as the handshake had. */
function confirmed<Result>(
  { connector, transport }: Connection,
  what: string,
  work: Promise<Result>,
): Promise<Result> {
  const { connectTimeout: limit = Number.POSITIVE_INFINITY } = connector
  return within(limit, work, () =>
    connectionLost(transport.label, `it did not confirm ${what} in ${formatDuration(limit)}`),
  )
}

function isProbe({ wire }: OpenedMessage, probe: WireMessage | undefined): boolean {
  return wire.topic === probe?.topic && asBuffer(wire.payload).equals(probe.payload)
}
