import { connect, defineEvent, defineHandler } from 'hivectl'
import * as z from 'zod'

const [url, group, , batch] = process.argv.slice(2)
const schema = z.object({ id: z.number(), kind: z.string(), total: z.number(), note: z.string() })
const handlers = [defineHandler(defineEvent({ name: 'bench', schema }), {}, async () => {})]
const bus = await connect({ url })
const worker = await bus.work({ group, handlers, batch: Number(batch), drain: true })
await worker.done
console.log(worker.counts.handled)
await bus.close()
