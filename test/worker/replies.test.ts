import { expect, test } from 'vitest'
import { request } from '../../src/lib/bus/request.js'
import { startNats } from '../support/brokers.js'
import { connectionTo, message, textOf } from '../support/connections.js'
import { deadLetters, failing, inMemory, working } from './support.js'

function ask(connection, text) {
  return request(connection, message('jobs.a', text), {
    timeout: 40_000,
    persistent: true,
  })
}

test('a stored request gets the answer of the attempt that succeeds', async () => {
  const connection = await inMemory({ tenant: 'acme' })
  const reply = ask(connection, 'hello')
  await working(connection, ({ attempt }, text) =>
    attempt < 3 ? failing() : { payload: Buffer.from(`${text}!`) },
  )
  expect(textOf(await reply)).toBe('hello!')
})

test('a handler that returns nothing answers with an empty body', async () => {
  const connection = await inMemory()
  await working(connection)
  expect(textOf(await ask(connection, 'hello'))).toBe('')
})

test.each([
  ['retry', 1],
  ['ack', 0],
])('with on-error %s, a request that is given up on gets an error', async (onError, letters) => {
  const connection = await inMemory()
  await working(connection, failing, { onError })
  await expect(ask(connection, 'hello')).rejects.toMatchObject({
    code: 'remote_error',
    message: expect.stringContaining('no such customer'),
  })
  expect(await deadLetters(connection)).toHaveLength(letters)
})

test('an answer that the broker refuses becomes an error reply', async () => {
  const connection = await connectionTo((await startNats({ config: 'max_payload: 1000' })).url)
  await working(connection, () => ({ payload: Buffer.alloc(2000) }), { persistent: false })
  await expect(request(connection, message('jobs.a'), { timeout: 40_000 })).rejects.toThrow(
    'takes at most 1,000',
  )
})
