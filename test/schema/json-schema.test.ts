import { join } from 'node:path'
import { expect, test } from 'vitest'
import { compileJsonSchema, loadJsonSchema } from '../../src/lib/schema/json-schema.js'
import { tempFile, tempFolder } from '../support/files.js'

test('names every failing field, across files and with formats', async () => {
  const folder = tempFolder({
    'order.json': JSON.stringify({
      required: ['id'],
      additionalProperties: false,
      properties: { id: {}, mail: { format: 'email' }, items: { items: { $ref: 'parts/item.json' } } },
    }),
    'parts/item.json': '{"properties":{"size":{"enum":["S","L"]}}}',
  })
  const check = await loadJsonSchema(join(folder, 'order.json'))
  expect(check({ id: 1, mail: 'a@example.com', items: [{ size: 'S' }] })).toEqual([])
  expect(check({ mail: 'no', items: [{ size: 'M' }], extra: 1 })).toEqual([
    'data.id is missing',
    'data.extra is not allowed',
    'data.mail must match format "email"',
    'data.items[0].size must be one of ["S","L"]',
  ])
})

test.each([
  { $schema: 'http://json-schema.org/draft-07/schema#', items: [{ type: 'string' }] },
  { $schema: 'https://json-schema.org/draft/2020-12/schema', prefixItems: [{ type: 'string' }] },
  { prefixItems: [{ type: 'string' }] },
])('reads a tuple as its draft spells it: %j', async (schema) => {
  expect((await compileJsonSchema(schema, 'a.json'))([1, 2])).toEqual(['data[0] must be string'])
})

test.each([
  ['{"type":"text"}', /must be equal to one of/],
  ['{"$schema":"http://json-schema.org/draft-04/schema#"}', /not a supported draft/],
  ['{"$ref":"urn:example:order"}', /not a file/],
  ['{', /JSON/],
  ['[]', /not a JSON object/],
])('refuses the schema %s', async (text, reason) => {
  await expect(loadJsonSchema(tempFile('bad.json', text))).rejects.toMatchObject({
    code: 'config',
    message: expect.stringMatching(reason),
  })
})
