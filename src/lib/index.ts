// The SDK. Every export is a promise that later releases keep.
export type { Notice } from './bus/notice.js'
export { type ErrorCode, HiveError } from './errors.js'
export { defineHandler } from './handlers/define.js'
export { startExecutor } from './handlers/executor.js'
export type {
  Adapter,
  Executor,
  ExecutorOptions,
  Handler,
  HandlerOptions,
  IsolatedJob,
  Job,
  Middleware,
  Outcome,
  Worker,
  WorkOptions,
} from './handlers/types.js'
export { createHooks } from './hooks/hooks.js'
export type { HookCall, HookEvent, HookNetworkOptions, HookOptions, Hooks, Plugin } from './hooks/types.js'
export type { Schema, SchemaOptions } from './schema/types.js'
export type {
  Bus,
  ListenOptions,
  Message,
  ProvisionOptions,
  PublishOptions,
  Receipt,
  ReplayOptions,
  ReplyOptions,
  RequestOptions,
  Responder,
  Subscription,
} from './sdk/bus.js'
export { type ConnectOptions, connect } from './sdk/connect.js'
export { type Context, currentContext, withContext } from './sdk/context.js'
export {
  type Api,
  type DataOf,
  defineApi,
  defineEvent,
  type EventDeclaration,
  type EventLimits,
  type Target,
} from './sdk/declarations.js'
export { publishAfter } from './sdk/publish-after.js'
export { type ClassCodec, type Serializer, serializers } from './sdk/serializers/index.js'
export { PoisonError, RetryError } from './worker/failures.js'
