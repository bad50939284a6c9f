import { harmless } from '../../cli/output/harmless.js'
import { textFilter } from '../../monitor/filter.js'
import { HISTORY, type TopicNode } from '../../monitor/topics.js'
import { counted, formatCount } from '../../units/count.js'
import { formatSize } from '../../units/size.js'
import { byName } from '../../values/order.js'
import type { Actions } from '../keys.js'
import { type Column, List } from '../list.js'
import { formatRate, formatWithin, sparkline } from '../numbers.js'
import { emptyPanel, problemPanel } from '../panels.js'
import type { Host, Size, View } from '../view.js'

const ORDERS: [name: string, compare: (a: TopicNode, b: TopicNode) => number][] = [
  ['name', byName],
  ['rate', (a, b) => b.rate - a.rate],
  ['size', (a, b) => b.bytes - a.bytes],
]
/** A topic with more below it starts folded. */
const MOST_UNFOLDED = 12

interface Row {
  node: TopicNode
  depth: number
  isOpen: boolean
}

/** Topics as a tree, each with the traffic of all that is below it. */
export class TopicsView implements View {
  readonly title = 'Topics'
  filter = ''
  readonly #host: Host
  readonly #list = new List<Row>(({ node }) => node)
  /** What the user has folded and unfolded. */
  readonly #chosen = new Map<TopicNode, boolean>()
  #order = 0
  /** Sorting many topics is slow, so rows are arranged once for each sample, and when a key changes them. */
  #arrangedAt: number | undefined

  constructor(host: Host) {
    this.#host = host
  }

  summary(): string {
    const { size, root } = this.#host.monitor.topics
    return `${counted(size, 'topic')}, ${formatSize(root.bytes)}, by ${ORDERS[this.#order]?.[0]}`
  }

  render(size: Size): string[] {
    const { monitor, palette } = this.#host
    if (this.#arrangedAt !== monitor.topics.samples || this.#list.rows.length === 0) this.#arrange()
    if (this.#list.rows.length > 0) return this.#list.render({ columns: this.#columns(size) }, size, palette)
    const [problem] = monitor.traffic.problems
    if (problem) return problemPanel(problem, size, palette)
    return emptyPanel(this.filter ? 'No topic matches.' : 'Topics appear as messages arrive.', size, palette)
  }

  actions(): Actions {
    const row = this.#list.selected
    if (!row) return {}
    const { node, isOpen } = row
    const { separator } = this.#host.monitor.connection.path.dialect
    const setOpen = (open: boolean): void => {
      this.#chosen.set(node, open)
      this.#arrange()
    }
    const toParent = (): void => {
      if (row.depth > 0) this.#list.moveTo(this.#list.rows.findIndex((other) => other.node === node.parent))
    }
    const tail = (): Promise<void> =>
      this.#host.showTail(node.children ? `${node.path}${separator}>` : node.path)
    return {
      ...this.#list.moves(),
      open: node.children ? () => setOpen(!isOpen) : tail,
      fold: isOpen ? () => setOpen(false) : toParent,
      unfold: () => setOpen(true),
      tail,
      sort: () => {
        this.#order = (this.#order + 1) % ORDERS.length
        this.#arrange()
      },
    }
  }

  setFilter(text: string): void {
    this.filter = text
    this.#arrange()
  }

  #arrange(): void {
    const { root, samples } = this.#host.monitor.topics
    const has = textFilter(this.filter)
    const matches = (node: TopicNode): boolean => has(node.path) || childrenOf(node).some(matches)
    const rows: Row[] = []
    const add = (parent: TopicNode, depth: number): void => {
      const children = this.filter ? childrenOf(parent).filter(matches) : childrenOf(parent)
      for (const node of children.sort(ORDERS[this.#order]?.[1])) {
        const { size = 0 } = node.children ?? {}
        const hidesMatch = this.filter !== '' && !has(node.path)
        const isOpen = size > 0 && (this.#chosen.get(node) ?? (hidesMatch || size <= MOST_UNFOLDED))
        rows.push({ node, depth, isOpen })
        if (isOpen) add(node, depth + 1)
      }
    }
    add(root, 0)
    this.#list.rows = rows
    this.#arrangedAt = samples
  }

  #columns({ width }: Size): Column<Row>[] {
    const { palette } = this.#host
    const seconds = Math.min(Math.max(Math.floor((width - 56) / 2), 10), HISTORY)
    const name = ({ node, depth, isOpen }: Row): string => {
      const [indent, text] = ['  '.repeat(depth), harmless(node.name.slice(0, width))]
      if (!node.children) return `${indent}  ${text}`
      const hidden = isOpen ? '' : palette.dim(` (${formatCount(node.children.size)})`)
      return `${indent}${palette.dim(isOpen ? '▾' : '▸')} ${palette.bold(text)}${hidden}`
    }
    return [
      { title: 'TOPIC', cell: name },
      { title: 'MSG/S', width: 7, align: 'right', cell: ({ node }) => formatRate(node.rate) },
      {
        title: `LAST ${seconds}S`,
        width: seconds,
        from: 70,
        cell: ({ node }) => palette.green(sparkline(node.history(seconds))),
      },
      {
        title: 'MESSAGES',
        width: 10,
        align: 'right',
        cell: ({ node }, room) => formatWithin(node.messages, room),
      },
      {
        title: 'AVERAGE',
        width: 9,
        align: 'right',
        from: 80,
        cell: ({ node }) => formatSize(Math.round(node.bytes / node.messages)),
      },
      { title: 'TOTAL', width: 9, align: 'right', from: 60, cell: ({ node }) => formatSize(node.bytes) },
    ]
  }
}

function childrenOf(node: TopicNode): TopicNode[] {
  return node.children ? [...node.children.values()] : []
}
