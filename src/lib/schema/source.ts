import type { SchemaRecord } from './record.js'

/** A place that schemas come from. A dialect that keeps schemas of its own supplies one. */
export interface SchemaSource {
  /** As messages name it: a file, or `shared`. */
  readonly origin: string
  readonly records: readonly SchemaRecord[]
  /** True when others write to it. A bad schema there is a warning, and not an error. */
  readonly isRemote?: boolean
  /** All its records again after each change, until the connection closes. */
  readonly changes?: AsyncIterable<readonly SchemaRecord[]> | undefined
}
