import { deeper } from '../errors'
import { childIn } from './children'
import { nodes } from './forms'
import { addFinders, freeze } from './guards'
import { snapshotOfHeld } from './held'
import { forEachChild, linkBelow } from './linking'
import { ALL, KeyCell, SNAPSHOT, type StateNode } from './node'
import { renew } from './outdate'
import { belongsToInstance, linkBetween } from './parents'

/** For each open transaction: the snapshots that have been replaced since it began, so that an undo gives them back. */
export const replacedSnapshots = new Set<Map<StateNode, object>>()

/** How many snapshots are being made, one inside another. */
let depth = 0

/** The node as plain, frozen data. Whatever has not changed since the last one keeps its identity. */
export function snapshotOf(node: StateNode): object {
  return node.outdatedKeys ? refresh(node, !belongsToInstance(node)) : node.snapshot!
}

/** The snapshot of `value`, which `parent` is known to hold at `key`. */
export function snapshotIn(parent: StateNode, key: unknown, value: unknown): unknown {
  const child = childIn(parent, key, value)
  return child ? snapshotOf(child) : value
}

/** Whether `snapshot` shows the node as it is now. */
export const isCurrent = (node: StateNode, snapshot: unknown): boolean => snapshotOf(node) === snapshot

class SnapshotCell extends KeyCell {
  override peek(): object {
    return snapshotOf(this.node)
  }
}

/** The cell that changes with anything that `node` can reach. It shows the snapshot. */
export const snapshotCellOf = (node: StateNode): KeyCell => node.cell(SNAPSHOT, SnapshotCell)

/** Freezes the current snapshot of what only instances reached until now. */
function freezeBelow(node: StateNode): void {
  if (node.isFrozen || node.isInstance || !node.isContainer) return
  node.isFrozen = true
  freeze(node.snapshot!, node.kind)
  forEachChild(node, freezeBelow)
}

function snapshotOfChild(value: unknown, key: unknown, parent: StateNode): unknown {
  const child = childIn(parent, key, value)
  if (!child) return value
  linkBetween(parent, child)!.key = key
  if (child.outdatedKeys) return refresh(child, parent.isFrozen && !child.isInstance)
  if (parent.isFrozen) freezeBelow(child)
  return child.snapshot
}

/** Fills a copy of the node's data with the children's snapshots. Returns whether it differs from the last snapshot. */
function fill(node: StateNode, copy: object, last: object | undefined): boolean {
  node.kind.mapChildren(copy, snapshotOfChild, node)
  return !last || !node.kind.isUnchangedFrom(copy, last)
}

/** Brings a copy of the last snapshot or revision up to date at these keys. Returns whether that changed it. */
export function updateKeys(node: StateNode, copy: object, keys: unknown[], convert: typeof snapshotOfChild): boolean {
  const { kind } = node
  let hasChanged = false
  for (const key of keys) {
    const value = convert(node.get(key), key, node)
    if (Object.is(value, kind.get(copy, key))) continue
    kind.set(copy, key, value)
    hasChanged = true
  }
  return hasChanged
}

function refresh(node: StateNode, freezes: boolean): object {
  if (!node.isContainer) return snapshotOfHeld(node)
  linkBelow(node)
  const { kind, snapshot: last, outdatedKeys } = node
  // A snapshot that is not frozen may have been written to, so it is no base for the next.
  const keys = last && node.isFrozen && freezes && outdatedKeys !== ALL ? outdatedKeys : undefined
  const copy = kind.copy(keys ? last! : node.known)
  // The copy is in place before it is filled, so that a cycle finds it.
  node.snapshot = copy
  node.outdatedKeys = undefined
  node.isFrozen = freezes
  let hasChanged: boolean
  try {
    deeper(depth++)
    hasChanged = keys ? updateKeys(node, copy, keys, snapshotOfChild) : fill(node, copy, last)
  } catch (error) {
    renew(node)
    throw error
  } finally {
    depth--
  }
  if (hasChanged) {
    nodes.add(copy, node)
    addFinders(copy, kind)
    if (last) for (const replaced of replacedSnapshots) if (!replaced.has(node)) replaced.set(node, last)
  } else {
    node.snapshot = last!
  }
  if (node.isFrozen) freeze(node.snapshot, kind)
  return node.snapshot
}
