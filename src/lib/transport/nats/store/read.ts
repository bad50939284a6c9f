import { setMaxListeners } from 'node:events'
import type { StreamInfo } from '@nats-io/jetstream'
import { sleep } from '../../../async/timing.js'
import { hasCode } from '../../../errors.js'
import type { TopicPattern } from '../../../message/topic.js'
import { isTransient } from '../../failures.js'
import type { ReadRange, StoredMessage, StoredReader } from '../../store.js'
import type { JetStreamApi } from '../api.js'
import { subjectFor } from '../messages.js'
import { byArrival, byTime } from './merge.js'
import { createScanner, type Scan, scan } from './scan.js'
import { type Entry, toMessage } from './stored.js'
import { findStreams, parseSequence } from './streams.js'
import { type Span, walk } from './walk.js'

/** Messages asked for at a time, shared between the streams. */
const BATCH = 4096
const SMALLEST_BATCH = 64
const RETRY_PAUSE = 100

interface Reading extends Scan {
  pattern: TopicPattern
  /** The times that count. */
  earliest: number
  latest: number
  follow: boolean
}

/** What was stored at the time of the call, merged by time, and then what follows, as it comes. */
export async function read(
  api: JetStreamApi,
  pattern: TopicPattern,
  range: ReadRange,
): Promise<StoredReader> {
  const streams = await findStreams(api, pattern)
  const { from, until, follow = false } = range
  const start = from === 'new' ? undefined : from
  const first = start && 'seq' in start ? parseSequence(start.seq, streams) : 1
  const last = until && 'seq' in until ? parseSequence(until.seq, streams) : Infinity
  const earliest = start && 'time' in start ? start.time : 0
  const latest = until && 'time' in until ? until.time : Infinity
  const subject = subjectFor(pattern)
  const stopper = new AbortController()
  const { signal } = stopper
  // Each stream listens while it waits.
  setMaxListeners(0, signal)
  const batch = Math.max(Math.floor(BATCH / streams.length), SMALLEST_BATCH)
  const source = ({ config }: StreamInfo, span: Span): AsyncGenerator<StoredMessage[]> =>
    readSpan(api, { stream: config, span, batch, signal, pattern, earliest, latest, follow })

  const past = (from === 'new' ? [] : streams.filter(({ state }) => state.messages > 0)).map((stream) =>
    source(stream, {
      subject,
      first: Math.max(first, stream.state.first_seq),
      last: Math.min(last, stream.state.last_seq),
      since: earliest > 0 ? earliest : undefined,
    }),
  )
  const future = (follow ? streams.filter(({ state }) => state.last_seq < last) : []).map((stream) =>
    source(stream, { subject, first: Math.max(first, stream.state.last_seq + 1), last, isOpen: true }),
  )
  const batches = (async function* (): AsyncGenerator<StoredMessage[]> {
    yield* byTime(past)
    yield* byArrival(future, () => stopper.abort())
  })()
  return {
    [Symbol.asyncIterator]: () => batches,
    async close(): Promise<void> {
      stopper.abort()
      await batches.return(undefined)
    },
  }
}

/** Goes on after the last message when the link or the consumer is lost. Only a follower waits without limit. */
export async function* readSpan(api: JetStreamApi, reading: Reading): AsyncGenerator<StoredMessage[]> {
  const { pattern, earliest, latest, signal } = reading
  let { span } = reading
  let failingSince: number | undefined
  while (span.first <= span.last && !signal.aborted) {
    try {
      for await (const entries of open(api, { ...reading, span })) {
        if (signal.aborted) return
        failingSince = undefined
        const { first, last } = span
        const messages = entries
          .filter(({ seq, time }) => seq >= first && seq <= last && time >= earliest && time <= latest)
          .filter(({ topic }) => pattern.matches(topic))
          .map(toMessage)
        if (messages.length > 0) yield messages
        const newest = entries.at(-1)
        if (newest ? newest.time > latest || newest.seq >= last : !span.isOpen || Date.now() > latest) return
        if (newest) span = { ...span, first: Math.max(first, newest.seq + 1), since: undefined }
      }
      return
    } catch (error) {
      if (signal.aborted) return
      failingSince ??= Date.now()
      const isPatient = reading.follow || Date.now() - failingSince < api.timeout
      if (!isTransient(error) || !isPatient || api.link.client.isClosed()) throw error
      await sleep(RETRY_PAUSE, signal)
    }
  }
}

async function* open(api: JetStreamApi, job: Scan): AsyncGenerator<Entry[]> {
  const { stream, span, signal } = job
  // On other streams a consumer takes messages away, or keeps them from going.
  const consumer =
    stream.retention === 'limits'
      ? await createScanner(api, job).catch((error: unknown) => {
          // This user, or this stream's limits, may allow no further consumer.
          if (!hasCode(error, 'denied', 'refused')) throw error
        })
      : undefined
  yield* consumer ? scan(api, consumer, job) : walk(api, stream.name, span, signal)
}
