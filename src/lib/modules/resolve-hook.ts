// An entry of the build: hooks for Node's own module loader, which runs them in a thread.
import type { InitializeHook, ResolveHook } from 'node:module'
import type { MessagePort } from 'node:worker_threads'

export interface HookData {
  /** The URL that `hivectl` stands for. */
  sdk: string
  /** Gets the URL of each file that is imported. */
  port: MessagePort
}

let data: HookData

export const initialize: InitializeHook<HookData> = (given) => {
  data = given
}

export const resolve: ResolveHook = async (specifier, context, next) => {
  const resolved = await next(specifier === 'hivectl' ? data.sdk : specifier, context)
  if (resolved.url.startsWith('file:')) data.port.postMessage(resolved.url)
  return resolved
}
