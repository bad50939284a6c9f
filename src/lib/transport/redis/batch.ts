import { Command, type Redis } from 'ioredis'
import { isRefusal } from './replies.js'

const CRLF = Buffer.from('\r\n')

/** Everything of a command but its last argument, encoded once for all the commands that share it. */
export function commandHead(...words: string[]): Buffer {
  const encoded = words.map((word) => `$${Buffer.byteLength(word)}\r\n${word}\r\n`)
  return Buffer.from(`*${words.length + 1}\r\n${encoded.join('')}$`)
}

/**
 * Commands that go out in one write and settle one promise. A pipeline makes an object, a promise and
 * several buffers for each command, which costs more than Redis spends on it.
 */
export class Batch {
  readonly #heads: Buffer[] = []
  readonly #tails: Uint8Array[] = []
  #size = 0

  add(head: Buffer, lastArgument: Uint8Array): void {
    this.#heads.push(head)
    this.#tails.push(lastArgument)
    this.#size += head.length + `${lastArgument.length}`.length + lastArgument.length + 2 * CRLF.length
  }

  /** Resolves to a reply or an error reply for each command. Strings come as Buffers. */
  async send<Reply>(client: Redis): Promise<(Reply | Error)[]> {
    const count = this.#heads.length
    const replies: (Reply | Error)[] = []
    if (count === 0) return replies
    const command = new Command('batch')
    const { resolve, reject } = command
    // The client gives each reply to the command at the front of its queue, so this one steps back in.
    const place = { command, stream: client.stream, select: 0 }
    command.resolve = (reply: Reply | Error) => {
      if (replies.push(reply) === count) resolve(replies)
      else client.commandQueue.unshift(place)
    }
    command.reject = (error) => (isRefusal(error) ? command.resolve(error) : reject(error))
    command.toWritable = () => this.#encode()
    await client.sendCommand(command)
    // The client's commands outlive every minor collection, and would take the payloads with them.
    this.#tails.length = 0
    this.#heads.length = 0
    return replies
  }

  #encode(): Buffer {
    const bytes = Buffer.allocUnsafe(this.#size)
    let end = 0
    const put = (part: Uint8Array): void => {
      bytes.set(part, end)
      end += part.length
    }
    const endLine = (): void => {
      bytes[end++] = 13
      bytes[end++] = 10
    }
    this.#tails.forEach((tail, index) => {
      put(this.#heads[index] as Buffer)
      const digits = `${tail.length}`
      for (let at = 0; at < digits.length; at++) bytes[end++] = digits.charCodeAt(at)
      endLine()
      put(tail)
      endLine()
    })
    return bytes
  }
}
