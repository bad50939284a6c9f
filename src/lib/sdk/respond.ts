import { type Answer, answerAll, isRequest, listenForRequests } from '../bus/reply.js'
import { take } from '../bus/take.js'
import { HiveError, messageOf } from '../errors.js'
import type { OpenedMessage } from '../message/message.js'
import { checkKeys, checkNumbers } from '../values/options.js'
import type { Message, ReplyOptions, Responder } from './bus.js'
import { topicOf } from './codec.js'
import type { Target } from './declarations.js'
import { handling } from './handling.js'
import type { Session } from './session.js'

export async function reply<Data>(
  session: Session,
  target: Target,
  handler: (request: Message<Data>) => unknown,
  options: ReplyOptions = {},
): Promise<Responder> {
  const [topic, connection] = [topicOf(target), session.current()]
  if (typeof handler !== 'function') {
    throw new HiveError('usage', `the responder of ${topic} has nothing to run`, {
      hint: 'Write bus.reply(event, (request) => answer).',
    })
  }
  checkKeys('reply', options, ['group', 'concurrency'])
  const { group, concurrency = 10 } = options
  checkNumbers({ concurrency }, 1)
  const codec = await session.codec(target)
  const site = { connection, system: session.system, topic, group }
  const answer = (request: OpenedMessage): Answer | Promise<Answer> =>
    handling(site, request, async () => {
      const result = await handler(await codec.decode<Data>(request))
      return { payload: await codec.encode(request.topic, result, 'reply') }
    })

  const stream = await listenForRequests(connection, topic, group)
  const done = answerAll(connection, take(stream, { filter: isRequest }), answer, concurrency)
  const close = async (): Promise<void> => {
    await stream.close()
    await ended
  }
  const ended = done
    .catch((error: unknown) => connection.warn(`No longer answering ${topic}: ${messageOf(error)}`))
    .finally(session.beforeClose(close))
  return { done, close, [Symbol.asyncDispose]: close }
}
