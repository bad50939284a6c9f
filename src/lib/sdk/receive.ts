import type { Connection } from '../bus/connection.js'
import { listen as listenLive, type MessageStream } from '../bus/listen.js'
import { listenToAll } from '../bus/listen-all.js'
import { storedMode } from '../bus/mode.js'
import { parsePosition, parseStart } from '../bus/position.js'
import { replay as readStored } from '../bus/replay.js'
import { HiveError, hasCode } from '../errors.js'
import type { Position } from '../transport/store.js'
import { checkKeys } from '../values/options.js'
import type { ListenOptions, Message, ReplayOptions, Subscription } from './bus.js'
import { type Codec, topicOf } from './codec.js'
import type { Target } from './declarations.js'
import type { Session } from './session.js'

export async function listen<Data>(
  session: Session,
  target: Target,
  options: ListenOptions = {},
): Promise<Subscription<Data>> {
  if (typeof options === 'function') {
    throw new HiveError('usage', 'listen takes no callback', {
      hint: 'Write: for await (const message of await bus.listen(topic)). For handlers, use bus.work.',
    })
  }
  checkKeys('listen', options, ['group', 'persistent'])
  const { group, persistent } = options
  const [topic, connection] = [topicOf(target), session.current()]
  const codec = await session.codec(target)
  const mode = storedMode(connection, 'listen', persistent)
  if (typeof target === 'string' && mode === undefined && group === undefined) {
    return subscription(connection, await listenToAll(connection, topic), codec)
  }
  const isStored = persistent ?? (await session.isStored(connection, target, 'listen'))
  if (isStored && group !== undefined) {
    throw new HiveError('usage', `listeners share only live messages, and those of ${topic} are stored`, {
      hint: 'Use a worker for the group, or declare the event with persistent: false.',
    })
  }
  const stream = isStored
    ? await readStored(connection, [topic], { from: 'new', follow: true })
    : await listenLive(connection, [topic], group)
  return subscription(connection, stream, codec)
}

export async function replay<Data>(
  session: Session,
  target: Target,
  options: ReplayOptions = {},
): Promise<Subscription<Data>> {
  checkKeys('replay', options, ['from', 'until', 'follow'])
  const { from, until, follow } = options
  const [topic, connection] = [topicOf(target), session.current()]
  const codec = await session.codec(target)
  const range = { from: placeOf(from, parseStart), until: placeOf(until, parsePosition), follow }
  return subscription(connection, await readStored(connection, [topic], range), codec)
}

function subscription<Data>(connection: Connection, stream: MessageStream, codec: Codec): Subscription<Data> {
  const close = (): Promise<void> => stream.close()
  return {
    close,
    [Symbol.asyncDispose]: close,
    async *[Symbol.asyncIterator]() {
      for await (const batch of stream) {
        for (const opened of batch) {
          let message: Message<Data>
          try {
            message = await codec.decode<Data>(opened)
          } catch (error) {
            if (!hasCode(error, 'invalid_message')) throw error
            connection.notify({ type: 'dropped', topic: opened.topic, reason: error.message })
            continue
          }
          yield message
        }
      }
    },
  }
}

export function placeOf<Parsed>(
  place: Date | string | undefined,
  parse: (text: string) => Parsed,
): Parsed | Position | undefined {
  if (place === undefined) return undefined
  return place instanceof Date && !Number.isNaN(place.getTime())
    ? { time: place.getTime() }
    : parse(String(place))
}
