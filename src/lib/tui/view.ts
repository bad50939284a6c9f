import type { Palette } from '../cli/output/style.js'
import type { Monitor } from '../monitor/monitor.js'
import type { Actions } from './keys.js'

export interface Size {
  width: number
  height: number
}

/** The middle of the screen. The text that it returns is harmless already, and may be coloured. */
export interface View {
  readonly title: string
  /** A few words beside the title. */
  summary(): string
  render(size: Size): string[]
  actions(): Actions
  /** Called when it comes on the screen. `signal` aborts when it is left, though not for a view on top of it. */
  start?(signal: AbortSignal): unknown
  /** For a view that has a filter. Empty text clears it. */
  setFilter?(text: string): unknown
  readonly filter?: string
  /** What its tab shows from elsewhere. */
  badge?(): string
}

export type Tone = 'green' | 'yellow' | 'red'

/** What views may ask of the screen. */
export interface Host {
  readonly monitor: Monitor
  readonly palette: Palette
  /** Shows a view until Esc. */
  push(view: View): void
  /** Switches to the tail, with this filter. */
  showTail(filter: string): Promise<void>
  /** Undefined after Esc. */
  ask(question: string, initial: string): Promise<string | undefined>
  confirm(question: string): Promise<boolean>
  /** Shows a line for a few seconds. */
  tell(message: string, tone: Tone): void
  redraw(): void
}
