/** A question at the foot of the screen, which gets every key until it is answered. */
export class Prompt {
  readonly question: string
  /** What has been typed. A question of yes or no has none. */
  text: string | undefined
  readonly #answer: (answer: string | undefined) => void

  /** `answer` gets undefined for no, and for Esc. */
  constructor(question: string, text: string | undefined, answer: (answer: string | undefined) => void) {
    this.question = question
    this.text = text
    this.#answer = answer
  }

  press(key: string): void {
    if (this.text === undefined) this.#answer(key === 'y' || key === 'Y' ? key : undefined)
    else if (key === 'enter') this.#answer(this.text)
    else if (key === 'esc') this.#answer(undefined)
    else if (key === 'backspace') this.text = [...this.text].slice(0, -1).join('')
    else if (key === 'ctrl-u') this.text = ''
    else if (/^\P{Cc}$/u.test(key)) this.text += key
  }
}
