import { HiveError } from '../errors.js'
import { formatDuration } from '../units/duration.js'
import type { Command } from './format/parts.js'
import type { Stage } from './stage.js'

const READY_LIMIT = 30_000

/** Starts each service once the one before it is ready. From then on, one that ends fails the scenario. */
export async function startServices(stage: Stage): Promise<void> {
  const { scenario, signal } = stage
  for (const [index, service] of (scenario.value.services ?? []).entries()) {
    const { run, env, ready, within = READY_LIMIT, name = commandText(run) } = service
    const line = scenario.lineOf(['services', index])
    stage.line = line
    const child = await stage.start(name, run, env)
    void child.ended.then(({ text }) => {
      const hint =
        'A service has to run until the scenario ends. For a command that finishes, use a run step.'
      stage.fail(new HiveError('unmet', `the service "${name}" ${text}`, { hint }), line)
    })
    const isReady = ready === undefined || (await child.says(ready, within, signal))
    signal.throwIfAborted()
    if (!isReady) {
      throw new HiveError(
        'timeout',
        `the service "${name}" did not print "${ready}" in ${formatDuration(within)}`,
        {
          hint: 'Check `ready`, and that the service does not buffer its output (Python needs -u).',
        },
      )
    }
  }
}

export function commandText(command: Command): string {
  return [command].flat().join(' ').trim()
}
