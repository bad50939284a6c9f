import type { compile } from '@jmespath-community/jmespath'
import { HiveError } from '../errors.js'

type Expression = ReturnType<typeof compile>

const FIELDS = ['topic', 'time', 'seq', 'headers', 'meta', 'dead_letter', 'data', 'text', 'base64']

/**
 * Refuses a filter that asks a record for a field that none has. JMESPath reads it as null, so
 * `data.state != "done"`, whose double quotes name a field, would select everything.
 */
export function checkRecordFields(expression: string, tree: Expression): void {
  const unknown = outerFields(tree).find((name) => !FIELDS.includes(name))
  if (unknown === undefined) return
  throw new HiveError(
    'usage',
    `a record has no field ${JSON.stringify(unknown)}, which ${expression} reads`,
    {
      hint: `Put strings in single quotes and true, false and null in backticks, and reach the payload through data, as in data.state == 'done'. The fields are ${FIELDS.join(', ')}.`,
    },
  )
}

/** The fields that are looked up in the record itself, and not in a part of it. */
function outerFields(node: Expression): string[] {
  switch (node.type) {
    case 'Field':
      return [node.name]
    case 'Comparator':
    case 'Arithmetic':
    case 'AndExpression':
    case 'OrExpression':
      return [node.left, node.right].flatMap(outerFields)
    case 'Function':
    case 'MultiSelectList':
      return node.children.flatMap(outerFields)
    case 'NotExpression':
    case 'Flatten':
      return outerFields(node.child)
    default:
      return 'left' in node ? outerFields(node.left) : []
  }
}
