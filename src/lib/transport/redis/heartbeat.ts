import type { Redis } from 'ioredis'

const PROBES_ALLOWED = 2

/**
 * Probes a connection until it ends, and calls `silent` when two probes go unanswered. Any byte is a sign
 * of life, even the refusal that a user without PING gets.
 */
export function watchHeartbeat(client: Redis, interval: number, silent: () => void): void {
  let bytesRead = client.stream.bytesRead
  let unanswered = 0
  const timer = setInterval(() => {
    if (client.stream.bytesRead !== bytesRead) unanswered = 0
    bytesRead = client.stream.bytesRead
    if (unanswered++ === PROBES_ALLOWED) silent()
    else client.ping().catch(() => {})
  }, interval)
  client.once('end', () => clearInterval(timer))
}
