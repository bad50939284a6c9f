import { join } from 'node:path'
import { execa } from 'execa'
import { expect, test } from 'vitest'
import { ROOT, tempFile } from '../support/files.js'

test('declarations give their types to every call', async () => {
  const project = {
    extends: join(ROOT, 'tsconfig.json'),
    compilerOptions: {
      typeRoots: [join(ROOT, 'node_modules/@types')],
      paths: { hivectl: [join(ROOT, 'src/lib/index.ts')] },
    },
    include: ['test/sdk/types.ts', 'test/handlers/types.ts', 'examples/orders'].map((path) =>
      join(ROOT, path),
    ),
  }
  const tsc = join(ROOT, 'node_modules/.bin/tsc')
  const checked = await execa(tsc, ['--project', tempFile('tsconfig.json', JSON.stringify(project))], {
    reject: false,
  })
  expect([checked.stdout, checked.exitCode]).toEqual(['', 0])
})
