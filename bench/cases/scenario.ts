import { startNats } from '../../test/support/brokers.js'
import { tempFile } from '../../test/support/files.js'
import { paired, payload, timedHivectl } from '../measure.js'

export default async function () {
  const { url } = await startNats()
  const round = (id) => `
  - publish: {topic: orders.created, data: ${payload(id)}}
  - expect: {topic: orders.created, data: {id: ${id}}}
  - request: {topic: prices.get, data: {sku: A}, reply: {currency: EUR}}
  - expect: {topic: prices.get, where: "data.sku == 'A'"}`
  const scenario = tempFile(
    'twenty.yaml',
    `broker: nats\nstubs:\n  - {topic: prices.get, reply: {currency: EUR}}\nsteps:${[1, 2, 3, 4, 5].map(round).join('')}`,
  )
  const config = tempFile('hivectl.yaml', 'streams:\n  ORDERS: {subjects: [orders.>]}')
  const { ratio, detail } = await paired(
    9,
    () => timedHivectl(['test', scenario, '--config', config]),
    () => timedHivectl(['publish', 'bench', payload(0), '--url', url]),
  )
  return [
    {
      work: 'a 20-step scenario on a throwaway NATS: time over one publish',
      value: ratio,
      atMost: 5,
      detail,
    },
  ]
}
