// Makes docs/images/monitor.svg from a real run of the built CLI: `npm run picture`.
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { scope } from '../../test/support/cleanup.js'
import { ROOT } from '../../test/support/files.js'
import { installServers } from '../../test/support/install.js'
import { inTerminal } from '../../test/support/tmux.js'
import { openShop } from './shop.js'
import { toSvg } from './svg.js'

const COLUMNS = 110

await installServers()
const cleanUp = scope()
try {
  const terminal = await inTerminal(['monitor'], { url: await openShop(), columns: COLUMNS, rows: 18 })
  const capture = () => terminal.tmux('capture-pane', '-p', '-e', '-N')
  await terminal.shows('following')
  await terminal.press('3', 'Down')
  await terminal.shows(/mailer.* 2[7-9]s↑/)
  await terminal.press('Home', 'Down')
  await terminal.shows('Is one running?')
  const streams = await capture()
  await terminal.resize(COLUMNS, 15)
  await terminal.press('2')
  await terminal.shows('MSG/S')
  writeFileSync(join(ROOT, 'docs/images/monitor.svg'), toSvg([streams, await capture()], COLUMNS))
} finally {
  await cleanUp()
}
