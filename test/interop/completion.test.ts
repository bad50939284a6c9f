import { beforeAll, expect, test } from 'vitest'
import { hivectl } from '../support/cli.js'
import { COMPLETIONS, offeredBy } from '../support/completion.js'
import { tempFolder } from '../support/files.js'
import { installPrograms } from '../support/install.js'
import { programInTerminal } from '../support/tmux.js'

beforeAll(() => installPrograms({ fish: { apt: 'fish', brew: 'fish' }, zsh: { apt: 'zsh', brew: 'zsh' } }))

test('fish completes commands, flags and their values', async () => {
  expect(await offeredBy('fish')).toEqual(COMPLETIONS)
})

test('so does a zsh with no other setup', async () => {
  const { stdout: script } = await hivectl(['completion', 'zsh'])
  const ZDOTDIR = tempFolder({ '.zshrc': `${script}\nPS1='ready> '` })
  const terminal = await programInTerminal(['zsh', '--no-globalrcs'], { env: { ZDOTDIR } })
  await terminal.shows('ready>')
  for (const [line, [word]] of COMPLETIONS) {
    await terminal.type(line)
    await terminal.press('Tab')
    expect(await terminal.shows(line.replace(/\S+$/, word))).not.toContain('not found')
    await terminal.press('C-u')
  }
})
