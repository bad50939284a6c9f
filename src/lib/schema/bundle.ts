import { basename, dirname, resolve } from 'node:path'
import { unescape as unescapeUri } from 'node:querystring'
import { messageOf } from '../errors.js'
import { readTextFile } from '../input/text.js'
import { isObject, type JsonObject } from '../values/objects.js'
import { unusable } from './failures.js'
import { mapSchemas } from './keywords.js'

const HAS_SCHEME = /^(?:[a-z][\w+.-]+:|\/\/)/i

/** The schema with each file that it refers to moved into its `$defs`, so that it can be used anywhere. */
export async function bundle(schema: object, path: string): Promise<JsonObject> {
  const root = resolve(path)
  const names = new Map<string, string>()
  const placeOf = (file: string): string => {
    if (file === root) return '#'
    if (!names.has(file)) names.set(file, `${basename(file).replace(/[^\w.-]/g, '_')}-${names.size + 1}`)
    return `#/$defs/${names.get(file)}`
  }
  const bundled = relink(schema as JsonObject, root, path, placeOf)
  const files: JsonObject = {}
  // The map grows as each file is read.
  for (const [file, name] of names) {
    const { $schema: _draft, $id: _id, ...rules } = relink(await readSchemaFile(file), file, path, placeOf)
    files[name] = rules
  }
  return names.size === 0 ? bundled : { ...bundled, $defs: { ...(bundled.$defs as object), ...files } }
}

export async function readSchemaFile(path: string): Promise<JsonObject> {
  const schema = await readJsonFile(path)
  if (isObject(schema)) return schema
  throw unusable(path, 'it is not a JSON object', 'Start with {"type": "object"}.')
}

export async function readJsonFile(path: string): Promise<unknown> {
  const text = await readTextFile(path, 'JSON Schema')
  try {
    return JSON.parse(text)
  } catch (error) {
    throw unusable(path, messageOf(error), 'Write it as JSON.')
  }
}

function relink(
  schema: JsonObject,
  file: string,
  where: string,
  placeOf: (file: string) => string,
): JsonObject {
  const innerIds = new Set<unknown>()
  mapSchemas(schema, (inner) => {
    if (inner.$id !== schema.$id) innerIds.add(inner.$id)
    return inner
  })
  return mapSchemas(schema, (inner) => {
    if (typeof inner.$ref !== 'string') return inner
    const [address = '', fragment = ''] = inner.$ref.split('#')
    if (innerIds.has(address)) return inner
    const isOwn = address === '' || address === schema.$id
    if (!isOwn && HAS_SCHEME.test(address)) {
      const hint = 'Save that schema beside this one and refer to it by a relative path.'
      throw unusable(where, `it refers to ${address}, which is not a file`, hint)
    }
    const place = placeOf(isOwn ? file : resolve(dirname(file), unescapeUri(address)))
    const isAnchor = fragment !== '' && !fragment.startsWith('/')
    return { ...inner, $ref: isAnchor ? `#${fragment}` : place + fragment }
  })
}
