import type { Tracker } from '../reactive/ambient'
import { schedule } from '../reactive/batch'
import { Reader, readCount, tick } from '../reactive/graph'

/** What one render reads. */
export interface Reading {
  /** Gives the hook's result. */
  read(watcher: Watcher): unknown
  /** Makes `watcher` depend on all that has been read by now. */
  replay(watcher: Watcher): void
  isStale(): boolean
}

/** The reads that one hook may spend, in one tick, on finding out that it need not render. */
const CHECK_BUDGET = 1000

const usedThisTick = new Set<Watcher>()

function endTick(): void {
  const watchers = [...usedThisTick]
  usedThisTick.clear()
  for (const watcher of watchers) watcher.endTick()
}

let enqueue = schedule

/** Runs `fn`, which may write, at a time when React must not be told: hooks hear of it in a microtask. */
export function whileReactIsBusy<T>(fn: () => T): T {
  const outer = enqueue
  enqueue = job => queueMicrotask(job)
  try {
    return fn()
  } finally {
    enqueue = outer
  }
}

/** One hook's link between what its last committed render read and React. */
export class Watcher extends Reader {
  /** All that React holds of the state: a number, so that no old snapshot is kept alive. */
  version = 0
  reading: Reading | undefined
  /** The reading of the latest render, which may never commit. */
  latest: Reading | undefined
  /** True from a hydrating render until it commits. */
  hydrating = false
  listener: (() => void) | undefined
  spent = 0
  told = false

  onDirty(): void {
    enqueue(() => this.hear())
  }

  /** Follows a render that has committed. Returns the function that stops it. */
  follow(reading: Reading, listener: () => void): () => void {
    // What hydration showed may be out of date with no write since.
    if (this.hydrating) tick()
    const isStale = reading.isStale()
    this.hydrating = false
    this.reading = reading
    this.listener = listener
    this.told = false
    this.spent = 0
    this.link()
    this.resubscribe()
    if (isStale) this.tell()
    return this.leave.bind(this)
  }

  /** React does this before each `follow` too, so the links are kept until the tick ends without one. */
  leave(): void {
    this.listener = undefined
    this.awaitTick()
  }

  resubscribe(): void {
    this.dirty = false
    this.reading!.replay(this)
  }

  /** A tracker for what a child or a handler reads after the commit. */
  latecomer(): Tracker {
    return {
      add: (cell, seen) => {
        if (!this.linked) return
        this.reads.push(cell.attach(this), seen)
        if (Object.is(cell.peek(), seen)) return
        // This may be a child's render, when React must not be told.
        tick()
        queueMicrotask(() => this.hear())
      },
    }
  }

  hear(): void {
    if (!this.listener || this.told) return
    const before = readCount
    // Checking a getter over n rows after each of n unbatched writes would be quadratic.
    if (this.spent > CHECK_BUDGET || this.reading!.isStale()) return this.tell()
    this.resubscribe()
    this.spent += readCount - before + this.reads.length / 2
    this.awaitTick()
  }

  tell(): void {
    this.version++
    this.told = true
    this.dirty = false
    this.listener!()
    this.awaitTick()
  }

  awaitTick(): void {
    if (!usedThisTick.size) queueMicrotask(endTick)
    usedThisTick.add(this)
  }

  endTick(): void {
    const { dirty } = this
    this.spent = 0
    if (!this.listener) {
      this.unlink()
      this.reads = []
      this.reading = undefined
    } else if (this.told) {
      // React has not committed, as when a render suspends. The next write must still get through.
      this.told = false
      this.resubscribe()
      this.catchUp()
      if (dirty) this.tell()
    }
  }
}
