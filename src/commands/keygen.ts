import { Flags } from '@oclif/core'
import { HiveCommand } from '../lib/cli/command.js'
import { say } from '../lib/cli/output/stderr.js'
import { generateFernetKey } from '../lib/crypto/fernet.js'
import { generateJweKey } from '../lib/crypto/jwe-key.js'
import { writeKeyFile } from '../lib/crypto/key-file.js'

const GENERATORS = { jwe: generateJweKey, fernet: generateFernetKey }

type KeyType = keyof typeof GENERATORS
type Result = { type: KeyType; key: string } | { type: KeyType; file: string }

export default class Keygen extends HiveCommand {
  static override summary = 'Make a random key for sealing messages'
  static override description =
    'Give the key to every sender and receiver with --secret-file, HIVECTL_SECRET or --secret. The eventhive dialect takes either type.'
  static override enableJsonFlag = true
  static override examples = [
    'export HIVECTL_SECRET=$(<%= config.bin %> keygen)',
    '<%= config.bin %> keygen --out bus.key',
    '<%= config.bin %> keygen --type fernet --json',
  ]
  static override flags = {
    type: Flags.option({
      options: ['jwe', 'fernet'] as const,
      default: 'jwe' as const,
      summary: 'The sealer that the key is for',
    })(),
    out: Flags.string({
      helpValue: '<file>',
      summary: 'Write the key to a new file that only you can read, and do not print it',
    }),
  }

  async run(): Promise<Result> {
    const { type, out } = (await this.parse(Keygen)).flags
    const key = GENERATORS[type]()
    if (out === undefined || out === '-') {
      this.log(key)
      return { type, key }
    }
    await writeKeyFile(out, key)
    say(`Wrote a key to ${out}. Use it with --secret-file, and keep it out of version control.`)
    return { type, file: out }
  }
}
