import type { StateNode } from '../../state/node'
import type { Provided } from '../context'
import { useRender } from '../use-render'
import type { Reading, Watcher } from '../watcher'
import type { ReadLog } from './log'
import { ViewTree } from './tree'

/** What one render has read through its view. */
class ViewReading implements Reading {
  constructor(
    private readonly watcher: Watcher,
    private readonly tree: ViewTree,
    private readonly log: ReadLog,
  ) {}

  isStale(): boolean {
    return this.log.isStale()
  }

  subscribe(): void {
    this.tree.follow(this.log)
  }

  commit(): Reading {
    this.watcher.views = this.tree
    this.tree.commit(this.log)
    return this
  }

  /** The next commit of the same tree unsubscribes what it does not use. With none to come, everything goes. */
  unsubscribe(): void {
    const { committed } = this.watcher
    if (!committed) return this.tree.release()
    const isInUse = committed.reading instanceof ViewReading && committed.reading.tree === this.tree
    if (!isInUse) this.tree.commit(undefined)
  }
}

/** A view of `node` that notes what is read from it, and renders the component again when that changes. */
export function useView(node: StateNode, provided: Provided | undefined, isWritable = false): unknown {
  const render = useRender(provided, node)
  const { watcher, overlay } = render
  const tree = watcher.views?.node === node ? watcher.views : new ViewTree(watcher, node, isWritable)
  const view = tree.topView(overlay)
  tree.startReplacing(view.log)
  render.reading = new ViewReading(watcher, tree, view.log)
  return view.result
}
