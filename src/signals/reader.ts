import { graph, type Cell, type Subscriber } from './cell'
import { context, createContext, within, type Tracker } from './context'

/** An empty list with room for a selector's few reads. One that grows from nothing takes room for seventeen. */
function shortList<T>(): T[] {
  const list = new Array<T>(4)
  while (list.length) list.pop()
  return list
}

/**
 * Remembers what a function read. While subscribed, it is notified when that may have changed.
 * Otherwise nothing refers to it, so it can be collected, and it finds out by comparing values.
 */
export abstract class Reader implements Tracker, Subscriber {
  /** What the last run read, in order. `seen[i]` is the value that it found in `cells[i]`. */
  readonly cells = shortList<Cell>()
  readonly seen = shortList<unknown>()
  isSubscribed = false
  /** Whether it has been notified since it last compared. A dirty reader ignores further notices. */
  isDirty = false
  hasWritten = false
  scope = context.scope
  /** Marks the cells that the present run has read. */
  private runMark = 0
  private readCount = 0
  /** The last run's cells that the present run has written over in `cells`. It may yet read them. */
  private displaced: Cell[] | undefined

  get id(): unknown {
    return this
  }

  /** Called when the reader becomes dirty. */
  protected abstract onDirty(cell?: Cell): void

  notify(cell?: Cell): void {
    if (this.isDirty) return
    this.isDirty = true
    this.onDirty(cell)
  }

  add(cell: Cell, seen: unknown): void {
    graph.work++
    if (cell.mark === this.runMark) return
    cell.mark = this.runMark
    const index = this.readCount++
    this.seen[index] = seen
    // Most runs read what the last one did.
    if (this.cells[index] !== cell) this.replaceCell(index, cell)
  }

  private replaceCell(index: number, cell: Cell): void {
    const last = this.cells[index]
    if (last) (this.displaced ??= []).push(last)
    this.cells[index] = cell
    if (this.isSubscribed) this.cells[index] = cell.attach(this)
  }

  /** Runs `fn`, and from then on depends on just what it read. */
  run<T, A>(fn: (argument: A) => T, argument?: A): T {
    this.runMark = ++graph.mark
    this.readCount = 0
    try {
      return within(createContext(this, this.scope), fn, argument)
    } finally {
      this.dropUnread()
      if (this.hasWritten) this.acceptPresentValues()
    }
  }

  private dropUnread(): void {
    const { cells, readCount, displaced } = this
    if (!displaced && readCount === cells.length) return
    const candidates = cells.splice(readCount).concat(displaced ?? [])
    this.seen.length = readCount
    this.displaced = undefined
    const kept = ++graph.mark
    if (this.isSubscribed) for (const cell of cells) cell.mark = kept
    for (const cell of candidates) if (cell.mark !== kept) cell.detach(this)
  }

  /** Whether a cell in this range has changed. It goes in reading order, so a getter behind a changed condition is not run. */
  hasChanged(start = 0, end = this.cells.length): boolean {
    const { cells, seen } = this
    graph.work += end - start
    for (let i = start; i < end; i++) if (!Object.is(cells[i].peek(), seen[i])) return true
    return false
  }

  /** Counts the present values as seen. */
  acceptPresentValues(): void {
    this.hasWritten = false
    this.cells.forEach((cell, i) => (this.seen[i] = cell.peek()))
  }

  subscribe(): void {
    if (this.isSubscribed) return
    this.isSubscribed = true
    const { cells } = this
    for (let i = 0; i < cells.length; i++) cells[i] = cells[i].attach(this)
  }

  unsubscribe(): void {
    if (!this.isSubscribed) return
    this.isSubscribed = false
    for (const cell of this.cells) cell.detach(this)
  }
}
