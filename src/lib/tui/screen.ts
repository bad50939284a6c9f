import { paletteFor } from '../cli/output/style.js'
import type { Monitor } from '../monitor/monitor.js'
import { problemOf } from '../monitor/poll.js'
import { type Action, type Actions, type Binding, bindingsFor } from './keys.js'
import { Prompt } from './prompt.js'
import type { Host, Tone, View } from './view.js'
import { BucketsView } from './views/buckets.js'
import { DeadLettersView } from './views/dead-letters.js'
import { HELP_TITLE, helpView } from './views/help.js'
import { StreamsView } from './views/streams.js'
import { TailView } from './views/tail.js'
import { TopicsView } from './views/topics.js'

const NOTICE_STAYS = 6000

export interface ScreenOptions {
  readOnly: boolean
}

/** Which view is shown and what each key does. It knows nothing of ink. */
export class Screen implements Host {
  readonly monitor: Monitor
  readonly palette = paletteFor(process.stdout)
  readonly readOnly: boolean
  readonly bindings: [Action, Binding][]
  readonly tabs: View[]
  /** A tab, and the views opened from it. */
  readonly stack: { view: View; leaving: AbortController }[] = []
  /** Resolves on `quit`. */
  readonly ended: Promise<void>
  prompt: Prompt | undefined
  redraw = (): void => {}
  readonly #tail: TailView
  readonly #running = new Set<Promise<void>>()
  #notice: { message: string; tone: Tone; until: number } | undefined
  #end = (): void => {}

  constructor(monitor: Monitor, { readOnly }: ScreenOptions) {
    const { snapshots, connection } = monitor
    this.monitor = monitor
    this.readOnly = readOnly
    this.bindings = bindingsFor(readOnly)
    this.#tail = new TailView(this)
    this.tabs = [
      this.#tail,
      new TopicsView(this),
      ...(snapshots ? [new StreamsView(this, snapshots), new DeadLettersView(this, snapshots)] : []),
      ...(connection.transport.capabilities.buckets ? [new BucketsView(this)] : []),
    ]
    this.ended = new Promise((resolve) => {
      this.#end = resolve
    })
    this.push(this.#tail)
  }

  get view(): View {
    return this.stack.at(-1)?.view ?? this.#tail
  }

  get notice(): { message: string; tone: Tone } | undefined {
    return this.#notice && Date.now() < this.#notice.until ? this.#notice : undefined
  }

  /** The view's actions, over those that every view has. */
  get actions(): Actions {
    const { view } = this
    const own = view.actions()
    const goBack = own.back || (this.stack.length > 1 && (() => this.#pop()))
    return {
      filter: view.setFilter && (() => this.#editFilter(view)),
      switch: (key) => this.#switch(key),
      help: () => (view.title === HELP_TITLE ? this.#pop() : this.push(helpView(this, this.bindings))),
      quit: this.quit,
      ...own,
      back: view.filter ? () => view.setFilter?.('') : goBack,
    }
  }

  press(key: string): void {
    this.#notice = undefined
    if (key === 'ctrl-c') this.quit()
    else if (this.prompt) this.prompt.press(key)
    else {
      const [action] = this.bindings.find(([, { keys }]) => keys.includes(key)) ?? []
      const act = action && this.actions[action]
      if (act) this.#attempt(() => act(key))
    }
  }

  readonly quit = (): void => {
    while (this.stack.length > 0) this.#pop()
    this.prompt?.press('esc')
    this.#end()
  }

  /** Quits, and resolves once what is under way has finished and the views have tidied up on the broker. */
  async close(): Promise<void> {
    this.quit()
    await Promise.all(this.#running)
  }

  push(view: View): void {
    const leaving = new AbortController()
    this.stack.push({ view, leaving })
    this.#attempt(() => view.start?.(leaving.signal))
  }

  showTail(filter: string): Promise<void> {
    this.#switch('1')
    return this.#tail.setFilter(filter)
  }

  ask(question: string, initial: string): Promise<string | undefined> {
    return this.#prompt(question, initial)
  }

  async confirm(question: string): Promise<boolean> {
    return (await this.#prompt(question, undefined)) !== undefined
  }

  tell(message: string, tone: Tone): void {
    this.#notice = { message, tone, until: Date.now() + NOTICE_STAYS }
  }

  #prompt(question: string, text: string | undefined): Promise<string | undefined> {
    return new Promise((resolve) => {
      this.prompt = new Prompt(question, text, (answer) => {
        this.prompt = undefined
        resolve(answer)
      })
    })
  }

  /** A filter that does not compile comes back to be mended. */
  async #editFilter(view: View): Promise<void> {
    let text = await this.ask('/', view.filter ?? '')
    while (text !== undefined) {
      const filter = text.trim()
      const problem = await problemOf(async () => view.setFilter?.(filter))
      if (!problem) return
      this.tell(problem.message, 'red')
      text = await this.ask('/', text)
    }
  }

  #switch(key: string): void {
    const { tabs } = this
    const current = tabs.indexOf(this.stack[0]?.view ?? this.#tail)
    const step = { tab: 1, 'shift-tab': tabs.length - 1 }[key]
    const tab = tabs[step ? (current + step) % tabs.length : Number(key) - 1]
    if (!tab) return
    while (this.stack.length > 0) this.#pop()
    this.push(tab)
  }

  #pop(): void {
    this.stack.pop()?.leaving.abort()
  }

  /** Starts `work` at once, and tells of its expected failure. */
  #attempt(work: () => unknown): void {
    const result = work()
    if (!(result instanceof Promise)) return
    const running = problemOf(() => result).then((problem) => {
      this.#running.delete(running)
      if (problem) this.tell(problem.message, 'red')
      this.redraw()
    })
    this.#running.add(running)
  }
}
