// What the sealers share.
import { randomFillSync, timingSafeEqual } from 'node:crypto'

const POOL_BYTES = 4096

/** A source of random IVs. It draws many at once, because one draw costs as much as sealing a small message. */
export function ivSource(size: number): () => Buffer {
  let pool = Buffer.alloc(0)
  let used = 0
  return () => {
    if (used + size > pool.length) {
      pool = randomFillSync(Buffer.alloc(POOL_BYTES))
      used = 0
    }
    used += size
    return pool.subarray(used - size, used)
  }
}

/** Undefined unless `text` is exactly how its bytes are written, padding aside. Node alone skips any junk. */
export function decodeExactly(text: string, encoding: 'base64' | 'base64url'): Buffer | undefined {
  const bytes = Buffer.from(text, encoding)
  const written = bytes.toString(encoding)
  return text === written || text === padded(written) ? bytes : undefined
}

export function padded(base64: string): string {
  return base64.padEnd(Math.ceil(base64.length / 4) * 4, '=')
}

/** Takes the same time wherever the two differ. */
export function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && timingSafeEqual(a, b)
}
