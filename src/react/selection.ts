import { assertFunction } from '../errors'
import { ambient, within } from '../reactive/ambient'
import type { Container } from '../reactive/containers'
import { clock, Reader } from '../reactive/graph'
import { WHOLE } from '../reactive/node'
import { capture, type Selection } from '../reactive/select'
import type { Scope } from '../store/instance'
import { useReading } from './use-reading'
import type { Reading, Watcher } from './watcher'

type Selector = (source: Container) => unknown

/** Turns a selector's result into what the component gets. It returns `previous` if nothing has changed. */
export type Settle = (result: Container, previous?: Selection<Container>) => Selection<Container>

const select = ({ source, selector, settle, shown }: SelectorReading): Selection<unknown> =>
  settle(selector(source), shown)

/**
 * One render's selector. It is never linked: the hook's watcher follows what it read.
 * It is dirty once its result has changed.
 */
class SelectorReading extends Reader implements Reading {
  override readonly getterName = 'selector'
  checkedAt = -1
  /** What the component got. */
  shown: Selection<unknown> | undefined

  constructor(
    readonly source: unknown,
    readonly selector: Selector,
    override scope: Scope | undefined,
    readonly settle: Settle,
  ) {
    super()
  }

  onDirty(): void {}

  read(watcher: Watcher): unknown {
    const last = watcher.latest as SelectorReading | undefined
    const { source, selector, scope } = this
    this.shown = last?.shown
    // What hydration shows is compared with the live state once it has committed.
    if (ambient.hydrating) return (this.shown = within({ scope, hydrating: true }, select, this)).value
    this.checkedAt = clock
    if (last?.selector === selector && last.source === source && last.scope === scope && !last.isStale()) {
      this.dependOn(last.reads)
    } else {
      this.shown = this.run(select, this)
    }
    return this.shown!.value
  }

  replay(watcher: Watcher): void {
    watcher.dependOn(this.reads)
  }

  override isStale(): boolean {
    if (this.checkedAt !== clock) {
      const { reads, shown } = this
      // Where the result is a part of state, a change inside it needs no run to tell that the result is new.
      const isPart = reads.at(-2)?.id === WHOLE && reads.at(-1) === shown!.value
      const end = reads.length - (isPart ? 2 : 0)
      try {
        if (this.checkedAt < 0 || super.isStale(0, end)) this.dirty = this.run(select, this) !== shown
        else this.dirty ||= super.isStale(end)
      } catch {
        // If the component renders again, the selector throws there. It may be unmounted first.
        this.dirty = true
      }
      this.checkedAt = clock
    }
    return this.dirty
  }
}

/** The result of `selector`, as a snapshot that keeps its identity while its contents are the same. */
export function useSelection(source: unknown, selector: Selector, scope?: Scope, settle: Settle = capture): Container {
  assertFunction(selector, 'A selector')
  return useReading(new SelectorReading(source, selector, scope, settle))
}
