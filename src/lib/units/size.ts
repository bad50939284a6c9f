import { HiveError } from '../errors.js'

const PREFIXES = ['', 'K', 'M', 'G', 'T']
const SIZE = /^(\d+(?:\.\d+)?)\s*(?:([KMGT])I?)?B?$/

/** Bytes in `512`, `64KB` or `1.5GiB`. Every prefix is a power of 1024, as in the `nats` CLI. */
export function parseSize(text: string): number {
  const [, amount, prefix = ''] = SIZE.exec(text.trim().toUpperCase()) ?? []
  const bytes = Math.round(Number(amount) * 1024 ** PREFIXES.indexOf(prefix))
  if (!Number.isSafeInteger(bytes)) {
    throw new HiveError('usage', `"${text}" is not a size`, {
      hint: 'Write a number of bytes, or add a unit, such as 64KB, 10MB or 1.5GB.',
    })
  }
  return bytes
}

/** A rounded size for people to read, such as `1.5 MiB`. */
export function formatSize(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), PREFIXES.length - 1)
  const amount = Number((bytes / 1024 ** power).toFixed(1))
  return power === 0 ? `${amount} B` : `${amount} ${PREFIXES[power]}iB`
}
