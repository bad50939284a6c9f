import { HiveError } from '../../errors.js'

export interface MetricsAddress {
  host: string
  /** 0 takes any free port. */
  port: number
}

/** `9464`, `0.0.0.0:9464` or `[::1]:9464`. With no host it is loopback. */
export function parseMetricsAddress(text: string): MetricsAddress {
  const [, bracketed, named, port] = /^(?:(?:\[([\da-f:.]+)\]|([\w.-]+))?:)?(\d{1,5})$/i.exec(text) ?? []
  if (port === undefined || Number(port) > 65_535) {
    throw new HiveError('usage', `"${text}" is not a port, or a host and a port`, {
      hint: 'Write one such as 9464, or 0.0.0.0:9464 to let other machines in.',
    })
  }
  return { host: bracketed ?? named ?? '127.0.0.1', port: Number(port) }
}
