// Loads ajv, so reach this file through `import()`.
import { fileURLToPath, pathToFileURL } from 'node:url'
import { Ajv, type AnySchemaObject, type ErrorObject } from 'ajv'
import { Ajv2020 } from 'ajv/dist/2020.js'
import formats from 'ajv-formats'
import { formatPath } from '../config/yaml/problems.js'
import { HiveError, messageOf } from '../errors.js'
import { readTextFile } from '../input/text.js'

/** A sentence for each way in which a value breaks the schema, such as `data.items[0].sku must be string`. */
export type SchemaCheck = (value: unknown) => string[]

const DRAFTS = {
  'json-schema.org/draft-07/schema': Ajv,
  'json-schema.org/draft/2020-12/schema': Ajv2020,
}

export async function loadJsonSchema(path: string): Promise<SchemaCheck> {
  return compileJsonSchema(await readSchema(path), path)
}

/**
 * Takes draft 7 and, by default, 2020-12. `path` is the file that the schema is written in: a `$ref` may name
 * other files relative to it, and nothing is fetched from a network. Throws `config` for a bad schema.
 */
export async function compileJsonSchema(schema: object, path: string): Promise<SchemaCheck> {
  const { $schema, ...rules } = schema as AnySchemaObject
  const draft = $schema === undefined ? undefined : String($schema).replace(/^https?:\/\/|#$/g, '')
  if (draft !== undefined && !Object.hasOwn(DRAFTS, draft)) {
    throw unusable(path, `${$schema} is not a supported draft`, 'Use draft 7 or 2020-12.')
  }
  const ajv = new (draft ? DRAFTS[draft as keyof typeof DRAFTS] : Ajv2020)({
    allErrors: true,
    // JSON Schema says to ignore keywords and formats that are not known.
    strict: false,
    logger: false,
    loadSchema: (address) => referredTo(address, path),
  })
  formats.default(ajv)
  try {
    const validate = await ajv.compileAsync({ $id: pathToFileURL(path).href, ...rules, $async: false })
    return (value) => (validate(value) ? [] : [...new Set(validate.errors?.map(describe))])
  } catch (error) {
    if (error instanceof HiveError) throw error
    throw unusable(path, messageOf(error), 'Mend the schema. With no $schema it is read as draft 2020-12.')
  }
}

async function referredTo(address: string, path: string): Promise<AnySchemaObject> {
  if (!address.startsWith('file:')) {
    const hint = 'Save that schema beside this one and refer to it by a relative path, with no $id above it.'
    throw unusable(path, `it refers to ${address}, which is not a file`, hint)
  }
  const { $schema: _draft, ...rules } = await readSchema(fileURLToPath(address))
  return rules
}

async function readSchema(path: string): Promise<AnySchemaObject> {
  const text = await readTextFile(path, 'JSON Schema')
  let schema: unknown
  try {
    schema = JSON.parse(text)
  } catch (error) {
    throw unusable(path, messageOf(error), 'Write it as JSON.')
  }
  if (typeof schema === 'object' && schema !== null && !Array.isArray(schema)) return schema
  throw unusable(path, 'it is not a JSON object', 'Start with {"type": "object"}.')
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

function unusable(path: string, reason: string, hint: string): HiveError {
  return new HiveError('config', `the JSON Schema in ${path} cannot be used: ${reason}`, { hint })
}
