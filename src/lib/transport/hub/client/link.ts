import type { Socket } from 'node:net'
import type { WebSocket } from 'ws'
import { after } from '../../../async/timing.js'
import type { HiveError } from '../../../errors.js'
import { connectionClosed, connectionLost } from '../../failures.js'
import { closeSocket } from '../close-socket.js'
import { MalformedFrame } from '../protocol/handshake.js'

const UNANSWERED_PINGS = 2

/** One open WebSocket with the calls that await an answer on it. They all fail when it ends. */
export class Link {
  readonly label: string
  /** Resolves to the reason once the link has ended, whoever ended it. */
  readonly ended: Promise<string>
  readonly #socket: WebSocket
  readonly #calls = new Map<number, { resolve(answer: unknown): void; reject(error: HiveError): void }>()
  #lastId = 0
  #down: HiveError | undefined
  #unanswered = 0
  #isHeld = false
  #cancelPing = (): void => {}
  #tellEnd = (_reason: string): void => {}

  constructor(socket: WebSocket, stream: Socket, label: string, pingInterval: number) {
    this.label = label
    this.#socket = socket
    this.ended = new Promise((resolve) => (this.#tellEnd = resolve))
    socket.on('error', (error) => this.#drop(error.message))
    socket.on('close', (_, reason) => this.#drop(reason.toString() || 'the connection closed'))
    // Any byte shows life: a pong may be queued behind a large frame.
    stream.on('data', () => (this.#unanswered = 0))
    this.#schedulePing(pingInterval)
  }

  /** `read` gets every frame, and ends the link by throwing MalformedFrame. */
  onFrame(read: (frame: Buffer) => void): void {
    this.#socket.on('message', (frame: Buffer) => {
      try {
        if (!this.#down) read(frame)
      } catch (error) {
        if (!(error instanceof MalformedFrame)) throw error
        this.#drop(`it broke the protocol: ${error.message}`)
      }
    })
  }

  checkUp(): void {
    if (this.#down) throw this.#down
  }

  nextId(): number {
    this.#lastId = (this.#lastId + 1) >>> 0
    return this.#lastId
  }

  send(frame: Buffer | string): void {
    if (!this.#down) this.#socket.send(frame)
  }

  /** Sends the frame, and resolves to what `answer` is given for `id`. */
  call(id: number, frame: Buffer | string): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.checkUp()
      this.#calls.set(id, { resolve, reject })
      this.#pace()
      this.send(frame)
    })
  }

  answer(id: number, answer: unknown): void {
    this.#calls.get(id)?.resolve(answer)
    this.#calls.delete(id)
    this.#pace()
  }

  /** Stops reading, which makes the hub slow its publishers, except while a call awaits its answer. */
  hold(isHeld: boolean): void {
    this.#isHeld = isHeld
    this.#pace()
  }

  close(): Promise<void> {
    this.#end(connectionClosed(this.label), 'it was closed')
    return closeSocket(this.#socket, 1000)
  }

  #pace(): void {
    const shouldRest = this.#isHeld && this.#calls.size === 0 && !this.#down
    if (shouldRest !== this.#socket.isPaused) this.#socket[shouldRest ? 'pause' : 'resume']()
  }

  #schedulePing(interval: number): void {
    this.#cancelPing = after(interval, () => {
      if (this.#socket.isPaused) this.#unanswered = 0
      if (this.#unanswered++ >= UNANSWERED_PINGS) return this.#drop('it stopped answering pings')
      this.#socket.ping()
      this.#schedulePing(interval)
    })
  }

  #drop(reason: string): void {
    this.#end(connectionLost(this.label, reason), reason)
    this.#socket.terminate()
  }

  #end(error: HiveError, reason: string): void {
    this.#down ??= error
    this.#cancelPing()
    for (const { reject } of this.#calls.values()) reject(error)
    this.#calls.clear()
    this.#pace()
    this.#tellEnd(reason)
  }
}
