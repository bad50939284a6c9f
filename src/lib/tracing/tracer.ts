// Spans by https://opentelemetry.io/docs/specs/semconv/messaging/messaging-spans/
import { createRequire } from 'node:module'
import type * as OpenTelemetry from '@opentelemetry/api'
import { HiveError, messageOf } from '../errors.js'
import { firstHeader, ID_HEADER } from '../message/headers.js'
import type { PlainMessage } from '../message/message.js'
import { defined } from '../values/objects.js'
import { formatTraceparent, parseTraceparent, type TraceContext } from './traceparent.js'

export interface Operation {
  name: 'publish' | 'request' | 'process'
  system: string
  message: PlainMessage
  /** The sender's context, or the one that a handled message carries. */
  context: TraceContext & { correlationId?: string | undefined }
  /** The pattern that was subscribed to. It names the span, since the topics under it may be countless. */
  template?: string | undefined
  group?: string | undefined
  attempt?: number | undefined
}

/** Where every copy of the API keeps the provider that an SDK has registered. */
const REGISTRY = Symbol.for('opentelemetry.js.api.1')

let loaded: Tracer | undefined

/** Undefined, with nothing loaded, until the program registers an OpenTelemetry SDK. */
export function tracer(): Tracer | undefined {
  if (!(globalThis as { [REGISTRY]?: { trace?: unknown } })[REGISTRY]?.trace) return undefined
  loaded ??= new Tracer(createRequire(import.meta.url)('@opentelemetry/api'))
  return loaded
}

class Tracer {
  readonly #api: typeof OpenTelemetry

  constructor(api: typeof OpenTelemetry) {
    this.#api = api
  }

  /** Runs `action` with a new span active, and gives it the trace context to pass on. */
  async inSpan<Result>(
    operation: Operation,
    action: (trace: TraceContext) => Result | Promise<Result>,
  ): Promise<Result> {
    const { context, trace, SpanStatusCode } = this.#api
    const [span, parent] = this.#start(operation)
    const ids = span.spanContext()
    const passedOn = trace.isSpanContextValid(ids)
      ? { traceparent: formatTraceparent(ids), tracestate: ids.traceState?.serialize() || undefined }
      : {}
    try {
      return await context.with(trace.setSpan(parent, span), () => action(passedOn))
    } catch (error) {
      span.recordException(error instanceof Error ? error : String(error))
      span.setAttribute('error.type', typeOf(error))
      span.setStatus({ code: SpanStatusCode.ERROR, message: messageOf(error) })
      throw error
    } finally {
      span.end()
    }
  }

  #start(operation: Operation): [OpenTelemetry.Span, OpenTelemetry.Context] {
    const { context, trace, createTraceState, ROOT_CONTEXT, SpanKind } = this.#api
    const { traceparent, tracestate } = operation.context
    const ids = parseTraceparent(traceparent)
    const carried = ids && { ...ids, isRemote: true, traceState: createTraceState(tracestate) }
    const isHandling = operation.name === 'process'
    // A handler does not belong to the span that happened to be active when it subscribed.
    const base = isHandling ? ROOT_CONTEXT : context.active()
    const parent = carried && !trace.getSpan(base) ? trace.setSpanContext(base, carried) : base
    const options = {
      kind: isHandling ? SpanKind.CONSUMER : SpanKind.PRODUCER,
      attributes: attributesOf(operation),
      links: isHandling && carried ? [{ context: carried }] : [],
    }
    const name = `${operation.name} ${operation.template ?? operation.message.topic}`
    return [trace.getTracer('hivectl').startSpan(name, options, parent), parent]
  }
}

function attributesOf(operation: Operation): OpenTelemetry.Attributes {
  const { name, system, message, context, template, group, attempt } = operation
  return defined({
    'messaging.system': system,
    'messaging.operation.name': name,
    'messaging.operation.type': name === 'process' ? name : 'send',
    'messaging.destination.name': message.topic,
    'messaging.destination.template': template === message.topic ? undefined : template,
    'messaging.consumer.group.name': group,
    'messaging.message.id': firstHeader(message.headers, ID_HEADER),
    'messaging.message.conversation_id': context.correlationId,
    'messaging.message.body.size': message.payload.length,
    'hivectl.attempt': attempt,
  })
}

function typeOf(error: unknown): string {
  if (error instanceof HiveError) return error.code
  return error instanceof Error ? error.name : '_OTHER'
}
