import { assertFunction } from '../errors'
import { isSameList } from '../kinds/kind'
import { graph } from '../signals/cell'
import { createContext, track, within } from '../signals/context'
import { Reader } from '../signals/reader'
import { capture, type Captured } from '../state/capture'
import { KeyCell, SNAPSHOT, type StateNode } from '../state/node'
import type { Overlay } from '../state/overlay'
import type { Provided } from './context'
import { useRender } from './use-render'
import type { Reading, Watcher } from './watcher'

/** What a hook selects, and from where. */
export interface Selection {
  source: unknown
  selector(source: unknown): unknown
  /** Turns the selector's result into what the component gets. It returns `previous` if nothing has changed. */
  capture?(result: unknown, previous?: Captured): Captured
}

const NEVER = -1

function select({ selection, shown }: SelectorReading): Captured {
  return (selection.capture ?? capture)(selection.selector(selection.source), shown)
}

function repeatLastRun({ cells, seen, newResult }: SelectorReading): Captured {
  cells.forEach((cell, i) => track(cell, seen[i]))
  return newResult!
}

/** One run of a selector for a render, and the later runs that tell whether its result has changed. */
export class SelectorReading extends Reader implements Reading {
  readonly getterName = 'selector'
  /** What the component got. */
  shown: Captured | undefined
  private checkedAt = NEVER
  private hasNewResult = false
  /** The new result, if it took a run to find that there is one. The render that follows need not run it again. */
  newResult: Captured | undefined

  constructor(
    private readonly watcher: Watcher,
    public selection: Selection,
    scope: object | undefined,
    overlay: Overlay | undefined,
  ) {
    super()
    this.scope = scope
    // Measured from the last commit, so that a render that never commits leaves no trace.
    const last = watcher.selection
    this.shown = last?.shown
    if (overlay) {
      this.shown = within(createContext(undefined, scope, overlay), select, this)
    } else {
      const isKnown = last?.newResult && last.checkedAt === graph.clock && last.selects(selection, scope)
      this.shown = isKnown ? this.run(repeatLastRun, last) : this.run(select, this)
      this.checkedAt = graph.clock
    }
  }

  /** Whether it runs this very selector on the same source. */
  selects({ selector, source }: Selection, scope: object | undefined): boolean {
    return this.selection.selector === selector && this.selection.source === source && this.scope === scope
  }

  get isOnScreen(): boolean {
    return this.watcher.isOnScreen
  }

  protected onDirty(): void {
    this.watcher.notify()
  }

  commit(): Reading {
    const last = this.watcher.selection
    // An inline selector is new at each render, but nearly always reads the same cells.
    if (!this.isSubscribed && last?.isSubscribed && isSameList(last.cells, this.cells)) return last.continueAs(this)
    this.watcher.selection = this
    this.subscribe()
    return this
  }

  /** Stands in for a later reading of the same cells, which then need not subscribe. */
  private continueAs(next: SelectorReading): Reading {
    for (let i = 0; i < next.seen.length; i++) this.seen[i] = next.seen[i]
    this.selection = next.selection
    this.scope = next.scope
    this.shown = next.shown
    this.checkedAt = next.checkedAt
    this.hasNewResult = next.hasNewResult
    this.newResult = next.newResult
    this.isDirty = false
    return this
  }

  isStale(): boolean {
    if (!this.hasNewResult && this.checkedAt !== graph.clock) {
      this.isDirty = false
      this.hasNewResult = this.findNewResult()
      this.checkedAt = graph.clock
    }
    return this.hasNewResult
  }

  private findNewResult(): boolean {
    const { cells, seen, shown } = this
    // Where the result is a part of state, a change inside it needs no run to tell that the result is new.
    const last = cells.at(-1)
    const isPart = last instanceof KeyCell && last.id === SNAPSHOT && seen.at(-1) === shown!.value
    const end = isPart ? cells.length - 1 : cells.length
    try {
      if (this.checkedAt !== NEVER && !this.hasChanged(0, end)) return this.hasChanged(end)
      const result = this.run(select, this)
      if (result !== shown) this.newResult = result
      return result !== shown
    } catch {
      // If the component renders again, the selector throws there. It may be unmounted first.
      return true
    }
  }
}

/** The result of a selector, as a snapshot that keeps its identity while its contents are the same. */
export function useSelection(selection: Selection, provided?: Provided, node?: StateNode): unknown {
  assertFunction(selection.selector, 'A selector')
  const scope = provided?.scope
  const render = useRender(provided, node)
  const { watcher, overlay } = render
  const last = watcher.selection
  const isReusable = !!last && last.selects(selection, scope) && !overlay && !last.isStale()
  const reading = isReusable ? last : new SelectorReading(watcher, selection, scope, overlay)
  render.reading = reading
  return reading.shown!.value
}
