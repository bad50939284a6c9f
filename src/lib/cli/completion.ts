import type { Command } from '@oclif/core'

export const SHELLS = ['bash', 'zsh', 'fish'] as const

/** A zsh with no setup of its own has not started its completion system. */
const ZSH_AS_BASH = `(( $+functions[compdef] )) || { autoload -Uz compinit && compinit -i }
autoload -U +X bashcompinit && bashcompinit
`

/** What may follow the words of `path`, such as `dlq list`. */
interface Place {
  path: string
  subcommands: string[]
  flags: Command.Flag.Cached[]
  /** The fixed values of its arguments. */
  values: string[]
}

/** A script that completes commands, flags and their fixed values without running hivectl again. */
export function completionScript(
  shell: (typeof SHELLS)[number],
  commands: readonly Command.Cached[],
): string {
  const places = placesOf(commands)
  if (shell === 'fish') return fishScript(places)
  return `${shell === 'zsh' ? ZSH_AS_BASH : ''}${bashScript(places)}`
}

function placesOf(commands: readonly Command.Cached[]): Place[] {
  const places = new Map<string, Place>()
  const at = (words: string[]): Place => {
    const path = words.join(' ')
    const place = places.get(path) ?? { path, subcommands: [], flags: [], values: [] }
    places.set(path, place)
    return place
  }
  for (const { id, flags, args } of commands) {
    const words = id.split(':')
    for (const [index, word] of words.entries()) {
      const { subcommands } = at(words.slice(0, index))
      if (!subcommands.includes(word)) subcommands.push(word)
    }
    at(words).flags = Object.values(flags).filter(({ hidden }) => !hidden)
    at(words).values = Object.values(args).flatMap(({ options }) => options ?? [])
  }
  return [...places.values()]
}

function optionsOf(flag: Command.Flag.Cached): readonly string[] {
  return (flag.type === 'option' && flag.options) || []
}

function bashScript(places: Place[]): string {
  const byPath = places.map(({ path, subcommands, flags, values }) => {
    const names = [...flags.map(({ name }) => `--${name}`), '--help']
    return `    '${path}') choices='${[...subcommands, ...values].join(' ')}' flags='${names.join(' ')}' ;;`
  })
  const byFlag = places.flatMap(({ path, flags }) =>
    flags
      .filter((flag) => optionsOf(flag).length > 0)
      .map((flag) => `    '${path} --${flag.name}') choices='${optionsOf(flag).join(' ')}' ;;`),
  )
  return `_hivectl() {
  local current="\${COMP_WORDS[COMP_CWORD]}" place='' choices='' flags='' index next
  for ((index = 1; index < COMP_CWORD; index++)); do
    next="\${place:+$place }\${COMP_WORDS[index]}"
    case "$next" in ${places.flatMap(({ path }) => (path ? `'${path}'` : [])).join('|')}) place="$next" ;; *) break ;; esac
  done
  case "$place" in
${byPath.join('\n')}
  esac
  case "$place \${COMP_WORDS[COMP_CWORD - 1]}" in
${byFlag.join('\n')}
  esac
  case "$current" in -*) choices="$flags" ;; esac
  COMPREPLY=($(compgen -W "$choices" -- "$current"))
}
complete -o default -F _hivectl hivectl
`
}

function fishScript(places: Place[]): string {
  const quoted = (text: string): string => `'${text.replace(/[\\']/g, '\\$&')}'`
  const lines = places.flatMap(({ path, subcommands, flags, values }) => {
    const rule = `complete -c hivectl -n ${quoted(`__hivectl_at "${path}"`)}`
    const choices = [...subcommands, ...values].join(' ')
    return [
      ...(choices ? [`${rule} -f -a '${choices}'`] : []),
      ...flags.map((flag) => {
        const options = optionsOf(flag).join(' ')
        const value = flag.type === 'boolean' ? '' : options ? ` -x -a '${options}'` : ' -r'
        return `${rule} -l ${flag.name}${value} -d ${quoted(flag.summary ?? flag.description ?? '')}`
      }),
    ]
  })
  return `function __hivectl_at
  set -l place ''
  for word in (commandline -opc)[2..-1]
    set -l next (string trim -- "$place $word")
    contains -- $next ${places.flatMap(({ path }) => (path ? `'${path}'` : [])).join(' ')}; or break
    set place $next
  end
  test "$place" = "$argv[1]"
end
${lines.join('\n')}
`
}
