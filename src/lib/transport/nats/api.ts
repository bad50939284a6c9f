import type { ApiError } from '@nats-io/jetstream'
import { type Msg, NoRespondersError, PermissionViolationError, TimeoutError } from '@nats-io/transport-node'
import { type ErrorCode, HiveError, hasCode } from '../../errors.js'
import { formatDuration } from '../../units/duration.js'
import { connectionLost } from '../failures.js'
import type { NatsLink } from './link.js'

const DEFAULT_TIMEOUT = 10_000
/** For a server that has no JetStream itself, though one behind it may. */
const DOUBTFUL_TIMEOUT = 3000

/** A cluster drops what it is asked during an election, so these harmless questions are repeated until answered. */
const QUESTION = /^\$JS\.([^.]+\.)?API\.(STREAM|CONSUMER)\.(INFO|NAMES)\b/
const REPEAT_AFTER = 1000

const LOCAL_API = '$JS.API'
const NOT_ENABLED = [10039, 10076]
/** A cluster without a leader, a stream or consumer that is offline, a copy of the id in flight, a full queue. */
const PASSING = [10004, 10008, 10009, 10118, 10119, 10158, 10167]
const TRY_AGAIN = {
  code: 'disconnected',
  hint: 'A server may be stopping or overloaded, or a cluster choosing a leader. Try again.',
} as const
const MEANINGS: Record<number, { code: ErrorCode; hint: string }> = {
  ...Object.fromEntries(PASSING.map((code) => [code, TRY_AGAIN])),
  10014: { code: 'not_found', hint: 'Check the name, or create it with `hivectl provision apply`.' },
  10037: { code: 'not_found', hint: 'It was removed, or never stored.' },
  10054: { code: 'too_large', hint: "Send less, or raise the stream's max_msg_size." },
  10059: { code: 'not_found', hint: 'See what exists with `hivectl stream list`.' },
  10097: { code: 'too_large', hint: 'Send fewer or shorter headers.' },
}

/** An error that JetStream answered with. */
export class JetStreamError extends HiveError {
  /** The server's `err_code`, which stays the same across versions. */
  readonly apiCode: number

  constructor(what: string, { err_code, description }: ApiError) {
    const { code = 'refused', hint = "Check the stream's settings and the account's limits." } =
      MEANINGS[err_code] ?? {}
    super(code, `JetStream refused ${what}: ${description}`, { hint })
    this.apiCode = err_code
  }
}

export function hasApiCode(error: unknown, ...codes: number[]): error is JetStreamError {
  return error instanceof JetStreamError && codes.includes(error.apiCode)
}

/** JetStream's API in the link's domain. Every failure is a HiveError, and none waits for a timeout needlessly. */
export class JetStreamApi {
  readonly link: NatsLink
  /** How long the server may take to answer. */
  readonly timeout: number
  /** Once JetStream has answered, its absence is taken for a restart and not for a setting. */
  hasAnswered = false
  readonly #prefix: string

  constructor(link: NatsLink) {
    this.link = link
    this.timeout = link.settings.callTimeout ?? DEFAULT_TIMEOUT
    this.#prefix = link.settings.jsDomain ? `$JS.${link.settings.jsDomain}.API` : LOCAL_API
  }

  /** The answer to an operation such as `STREAM.INFO.ORDERS`. */
  async call<Answer>(operation: string, body?: object): Promise<Answer> {
    const reply = await this.request(this.subject(operation), body ? JSON.stringify(body) : '')
    const answer = parseAnswer<Answer>(reply)
    if (!answer) {
      throw new HiveError('refused', `something other than JetStream answered ${operation}`, {
        hint: 'Stop the service that replies on $JS.API subjects.',
      })
    }
    if (answer.error && NOT_ENABLED.includes(answer.error.err_code)) throw this.#off()
    this.hasAnswered = true
    if (answer.error) throw new JetStreamError(operation, answer.error)
    return answer
  }

  /** As `call`, with undefined for a stream, consumer or message that does not exist. */
  async find<Answer>(operation: string, body?: object): Promise<Answer | undefined> {
    try {
      return await this.call<Answer>(operation, body)
    } catch (error) {
      if (hasCode(error, 'not_found')) return undefined
      throw error
    }
  }

  /** Every page of a listing, such as the `streams` of `STREAM.LIST` or the `consumers` of `CONSUMER.LIST.ORDERS`. */
  async list<Item>(operation: string, field: 'streams' | 'consumers', body?: object): Promise<Item[]> {
    type Page = { total: number } & Record<typeof field, Item[] | null>
    const items: Item[] = []
    for (;;) {
      const page = await this.call<Page>(operation, { ...body, offset: items.length })
      items.push(...(page[field] ?? []))
      if (!page[field]?.length || items.length >= page.total) return items
    }
  }

  /** A request to any subject that JetStream answers, such as that of an acknowledgement. */
  request(subject: string, payload: string): Promise<Msg> {
    const timeout = Math.min(this.timeout, this.#seemsOff() ? DOUBTFUL_TIMEOUT : Infinity)
    let repeater: NodeJS.Timeout | undefined
    const send = (): Promise<Msg> =>
      new Promise((resolve, reject) => {
        const ask = (): void =>
          void this.link.client.request(subject, payload, { timeout }).then(resolve, reject)
        ask()
        if (QUESTION.test(subject)) repeater = setInterval(ask, REPEAT_AFTER)
      })
    return this.attempt(subject, send).finally(() => clearInterval(repeater))
  }

  /** Runs `send`, which makes a request to `subject`, and explains how it failed. */
  async attempt<T>(subject: string, send: () => Promise<T>): Promise<T> {
    this.link.checkUp()
    let unwatch = (): void => {}
    return new Promise<T>((resolve, reject) => {
      unwatch = this.watch(subject, reject)
      send().then(resolve, (error: Error) => reject(this.#explain(error, subject)))
    }).finally(() => unwatch())
  }

  subject(operation: string): string {
    return `${this.#prefix}.${operation}`
  }

  /** Tells of a dropped link, and of a denied publish to `subject`. Returns the way to stop. */
  watch(subject: string, fail: (error: HiveError) => void): () => void {
    // The domain's own server takes the domain out of the subject before it checks permissions.
    const names = [subject, subject.replace(this.#prefix, LOCAL_API)]
    return this.link.watch({
      lost: fail,
      denied: (violation) => names.includes(violation.subject) && fail(this.link.explain(violation)),
    })
  }

  unavailable(): HiveError {
    return new HiveError('disconnected', `JetStream on ${this.link.label} is not available at the moment`, {
      hint: TRY_AGAIN.hint,
    })
  }

  /** A subscriber to `>` keeps a server without JetStream from saying that nobody answers. */
  #seemsOff(): boolean {
    return !this.hasAnswered && !this.link.client.info?.jetstream
  }

  #explain(error: Error, subject: string): HiveError {
    if (error instanceof HiveError) return error
    const { link } = this
    const cause = error.cause ?? error
    if (cause instanceof PermissionViolationError) return link.explain(cause)
    if (cause instanceof NoRespondersError) return this.#off()
    if (!(cause instanceof TimeoutError)) return connectionLost(link.label)
    if (this.#seemsOff()) return this.#off()
    return new HiveError(
      'timeout',
      `JetStream did not answer ${subject} in ${formatDuration(this.timeout)}`,
      {
        hint: "Check the server's load and, in a cluster, that most servers are up. Or raise --timeout.",
      },
    )
  }

  #off(): HiveError {
    if (this.hasAnswered) return this.unavailable()
    const { label, settings } = this.link
    if (settings.jsDomain) {
      return new HiveError('unsupported', `${label} has no JetStream in the domain ${settings.jsDomain}`, {
        hint: 'Check --js-domain, and that the server of that domain is connected.',
      })
    }
    return new HiveError('unsupported', `JetStream is not enabled on ${label}, or not for this account`, {
      hint: 'Start nats-server with -js, enable JetStream for the account, or give --js-domain.',
    })
  }
}

/** Undefined for a reply that is not a JSON object, which a plain subscriber may have sent. */
export function parseAnswer<Answer>(reply: Msg): (Answer & { error?: ApiError }) | undefined {
  try {
    const answer = reply.json<Answer & { error?: ApiError }>()
    return typeof answer === 'object' && answer !== null ? answer : undefined
  } catch {
    return undefined
  }
}
