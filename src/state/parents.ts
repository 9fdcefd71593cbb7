import { excluding, find, including, membersOf, onlyMemberOf, sizeOf } from '../signals/few'
import { extrasOf, weakRefTo, type StateNode } from './node'

/**
 * A link leads from a child up to one parent, so that an edit can outdate and name everything above it.
 * It is weak wherever the child may outlive the parent's store, as a module's constant outlives a request.
 */
export class Link {
  /** How many of the parent's keys hold the child. */
  count = 0
  /** Where the child was last seen in the parent. Only a hint, since list items move. */
  key: unknown

  constructor(public id: StateNode | WeakRef<StateNode>) {}

  /** None if it has been collected. */
  get parent(): StateNode | undefined {
    return this.id instanceof WeakRef ? this.id.deref() : this.id
  }
}

/** Grows whenever a container gains a second place, so an unchanged count proves that no new sharing began. */
export const sharing = { count: 0 }

/** The link from `child` to `parent`. */
export function linkBetween(parent: StateNode, child: StateNode): Link | undefined {
  const weakRef = parent.extras?.weakRef
  return find(child.links, parent) ?? (weakRef && find(child.links, weakRef))
}

/** Removes the links to collected parents each time their number doubles, which keeps the cost in proportion. */
function prune(child: StateNode): void {
  if (sizeOf(child.links) < (child.extras?.pruneAt ?? 16)) return
  for (const link of membersOf(child.links)) if (!link.parent) child.links = excluding(child.links, link)
  extrasOf(child).pruneAt = sizeOf(child.links) * 2 + 16
}

function createLink(parent: StateNode, child: StateNode): Link {
  const isShared = !!child.links
  const leavesAppObjects = !child.isCopy && parent.isCopy
  const link = new Link(isShared || leavesAppObjects || !child.isContainer ? weakRefTo(parent) : parent)
  if (isShared) {
    const first = onlyMemberOf(child.links)
    if (first && !(first.id instanceof WeakRef)) first.id = weakRefTo(first.id)
    prune(child)
  }
  child.links = including(child.links, link)
  return link
}

/** Notes that `parent` holds `child` at one more key. */
export function addLink(parent: StateNode, child: StateNode, key: unknown): void {
  if (child.isContainer && (child.isLinked || child.links)) sharing.count++
  const link = linkBetween(parent, child) ?? createLink(parent, child)
  // The newer key is the better hint: in a swap, the older one is about to go.
  link.key = key
  link.count++
}

/** Notes that `parent` holds `child` at one key less. */
export function removeLink(parent: StateNode, child: StateNode): void {
  const link = linkBetween(parent, child)
  if (link && --link.count === 0) child.links = excluding(child.links, link)
}

/** Whether the link's hint gives the one key at which `parent` holds `child`. */
export const isHintRight = (link: Link, parent: StateNode, child: StateNode): boolean =>
  link.count === 1 && parent.get(link.key) === child.original

type Test = (node: StateNode) => boolean

/** Depth first: with ten thousand parents, the first one usually settles it. */
function searchAbove(start: StateNode, test: Test, isBarrier?: Test): boolean {
  const visited = new Set([start])
  const stack = [membersOf(start.links)[Symbol.iterator]()]
  while (stack.length) {
    const { done, value: link } = stack.at(-1)!.next()
    if (done) stack.pop()
    const parent: StateNode | undefined = link?.parent
    if (!parent || visited.has(parent) || isBarrier?.(parent)) continue
    if (test(parent)) return true
    visited.add(parent)
    stack.push(membersOf(parent.links)[Symbol.iterator]())
  }
  return false
}

/** Nearly every way up is a short chain of single parents, which needs no record of what was visited. */
const SHORT_CHAIN = 16

/** Whether `start`, or anything that holds it, passes `test`. The search does not enter a node that `isBarrier`. */
export function isWithin(start: StateNode, test: Test, isBarrier?: Test): boolean {
  let node = start
  for (let steps = 0; ; steps++) {
    if (isBarrier?.(node)) return false
    if (test(node)) return true
    if (!node.links) return false
    const parent = onlyMemberOf(node.links)?.parent
    if (!parent || steps === SHORT_CHAIN) return searchAbove(node, test, isBarrier)
    node = parent
  }
}

const isRoot: Test = node => !!(node.owner || node.extras?.observers?.size)

/** Whether a store, a reactive object or an observer can reach `node`. */
export const isReachable: Test = node => isWithin(node, isRoot)

const isTop: Test = node => !!node.owner || !node.links
const isInstance: Test = node => node.isInstance && !node.owner

/** Whether `node` is an instance of a class, or is reached only through instances. Their code may keep caches there. */
export const belongsToInstance: Test = node => !isWithin(node, isTop, isInstance)
