import { createHooks } from 'hivectl'

const hooks = createHooks()
const work = hooks.declare('worker/work', { help: 'Gather from a flower. Callable from the network' })
const report = hooks.declare('my-hive/queen/report', { help: 'Tell the queen what was gathered' })

hooks.on(work, ({ flower }) => hooks.call(report, { flower, drops: flower.length }))

await hooks.start({ vars: { receiver: 'worker', port: process.env.PORT ?? '8085' } })
console.log('Ready for work')
