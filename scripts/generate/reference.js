import { createJiti } from 'jiti'

const { usageOf } = await createJiti(import.meta.url).import('../../src/lib/cli/help.ts')

const SHARED_GROUPS = ['CONFIG', 'CONNECTION', 'MESSAGE']

/** The command reference, from the same text as `--help`. */
export function reference({ commands }) {
  const all = Object.values(commands)
  const shared = Object.values(commands.listen.flags).filter(({ helpGroup }) =>
    SHARED_GROUPS.includes(helpGroup),
  )
  return `${[
    '# Command reference',
    '<!-- Written by `npm run generate` from the commands in src/commands/. -->',
    table(
      ['command', 'what it does'],
      all.map(({ id, summary }) => [`[\`${nameOf(id)}\`](#${id.replaceAll(':', '-')})`, escaped(summary)]),
    ),
    '## Shared flags',
    'Every command that talks to a broker takes these.',
    flagTable(shared),
    ...all.flatMap((command) => section(command, shared)),
  ].join('\n\n')}\n`
}

function section(command, shared) {
  const { id, summary, description, hiddenAliases, args, flags, examples } = command
  const own = Object.values(flags).filter(
    (flag) => !shared.some(({ name, summary }) => name === flag.name && summary === flag.summary),
  )
  const described = Object.values(args).map(({ name, description }) => [
    `\`${name.toUpperCase()}\``,
    escaped(description),
  ])
  return [
    `## ${nameOf(id)}`,
    escaped([`${summary}.`, description].filter(Boolean).join(' ')),
    fenced(
      '',
      usageOf(command).map((usage) => `hivectl ${usage}`),
    ),
    hiddenAliases.length > 0 && `Also: ${hiddenAliases.map((alias) => `\`${nameOf(alias)}\``).join(', ')}.`,
    described.length > 0 && table(['argument', 'meaning'], described),
    own.length > 0 && flagTable(own),
    fenced(
      'sh',
      examples.map((example) => (example.command ?? example).replaceAll('<%= config.bin %>', 'hivectl')),
    ),
  ].filter(Boolean)
}

function flagTable(flags) {
  const rows = flags.map((flag) => {
    const value =
      flag.type === 'boolean'
        ? ''
        : ` ${flag.options?.join('\\|') ?? flag.helpValue?.replaceAll('|', '\\|') ?? '<value>'}`
    const names = `\`--${flag.allowNo ? '[no-]' : ''}${flag.name}${value}\`${flag.char ? `, \`-${flag.char}\`` : ''}`
    const fallback = flag.default === undefined ? '' : `. Default: ${flag.default}`
    return [names, escaped(`${flag.summary ?? flag.description}${fallback}`)]
  })
  return table(['flag', 'meaning'], rows)
}

function table(headings, rows) {
  return [headings, headings.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n')
}

function fenced(language, lines) {
  return [`\`\`\`${language}`, ...lines, '```'].join('\n')
}

function escaped(text = '') {
  return text.replace(/[|*<]/g, '\\$&').replaceAll('\n', ' ')
}

function nameOf(id) {
  return id.replaceAll(':', ' ')
}
