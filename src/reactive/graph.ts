import { ambient, within, type Tracker } from './ambient'

/** One thing that can be read: a key of an object, or a getter. */
export interface Cell {
  /** Scratch space that lets a reader skip repeats without a lookup. */
  mark: number
  /** The current value, to compare with the one that was seen. */
  peek(): unknown
  /** Starts telling `reader` of changes, and returns the cell that will. */
  attach(reader: Reader): Cell
  detach(reader: Reader): void
}

/** Grows with every write anywhere, so an unchanged clock proves that nothing changed. */
export let clock = 0

/** Advances the clock. */
export const tick = (): number => ++clock

/** Counts tracked reads: a measure of work that needs no timer. */
export let readCount = 0

let lastMark = 0

/** Notes that the running code saw `seen` in `cell`. */
export function track(cell: Cell, seen: unknown): void {
  ambient.tracker?.add(cell, seen)
}

/**
 * Remembers what a function read. While linked, it is told when that may have changed.
 * Unlinked, nothing refers to it, and it finds out by comparing values.
 */
export class Reader implements Tracker {
  cells: Cell[] = []
  seen: unknown[] = []
  linked = false
  dirty = false
  scope = ambient.scope
  runMark = 0
  declare getterName?: string
  declare cleanups?: (() => void)[]

  constructor(readonly onDirty: () => void) {}

  add(cell: Cell, seen: unknown): void {
    readCount++
    if (cell.mark === this.runMark) return
    cell.mark = this.runMark
    this.cells.push(cell)
    this.seen.push(seen)
  }

  notify(): void {
    if (this.dirty) return
    this.dirty = true
    this.onDirty()
  }

  /** Runs `fn`, and from then on depends on just what it read. */
  run<T>(fn: () => T): T {
    const previous = this.cells
    const cells: Cell[] = (this.cells = [])
    this.seen = []
    this.runMark = ++lastMark
    try {
      return within({ tracker: this, scope: this.scope }, fn)
    } finally {
      const kept = ++lastMark
      if (this.linked) {
        for (let i = 0; i < cells.length; i++) {
          if (cells[i] !== previous[i]) cells[i] = cells[i].attach(this)
          cells[i].mark = kept
        }
      }
      for (const cell of previous) if (cell.mark !== kept) cell.detach(this)
    }
  }

  /** Compares in reading order, so a getter behind a condition that has changed is not run. */
  isStale(): boolean {
    return this.cells.some((cell, i) => !Object.is(cell.peek(), this.seen[i]))
  }

  link(): void {
    if (this.linked) return
    this.linked = true
    this.cells.forEach((cell, i, cells) => (cells[i] = cell.attach(this)))
  }

  unlink(): void {
    if (!this.linked) return
    this.linked = false
    for (const cell of this.cells) cell.detach(this)
  }
}
