import { join } from 'node:path'
import { ROOT, tempFolder } from './files.js'
import { Running } from './process.js'

export const BIN = join(ROOT, 'bin/run.js')

/** The environment with nothing that could point a test at a real broker, change its output or slow Node's start. */
export function cleanEnv(home = tempFolder()) {
  const foreign = /^(HIVECTL_|EVENTHIVE_|NATS_|NODE_EXTRA_CA_CERTS|XDG_|GITHUB_|FORCE_COLOR|NO_COLOR|CI$)/
  return {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !foreign.test(name))),
    HOME: home,
  }
}

/** Starts the built CLI in an empty folder. Options: `url`, `env`, `cwd`, `input`. */
export function start(args, { url, env, ...options } = {}) {
  const home = tempFolder()
  return new Running(process.execPath, [BIN, ...args], {
    cwd: home,
    env: { ...cleanEnv(home), ...(url && { HIVECTL_URL: url }), ...env },
    ...options,
  })
}

/** Runs the CLI to its end. */
export function hivectl(args, options) {
  return start(args, options).ended
}

/** Starts a command that waits, and resolves once it says that it does. */
export function listening(args, options) {
  return start(args, options).says(/^Listening/m)
}
