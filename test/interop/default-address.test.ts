// The default address has a fixed port, so these tests run in a network namespace of their own.
import { beforeAll, expect, test } from 'vitest'
import { installNetworkTools, loneMachine } from './support/network.js'

beforeAll(installNetworkTools)

test('with no hub, publish says that the address is only the default', async () => {
  const { hivectl } = await loneMachine()
  const { code, stderr } = await hivectl('publish', 'a', 'x').ended
  expect(code).toBe(3)
  expect(stderr).toContain(
    'ws://127.0.0.1:8085/pubsub: nothing is listening there\nThat is the default address.',
  )
})

test('with no hub, listen runs one that publish finds', async () => {
  const { hivectl } = await loneMachine()
  const listener = await hivectl('listen', 'a', '--count', '1').says(/^Listening/m)
  expect((await hivectl('publish', 'a', 'x').ended).code).toBe(0)
  expect(await listener.ended).toMatchObject({ code: 0, records: [{ topic: 'a', text: 'x' }] })
})
