import { expect, test } from 'vitest'
import { request } from '../../../src/lib/bus/request.js'
import { collect, connectionTo, message, textOf, transportTo } from '../../support/connections.js'
import { startProxy, startSilentServer } from '../../support/proxy.js'
import { until } from '../../support/until.js'

const told = (transport, type) => until(() => transport.notices.some((notice) => notice.type === type), type)

export function linkContract(startBroker) {
  test('subscriptions and publishing survive a broker restart', async () => {
    const broker = await startBroker()
    const transport = await transportTo(broker.url)
    const inbox = await collect(transport, 'a.*')
    await broker.restart()
    await told(transport, 'reconnected')
    expect(transport.notices[0].type).toBe('disconnected')
    await transport.publish([message('a.b', 'after')])
    expect((await inbox.first(1)).map(textOf)).toEqual(['after'])
  })

  test('a link that dies silently is noticed and replaced, also with its send buffer full', async () => {
    const broker = await startBroker()
    const proxy = await startProxy(broker.url)
    const transport = await transportTo(proxy.url, { pingInterval: 500 })
    const inbox = await collect(transport, 'a')
    proxy.swallow()
    const flood = Array(32).fill(message('b', Buffer.alloc(1_000_000)))
    await expect(transport.publish(flood)).rejects.toMatchObject({ code: 'disconnected' })
    await told(transport, 'reconnected')
    await (await transportTo(broker.url)).publish([message('a', 'after')])
    expect((await inbox.first(1)).map(textOf)).toEqual(['after'])
  })

  test('a publish that the broker never confirmed fails', async () => {
    const proxy = await startProxy((await startBroker()).url)
    const transport = await transportTo(proxy.url)
    await transport.publish([message('a')])
    proxy.swallow()
    const publishing = transport.publish([message('a')])
    proxy.reset()
    await expect(publishing).rejects.toMatchObject({ code: 'disconnected' })
  })

  test.each([0, 2])('subscribers are told when %i reconnects have failed', async (maxReconnects) => {
    const broker = await startBroker()
    const transport = await transportTo(broker.url, { maxReconnects })
    const inbox = await collect(transport, 'a')
    await broker.kill()
    await until(() => inbox.failures.length > 0)
    expect(inbox.failures[0].code).toBe('disconnected')
    expect(transport.notices.at(-1)).toEqual({ type: 'gave_up', error: inbox.failures[0] })
    await expect(transport.publish([message('a')])).rejects.toMatchObject({ code: 'disconnected' })
  })

  test('close ends a publish that hangs on a dead link', async () => {
    const proxy = await startProxy((await startBroker()).url)
    const transport = await transportTo(proxy.url, { pingInterval: 3_600_000 })
    await collect(transport, 'a')
    proxy.swallow()
    const outcome = transport.publish([message('a')]).catch((error) => error)
    await transport.close()
    expect(await outcome).toMatchObject({ code: 'disconnected' })
  })

  test("a request's timeout holds on a dead link", async () => {
    const proxy = await startProxy((await startBroker()).url)
    const connection = await connectionTo(proxy.url, { pingInterval: 3_600_000 })
    await collect(connection.transport, 'a')
    proxy.swallow()
    await expect(request(connection, message('a'), { timeout: 50 })).rejects.toMatchObject({
      code: 'timeout',
      hint: expect.stringContaining('nothing was sent'),
    })
  })

  test('a first connection is not retried when nothing listens', async () => {
    const broker = await startBroker()
    await broker.kill()
    await expect(transportTo(broker.url)).rejects.toMatchObject({
      code: 'unreachable',
      message: expect.stringContaining('nothing is listening'),
    })
  })

  test('a server that never speaks is given up on, and hung up on', async () => {
    const { url, port } = await startBroker()
    const silent = await startSilentServer()
    const connecting = transportTo(url.replace(`:${port}`, `:${silent.port}`), { connectTimeout: 100 })
    await expect(connecting).rejects.toMatchObject({
      code: 'unreachable',
      message: expect.stringContaining('in 100ms'),
    })
    await until(() => silent.sockets.size === 0)
  })

  test('close ends an attempt to reconnect', async () => {
    const broker = await startBroker()
    const transport = await transportTo(broker.url, { connectTimeout: 3_600_000 })
    await broker.kill()
    const silent = await startSilentServer(broker.port)
    await until(() => silent.sockets.size > 0)
    await transport.close()
    await until(() => silent.sockets.size === 0)
  })
}
