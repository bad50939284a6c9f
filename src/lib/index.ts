// The SDK. Every export is a promise that later releases keep.
export type { Notice } from './bus/notice.js'
export { type ErrorCode, HiveError } from './errors.js'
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
} from './sdk/declarations.js'
export { publishAfter } from './sdk/publish-after.js'
export { type ClassCodec, type Serializer, serializers } from './sdk/serializers/index.js'
