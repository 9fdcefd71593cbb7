import { deeper } from '../errors'
import { ABSENT, type Kind } from '../kinds/kind'
import { childIn } from './children'
import { nodes } from './forms'
import { addFinders, freeze } from './guards'
import { linkBelow } from './linking'
import { ALL, KeyCell, REVISION, type OutdatedKeys, type StateNode } from './node'
import { renew } from './outdate'
import { belongsToInstance, linkBetween } from './parents'
import { snapshotOf, updateKeys } from './snapshot'

/** One value that differs from a revision's base. */
interface Patch {
  key: unknown
  value: unknown
  earlier: Patch | undefined
}

/** A container takes one patch for this many values before it is copied again. A small one is always copied. */
const VALUES_PER_PATCH = 16

/**
 * A node at one moment, from which its snapshot of that moment can be made later. A view holds one.
 * Like a snapshot, it keeps its identity until something that it reaches changes. Unlike a snapshot, the revisions
 * of a long list share one copy of it, so neither making nor keeping one costs the length of the list.
 */
export class Revision {
  outdatedKeys: OutdatedKeys
  /** What differs from `base`, the latest first. Only the values of existing keys do. */
  patch: Patch | undefined
  /** The patches by key. The next revision takes the table over, so it is right only for the node's last one. */
  patched: Map<unknown, unknown> | undefined
  /** The snapshot, once one has been made after the node moved on. */
  snapshot: object | undefined
  /** For the React layer: each hook's view of it, where the hook was given this node. */
  topViews: WeakMap<object, unknown> | undefined
  readonly kind: Kind
  private readonly editedAt: number
  private readonly reshapedAt: number

  constructor(
    readonly node: StateNode,
    /** A copy of the node's data, in which each child is a revision. */
    readonly base: object,
    readonly size: number,
    /** How many patches have been made since the base. */
    readonly patchCount: number,
  ) {
    this.kind = node.kind
    this.editedAt = node.editedAt
    this.reshapedAt = node.reshapedAt
  }

  /** Makes it the node's again, when the edits since have cancelled out. Readers of all its items then see no change. */
  restore(): void {
    const { node } = this
    node.revision = this
    node.editedAt = this.editedAt
    node.reshapedAt = this.reshapedAt
  }

  /** A copy of the base, with the patches applied. */
  toData(): object {
    const data = this.kind.quickCopy(this.base)
    if (!this.patch) return data
    const patches: Patch[] = []
    for (let patch: Patch | undefined = this.patch; patch; patch = patch.earlier) patches.push(patch)
    for (const { key, value } of patches.reverse()) this.kind.set(data, key, value)
    return data
  }
}

function revisionOfChild(value: unknown, key: unknown, parent: StateNode): unknown {
  const child = childIn(parent, key, value)
  if (!child) return value
  linkBetween(parent, child)!.key = key
  return child.isContainer ? revisionOf(child) : snapshotOf(child)
}

/** Makes a revision from the node's data. Returns whether it differs from the last. */
function rebuild(node: StateNode, last: Revision | undefined): boolean {
  const { kind } = node
  const base = kind.quickCopy(node.known)
  // It is in place before it is filled, so that a cycle finds it.
  node.revision = new Revision(node, base, kind.size(base), 0)
  kind.mapChildren(base, revisionOfChild, node)
  return !last || !kind.isUnchangedFrom(base, last.patch ? last.toData() : last.base)
}

/** Makes a revision from a copy of the last, which is wrong only at `keys`. Returns whether it differs from that. */
function amend(node: StateNode, last: Revision, keys: unknown[]): boolean {
  const base = last.toData()
  node.revision = new Revision(node, base, last.size, 0)
  return updateKeys(node, base, keys, revisionOfChild)
}

/** Makes a revision that shares the base of the last. Returns whether it differs from that. */
function extend(node: StateNode, last: Revision, keys: unknown[]): boolean {
  const revision = (node.revision = new Revision(node, last.base, last.size, last.patchCount + keys.length))
  const patched = (revision.patched = last.patched ?? new Map())
  revision.patch = last.patch
  for (const key of keys) {
    const value = revisionOfChild(node.get(key), key, node)
    if (Object.is(value, patched.has(key) ? patched.get(key) : last.kind.get(last.base, key))) continue
    revision.patch = { key, value, earlier: revision.patch }
    patched.set(key, value)
  }
  return revision.patch !== last.patch
}

/** Whether `key` had a value in the revision, and has one still. */
function isKept({ node, kind, base }: Revision, key: unknown): boolean {
  return key !== 'length' && kind.get(base, key) !== ABSENT && node.get(key) !== ABSENT
}

/** Makes the node's next revision, in the way that costs least. Returns whether it differs from the last. */
function advance(node: StateNode, last: Revision | undefined, keys: unknown[] | typeof ALL): boolean {
  if (!last || keys === ALL) return rebuild(node, last)
  for (const key of keys) if (!isKept(last, key)) return rebuild(node, last)
  const canShareBase = (last.patchCount + keys.length) * VALUES_PER_PATCH <= last.size
  return canShareBase ? extend(node, last, keys) : amend(node, last, keys)
}

/** How many revisions are being made, one inside another. */
let depth = 0

/** The node as it is now. */
export function revisionOf(node: StateNode): Revision {
  const last = node.revision
  const keys = last ? last.outdatedKeys : ALL
  if (!keys) return last!
  linkBelow(node)
  try {
    deeper(depth++)
    if (!advance(node, last, keys)) last!.restore()
  } catch (error) {
    renew(node)
    throw error
  } finally {
    depth--
  }
  node.revision!.outdatedKeys = undefined
  return node.revision!
}

class RevisionCell extends KeyCell {
  override peek(): Revision {
    return revisionOf(this.node)
  }
}

/** The cell that changes with anything that `node` can reach. It shows the revision. */
export const revisionCellOf = (node: StateNode): KeyCell => node.cell(REVISION, RevisionCell)

const originalOfPart = (part: object): object => (part instanceof Revision ? part.node.original : part)

/** The data at this revision, with originals for children. The node's own is slower to copy, once it has getters. */
export function shallowCopyAt(revision: Revision): object {
  const data = revision.toData()
  revision.kind.mapChildren(data, originalOfPart, undefined)
  return data
}

const snapshotOfPart = (part: object): object => (part instanceof Revision ? snapshotAt(part) : part)

/** The snapshot that the node had at this revision. */
export function snapshotAt(revision: Revision): object {
  const { node, kind } = revision
  if (revisionOf(node) === revision) return snapshotOf(node)
  if (revision.snapshot) return revision.snapshot
  const snapshot = (revision.snapshot = revision.toData())
  kind.addHidden(snapshot, node.known)
  nodes.add(snapshot, node)
  kind.mapChildren(snapshot, snapshotOfPart, undefined)
  addFinders(snapshot, kind)
  if (!belongsToInstance(node)) freeze(snapshot, kind)
  return snapshot
}
