import { sleep } from '../async/timing.js'
import { divertStderr } from '../cli/output/stderr.js'
import { CLOSING_WAIT, type Monitor } from '../monitor/monitor.js'
import { Screen, type ScreenOptions } from './screen.js'
import { Terminal } from './terminal.js'

/** Takes over the terminal until the user quits or `ended` settles, and gives it back however that happens. */
export async function showScreen(
  monitor: Monitor,
  options: ScreenOptions,
  ended: Promise<unknown>,
): Promise<void> {
  monitor.followGroups()
  // React reads this as it loads. Its development build is slow, and keeps a record of every render.
  process.env.NODE_ENV = 'production'
  const { mount } = await import('./app.js')
  const screen = new Screen(monitor, options)
  const terminal = new Terminal(process.stdout)
  const undivert = divertStderr((message) => screen.tell(message, 'yellow'))
  // The one ending signal that `ended` does not hear of.
  process.on('SIGQUIT', screen.quit)
  const app = mount(screen, terminal)
  try {
    await Promise.race([screen.ended, ended, app.waitUntilExit()])
  } finally {
    terminal.restore()
    app.unmount()
    undivert()
    await Promise.race([screen.close(), sleep(CLOSING_WAIT)])
  }
}
