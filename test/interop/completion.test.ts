import { beforeAll, expect, test } from 'vitest'
import { COMPLETIONS, offeredBy } from '../support/completion.js'
import { installPrograms } from '../support/install.js'

beforeAll(() => installPrograms({ fish: { apt: 'fish', brew: 'fish' } }))

test('fish completes commands, flags and their values', async () => {
  expect(await offeredBy('fish')).toEqual(COMPLETIONS)
})
