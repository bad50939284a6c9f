import { randomBytes } from 'node:crypto'
import type { ConsumerInfo, StreamConfig } from '@nats-io/jetstream'
import { Wakeup } from '../../../async/wakeup.js'
import { HiveError, hasCode } from '../../../errors.js'
import type { JetStreamApi } from '../api.js'
import { NANOS_PER_MILLI } from './layout.js'
import { Puller } from './pull.js'
import type { Delivered, Entry } from './stored.js'
import { filterFor } from './streams.js'
import type { Span } from './walk.js'

const IDLE_WAIT = 1000
/** The server removes the consumer of a reader that was killed, or is stuck, after this long. */
const ABANDONED_AFTER = 30_000

export interface Scan {
  stream: StreamConfig
  span: Span
  /** How many messages to ask for at a time. */
  batch: number
  signal: AbortSignal
}

/** Makes the temporary consumer that `scan` reads and removes. */
export async function createScanner(api: JetStreamApi, { stream, span }: Scan): Promise<ConsumerInfo> {
  // Short, because it comes with every message.
  const name = `hivectl-read-${randomBytes(6).toString('hex')}`
  const filter = filterFor(stream, span.subject)
  const start =
    span.since === undefined
      ? { deliver_policy: 'by_start_sequence', opt_start_seq: span.first }
      : { deliver_policy: 'by_start_time', opt_start_time: new Date(span.since).toISOString() }
  return api.call<ConsumerInfo>(`CONSUMER.CREATE.${stream.name}.${name}${filter ? `.${filter}` : ''}`, {
    stream_name: stream.name,
    config: {
      name,
      ...start,
      filter_subject: filter,
      ack_policy: 'none',
      mem_storage: true,
      num_replicas: 1,
      inactive_threshold: Math.min(
        ABANDONED_AFTER * NANOS_PER_MILLI,
        stream.consumer_limits?.inactive_threshold || Infinity,
      ),
    },
  })
}

/**
 * Reads a span through a consumer, one request ahead. A batch is empty when there is nothing more for now.
 * Fails with `disconnected` rather than skip a message.
 */
export async function* scan(api: JetStreamApi, consumer: ConsumerInfo, job: Scan): AsyncGenerator<Entry[]> {
  const { span, signal } = job
  const path = `${consumer.stream_name}.${consumer.name}`
  const wakeup = new Wakeup()
  const arrived: Delivered[] = []
  let received = 0
  let failure: unknown
  let puller: Puller | undefined
  try {
    if (consumer.num_pending === 0 && !span.isOpen) return
    puller = new Puller(
      api,
      { stream: consumer.stream_name, consumer: consumer.name },
      {
        message(message) {
          if (message.consumerSeq !== ++received) failure ??= interrupted()
          if (!failure) arrived.push(message)
          wakeup.wake()
        },
        idle(error) {
          failure ??= hasCode(error, 'not_found') ? interrupted() : error
          wakeup.wake()
        },
      },
    )
    while (!signal.aborted) {
      if (!failure) puller.pull(job.batch, IDLE_WAIT)
      while (arrived.length === 0 && puller.isPulling && !failure && !signal.aborted) {
        await wakeup.wait(Infinity, signal)
      }
      const newest = arrived.at(-1)
      if (newest) {
        const isLast = newest.seq >= span.last || (newest.pending === 0 && !span.isOpen)
        if (!isLast && !failure) puller.pull(job.batch, IDLE_WAIT)
        yield arrived.splice(0)
        if (isLast) return
      } else if (failure) {
        throw failure
      } else if (!signal.aborted && (span.isOpen || (await hasSentAll()))) {
        yield []
      }
    }
  } finally {
    puller?.close()
    // If this fails, the server removes it as abandoned.
    await api.call(`CONSUMER.DELETE.${path}`).catch(() => {})
  }

  /** What was pending may have been deleted since, or lost on its way. */
  async function hasSentAll(): Promise<boolean> {
    const info = await api.find<ConsumerInfo>(`CONSUMER.INFO.${path}`)
    if (!info || info.delivered.consumer_seq !== received) throw interrupted()
    return info.num_pending === 0 && arrived.length === 0
  }
}

function interrupted(): HiveError {
  return new HiveError('disconnected', 'JetStream stopped delivering the stored messages', {
    hint: 'Check the server, then try again.',
  })
}
