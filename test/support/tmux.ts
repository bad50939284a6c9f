import { execFile } from 'node:child_process'
import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { findProgram } from '../../src/lib/process/find-program.js'
import { shellCommand } from '../../src/lib/process/shell.js'
import { onEnd } from './cleanup.js'
import { BIN, cleanEnv } from './cli.js'
import { tempFolder } from './files.js'
import { Running } from './process.js'
import { until } from './until.js'

/** Runs the program between two looks at the terminal's settings, and keeps the pane open after it. */
const WRAPPER = `stty -g > before; sh -c 'echo $$ > pid; exec "$@"' sh "$@"; code=$?; stty -g > after; echo "exit $code"; exec cat`

/** The built CLI in a real terminal: a tmux server of its own, which ends with the test. */
export function inTerminal(args, { nodeFlags = [], ...options } = {}) {
  return programInTerminal([process.execPath, ...nodeFlags, BIN, ...args], options)
}

export async function programInTerminal(words, { url, env, columns = 80, rows = 24 } = {}) {
  const folder = tempFolder({ 'run.sh': WRAPPER })
  const { TMUX: _, ...outer } = cleanEnv(folder)
  const options = {
    cwd: folder,
    env: { ...outer, SHELL: '/bin/sh', ...(url && { HIVECTL_URL: url }), ...env },
  }
  const server = ['-u', '-f', '/dev/null', '-S', join(folder, 'tmux')]
  const tmux = async (...words) =>
    (await promisify(execFile)(findProgram('tmux'), [...server, ...words], options)).stdout
  const command = shellCommand('sh', 'run.sh', ...words)
  const size = (x, y) => ['-x', `${x}`, '-y', `${y}`]
  await tmux('set', '-g', 'status', 'off', ';', 'new-session', '-d', ...size(columns, rows), command)
  onEnd(() => tmux('kill-server'))

  const read = (name) => (existsSync(join(folder, name)) ? readFileSync(join(folder, name), 'utf8') : '')
  const terminal = {
    folder,
    tmux,
    /** A client that takes commands on stdin, and tells on stdout all that the program writes. */
    control: () => new Running(findProgram('tmux'), [...server, '-C', 'attach'], { ...options, input: null }),
    pid: () => Number(read('pid')),
    screen: () => tmux('capture-pane', '-p'),
    /** Keys by tmux's names, such as `Enter` and `C-c`. */
    press: (...keys) => tmux('send-keys', ...keys),
    type: (text) => tmux('send-keys', '-l', text),
    resize: (x, y) => tmux('resize-window', ...size(x, y)),
    /** Resolves to the screen, once it has each text, matches each pattern and passes each function. */
    async shows(...wanted) {
      let screen = ''
      const has = (one) =>
        typeof one === 'string' ? screen.includes(one) : (one.test?.(screen) ?? one(screen))
      return until(
        async () => {
          screen = await terminal.screen()
          return wanted.every(has) && screen
        },
        () => `${wanted.join(' and ')} on:\n${screen}`,
      )
    },
    /** Resolves once the program has ended, to its exit code and whether it left the terminal as it found it. */
    async ended() {
      const screen = await terminal.shows(/^exit \d+/m)
      const modes = await tmux('display', '-p', '#{alternate_on} #{cursor_flag} #{wrap_flag}')
      const isRestored = modes.trim() === '0 1 1' && read('before') === read('after')
      return { code: Number(/^exit (\d+)/m.exec(screen)[1]), isRestored, screen }
    },
  }
  return terminal
}
