/** Seconds of history that each topic keeps. */
export const HISTORY = 60
/** A rate is the mean of this many seconds. */
const RATE_SECONDS = 5
const DEEPEST = 12
/** Beyond either limit, new topics are counted together. */
const MOST_NODES = 30_000
const MOST_CHARACTERS = 3_000_000

/** A topic, or what several begin with. Its numbers take in everything below it. */
export class TopicNode {
  readonly name: string
  readonly path: string
  readonly parent: TopicNode | undefined
  children: Map<string, TopicNode> | undefined
  messages = 0
  bytes = 0
  /** Messages a second. */
  rate = 0
  readonly #rates = new Float32Array(HISTORY)
  #sampled = 0

  constructor(name: string, path: string, parent?: TopicNode) {
    this.name = name
    this.path = path
    this.parent = parent
  }

  /** The rate in each of the last seconds, oldest first. */
  history(seconds: number): Float32Array {
    return this.#rates.subarray(-Math.min(seconds, HISTORY))
  }

  sample(elapsed: number, span: number): void {
    const rates = this.#rates
    rates.copyWithin(0, 1)
    rates[HISTORY - 1] = (this.messages - this.#sampled) / elapsed
    this.#sampled = this.messages
    let sum = 0
    for (let age = 1; age <= span; age++) sum += rates[HISTORY - age] ?? 0
    this.rate = sum / span
  }
}

/** Exact counts for a bounded tree of topics. */
export class TopicTree {
  readonly root = new TopicNode('', '')
  /** How many samples have been taken. */
  samples = 0
  readonly #separator: string
  readonly #nodes: TopicNode[] = [this.root]
  readonly #leaves = new Map<string, TopicNode>()
  #characters = 0

  constructor(separator: string) {
    this.#separator = separator
  }

  /** How many topics are counted singly. */
  get size(): number {
    return this.#leaves.size
  }

  count(topic: string, bytes: number): void {
    let node: TopicNode | undefined = this.#leaves.get(topic) ?? this.#add(topic)
    for (; node; node = node.parent) {
      node.messages++
      node.bytes += bytes
    }
  }

  /** Closes an interval of `elapsed` seconds, which should be about one. */
  sample(elapsed: number): void {
    const span = Math.min(++this.samples, RATE_SECONDS)
    for (const node of this.#nodes) node.sample(elapsed, span)
  }

  #add(topic: string): TopicNode {
    if (this.#nodes.length >= MOST_NODES || this.#characters + topic.length > MOST_CHARACTERS) {
      return this.#child(this.root, '(other topics)')
    }
    const tokens = topic.split(this.#separator)
    if (tokens.length > DEEPEST) tokens.push(tokens.splice(DEEPEST - 1).join(this.#separator))
    const leaf = tokens.reduce((parent, token) => this.#child(parent, token), this.root)
    this.#characters += topic.length
    this.#leaves.set(topic, leaf)
    return leaf
  }

  #child(parent: TopicNode, name: string): TopicNode {
    parent.children ??= new Map()
    let child = parent.children.get(name)
    if (!child) {
      child = new TopicNode(name, parent === this.root ? name : parent.path + this.#separator + name, parent)
      parent.children.set(name, child)
      this.#nodes.push(child)
    }
    return child
  }
}
