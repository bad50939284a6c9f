import { writeFile } from 'node:fs/promises'
import { HiveError, systemCode } from '../errors.js'
import { fileFailure } from '../input/text.js'

/** Makes a new file that only its owner can read. An old key may be the only way into stored messages. */
export async function writeKeyFile(path: string, key: string): Promise<void> {
  try {
    await writeFile(path, `${key}\n`, { flag: 'wx', mode: 0o600 })
  } catch (cause) {
    if (systemCode(cause) !== 'EEXIST') throw fileFailure('write', `the key file ${path}`, cause)
    throw new HiveError('input', `${path} already exists, and a key never overwrites anything`, {
      cause,
      hint: 'Choose another name. Keep an old key for as long as messages sealed with it are stored.',
    })
  }
}
