import { sleep } from '../async/timing.js'
import type { Connection } from '../bus/connection.js'
import { whenEnded } from '../bus/ending.js'
import { storedMode } from '../bus/mode.js'
import { whyNotStored } from '../bus/not-stored.js'
import { sendWire, storeWire } from '../bus/publish.js'
import { messageOf } from '../errors.js'
import { withId } from '../message/headers.js'
import type { PlainMessage } from '../message/message.js'
import { checkTopic } from '../message/topic.js'
import { isTransient } from '../transport/failures.js'
import type { Receipt } from '../transport/store.js'
import type { Schedule } from './schedule.js'
import { type Tick, ticks } from './ticks.js'

const RETRY_PAUSE = 200

export interface Emitted extends PlainMessage {
  time: number
  seq: string | undefined
  /** Another clock stored this tick first. */
  duplicate: boolean
}

/** Sends a topic's ticks. Each has an id that all clocks agree on, so a store keeps it once. */
export class Clock {
  readonly isStored: boolean
  readonly #connection: Connection
  readonly #topic: string

  /** `asked` true insists on storing ticks and false on live ones. Default: stored, if the topic can be. */
  static async open(connection: Connection, topic: string, asked?: boolean): Promise<Clock> {
    const persistent = storedMode(connection, 'publish', asked)
    checkTopic(topic, connection.path.dialect.separator)
    const isStored = persistent !== false && (await canStore(connection, topic, persistent === true))
    if (!isStored) {
      const message =
        'Ticks are live: only those who listen at the time get them, and from every clock that runs'
      connection.warn(message)
    }
    return new Clock(connection, topic, isStored)
  }

  private constructor(connection: Connection, topic: string, isStored: boolean) {
    this.#connection = connection
    this.#topic = topic
    this.isStored = isStored
  }

  /** Yields each tick once the broker has it. It rides out outages, and ends with `signal` or the connection. */
  async *run(schedule: Schedule, signal: AbortSignal): AsyncGenerator<Emitted> {
    const ended = new AbortController()
    let failure: Error | undefined
    const unwatch = whenEnded(this.#connection, (error) => {
      failure ??= error
      ended.abort()
    })
    const stop = AbortSignal.any([signal, ended.signal])
    try {
      for await (const tick of ticks(schedule, stop)) {
        const emitted = await this.#emit(tick, stop)
        if (emitted) yield emitted
      }
    } finally {
      unwatch()
    }
    if (failure) throw failure
  }

  async #emit({ time, expires }: Tick, stop: AbortSignal): Promise<Emitted | undefined> {
    const iso = new Date(time).toISOString()
    const message = { topic: this.#topic, payload: Buffer.from(JSON.stringify({ time: iso })) }
    while (true) {
      try {
        const receipt = await this.#send(message, iso)
        return { ...message, time, seq: receipt?.seq, duplicate: receipt?.duplicate ?? false }
      } catch (error) {
        if (!isTransient(error)) throw error
        await sleep(Math.min(RETRY_PAUSE, expires - Date.now() + 1), stop)
        if (stop.aborted) return undefined
        if (Date.now() < expires) continue
        this.#connection.warn(`Skipped the tick of ${iso}: ${messageOf(error)}`)
        return undefined
      }
    }
  }

  async #send(message: PlainMessage, iso: string): Promise<Receipt | undefined> {
    const connection = this.#connection
    if (!this.isStored) return void (await sendWire(connection, connection.path.outbound(message)))
    // A stream remembers ids across its topics, so the id names the topic.
    const headers = withId(undefined, `${message.topic}@${iso}`)
    return storeWire(connection, connection.path.outbound({ ...message, headers }))
  }
}

async function canStore(connection: Connection, topic: string, isRequired: boolean): Promise<boolean> {
  const obstacle = await whyNotStored(connection, connection.path.pattern(topic))
  if (obstacle && isRequired) throw obstacle
  if (obstacle) connection.warn(obstacle.message)
  return !obstacle
}
