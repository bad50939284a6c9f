import { createHooks } from 'hivectl'

const hooks = createHooks()
const price = hooks.declare('price', { help: 'Adjusts a price in cents before it is shown', waterfall: true })

hooks.on(price, { name: 'tax' }, (cents) => cents * 1.2)

console.log(await hooks.call(price, 1000))
