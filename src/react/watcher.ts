import { schedule, scheduleMicrotask } from '../signals/batch'
import { graph } from '../signals/cell'
import type { Overlay } from '../state/overlay'
import type { SelectorReading } from './selection'
import type { ViewTree } from './views/tree'

/** Something that one render of a hook has read. It notifies the hook's watcher while it is subscribed. */
export interface Reading {
  /** Whether the component has to render again. */
  isStale(): boolean
  subscribe(): void
  unsubscribe(): void
  /** Called when its render has committed. It subscribes too. Returns the reading that goes on in its place, or itself. */
  commit(): Reading
}

/** One render of a hook, which the hook fills in with what it reads. */
export class Render {
  /** None if the hook threw before it had read. */
  reading: Reading | undefined
  /** Where the hook's object was, if it was given one from inside a store. */
  place: Reading | undefined
  /** What it shows in place of the present. What it read is then compared with the present only once it has committed. */
  overlay: Overlay | undefined
  private checkedAt = graph.clock

  constructor(readonly watcher: Watcher) {}

  /** Whether anything that it read has changed. */
  isStale(): boolean {
    return !!(this.reading?.isStale() || this.place?.isStale())
  }

  /** React's `subscribe`. */
  commit(listener: () => void): () => void {
    return this.watcher.commit(this, listener)
  }

  /** React's `getSnapshot`. Before it commits a concurrent render, React asks here whether the render has torn. */
  version(): number {
    const { watcher } = this
    if (this.checkedAt !== graph.clock && this !== watcher.committed && !this.overlay) {
      this.checkedAt = graph.clock
      if (this.isStale()) watcher.version++
    }
    return watcher.version
  }
}

/** The work that one hook may spend, in one tick, on finding out that it need not render. */
const CHECK_BUDGET = 1000

const hooks = {
  /** The watchers that have something to finish when the tick ends. */
  unfinished: [] as Watcher[],
  /** How a watcher that is notified comes to check. */
  scheduleCheck: schedule,
}

function finishTick(): void {
  hooks.unfinished.splice(0).forEach(watcher => watcher.finishTick())
}

/** Runs `fn`, which may write, at a time when React must not be told: hooks check in a microtask. */
export function whileReactIsBusy<T>(fn: () => T): T {
  const outer = hooks.scheduleCheck
  hooks.scheduleCheck = scheduleMicrotask
  try {
    return fn()
  } finally {
    hooks.scheduleCheck = outer
  }
}

/**
 * Calls `wake` if what this tick's first renders have read changes. React keeps nothing of a component that suspends
 * before it has mounted, so only the promise that it threw can make it try again. Returns the function that stops it.
 */
export function followFirstRenders(wake: () => void): () => void {
  const watchers = hooks.unfinished.filter(watcher => watcher.standIn(wake))
  return () => watchers.forEach(watcher => watcher.endStandIn(wake))
}

/** One hook's connection between what it has read and React. It lives as long as the component. */
export class Watcher {
  /** All that React holds of the state: a number, so that no old snapshot is kept alive. */
  version = 0
  /** The selector of the last commit, if the hook has one. */
  selection: SelectorReading | undefined
  /** The hook's views, if it gives those. */
  views: ViewTree | undefined
  /** The render that is on screen. */
  committed: Render | undefined
  /** The latest render, which may have suspended, and may never commit. */
  private latest: Render | undefined
  /** The render that is subscribed though it has not committed. */
  private suspended: Render | undefined
  /** Makes React render the component. */
  private listener: (() => void) | undefined
  /** Whether React has been told, and has yet to render. */
  private isRenderDue = false
  private isCheckDue = false
  private isUnfinished = false
  private spent = 0

  get isOnScreen(): boolean {
    return !!(this.listener && this.committed)
  }

  /** Called by a reading that may have gone stale. With `mayBeRendering`, React is told no sooner than in a microtask. */
  notify(mayBeRendering = false): void {
    if (mayBeRendering || hooks.scheduleCheck !== schedule) return scheduleMicrotask(() => this.check())
    if (this.isCheckDue) return
    this.isCheckDue = true
    schedule(() => this.check())
  }

  startRender(render: Render): void {
    this.latest = render
    this.isRenderDue = false
    this.finishLater()
  }

  /** Follows a render that has committed. Returns the function that stops it. */
  commit(render: Render, listener: () => void): () => void {
    const hasChanged = render.isStale()
    const { committed, suspended } = this
    this.committed = this.latest = render
    this.suspended = undefined
    this.listener = listener
    this.isRenderDue = false
    this.spent = 0
    render.reading = render.reading?.commit()
    render.place = render.place?.commit()
    this.release(committed)
    this.release(suspended)
    if (hasChanged) this.requestRender()
    return this.leave.bind(this)
  }

  /** React calls this before each `commit` too, so the subscriptions are kept until the tick ends without one. */
  private leave(): void {
    this.listener = undefined
    this.finishLater()
  }

  /** Takes `wake` in place of React's listener, if it has never had one. Returns whether it did. */
  standIn(wake: () => void): boolean {
    if (this.listener || this.committed) return false
    this.listener = wake
    return true
  }

  endStandIn(wake: () => void): void {
    if (this.listener === wake) this.leave()
  }

  /** Unsubscribes what `render` has read, unless a render in use shares it. */
  private release(render: Render | undefined): void {
    if (!render || render === this.committed || render === this.suspended) return
    const { reading, place } = render
    if (reading !== this.committed?.reading && reading !== this.suspended?.reading) reading?.unsubscribe()
    place?.unsubscribe()
  }

  private check(): void {
    const { committed, suspended } = this
    this.isCheckDue = false
    if (!this.listener || this.isRenderDue) return
    const before = graph.work
    // Checking a getter over n rows after each of n unbatched writes would be quadratic.
    if (this.spent > CHECK_BUDGET || committed?.isStale() || suspended?.isStale()) return this.requestRender()
    this.spent += graph.work - before
    this.finishLater()
  }

  private requestRender(): void {
    this.version++
    this.isRenderDue = true
    this.listener!()
  }

  private finishLater(): void {
    if (this.isUnfinished) return
    this.isUnfinished = true
    if (hooks.unfinished.push(this) === 1) scheduleMicrotask(finishTick)
  }

  finishTick(): void {
    this.isUnfinished = false
    this.spent = 0
    this.views?.stopReplacing()
    if (!this.listener) this.releaseAll()
    else if (this.latest !== this.committed && this.latest !== this.suspended) this.followLatest()
  }

  private releaseAll(): void {
    const { committed, suspended } = this
    this.committed = this.suspended = this.latest = undefined
    this.release(committed)
    this.release(suspended)
  }

  /** A render that has not committed by now may have suspended. A write to what it read has to get through. */
  private followLatest(): void {
    const { latest, suspended } = this
    if (!latest || latest.overlay) return
    const hasChanged = latest.isStale()
    this.suspended = latest
    latest.reading?.subscribe()
    latest.place?.subscribe()
    this.release(suspended)
    if (hasChanged && !this.isRenderDue) this.requestRender()
  }
}
