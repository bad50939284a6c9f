// An entry of the build: what a handler's child process runs.
import type { Order } from './protocol.js'
import carryOut from './thread.js'

// These reach a whole process group, and the worker lets running handlers finish.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => {})
process.on('disconnect', () => process.exit())
process.on('message', async (order: Order) => process.send?.(await carryOut(order)))
