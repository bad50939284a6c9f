import type { Connection } from '../bus/connection.js'
import type { OpenedMessage } from '../message/message.js'
import { tracer } from '../tracing/tracer.js'
import { contextIn, runIn } from './context.js'

/** Where a handler runs. */
export interface Site {
  connection: Connection
  /** `Session.system`. */
  system: string
  /** The topic or pattern that the handler asked for. */
  topic: string
  group?: string | undefined
}

/** Runs one attempt at a message in a context of its own and, if OpenTelemetry is present, in a span. */
export function handling<Result>(
  { connection, system, topic, group }: Site,
  message: OpenedMessage,
  action: () => Result | Promise<Result>,
  attempt?: number,
): Result | Promise<Result> {
  const context = contextIn(message.headers, connection.connector.tenant)
  const spans = tracer()
  if (!spans) return runIn(context, action)
  const operation = { name: 'process', system, message, context, template: topic, group, attempt } as const
  return spans.inSpan(operation, (trace) => runIn({ ...context, ...trace }, action))
}
