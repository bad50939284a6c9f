// Never run: test/sdk/types.test.ts type-checks it.
import { expectTypeOf } from 'vitest'
import * as z from 'zod'
import { type Bus, createHooks, defineEvent, defineHandler, startExecutor } from '../../src/lib/index.js'

declare const bus: Bus

const created = defineEvent({ name: 'created', schema: z.object({ quantity: z.int().default(1) }) })
const price = defineEvent({ name: 'price', schema: z.string(), reply: z.int() })

const handlers = [
  defineHandler(created, ({ data }) => expectTypeOf(data).toEqualTypeOf<{ quantity: number }>()),
  defineHandler(price, async ({ data }) => data.length),
  // @ts-expect-error: the reply is a number.
  defineHandler(price, ({ data }) => data),
  defineHandler('any.>', ({ data }) => expectTypeOf(data).toBeUnknown()),
  defineHandler<{ time: string }>('ticks', { every: 1000 }, ({ data }) => data.time),
  defineHandler(created, { thread: new URL('file:///resize.js') }),
]
await using worker = await bus.work({ group: 'billing', handlers, fallback: (_, { error }) => error.code })
expectTypeOf(worker.counts.dead_lettered).toBeNumber()

const executor = await startExecutor({
  handlers,
  adapter: { keys: (row: { type: string }) => row.type, payload: (row) => row.type },
})
// @ts-expect-error: it is not a row.
await executor.submit(7)

const hooks = createHooks()
const saved = hooks.declare('saved', { help: '', schema: z.object({ size: z.int().default(1) }) })
const total = hooks.declare<number>('total', { help: '', waterfall: true })
hooks.on(saved, (data) => expectTypeOf(data).toEqualTypeOf<{ size: number }>())
hooks.on(total, (cents) => cents + 1)
expectTypeOf(await hooks.call(saved, {})).toEqualTypeOf<Readonly<Record<string, unknown>>>()
expectTypeOf(await hooks.call(total, 1)).toBeNumber()
// @ts-expect-error: it takes a number.
await hooks.call(total, 'one')
