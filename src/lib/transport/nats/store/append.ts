import { createInbox, type Msg, PermissionViolationError } from '@nats-io/transport-node'
import { HiveError, hasCode } from '../../../errors.js'
import type { WireMessage } from '../../../message/message.js'
import { connectionLost, denied } from '../../failures.js'
import type { Receipt } from '../../store.js'
import { type JetStreamApi, JetStreamError, parseAnswer } from '../api.js'
import { NO_RESPONDERS, statusOf } from '../headers.js'
import { Sender } from '../messages.js'
import { headersToStore } from './stored.js'
import { noStream, streamNames } from './streams.js'

/** A server drops what passes 10,000 messages or 128 MB in a stream's queue. */
const WINDOW = { messages: 8000, bytes: 32 * 2 ** 20 }
/** How often overdue acknowledgements are looked into, and for how many topics at most. */
const PATIENCE = 200
const INQUIRIES = 256

type Outcome = Receipt | HiveError

interface Call {
  messages: readonly WireMessage[]
  notBefore: number | undefined
  outcomes: Outcome[]
  sent: number
  settled: number
  resolve(outcomes: Outcome[]): void
  reject(error: unknown): void
}

interface Flight {
  call: Call
  index: number
  message: WireMessage
}

/** Stores messages as plain publishes whose acknowledgements share one inbox, which needs no timer or promise for each. */
export class Appender {
  readonly #api: JetStreamApi
  readonly #sender: Sender
  readonly #inbox: string
  readonly #waiting: Call[] = []
  /** By the last token of the reply subject, oldest first. */
  readonly #flights = new Map<number, Flight>()
  readonly #inquiries = new Map<string, Promise<boolean | undefined>>()
  readonly #deniedTopics = new Set<string>()
  #listening: Promise<void> | undefined
  #watchdog: NodeJS.Timeout | undefined
  #nextToken = 0
  #bytes = 0

  constructor(api: JetStreamApi) {
    const { link } = api
    this.#api = api
    this.#sender = new Sender(link)
    this.#inbox = `${createInbox(link.settings.inboxPrefix)}.`
    link.watch({
      lost: (error) => this.#failAll(error),
      denied: ({ operation, subject }) => operation === 'publish' && this.#denied(subject),
    })
  }

  async append(messages: readonly WireMessage[], notBefore?: number): Promise<Outcome[]> {
    this.#api.link.checkUp()
    if (messages.length === 0) return []
    this.#listening ??= this.#listen()
    await this.#listening
    this.#api.link.checkUp()
    return new Promise((resolve, reject) => {
      const outcomes = new Array<Outcome>(messages.length)
      this.#waiting.push({ messages, notBefore, outcomes, sent: 0, settled: 0, resolve, reject })
      this.#pump()
    })
  }

  /** Throws what `append` would give as the outcome. */
  async appendOne(message: WireMessage): Promise<Receipt> {
    const [outcome] = (await this.append([message])) as [Outcome]
    if (outcome instanceof HiveError) throw outcome
    return outcome
  }

  /** Confirmed first, so that nothing is stored whose acknowledgement could not be read. */
  async #listen(): Promise<void> {
    const { link } = this.#api
    let refusal: HiveError | undefined
    const subscription = link.client.subscribe(`${this.#inbox}*`, {
      callback: (error, reply) => {
        if (!error) return this.#answered(reply)
        refusal = error instanceof PermissionViolationError ? link.explain(error) : connectionLost(link.label)
        this.#listening = undefined
        this.#failAll(refusal)
      },
    })
    try {
      await link.confirm()
      if (refusal) throw refusal
    } catch (error) {
      subscription.unsubscribe()
      this.#listening = undefined
      throw error
    }
  }

  #pump(): void {
    while (this.#flights.size < WINDOW.messages && this.#bytes < WINDOW.bytes) {
      const call = this.#waiting[0]
      if (!call) return
      const index = call.sent++
      if (call.sent === call.messages.length) this.#waiting.shift()
      this.#send({ call, index, message: call.messages[index] as WireMessage })
    }
  }

  #send(flight: Flight): void {
    const { topic, payload } = flight.message
    const token = this.#nextToken++
    this.#flights.set(token, flight)
    this.#bytes += payload.length
    this.#watchdog ??= this.#startWatchdog()
    try {
      const headers = headersToStore(flight.message, flight.call.notBefore)
      this.#sender.send({ topic, payload, headers, replyTo: this.#inbox + token })
    } catch (error) {
      if (error instanceof HiveError) this.#settle(token, error)
      else this.#failAll(connectionLost(this.#api.link.label))
    }
  }

  #answered(reply: Msg): void {
    const token = Number(reply.subject.slice(this.#inbox.length))
    const topic = this.#flights.get(token)?.message.topic
    if (topic === undefined) return
    if (statusOf(reply) === NO_RESPONDERS) {
      this.#inquire(token, topic, true)
      return
    }
    const ack = parseAnswer<{ stream?: string; seq?: number; duplicate?: boolean }>(reply)
    // A plain subscriber sees the reply address too, and may answer.
    if (typeof ack?.stream !== 'string' || typeof ack.seq !== 'number') return
    this.#api.hasAnswered = true
    const { stream, seq, duplicate = false, error } = ack
    this.#settle(
      token,
      error ? new JetStreamError(`a message for ${stream}`, error) : { stream, seq: `${seq}`, duplicate },
    )
    this.#pump()
  }

  #settle(token: number, outcome: Outcome): void {
    const flight = this.#flights.get(token)
    if (!flight) return
    const { call, index, message } = flight
    this.#flights.delete(token)
    this.#bytes -= message.payload.length
    call.outcomes[index] = outcome
    if (++call.settled === call.messages.length) call.resolve(call.outcomes)
  }

  /** The server names the topic once for each denied message, so they are gathered for one sweep. */
  #denied(topic: string): void {
    const topics = this.#deniedTopics
    if (topics.size === 0) {
      setImmediate(() => {
        for (const [token, { message }] of this.#flights) {
          if (topics.has(message.topic)) this.#settle(token, denied('publish', message.topic))
        }
        topics.clear()
        this.#pump()
      })
    }
    topics.add(topic)
  }

  /** Times the oldest flight alone: a stream answers in order, and later answers must not hide one that was lost. */
  #startWatchdog(): NodeJS.Timeout {
    let overdueBelow = 0
    let watched = { token: -1, waited: 0 }
    return setInterval(() => {
      this.#inquiries.clear()
      const [oldest] = this.#flights.keys()
      if (oldest === undefined) return this.#stopWatchdog()
      watched = { token: oldest, waited: oldest === watched.token ? watched.waited + PATIENCE : 0 }
      if (watched.waited >= this.#api.timeout) return this.#failAll(unacknowledged())
      for (const [token, { message }] of this.#flights) {
        if (token < overdueBelow) this.#inquire(token, message.topic, false)
      }
      overdueBelow = this.#nextToken
    }, PATIENCE).unref()
  }

  #stopWatchdog(): void {
    clearInterval(this.#watchdog)
    this.#watchdog = undefined
  }

  /**
   * A topic that no stream captures brings "no responders", or silence if anyone subscribes to it.
   * So do a stream without a leader and a slow one, and only asking tells them apart.
   */
  #inquire(token: number, topic: string, isUnheard: boolean): void {
    const judge = (isCaptured: boolean | undefined): void => {
      if (!this.#flights.has(token)) return
      if (isCaptured && isUnheard) this.#failAll(this.#api.unavailable())
      else if (isCaptured === false || isUnheard) this.#settle(token, noStream(topic))
      this.#pump()
    }
    if (!this.#inquiries.has(topic) && this.#inquiries.size < INQUIRIES) {
      this.#inquiries.set(topic, captures(this.#api, topic))
    }
    const inquiry = this.#inquiries.get(topic) ?? Promise.resolve(undefined)
    inquiry.then(judge, (error: unknown) => this.#flights.has(token) && this.#failAll(error))
  }

  #failAll(error: unknown): void {
    for (const { call } of this.#flights.values()) call.reject(error)
    for (const call of this.#waiting.splice(0)) call.reject(error)
    this.#flights.clear()
    this.#bytes = 0
    this.#stopWatchdog()
  }
}

/** Undefined when this user may not ask. */
export async function captures(api: JetStreamApi, topic: string): Promise<boolean | undefined> {
  try {
    return (await streamNames(api, topic)).length > 0
  } catch (error) {
    if (hasCode(error, 'denied')) return undefined
    throw error
  }
}

function unacknowledged(): HiveError {
  return new HiveError(
    'disconnected',
    'JetStream did not acknowledge, so messages may or may not be stored',
    {
      hint: 'Check that a stream captures the topic, that it is not set to no_ack, and that it has a leader.',
    },
  )
}
