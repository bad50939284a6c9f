import { Config } from '@oclif/core'
import { HiveError } from '../errors.js'
import { didYouMean } from '../values/suggest.js'

/** What oclif attaches to its error for flags that a command does not have. */
interface UnknownFlags {
  flags?: string[]
  parse?: { input?: { flags?: Record<string, unknown> } }
}

/** oclif's error for an unknown command or flag, with the nearest one that exists. Other errors stay as they are. */
export async function explainMisspelling(error: unknown, root: string): Promise<unknown> {
  if (!(error instanceof Error)) return error
  const { flags, parse } = error as UnknownFlags
  if (flags?.[0] && parse?.input?.flags) return unknownFlag(flags[0], Object.keys(parse.input.flags))
  const [, id] = /^command (.+) not found\.?$/i.exec(error.message) ?? []
  return id === undefined ? error : unknownCommand(id.split(/[: ]/), await Config.load(root))
}

function unknownFlag(typed: string, known: string[]): HiveError {
  // What follows the name may be a secret.
  const [name = ''] = typed.split('=')
  const suggestion = didYouMean(
    name,
    known.map((flag) => `--${flag}`),
  )
  return new HiveError('usage', `there is no flag ${name}`, {
    hint: suggestion ?? 'Add --help to see the flags.',
  })
}

/** oclif takes a command's arguments for more of its name, so only the words that can be one are quoted. */
function unknownCommand(words: string[], config: Config): HiveError {
  const names = config.commandIDs.map((id) => id.split(':'))
  const length = names.some(([topic, command]) => command && topic === words[0]) ? 2 : 1
  // A flag is not quoted, since it may carry a secret.
  if (words.slice(0, length).some((word) => word.startsWith('-'))) return flagsFirst(config)
  const typed = words.slice(0, length).join(' ')
  const command = config.findCommand(typed.replace(' ', ':'))
  if (command) {
    return new HiveError('usage', `${typed} takes no arguments`, {
      hint:
        'config' in command.flags
          ? 'Give a config file with --config, or add --help to see the flags.'
          : 'Add --help to see the flags.',
    })
  }
  const suggestion = didYouMean(
    typed,
    names.map((name) => name.slice(0, length).join(' ')),
  )
  return new HiveError('usage', `there is no command "${typed}"`, {
    hint:
      suggestion ??
      `Run "${[config.bin, ...words.slice(0, length - 1)].join(' ')} --help" to see the commands.`,
  })
}

export function flagsFirst({ bin }: { bin: string }): HiveError {
  return new HiveError('usage', 'the command has to come before its flags', {
    hint: `Write ${bin} COMMAND FLAGS. "${bin} --help" lists the commands.`,
  })
}
