import { expect, test } from 'vitest'
import { collect, message, transportTo } from '../../support/connections.js'

export function lifetimeContract(startBroker) {
  test('a closed transport refuses work, and closing is no failure', async () => {
    const transport = await transportTo((await startBroker()).url)
    const inbox = await collect(transport, 'a')
    await transport.close()
    await transport.close()
    await inbox.close()
    await expect(transport.publish([message('a')])).rejects.toMatchObject({ code: 'disconnected' })
    await expect(collect(transport, 'a')).rejects.toMatchObject({ code: 'disconnected' })
    expect(inbox.failures).toEqual([])
    expect(transport.notices).toEqual([])
  })

  test('a client that comes back gets what is sent from then on', async () => {
    const { url } = await startBroker()
    const [sender, before] = [await transportTo(url), await transportTo(url)]
    const old = await collect(before, 'a')
    await before.close()
    const renewed = await collect(await transportTo(url), 'a')
    await sender.publish([message('a')])
    await renewed.first(1)
    expect(old.messages).toEqual([])
  })
}
