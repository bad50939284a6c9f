import { connectionFlags } from './connection-flags.js'

/** The words of a command line as oclif needs them, with the command first. */
export function commandFirst(argv: readonly string[]): string[] {
  if (argv[0] === 'help') return [...argv.slice(1), '--help']
  // Users of the nats CLI and redis-cli write `-s URL pub …`.
  let start = 0
  while (wordsOfFlag(argv[start]) > 0) start += wordsOfFlag(argv[start])
  const rest = argv.slice(start)
  if (rest.length === 0) return [...argv]
  const dashes = rest.indexOf('--')
  return rest.toSpliced(dashes === -1 ? rest.length : dashes, 0, ...argv.slice(0, start))
}

/** How many words the connection flag takes that starts with this one, or 0 for any other word. */
function wordsOfFlag(word = ''): number {
  const [spelling, value] = word.split('=')
  for (const [name, { aliases = [], char, type }] of Object.entries(connectionFlags)) {
    const spellings = [name, ...aliases].map((long) => `--${long}`).concat(char ? `-${char}` : [])
    if (spellings.includes(spelling ?? '')) return type === 'boolean' || value !== undefined ? 1 : 2
  }
  return 0
}
