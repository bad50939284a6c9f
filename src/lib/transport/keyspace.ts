/** A broker's plain keys, lists and sets, for dialects whose programs keep calls or schemas in them. */
export interface Keyspace {
  get(keys: readonly string[]): Promise<(string | undefined)[]>
  /** The key goes after `ttl` milliseconds. */
  set(key: string, value: string, ttl: number): Promise<void>
  /** False when it was not there. */
  delete(key: string): Promise<boolean>
  members(set: string): Promise<string[]>
  /** Adds to a list's end. With `ttl`, the whole list goes after that long. */
  push(list: string, item: Uint8Array, ttl?: number): Promise<void>
  /** Removes a list's items from its front, each only when asked for. Waits for more until `signal` aborts. */
  take(list: string, signal: AbortSignal): AsyncIterable<Uint8Array>
}
