import { HiveError, messageOf } from '../errors.js'
import { TopicPattern } from '../message/topic.js'
import { byName } from '../values/order.js'
import { compileBundled, type SchemaCheck } from './json-schema.js'
import type { SchemaRecord } from './record.js'
import type { SchemaSource } from './source.js'
import type { Part } from './types.js'

export interface Entry {
  record: SchemaRecord
  origin: string
  pattern: TopicPattern
  checks: Record<Part, SchemaCheck | undefined>
}

/** The schemas in force. Of two with one name the earlier source's counts, and the narrowest name decides a topic. */
export class Catalog {
  readonly #separator: string
  readonly #warn: (message: string) => void
  readonly #layers: Entry[][] = []
  #named = new Map<string, Entry>()
  #patterns: Entry[] = []

  /** Throws `config` for a local schema that cannot be used. */
  constructor(sources: readonly SchemaSource[], separator: string, warn: (message: string) => void) {
    this.#separator = separator
    this.#warn = warn
    for (const [layer, source] of sources.entries()) {
      this.#load(layer, source, source.records)
      this.#follow(layer, source).catch((error: unknown) =>
        warn(`No longer following changes to the ${source.origin} schemas: ${messageOf(error)}`),
      )
    }
  }

  /** Sorted by name. */
  get entries(): Entry[] {
    return [...this.#named.values()].sort((one, other) => byName(one.record, other.record))
  }

  find(topic: string): Entry | undefined {
    const named = this.#named.get(topic)
    if (named) return named
    let narrowest: Entry | undefined
    for (const entry of this.#patterns) {
      if (entry.pattern.matches(topic) && (narrowest?.pattern.covers(entry.pattern) ?? true))
        narrowest = entry
    }
    return narrowest
  }

  async #follow(layer: number, source: SchemaSource): Promise<void> {
    for await (const records of source.changes ?? []) this.#load(layer, source, records)
  }

  #load(layer: number, { origin, isRemote }: SchemaSource, records: readonly SchemaRecord[]): void {
    const earlier = new Map(this.#layers[layer]?.map((entry) => [entry.record.name, entry]))
    this.#layers[layer] = records.flatMap((record) => {
      const known = earlier.get(record.name)
      try {
        return known?.record === record ? known : this.#compile(record, origin)
      } catch (error) {
        // Another service's mistake must not stop this one, so the last schema that worked stays.
        if (!(error instanceof HiveError && isRemote)) throw error
        this.#warn(error.message)
        return known ? { ...known, record } : []
      }
    })
    this.#named = new Map(
      this.#layers.toReversed().flatMap((entries) => entries.map((entry) => [entry.record.name, entry])),
    )
    this.#patterns = this.entries.filter(({ pattern }) => !pattern.isLiteral)
  }

  #compile(record: SchemaRecord, origin: string): Entry {
    const compile = (part: Part): SchemaCheck | undefined =>
      record[part] && compileBundled(record[part], `${record.name} (${origin})`)
    const checks = { schema: compile('schema'), reply: compile('reply') }
    return { record, origin, pattern: new TopicPattern(record.name, this.#separator), checks }
  }
}
