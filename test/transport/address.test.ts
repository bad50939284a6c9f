import { expect, test } from 'vitest'
import { parseAddress, redactUrls } from '../../src/lib/transport/address.js'

test.each([
  ['nats://a, b:4223', { kind: 'nats', text: 'nats://a:4222,nats://b:4223', credentials: {} }],
  [
    'tls://me:p%40ss,1@a',
    { secure: true, text: 'tls://a:4222', credentials: { user: 'me', password: 'p@ss,1' } },
  ],
  ['nats://me:pw@a,nats://me:pw@b', { text: 'nats://a:4222,nats://b:4222' }],
  ['me:pw@a,me:pw@b', { text: 'nats://a:4222,nats://b:4222', credentials: { user: 'me', password: 'pw' } }],
  ['nats://t0ken@a', { credentials: { token: 't0ken' } }],
  [
    'redis://:100%@[::1]/2',
    { kind: 'redis', text: 'redis://[::1]:6379/2', credentials: { password: '100%' } },
  ],
  ['wss://hub.example/pubsub?token=x', { kind: 'hub', secure: true, text: 'wss://hub.example/pubsub' }],
])('%s', (url, expected) => {
  expect(parseAddress(url)).toMatchObject(expected)
})

test.each([
  'http://me:hunter2@a',
  'redis://me:hunter2@a,redis://b',
  'nats://me:hunter2/x@a',
  'nats://me:1#hunter2@a',
  'nats://',
])('%s is refused without its password', (url) => {
  expect(() => parseAddress(url)).toThrow(/^cannot use the address(?!.*hunter2)/)
})

test('credentials are hidden in running text', () => {
  expect(redactUrls('at nats://me:p@ss@a,nats://b and ws://t@c')).toBe(
    'at nats://***@a,nats://b and ws://***@c',
  )
})
