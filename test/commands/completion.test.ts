import { expect, test } from 'vitest'
import { COMPLETIONS, offeredBy } from '../support/completion.js'

test('bash completes commands, flags and their values', async () => {
  expect(await offeredBy('bash')).toEqual(COMPLETIONS)
})
