import { HiveError, messageOf } from '../errors.js'
import { type Recordable, recordValue } from './record.js'
import { checkRecordFields } from './where-fields.js'

export type MessageFilter = (message: Recordable) => boolean

/** A test of a message's record. With no expression every message passes. */
export async function compileWhere(expression: string | undefined): Promise<MessageFilter> {
  if (expression === undefined) return () => true
  const query = await compileQuery(expression)
  checkRecordFields(expression, (await import('@jmespath-community/jmespath')).compile(expression))
  return (message) => isTruthy(query(recordValue(message)))
}

/** Evaluates JMESPath. A value that does not suit the expression, as in `length(null)`, gives null. */
export async function compileQuery(expression: string): Promise<(value: unknown) => unknown> {
  const { compile, getRegisteredFunctions, TreeInterpreter } = await import('@jmespath-community/jmespath')
  let tree: ReturnType<typeof compile>
  let functions: string[]
  try {
    tree = compile(expression)
    functions = functionsIn(tree)
  } catch (cause) {
    throw invalid(expression, cause instanceof RangeError ? 'it nests too deeply' : messageOf(cause))
  }
  const unknown = functions.find((name) => !getRegisteredFunctions().includes(name))
  if (unknown) throw invalid(expression, `there is no function ${unknown}()`)
  return (value) => {
    try {
      return TreeInterpreter.search(tree, value as null)
    } catch {
      return null
    }
  }
}

/** JMESPath's own notion: null, false and anything empty are false, and 0 is true. */
function isTruthy(value: unknown): boolean {
  if (typeof value === 'object' && value !== null) return Object.keys(value).length > 0
  return value !== null && value !== undefined && value !== false && value !== ''
}

function functionsIn(node: unknown): string[] {
  if (typeof node !== 'object' || node === null) return []
  const { type, name } = node as { type?: string; name?: string }
  if (type === 'Literal') return []
  return [...(type === 'Function' && name ? [name] : []), ...Object.values(node).flatMap(functionsIn)]
}

function invalid(expression: string, reason: string): HiveError {
  return new HiveError('usage', `"${expression}" is not valid JMESPath: ${reason}`, {
    hint: "Put numbers in backticks and strings in single quotes: data.total > `100` && topic == 'orders.created'.",
  })
}
