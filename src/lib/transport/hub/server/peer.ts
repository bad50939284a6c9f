import type { Socket } from 'node:net'
import type { WebSocket } from 'ws'
import { after } from '../../../async/timing.js'
import { messageOf } from '../../../errors.js'
import { formatDuration } from '../../../units/duration.js'
import { formatSize } from '../../../units/size.js'
import { closeSocket } from '../close-socket.js'
import { LARGEST_MAX_FRAME } from '../protocol/handshake.js'
import type { HubSettings } from './options.js'

/** Past this backlog, whoever adds to it has to wait. */
const PACING_BACKLOG = 1024 * 1024
/** Many publishers at once can each add a frame before they wait. This bounds the sum. */
const LARGEST_BACKLOG = 2 * LARGEST_MAX_FRAME
/** The hub cannot see a waiting publisher's pings, so it sends pongs unasked. */
const REASSURE_INTERVAL = 250
const POLICY_VIOLATION = 1008

/** One client's socket. A client that falls behind slows those who send to it, until it stalls. */
export class Peer {
  readonly #socket: WebSocket
  readonly #stream: Socket
  readonly #settings: HubSettings
  readonly #name: string
  /** The peers that wait for this one's backlog, and those that this one waits for. */
  readonly #waiters = new Set<Peer>()
  readonly #awaited = new Set<Peer>()
  #cancelStall: (() => void) | undefined
  #reassuring: NodeJS.Timeout | undefined

  constructor(socket: WebSocket, stream: Socket, settings: HubSettings) {
    this.#socket = socket
    this.#stream = stream
    this.#settings = settings
    this.#name = `${stream.remoteAddress}:${stream.remotePort}`
    socket.on('error', (error) => this.#warn(error.message))
    // ws answers each ping itself, which adds to the backlog too.
    socket.on('ping', () => this.#pace(this))
    socket.on('close', () => {
      this.#release()
      for (const peer of this.#awaited) peer.#waiters.delete(this)
      clearInterval(this.#reassuring)
    })
  }

  /** `read` gets every frame. Whatever it throws ends this client alone. */
  onFrame(read: (frame: Buffer) => void): void {
    this.#socket.on('message', (frame: Buffer) => {
      try {
        if (this.#isOpen) read(frame)
      } catch (error) {
        this.#warn(messageOf(error))
        void closeSocket(this.#socket, POLICY_VIOLATION, messageOf(error).slice(0, 100))
      }
    })
  }

  /** `cause` is the client whose frame led to this one. */
  send(frame: Buffer | string, cause: Peer = this): void {
    if (!this.#isOpen) return
    if (this.#socket.bufferedAmount > LARGEST_BACKLOG) {
      this.#cutOff(`it fell ${formatSize(LARGEST_BACKLOG)} behind`)
      return
    }
    // Everything sent in one turn of the event loop leaves in one write.
    if (this.#stream.writableCorked === 0) {
      this.#stream.cork()
      process.nextTick(() => this.#stream.uncork())
    }
    this.#socket.send(frame, this.#written)
    this.#pace(cause)
  }

  get #isOpen(): boolean {
    return this.#socket.readyState === this.#socket.OPEN
  }

  #pace(cause: Peer): void {
    if (this.#socket.bufferedAmount <= PACING_BACKLOG || this.#waiters.has(cause)) return
    if (!this.#cancelStall) this.#watchForStall()
    this.#waiters.add(cause)
    cause.#awaited.add(this)
    cause.#socket.pause()
    cause.#reassuring ??= setInterval(() => cause.#socket.pong(), REASSURE_INTERVAL)
  }

  readonly #written = (): void => {
    if (!this.#cancelStall) return
    if (this.#socket.bufferedAmount <= PACING_BACKLOG) this.#release()
    else this.#watchForStall()
  }

  #watchForStall(): void {
    const { stallTimeout } = this.#settings
    this.#cancelStall?.()
    this.#cancelStall = after(stallTimeout, () => {
      if (this.#socket.bufferedAmount <= PACING_BACKLOG) this.#release()
      else this.#cutOff(`it stopped reading for ${formatDuration(stallTimeout)}`)
    })
  }

  #release(): void {
    this.#cancelStall?.()
    this.#cancelStall = undefined
    for (const waiter of this.#waiters) {
      waiter.#awaited.delete(this)
      if (waiter.#awaited.size > 0) continue
      clearInterval(waiter.#reassuring)
      waiter.#reassuring = undefined
      waiter.#socket.resume()
    }
    this.#waiters.clear()
  }

  /** A close frame would only queue behind the backlog. */
  #cutOff(reason: string): void {
    this.#warn(reason)
    this.#socket.terminate()
  }

  #warn(reason: string): void {
    this.#settings.warn(`Cut off the client at ${this.#name}: ${reason}`)
  }
}
