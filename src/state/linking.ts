import { batch } from '../signals/batch'
import { tick } from '../signals/cell'
import { childOf } from './forms'
import { snapshotOfHeld } from './held'
import type { StateNode } from './node'
import { outdate } from './outdate'
import { addLink, isReachable, removeLink } from './parents'

type ChildVisitor = (child: StateNode, key: unknown) => void

function visitChild(value: object, key: unknown, visit: ChildVisitor): object {
  const child = childOf(value)
  if (child) visit(child, key)
  return value
}

/** Calls `visit` for each child of `node`. */
export function forEachChild(node: StateNode, visit: ChildVisitor): void {
  node.kind.mapChildren(node.known, visitChild, visit)
}

/** Links everything below `start` to its parent, and hands `interests` down. */
export function linkBelow(start: StateNode, interests = 0): void {
  if (!start.isLinked || interests & ~start.interests) linkAllBelow(start, interests)
}

/** Apart from the test above, since a function with a closure allocates even when it returns at once. */
function linkAllBelow(start: StateNode, interests: number): void {
  start.interests |= interests
  const pending = [start]
  let parent = start
  let isNew = false
  const visit: ChildVisitor = (child, key) => {
    if (isNew) addLink(parent, child, key)
    if (!child.isLinked || parent.interests & ~child.interests) pending.push(child)
    child.interests |= parent.interests
  }
  for (parent of pending) {
    isNew = !parent.isLinked
    parent.isLinked = true
    // valtio reports a write when it is over, too late to take the snapshot from before it.
    if (!parent.isContainer && parent.interests) snapshotOfHeld(parent)
    forEachChild(parent, visit)
  }
}

/** Unlinks what nothing reaches any more, so that the rows of a replaced list do not go on outdating it. */
export function unlinkIfUnreachable(start: StateNode): void {
  if (!start.isLinked || isReachable(start)) return
  const pending = [start]
  let parent = start
  const visit: ChildVisitor = (child, key) => {
    // It will miss this child's edits. Whoever still takes its snapshot links it again.
    outdate(parent, key)
    removeLink(parent, child)
    pending.push(child)
  }
  tick()
  batch(() => {
    for (parent of pending) {
      if (!parent.isContainer || !parent.isLinked || isReachable(parent)) continue
      parent.isLinked = false
      forEachChild(parent, visit)
    }
  })
}
