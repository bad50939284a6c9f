import type { WebSocket } from 'ws'
import { after } from '../../async/timing.js'

const GOODBYE_WAIT = 500

/** Says goodbye after what is already queued, and hangs up on a peer that does not answer. */
export function closeSocket(socket: WebSocket, code: number, reason?: string): Promise<void> {
  return new Promise((resolve) => {
    if (socket.readyState === socket.CLOSED) return resolve()
    const cancel = after(GOODBYE_WAIT, () => socket.terminate())
    socket.once('close', () => {
      cancel()
      resolve()
    })
    socket.close(code, reason)
  })
}
