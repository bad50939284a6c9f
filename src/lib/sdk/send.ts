import { within } from '../async/timing.js'
import { DEFAULT_TIMEOUT, unconfirmed } from '../bus/bulk.js'
import type { Connection } from '../bus/connection.js'
import { sendWire, storeWire } from '../bus/publish.js'
import { request as requestPlain } from '../bus/request.js'
import { appendOptions } from '../bus/sinks.js'
import { HiveError, hasCode } from '../errors.js'
import { ID_HEADER, toHeaders } from '../message/headers.js'
import type { PlainMessage } from '../message/message.js'
import { badReply } from '../schema/failures.js'
import { tracer } from '../tracing/tracer.js'
import { checkKeys, checkNumbers } from '../values/options.js'
import type { Message, PublishOptions, Receipt, RequestOptions } from './bus.js'
import { topicOf } from './codec.js'
import { type Context, currentContext, headersFor } from './context.js'
import type { Target } from './declarations.js'
import { keepLimits } from './retention.js'
import type { Session } from './session.js'

const REQUEST_KEYS = ['id', 'headers', 'meta', 'persistent', 'timeout']
const PUBLISH_KEYS = [...REQUEST_KEYS, 'delay']

export async function publish(
  session: Session,
  target: Target,
  data: unknown,
  options: PublishOptions = {},
): Promise<Receipt | undefined> {
  checkKeys('publish', options, PUBLISH_KEYS)
  const { delay, timeout = DEFAULT_TIMEOUT, persistent = delay === undefined ? undefined : true } = options
  checkNumbers({ delay }, 0)
  checkNumbers({ timeout }, 1)
  if (delay !== undefined && !persistent) {
    throw new HiveError('usage', 'a delay needs a stored message', { hint: 'Leave out delay or persistent.' })
  }
  const connection = session.current()
  const ready = Promise.all([
    compose(session, target, data, options),
    persistent ?? session.isStored(connection, target, 'publish'),
  ])
  const sending = session.inTurn(ready).then(([composed, isStored]) =>
    inContext(session, connection, 'publish', composed, async (message) => {
      const timing = appendOptions({ delay })
      const wire = connection.path.outbound(delay ? { ...message, ...timing } : message)
      if (!isStored) return void (await sendWire(connection, wire))
      const receipt = await storeWire(connection, wire, timing)
      if (typeof target === 'object' && target.limits) await keepLimits(connection, receipt, target.limits)
      return receipt
    }),
  )
  return session.whileSending(within(timeout, sending, () => unconfirmed(timeout)))
}

export async function request<Reply>(
  session: Session,
  target: Target,
  data: unknown,
  options: RequestOptions = {},
): Promise<Message<Reply>> {
  checkKeys('request', options, REQUEST_KEYS)
  const { timeout, persistent = typeof target === 'object' ? target?.persistent : undefined } = options
  checkNumbers({ timeout }, 1)
  const connection = session.current()
  const composed = await compose(session, target, data, options)
  return inContext(session, connection, 'request', composed, async (message) => {
    const answer = await requestPlain(connection, message, { timeout, persistent })
    try {
      return await (await session.codec(target)).decode<Reply>(answer, 'reply')
    } catch (error) {
      throw hasCode(error, 'invalid_message') ? badReply(error) : error
    }
  })
}

async function compose(
  session: Session,
  target: Target,
  data: unknown,
  { id, headers, meta }: RequestOptions,
): Promise<PlainMessage> {
  const topic = topicOf(target)
  const payload = await (await session.codec(target)).encode(topic, data)
  return {
    topic,
    payload,
    headers: toHeaders(headers, id === undefined ? undefined : { [ID_HEADER]: id }),
    meta,
  }
}

/** Hands `deliver` the message with the current context on it, in a span if OpenTelemetry is present. */
function inContext<Result>(
  { system }: Session,
  { carriesContext }: Connection,
  name: 'publish' | 'request',
  message: PlainMessage,
  deliver: (message: PlainMessage) => Promise<Result>,
): Promise<Result> {
  const context = currentContext()
  const deliverIn = (passedOn: Context): Promise<Result> =>
    deliver(
      carriesContext ? { ...message, headers: toHeaders(headersFor(passedOn), message.headers) } : message,
    )
  const operation = { name, system, message, context }
  return tracer()?.inSpan(operation, (trace) => deliverIn({ ...context, ...trace })) ?? deliverIn(context)
}
