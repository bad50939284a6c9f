import { createHooks } from 'hivectl'

const hooks = createHooks()
const work = hooks.declare('my-hive/worker/work', { help: 'Send the workers to a flower' })
const report = hooks.declare('queen/report', { help: 'A worker is back. Callable from the network' })
const reported = new Promise((resolve) => hooks.on(report, resolve))

await hooks.start({ vars: { receiver: 'queen', port: process.env.PORT ?? '8085' } })
await hooks.call(work, { flower: 'clover' })
const { drops, flower } = await reported
console.log(`${drops} drops from the ${flower}`)
await hooks.close()
