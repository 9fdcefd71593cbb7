import type { Container } from '../reactive/containers'
import type { StateNode } from '../reactive/node'
import { shownSnapshotOf } from '../reactive/snapshot'
import { useReading } from './use-reading'
import { viewOf, Visit } from './view'
import type { Reading, Watcher } from './watcher'

const replay = (visit: Visit): void => visit.replay(visit.watcher)

/** One render's view of a node. */
class ViewReading implements Reading {
  visit!: Visit

  constructor(
    readonly node: StateNode,
    readonly Handler: typeof Visit,
  ) {}

  read(watcher: Watcher): unknown {
    const { node } = this
    const { view, visit } = viewOf(this.Handler, watcher, node, shownSnapshotOf(node))
    // Reading nothing from a store subscribes to nothing.
    if (node.owner || view !== visit.unopened) visit.unopened = undefined
    this.visit = visit
    return view
  }

  replay(watcher: Watcher): void {
    watcher.run(replay, this.visit)
  }

  isStale(): boolean {
    return this.visit.peek()
  }
}

/** A view of `node` that notes what is read from it, and renders the component again when that changes. */
export const useView = (node: StateNode, Handler = Visit): Container => useReading(new ViewReading(node, Handler))
