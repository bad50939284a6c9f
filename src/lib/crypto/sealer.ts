/** Encrypts and authenticates payloads. `topic` is the topic on the wire. */
export interface Sealer {
  seal(payload: Uint8Array, topic: string): Uint8Array
  /** Throws `invalid_message`, with the reason, for a plain, tampered or wrongly keyed payload. */
  open(sealed: Uint8Array, topic: string): Uint8Array
}

/** The first secret seals, and any of them opens. */
export type Secrets = readonly [string, ...string[]]
