import { describe } from 'vitest'
import { deliveryContract } from './delivery.js'
import { lifetimeContract } from './lifetime.js'
import { linkContract } from './link.js'

/**
 * What every transport must do. `startBroker` resolves to `{ url }`, and for a broker across a network
 * also `kill` and `restart`.
 */
export function describeTransport(name, startBroker, { networked = true } = {}) {
  describe(`the ${name} transport`, () => {
    describe('delivery', () => deliveryContract(startBroker))
    describe('lifetime', () => lifetimeContract(startBroker))
    if (networked) describe('a failing link', () => linkContract(startBroker))
  })
}
