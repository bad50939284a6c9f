import type { Connection } from '../bus/connection.js'
import { whenEnded } from '../bus/ending.js'
import { parseStart } from '../bus/position.js'
import type { Answer } from '../bus/reply.js'
import { HiveError, messageOf } from '../errors.js'
import type { OpenedMessage } from '../message/message.js'
import type { Bus } from '../sdk/bus.js'
import { type Codec, topicOf } from '../sdk/codec.js'
import { handling } from '../sdk/handling.js'
import { placeOf } from '../sdk/receive.js'
import { untyped } from '../sdk/serializers/untyped.js'
import type { Session } from '../sdk/session.js'
import { PoisonError } from '../worker/failures.js'
import type { Router } from '../worker/handler.js'
import { checkOptions, type WorkOptions as EngineOptions } from '../worker/options.js'
import type { Outcome } from '../worker/outcome.js'
import { openSource } from '../worker/sources/open.js'
import type { Source } from '../worker/sources/source.js'
import { Worker as Engine } from '../worker/worker.js'
import type { Host } from './dispatch.js'
import { type Chore, Engines } from './engines.js'
import { handlersIn, type Membership, planMemberships } from './memberships.js'
import { checkHandlingOptions } from './options.js'
import { clocksFor } from './recurring.js'
import { checkHandlers } from './routes.js'
import { Shared } from './shared.js'
import type { Worker, WorkOptions } from './types.js'

const KEYS = [
  'group',
  'topics',
  'persistent',
  'batch',
  'drain',
  'broadcast',
  'from',
  'ackWait',
  'maxUnacked',
  'dedupeWindow',
  'deadLetterRetention',
]

/** How many more messages a membership holds than can run, so that a priority has something to choose from. */
const LOOK_AHEAD = 10

/** `WorkOptions`, checked, as the engine takes them. */
export type Settings = Omit<WorkOptions, 'from'> & Pick<EngineOptions, 'from'>

type Observer = (outcome: Outcome, isStored: boolean) => void

interface Joined {
  membership: Membership
  router: Router
  source: Source
}

export function work(session: Session, bus: Bus, options: WorkOptions): Promise<Worker> {
  const settings = settingsOf(options)
  return startMemberships(session, bus, planMemberships(settings, session.current().path.dialect), settings)
}

export function settingsOf(options: WorkOptions): Settings {
  checkHandlingOptions('a worker', options, KEYS)
  checkHandlers(options.handlers, Boolean(options.fallback && options.topics?.length))
  return { ...options, from: placeOf(options.from, parseStart) }
}

/** No handler runs until every group is joined, and none does if one cannot be. */
export async function startMemberships(
  session: Session,
  bus: Bus,
  memberships: readonly Membership[],
  settings: Settings,
  observe?: Observer,
): Promise<Worker> {
  checkOptions(settings)
  if (settings.drain && memberships.every(({ persistent }) => persistent === false)) {
    throw new HiveError('usage', 'only stored messages can be drained', { hint: 'Leave drain out.' })
  }
  const connection = session.current()
  const shared = new Shared(settings, (message) => connection.warn(message))
  const joined: Joined[] = []
  const chores: Chore[] = []
  try {
    for (const membership of memberships) {
      const host = hostFor(session, connection, bus, membership)
      const router = await shared.router(membership.table, host, (target) => session.codec(target))
      const source = await openSource(connection, sourceOptions(membership, settings))
      joined.push({ membership, router, source })
      chores.push(...(await clocksFor(connection, handlersIn(membership), source.isStored)))
    }
  } catch (error) {
    await Promise.allSettled([shared.close(), ...joined.map(({ source }) => source.deliveries.close())])
    throw error
  }
  const engines = new Engines(enginesFor(joined, shared, settings, observe), shared)
  const { lifetime } = engines
  const unwatch = whenEnded(connection, (failure) =>
    failure ? lifetime.fail(failure) : lifetime.end('stopped'),
  )
  const withdraw = session.beforeClose(() => worker.stop())
  const worker = engines.start(settings.drain ? [...chores, engines.stopWhenDrained] : chores, () => {
    unwatch()
    withdraw()
  })
  return worker
}

function enginesFor(
  joined: Joined[],
  shared: Shared,
  settings: Settings,
  observe: Observer | undefined,
): Engine[] {
  const priorities = ({ membership }: Joined): number[] =>
    handlersIn(membership).map(({ options }) => options.priority ?? 0)
  const { batch, concurrency: limit = Infinity } = settings
  const ahead = limit < Infinity && new Set(joined.flatMap(priorities)).size > 1 ? LOOK_AHEAD : 0
  const urgentFirst = joined.toSorted((a, b) => Math.max(...priorities(b)) - Math.max(...priorities(a)))
  return urgentFirst.map(({ membership, router, source }) => {
    const wanted = handlersIn(membership).reduce((sum, handler) => sum + shared.limitOf(handler), 0)
    const concurrency = Math.min(wanted || shared.limitOf(undefined), limit) + ahead
    return new Engine(source, router, { batch, concurrency }, (outcome) => {
      shared.tell(membership.table, outcome)
      observe?.(outcome, source.isStored)
    })
  })
}

/** What only stored messages have is left out for a live call beside stored events. */
function sourceOptions(
  { group, topic, only, persistent, table }: Membership,
  settings: Settings,
): EngineOptions {
  const { broadcast, maxUnacked } = settings
  if (persistent === false && settings.persistent !== false)
    return { group, topic, persistent, broadcast, maxUnacked }
  const parts = table.routes.map(({ handler }) => topicOf(handler.target)).filter((part) => part !== topic)
  return { ...settings, group, topic, only, persistent, parts }
}

function hostFor(session: Session, connection: Connection, bus: Bus, { topic, group }: Membership): Host {
  const site = { connection, system: session.system, topic, group }
  return {
    bus,
    within: ({ message, attempt }, action) => handling(site, message, action, attempt),
    answer: (message, result, codec) =>
      message.wire.replyTo ? encodeReply(message, result, codec) : undefined,
  }
}

/** The handler has done its work, and another attempt would only do it again. */
async function encodeReply(
  { topic }: OpenedMessage,
  result: unknown,
  codec: Codec | undefined,
): Promise<Answer> {
  try {
    return { payload: codec ? await codec.encode(topic, result, 'reply') : untyped.encode(result) }
  } catch (cause) {
    throw new PoisonError(messageOf(cause), { cause })
  }
}
