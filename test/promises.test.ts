import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { manifest } from '../scripts/generate/manifest.js'
import { offered, PROMISES } from '../scripts/generate/promises.js'
import * as sdk from '../src/lib/index.js'
import { ROOT } from './support/files.js'

const read = (path) => readFileSync(join(ROOT, path), 'utf8')

test('no command, argument, flag or export that was ever released is gone', async () => {
  const today = offered(await manifest(), read('src/lib/index.ts'))
  const gone = Object.entries(JSON.parse(read(PROMISES))).flatMap(([name, words]) =>
    today[name]
      ? words.filter((word) => !today[name].includes(word)).map((word) => `${name}: ${word}`)
      : name,
  )
  expect(gone).toEqual([])
  expect(today['import from hivectl']).toEqual(expect.arrayContaining(Object.keys(sdk)))
})
