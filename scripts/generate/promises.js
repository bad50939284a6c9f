import { readFileSync } from 'node:fs'

export const PROMISES = 'promises.json'

/** What scripts and programs can rely on today: the words of each command, and the SDK's exports. */
export function offered({ commands }, sdkSource) {
  const exports = [...sdkSource.matchAll(/^export (?:type )?\{([^}]*)\}/gm)].flatMap(([, names]) =>
    names.match(/\b(?!type\b)\w+/g),
  )
  return Object.fromEntries([
    ['import from hivectl', exports],
    ...Object.values(commands).map((command) => [
      `hivectl ${command.id.replaceAll(':', ' ')}`,
      wordsOf(command),
    ]),
  ])
}

/** The promises so far, and today's. Nothing is ever taken out: a test fails when one is no longer kept. */
export function promises(manifest) {
  const made = JSON.parse(readFileSync(PROMISES, 'utf8'))
  for (const [name, words] of Object.entries(offered(manifest, readFileSync('src/lib/index.ts', 'utf8')))) {
    made[name] = [...new Set([...(made[name] ?? []), ...words])].sort()
  }
  const lines = Object.keys(made)
    .sort()
    .map((name) => `  ${JSON.stringify(name)}: ${JSON.stringify(made[name])}`)
  return `{\n${lines.join(',\n')}\n}\n`
}

function wordsOf({ aliases, hiddenAliases, args, flags }) {
  return [
    ...[...aliases, ...hiddenAliases].map((alias) => `alias ${alias}`),
    ...Object.keys(args).map((name, index) => `argument ${index + 1} ${name}`),
    ...Object.values(flags).flatMap(({ name, char, aliases = [], options = [], allowNo }) => [
      ...[name, ...aliases, ...(allowNo ? [`no-${name}`] : [])].map((spelling) => `--${spelling}`),
      ...(char ? [`-${char} for --${name}`] : []),
      ...options.map((option) => `--${name} ${option}`),
    ]),
  ]
}
