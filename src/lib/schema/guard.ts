import type { Connection } from '../bus/connection.js'
import type { HiveError } from '../errors.js'
import type { OpenedMessage, PlainMessage } from '../message/message.js'
import { viewPayload } from '../message/payload.js'
import { withoutKey } from '../values/objects.js'
import { checks } from './apply.js'
import { Catalog, type Entry } from './catalog.js'
import { badReply, InvalidInbound, mismatch, noSchema } from './failures.js'
import { localSources } from './local.js'
import { followDialect } from './of-dialect.js'
import type { Direction, Part, SchemaOptions } from './types.js'

/** The schema check on a message path. */
export class SchemaGuard {
  readonly #catalog: Catalog
  readonly #settings: SchemaOptions
  readonly #ownKey: string | undefined

  static async open(connection: Connection, settings: SchemaOptions): Promise<SchemaGuard> {
    const sources = await localSources(connection.config, settings.dump)
    const shared = settings.shared && (await (await import('./shared.js')).followShared(connection))
    const { separator, ownKey, readSchemas } = connection.path.dialect
    const dialects = readSchemas && settings.shared !== false && (await followDialect(connection))
    return new SchemaGuard(
      new Catalog([...sources, dialects || [], shared || []].flat(), separator, (message) =>
        connection.warn(message),
      ),
      settings,
      ownKey,
    )
  }

  private constructor(catalog: Catalog, settings: SchemaOptions, ownKey: string | undefined) {
    this.#catalog = catalog
    this.#settings = settings
    this.#ownKey = ownKey
  }

  knows(topic: string): boolean {
    return this.#catalog.find(topic)?.checks.schema !== undefined
  }

  /** Throws `invalid_message`. */
  outbound(message: PlainMessage, part: Part): void {
    const failure = this.#failure(message, part, 'outbound')
    if (failure) throw failure
  }

  /** Throws `invalid_message`, or for a reply `remote_error`. */
  inbound(message: OpenedMessage, part: Part): void {
    const failure = this.#failure(message, part, 'inbound')
    if (failure) throw part === 'reply' ? badReply(failure) : new InvalidInbound(message, failure)
  }

  #failure({ topic, payload }: PlainMessage, part: Part, direction: Direction): HiveError | undefined {
    if (!checks(this.#settings, direction)) return undefined
    const entry = this.#catalog.find(topic)
    if (!entry?.checks[part]) return this.#settings.strict && part === 'schema' ? noSchema(topic) : undefined
    const problems = problemsIn(payload, entry, part, this.#ownKey)
    return problems.length > 0 ? mismatch(topic, part, problems) : undefined
  }
}

/** A sentence for each field of the payload that is wrong. `ownKey` is the dialect's. */
export function problemsIn(payload: Uint8Array, entry: Entry, part: Part, ownKey?: string): string[] {
  const check = entry.checks[part]
  if (!check || entry.record.media_type !== undefined) return []
  const view = viewPayload(payload)
  return view.kind === 'json' ? check(withoutKey(view.value, ownKey)) : ['data is not JSON']
}
