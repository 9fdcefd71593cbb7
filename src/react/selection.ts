import { fail } from '../errors'
import { within } from '../reactive/ambient'
import { Computed } from '../reactive/computed'
import type { Container } from '../reactive/containers'
import { track } from '../reactive/graph'
import { capture, type Selection } from '../reactive/select'
import type { Scope } from '../store/instance'
import { useReading, type Reading } from './watcher'

type Selector = (source: Container) => unknown

/** Turns a selector's result into what the component gets. It returns `previous` if nothing has changed. */
export type Settle = (result: Container, previous?: Selection<Container>) => Selection<Container>

/** One render's result of a selector. */
class SelectorReading implements Reading {
  constructor(
    readonly source: unknown,
    readonly selector: Selector,
    readonly selection: Computed<Selection<unknown>>,
    readonly seen: Selection<unknown>,
  ) {}

  replay(): void {
    track(this.selection, this.seen)
  }

  isStale(): boolean {
    return this.selection.peek() !== this.seen
  }
}

/** Apart from the hook, so that its closure cannot keep the chain of earlier renders alive. */
function createSelection(
  source: unknown,
  selector: Selector,
  settle: Settle,
  last?: Selection<unknown>,
): Computed<Selection<unknown>> {
  return new Computed(() => (last = settle(selector(source), last)), 'selector')
}

/** The result of `selector`, as a snapshot that keeps its identity while its contents are the same. */
export function useSelection(source: unknown, selector: Selector, scope?: Scope, settle: Settle = capture): Container {
  if (typeof selector !== 'function') fail('not a function', 'A selector')
  return useReading((watcher, hydrating) => {
    const before = watcher.memo as SelectorReading | undefined
    const reuses =
      before && before.source === source && before.selector === selector && before.selection.scope === scope
    const selection = reuses ? before.selection : createSelection(source, selector, settle, before?.seen)
    selection.scope = scope
    const seen = hydrating ? within({ scope, hydrating }, selection.fn) : selection.value
    const reading = (watcher.memo = new SelectorReading(source, selector, selection, seen))
    return { value: seen.value, reading }
  })
}
