/** A JSON Schema of draft 7 or 2020-12. */
export interface JsonSchema {
  readonly '~standard'?: undefined
  readonly [keyword: string]: unknown
}

/** The part of https://standardschema.dev that is used here. zod, Valibot and ArkType schemas have it. */
export interface StandardSchema<Input = unknown, Output = Input> {
  readonly '~standard': {
    readonly validate: (value: unknown) => StandardResult<Output> | Promise<StandardResult<Output>>
    readonly types?: { readonly input: Input; readonly output: Output } | undefined
    readonly jsonSchema?: {
      readonly input: (options: { target: string; libraryOptions?: Record<string, unknown> }) => object
    }
  }
}

export type StandardResult<Output> =
  { readonly value: Output; readonly issues?: undefined } | { readonly issues: readonly StandardIssue[] }

export interface StandardIssue {
  readonly message: string
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined
}

export type Schema<Input = unknown, Output = Input> = StandardSchema<Input, Output> | JsonSchema

export type Direction = 'inbound' | 'outbound'

/** An event's own message, or the answer to it. */
export type Part = 'schema' | 'reply'

export interface SchemaOptions {
  /** Which messages are checked. Default `both`. */
  validate?: Direction | 'both' | 'none' | undefined
  /** Refuses a message whose topic has no schema. */
  strict?: boolean | undefined
  /** Also uses the schemas that are shared through the broker, and follows their changes. */
  shared?: boolean | undefined
  /** Also uses those in this file or folder, which `hivectl schema dump` wrote. */
  dump?: string | undefined
}
