// Loads ajv, so reach this file through `import()`.
import { Ajv, type AnySchemaObject, type ErrorObject, type Options } from 'ajv'
import { Ajv2020 } from 'ajv/dist/2020.js'
import formats from 'ajv-formats'
import { formatPath } from '../config/yaml/problems.js'
import { messageOf } from '../errors.js'
import { bundle, readSchemaFile } from './bundle.js'
import { unusable } from './failures.js'

/** A sentence for each way in which a value breaks the schema, such as `data.items[0].sku must be string`. */
export type SchemaCheck = (value: unknown) => string[]

const DRAFTS = new Map<string, new (options: Options) => Ajv>([
  ['json-schema.org/draft-07/schema', Ajv],
  ['json-schema.org/draft/2020-12/schema', Ajv2020],
])
/** JSON Schema says to ignore keywords and formats that are not known. */
const LENIENT = { strict: false, logger: false } as const

/** Compiling a draft's own schema takes far longer than a user's, so each is done once. */
const draftCheckers = new Map<unknown, Ajv>()

export async function loadJsonSchema(path: string): Promise<SchemaCheck> {
  return compileJsonSchema(await readSchemaFile(path), path)
}

/** `path` is the file that the schema is written in: a `$ref` may name other files relative to it. */
export async function compileJsonSchema(schema: object, path: string): Promise<SchemaCheck> {
  return compileBundled(await bundle(schema, path), path)
}

/**
 * Takes draft 7 and, by default, 2020-12. It reads no file and no network, so the schema may be anyone's.
 * With `useDefaults` the check writes defaults into the value. Throws `config` for a bad schema, naming `where`.
 */
export function compileBundled(schema: object, where: string, { useDefaults = false } = {}): SchemaCheck {
  const { $schema, ...rules } = schema as AnySchemaObject
  const Draft = $schema === undefined ? Ajv2020 : DRAFTS.get(String($schema).replace(/^https?:\/\/|#$/g, ''))
  if (!Draft) throw unusable(where, `${$schema} is not a supported draft`, 'Use draft 7 or 2020-12.')
  const checker = draftCheckers.get(Draft) ?? new Draft(LENIENT)
  draftCheckers.set(Draft, checker)
  const ajv = new Draft({ ...LENIENT, allErrors: true, validateSchema: false, meta: false, useDefaults })
  formats.default(ajv)
  try {
    checker.validateSchema(rules, true)
    const validate = ajv.compile({ ...rules, $async: false })
    return (value) => {
      try {
        return validate(value) ? [] : [...new Set(validate.errors?.map(describe))]
      } catch (error) {
        if (error instanceof RangeError) return ['data nests too deeply to be checked']
        throw error
      }
    }
  } catch (error) {
    throw unusable(where, messageOf(error), 'Mend the schema. With no $schema it is read as draft 2020-12.')
  }
}

/** Names the field, and never quotes its value. */
function describe({ instancePath, keyword, params, message }: ErrorObject): string {
  const keys = instancePath
    .split('/')
    .slice(1)
    .map((key) => (/^\d+$/.test(key) ? Number(key) : key.replaceAll('~1', '/').replaceAll('~0', '~')))
  const field = (...more: string[]): string => formatPath(['data', ...keys, ...more])
  const unwanted = params.additionalProperty ?? params.unevaluatedProperty
  if (unwanted !== undefined) return `${field(unwanted)} is not allowed`
  if (keyword === 'required') return `${field(params.missingProperty)} is missing`
  if (keyword === 'enum') return `${field()} must be one of ${JSON.stringify(params.allowedValues)}`
  if (keyword === 'const') return `${field()} must be ${JSON.stringify(params.allowedValue)}`
  return `${field()} ${message}`
}
