import type { Rejection } from '../../bus/bulk.js'
import { HiveError } from '../../errors.js'
import { counted, formatCount } from '../../units/count.js'
import { Stopped, stopSignal } from '../stop.js'
import { Progress } from './progress.js'
import { say } from './stderr.js'

/** Counts a bulk publish, and names every rejected line on stderr. */
export class BulkReport {
  published = 0
  rejected = 0
  readonly #unit: string
  readonly #progress = new Progress()
  #first: HiveError | undefined
  /** Neighbouring lines with one reason are told together. */
  #run: { from: number; to: number; reason: string } | undefined

  /** `unit` is what the numbers count: `line` or `message`. */
  constructor(unit: string) {
    this.#unit = unit
  }

  readonly onBatch = (published: number, rejections: Rejection[]): void => {
    this.published += published
    this.rejected += rejections.length
    for (const { line, error } of rejections) {
      this.#first ??= error
      if (this.#run?.to === line - 1 && this.#run.reason === error.message) {
        this.#run.to = line
      } else {
        this.#tellRun()
        this.#run = { from: line, to: line, reason: error.message }
      }
    }
    if (published > 0) this.#tellRun()
    this.#progress.show(this.published)
  }

  /** Waits for the publish. Unless all of it was taken, throws an error that says how much was. */
  async follow(publishing: Promise<boolean>): Promise<void> {
    stopSignal().addEventListener('abort', () => {
      this.#progress.clear()
      say('Stopping once the broker has answered. A second signal ends it at once.')
    })
    process.once('exit', this.#tellConfirmed)
    try {
      if (!(await publishing.finally(() => this.#progress.clear()))) throw new Stopped()
    } catch (error) {
      this.#tellRun()
      if (this.published > 0 || error instanceof Stopped) this.#tellConfirmed()
      throw error
    } finally {
      process.off('exit', this.#tellConfirmed)
    }
    if (!this.#first) return
    if (this.#unit === 'message' && this.published + this.rejected === 1) throw this.#first
    this.#tellRun()
    const summary = `${counted(this.rejected, this.#unit)} rejected, ${formatCount(this.published)} delivered`
    throw new HiveError(this.#first.code, summary, { hint: this.#first.hint })
  }

  readonly #tellConfirmed = (): void => {
    this.#progress.clear()
    say(`The broker had confirmed ${counted(this.published, 'message')}`)
  }

  #tellRun(): void {
    if (!this.#run) return
    const { from, to, reason } = this.#run
    this.#progress.clear()
    say(`Rejected ${from === to ? `${this.#unit} ${from}` : `${this.#unit}s ${from}-${to}`}: ${reason}`)
    this.#run = undefined
  }
}
