import { appendFileSync } from 'node:fs'
import { type FileHandle, open } from 'node:fs/promises'
import { fileFailure } from '../input/text.js'
import type { OpenedMessage } from '../message/message.js'
import { encodeRecords } from '../message/record.js'

/** Passes batches on once they are in the recording at `path`. With no path it only passes them on. */
export async function openRecorder(
  path: string | undefined,
): Promise<(batches: AsyncIterable<OpenedMessage[]>) => AsyncIterable<OpenedMessage[]>> {
  if (path === undefined) return (batches) => batches
  const recording = await Recording.open(path)
  return async function* (batches) {
    try {
      for await (const batch of batches) {
        await recording.add(batch)
        yield batch
      }
    } finally {
      await recording.close()
    }
  }
}

/** A file of records with the bytes as they travelled. An existing file is added to, never overwritten. */
export class Recording {
  readonly #path: string
  readonly #file: FileHandle
  readonly #isPlainFile: boolean

  static async open(path: string): Promise<Recording> {
    let file: FileHandle | undefined
    try {
      file = await open(path, 'a+')
      const stats = await file.stat()
      await endLastLine(file, stats.size)
      return new Recording(path, file, stats.isFile())
    } catch (cause) {
      await file?.close()
      throw fileFailure('write', `the recording ${path}`, cause)
    }
  }

  private constructor(path: string, file: FileHandle, isPlainFile: boolean) {
    this.#path = path
    this.#file = file
    this.#isPlainFile = isPlainFile
  }

  async add(messages: readonly Pick<OpenedMessage, 'wire'>[]): Promise<void> {
    const records = messages.map(({ wire }) =>
      wire.shape ? { ...wire, extra: { shape: wire.shape } } : wire,
    )
    const bytes = encodeRecords(records, true)
    try {
      // A write that waits for the event loop falls behind a burst. Only a pipe could block for long.
      if (this.#isPlainFile) appendFileSync(this.#file.fd, bytes)
      else await this.#file.appendFile(bytes)
    } catch (cause) {
      throw fileFailure('write', `the recording ${this.#path}`, cause)
    }
  }

  close(): Promise<void> {
    return this.#file.close()
  }
}

/** Keeps a line that was cut off from swallowing the next record. */
async function endLastLine(file: FileHandle, size: number): Promise<void> {
  if (size === 0) return
  const { buffer } = await file.read(Buffer.alloc(1), 0, 1, size - 1)
  if (buffer.toString() !== '\n') await file.appendFile('\n')
}
