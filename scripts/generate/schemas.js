import { createJiti } from 'jiti'
import * as z from 'zod'

const TAG = { type: 'string', pattern: '\\{\\{.+\\}\\}' }

/** The JSON Schemas that editors complete config and scenario files from, by path. */
export async function schemas() {
  const source = createJiti(import.meta.url)
  const { configSchema } = await source.import('../../src/lib/config/schema/index.ts')
  const { scenarioSchema } = await source.import('../../src/lib/scenario/format/scenario.ts')
  return {
    'schemas/config.schema.json': render(configSchema),
    'schemas/scenario.schema.json': render(scenarioSchema),
  }
}

function render(validator) {
  const schema = z.toJSONSchema(validator, { io: 'input', target: 'draft-7' })
  return `${JSON.stringify(asWritten(schema), null, 2)}\n`
}

/** An editor sees the file before its tags are filled in, and before a number is read as the text it stands for. */
function asWritten(node) {
  if (Array.isArray(node)) return node.map(asWritten)
  if (typeof node !== 'object' || node === null) return node
  const { description, ...rules } = node
  if (['integer', 'number', 'boolean'].includes(node.type) || Array.isArray(node.enum)) {
    return { description, anyOf: [rules, TAG] }
  }
  if (node.type === 'string') return { ...node, type: ['string', 'number', 'boolean'] }
  return Object.fromEntries(Object.entries(node).map(([key, value]) => [key, asWritten(value)]))
}
