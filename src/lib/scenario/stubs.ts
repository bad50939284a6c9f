import type { Connection } from '../bus/connection.js'
import { listen, type MessageStream } from '../bus/listen.js'
import { storedMode } from '../bus/mode.js'
import { replay } from '../bus/replay.js'
import { errorAnswer, listenForRequests, sendReply } from '../bus/reply.js'
import { toHeaders } from '../message/headers.js'
import type { OpenedMessage } from '../message/message.js'
import { TopicPattern } from '../message/topic.js'
import { Captures } from './captures.js'
import { compileConditions, exactRecord, type Judge } from './conditions.js'
import type { Stub } from './format/scenario.js'
import { payloadOf, send } from './outgoing.js'
import type { Stage } from './stage.js'

interface Responder {
  stub: Stub
  line: number
  pattern: TopicPattern
  judge: Judge
}

/** Resolves once every stub listens. They answer until the connection closes. */
export async function startStubs(stage: Stage, connection: Connection): Promise<void> {
  const { scenario } = stage
  const [live, stored, called]: [Responder[], Responder[], Responder[]] = [[], [], []]
  for (const [index, stub] of (scenario.value.stubs ?? []).entries()) {
    stage.line = scenario.lineOf(['stubs', index])
    const pattern = new TopicPattern(stub.topic, connection.path.dialect.separator)
    const judge = await compileConditions(stub.when ?? {}, scenario)
    const isCalled =
      connection.path.dialect.calls && (stub.reply ?? stub.reply_text ?? stub.error) !== undefined
    const isStored = storedMode(connection, 'listen', stub.persistent ?? stage.persistent)
    const responders = isCalled ? called : isStored ? stored : live
    responders.push({ stub, line: stage.line, pattern, judge })
  }
  for (const responders of [live, stored].filter(({ length }) => length > 0)) {
    const topics = responders.map(({ stub }) => stub.topic)
    const stream = await (responders === live
      ? listen(connection, topics)
      : replay(connection, topics, { from: 'new', follow: true }))
    serve(stream, responders, stage, connection).catch(stage.fail)
  }
  for (const topic of new Set(called.map(({ stub }) => stub.topic))) {
    serve(await listenForRequests(connection, topic), called, stage, connection).catch(stage.fail)
  }
}

async function serve(
  stream: MessageStream,
  responders: readonly Responder[],
  stage: Stage,
  connection: Connection,
): Promise<void> {
  for await (const messages of stream) {
    for (const message of messages) {
      const taker = responders.find(
        ({ pattern, judge }) => pattern.matches(message.topic) && judge(message).length === 0,
      )
      if (taker)
        await answer(taker.stub, message, stage, connection).catch((error) => stage.fail(error, taker.line))
      else await sendReply(connection, message, errorAnswer(`no stub takes this request on ${message.topic}`))
    }
  }
}

async function answer(
  stub: Stub,
  message: OpenedMessage,
  stage: Stage,
  connection: Connection,
): Promise<void> {
  const captures = new Captures()
  await captures.take(stub.capture, () => exactRecord(message))
  const { reply: data, reply_text: text, reply_headers: headers, error, publish } = captures.fill(stub)
  if (publish) await send(connection, publish, stub.persistent ?? stage.persistent)
  if (error !== undefined) await sendReply(connection, message, errorAnswer(error))
  else if (data !== undefined || text !== undefined) {
    await sendReply(connection, message, { payload: payloadOf({ data, text }), headers: toHeaders(headers) })
  }
}
