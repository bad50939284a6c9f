// The only place where an error becomes an exit code.
import { Errors } from '@oclif/core'
import { detailOf, type ErrorCode, HiveError } from '../errors.js'
import { redactUrls } from '../transport/address.js'
import { sayError } from './output/stderr.js'
import { OutputClosed } from './output/stdout.js'
import { Stopped, stopExitCode } from './stop.js'

export const EXIT = { done: 0, unmet: 1, usage: 2, connection: 3, refused: 4, bug: 70 } as const

const EXIT_CODES: Record<ErrorCode, number> = {
  timeout: EXIT.unmet,
  no_responder: EXIT.unmet,
  remote_error: EXIT.unmet,
  unmet: EXIT.unmet,
  usage: EXIT.usage,
  config: EXIT.usage,
  input: EXIT.usage,
  unsupported: EXIT.usage,
  invalid_message: EXIT.usage,
  unreachable: EXIT.connection,
  tls: EXIT.connection,
  auth: EXIT.connection,
  disconnected: EXIT.connection,
  denied: EXIT.refused,
  not_found: EXIT.refused,
  too_large: EXIT.refused,
  refused: EXIT.refused,
}

/** oclif's parsing errors, without their preambles, parsed values and advice that is untrue of our flags. */
const REWORDINGS: [RegExp, string][] = [
  [/^Parsing (--\S+) \n\t/, '$1: '],
  [/\s*See more help with --help$/, ''],
  [/\n\nNote: --.+ multiple values\..*/s, ''],
  [/^The following errors? occurred:\n +/, ''],
  [/(--[\w-]+)=.*? cannot also be provided when using (--[\w-]+)/gs, '$1 does not go with $2'],
  [/All of the following must be provided when using (--[\w-]+): /g, '$1 needs '],
  [/Missing required flag ([\w-]+)/g, '--$1 is required'],
]

export function exitCodeOf(code: ErrorCode): number {
  return EXIT_CODES[code]
}

/** Explains an error on stderr, and returns the exit code for it. */
export function reportError(error: unknown, argv: readonly string[]): number {
  if (error instanceof OutputClosed) return EXIT.done
  if (error instanceof Stopped) return stopExitCode() ?? EXIT.unmet
  if (error instanceof Errors.ExitError) return error.oclif.exit ?? EXIT.done
  if (error instanceof HiveError) {
    sayError(redactUrls(tidied(error.message)), error.hint && redactUrls(error.hint))
    return exitCodeOf(error.code)
  }
  if (error instanceof Errors.CLIError) {
    sayError(withoutSecrets(tidied(error.message), argv), 'Add --help to see the usage.')
    return EXIT.usage
  }
  const detail = detailOf(error)
  sayError(withoutSecrets(detail, argv), 'This is a bug in hivectl. Please report it with the text above.')
  return EXIT.bug
}

function tidied(message: string): string {
  return REWORDINGS.reduce((text, [oclif, ours]) => text.replace(oclif, ours), message)
}

/** For text that we did not write, and that may quote the command line. */
function withoutSecrets(text: string, argv: readonly string[]): string {
  const secretFlag = /^--?(?:secret|pass|token)\w*(?:=(.+))?$/s
  const secrets = argv.flatMap((word, index) => {
    const match = secretFlag.exec(word)
    return (match && (match[1] ?? argv[index + 1])) || []
  })
  const asWord = (secret: string): RegExp =>
    new RegExp(`(?<![\\w-])${secret.replace(/\W/g, '\\$&')}(?!\\w)`, 'g')
  return secrets.reduce((hidden, secret) => hidden.replace(asWord(secret), '***'), redactUrls(text))
}
