import { randomUUID } from 'node:crypto'
import { HiveError } from '../errors.js'
import { toHeaders, withId } from '../message/headers.js'
import type { ReceivedMessage } from '../message/message.js'
import { Codec } from '../sdk/codec.js'
import { contextIn, runIn } from '../sdk/context.js'
import { untyped } from '../sdk/serializers/untyped.js'
import { checkOptions } from '../worker/options.js'
import type { Outcome } from '../worker/outcome.js'
import { LocalDeliveries } from '../worker/sources/local.js'
import type { Source } from '../worker/sources/source.js'
import { Worker as Engine } from '../worker/worker.js'
import type { Host } from './dispatch.js'
import { Engines } from './engines.js'
import { checkHandlingOptions } from './options.js'
import { isRecurring } from './recurring.js'
import { checkHandlers, RouteTable } from './routes.js'
import { Shared } from './shared.js'
import type { Adapter, Executor, ExecutorOptions } from './types.js'

/** An item that has had no callback yet. */
interface Submission {
  result?: unknown
  end(outcome: Pick<Outcome, 'status' | 'error'>): void
}

const CANCELLED = { status: 'released', error: undefined } as const

export async function startAdapted<Item>(options: ExecutorOptions<Item>): Promise<Executor<Item>> {
  check(options)
  const { adapter, handlers } = options
  const table = new RouteTable(handlers, '.')
  const deliveries = new LocalDeliveries()
  const submissions = new Map<ReceivedMessage, Submission>()
  const calls = new Set<Promise<unknown>>()
  const shared = new Shared(options, (message) => process.emitWarning(message))
  const router = await shared
    .router(table, hostFor(submissions), (target) =>
      Codec.create(typeof target === 'string' ? undefined : target, { schemas: {} }),
    )
    .catch((error: unknown) => shared.close().then(() => Promise.reject(error)))
  // Every item goes straight to the slots, so that priorities order them all.
  const engine = new Engine(
    sourceOf(deliveries),
    router,
    { concurrency: Number.MAX_SAFE_INTEGER },
    (outcome) => {
      shared.tell(table, outcome)
      if (outcome.status !== 'retried') submissions.get(outcome.message)?.end(outcome)
    },
  )
  const engines = new Engines([engine], shared)
  const worker = engines.start([], async () => {
    for (const submission of submissions.values()) submission.end(CANCELLED)
    await Promise.allSettled(calls)
  })

  async function submit(item: Item): Promise<void> {
    if (engines.lifetime.isOver) return void (await adapter.onCancel?.(item))
    const message = messageOf(adapter, item, table)
    await new Promise((resolve) => {
      const submission: Submission = {
        end(outcome) {
          submissions.delete(message)
          const call: Promise<unknown> = callBack(adapter, item, outcome, submission.result).finally(() =>
            calls.delete(call),
          )
          calls.add(call)
          resolve(call)
        },
      }
      submissions.set(message, submission)
      deliveries.add([message])
    })
  }
  return Object.assign(worker, { submit })
}

function check<Item>(options: ExecutorOptions<Item>): void {
  checkHandlingOptions('an executor', options, ['adapter'])
  checkOptions(options)
  const { adapter, handlers, fallback } = options
  checkHandlers(handlers, fallback !== undefined)
  if (typeof adapter?.keys !== 'function' || typeof adapter.payload !== 'function') {
    throw new HiveError('usage', 'an executor needs an adapter', {
      hint: 'Give an object with the functions keys(item) and payload(item).',
    })
  }
  if (handlers.some(isRecurring)) {
    throw new HiveError('usage', 'an executor has no clock', {
      hint: 'Run recurring handlers with bus.work.',
    })
  }
}

function messageOf<Item>(adapter: Adapter<Item>, item: Item, table: RouteTable): ReceivedMessage {
  const keys = [adapter.keys(item)].flat().map(String)
  const topic = keys.find((key) => table.match(key)) ?? keys[0] ?? ''
  const target = table.match(topic)?.target
  const data = adapter.payload(item)
  const serializer = typeof target === 'object' && !(data instanceof Uint8Array) ? target.serializer : untyped
  const headers = withId(toHeaders(adapter.headers?.(item)), adapter.id?.(item) ?? randomUUID())
  return { topic, payload: serializer.encode(data), headers, time: Date.now() }
}

async function callBack<Item>(
  adapter: Adapter<Item>,
  item: Item,
  { status, error }: Pick<Outcome, 'status' | 'error'>,
  result: unknown,
): Promise<unknown> {
  if (status === 'handled') return adapter.onSuccess?.(item, result)
  return status === 'released' ? adapter.onCancel?.(item) : adapter.onFailure?.(item, error)
}

function hostFor(submissions: ReadonlyMap<ReceivedMessage, Submission>): Host {
  return {
    bus: undefined,
    within: ({ message }, action) => runIn(contextIn(message.headers, undefined), action),
    answer({ wire }, result) {
      const submission = submissions.get(wire)
      if (submission) submission.result = result
      return undefined
    },
  }
}

function sourceOf(deliveries: LocalDeliveries): Source {
  return {
    deliveries,
    isStored: false,
    open: (wire) => ({ ...wire, wire }),
    topicOf: ({ topic }) => topic,
    reply: async () => {},
    warn: (message) => process.emitWarning(message),
  }
}
