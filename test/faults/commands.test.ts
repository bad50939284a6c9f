import { describe, expect, test } from 'vitest'
import { TopicPattern } from '../../src/lib/message/topic.js'
import { start } from '../support/cli.js'
import { startProxy } from '../support/proxy.js'
import { STORES } from '../support/stores.js'
import { clientOf, texts } from '../transport/store/fixture.js'

const LONG_PUBLISH = 'publish jobs.a {{count}} --template --count 1000000 --rate 20000 -J'.split(' ')

const confirmedBy = ({ stderr }) => Number(/had confirmed ([\d,]+)/.exec(stderr)[1].replaceAll(',', ''))
const upTo = (count) => Array.from({ length: count }, (_, index) => index + 1).join()

describe.each(Object.keys(STORES))('on %s', (name) => {
  /** A bulk publish that has stored enough for some of it to be confirmed. */
  async function publishing(flags = []) {
    const broker = await STORES[name](['jobs.>'])
    const proxy = await startProxy(broker.url)
    const publisher = start([...LONG_PUBLISH, ...flags], { url: proxy.url })
    const stored = async () => texts(await (await clientOf(broker)).read('jobs.a'))
    const { store } = await clientOf(broker)
    let count = 0
    for await (const batch of await store.read(new TopicPattern('jobs.a'), { follow: true })) {
      count += batch.length
      if (count > 5000) break
    }
    return { broker, proxy, publisher, stored }
  }

  test('a bulk publish that loses the broker counts only what is stored', async () => {
    const { broker, publisher, stored } = await publishing()
    await broker.restart()
    expect((await publisher.ended).code).toBe(3)
    const count = confirmedBy(publisher)
    expect((await stored()).slice(0, count).join() === upTo(count)).toBe(true)
  })

  test('Ctrl-C ends a bulk publish with the exact count', async () => {
    const { publisher, stored } = await publishing()
    expect((await publisher.stop('SIGINT')).code).toBe(130)
    expect(await stored()).toHaveLength(confirmedBy(publisher))
  })

  test('a second Ctrl-C does not wait for a silent broker, and still tells the count', async () => {
    const { proxy, publisher } = await publishing(['--timeout', '1h', '--ping-interval', '1h'])
    proxy.swallow()
    publisher.child.kill('SIGINT')
    await publisher.says('A second signal')
    expect((await publisher.stop('SIGINT')).code).toBe(130)
    expect(confirmedBy(publisher)).toBeGreaterThan(0)
  })

  test.each(['replay jobs.a', 'stream list', 'kv get locks a', 'dlq list jobs.a --group billing'])(
    '--timeout bounds `%s` when the broker falls silent after the handshake',
    async (command) => {
      const proxy = await startProxy((await STORES[name](['jobs.>'])).url)
      proxy.swallowsAt = /\$JS\.API|xrevrange|scan|hivectl:/i
      const flags = ['--timeout', '200ms', '--connect-timeout', '1m', '--ping-interval', '1h']
      expect(await start([...command.split(' '), ...flags], { url: proxy.url }).ended).toMatchObject({
        code: 1,
        stderr: expect.stringMatching(/did not answer.* in 200ms/),
      })
    },
  )
})
