import { deeper } from '../errors'
import { membersOf } from '../signals/few'
import { forEachChild } from './linking'
import type { StateNode } from './node'
import type { Interceptor } from './observers'
import { isHintRight, linkBetween, type Link } from './parents'

/** One way down from an ancestor to a node. */
export interface Route {
  path: unknown[]
  /** The first container on the way that a path cannot look into, and the length of the path to it. */
  opaque?: { node: StateNode; length: number }
}

/** Whether a change to this node can only be reported as one `replace` of all of it. */
export const isOpaque = (node: StateNode): boolean => !node.kind.hasPaths || !!node.extras?.hasObjectKeys

/**
 * One pass mends every hint in a list, and costs about as much as this many searches. Always to mend would slow a loop
 * that shifts and edits in turn, and always to search, one that edits each row after a shift.
 */
const SEARCHES_PER_MENDING = 256
let searches = 0

/** The keys at which `parent` holds `child`. */
export function keysOf(link: Link, parent: StateNode, child: StateNode): unknown[] {
  if (isHintRight(link, parent, child)) return [link.key]
  if (link.count === 1 && Array.isArray(parent.known) && ++searches % SEARCHES_PER_MENDING) {
    link.key = Array.prototype.indexOf.call(parent.known, child.original)
    if (link.key !== -1) return [link.key]
  }
  const keys: unknown[] = []
  forEachChild(parent, (sibling, key) => {
    linkBetween(parent, sibling)!.key = key
    if (sibling === child) keys.push(key)
  })
  return keys
}

/** A dense graph has factorially many routes. After this many steps, each node is passed only once. */
const STEP_BUDGET = 1_000_000
const STEPS_PER_CYCLE = 1000

class RouteSearch {
  readonly routes = new Map<StateNode, Route[]>()
  /** Each node that has been passed, and whether it is on the present way up. */
  private readonly passed = new Map<StateNode, boolean>()
  private readonly keysUp: unknown[] = []
  private steps = 0

  /** `opaque` is the highest such node so far, and `opaqueDepth` is how far above the start it is. */
  climb(node: StateNode, depth: number, opaque?: StateNode, opaqueDepth = 0): void {
    const isOnTheWay = this.passed.get(node)
    this.steps += isOnTheWay ? STEPS_PER_CYCLE : 1
    if (isOnTheWay || (this.steps > STEP_BUDGET && this.passed.has(node))) return
    if (isOpaque(node)) {
      opaque = node
      opaqueDepth = depth
    }
    if (node.extras?.observers?.size || node.extras?.interceptors?.size) {
      this.add(node, {
        path: [...this.keysUp].reverse(),
        opaque: opaque && { node: opaque, length: depth - opaqueDepth },
      })
    }
    this.passed.set(node, true)
    for (const link of membersOf(node.links)) {
      const { parent } = link
      if (!parent) continue
      for (const key of keysOf(link, parent, node)) {
        this.keysUp.push(key)
        this.climb(parent, deeper(depth), opaque, opaqueDepth)
        this.keysUp.pop()
      }
    }
    this.passed.set(node, false)
  }

  private add(ancestor: StateNode, route: Route): void {
    const routes = this.routes.get(ancestor)
    if (routes) routes.push(route)
    else this.routes.set(ancestor, [route])
  }
}

/** Every route to `node` from each ancestor that has observers or interceptors. A cycle is not followed. */
export function routesTo(node: StateNode): Map<StateNode, Route[]> {
  const search = new RouteSearch()
  search.climb(node, 0)
  return search.routes
}

/** Each interceptor above `node`, with the first path from its root. */
export function interceptorsOf(node: StateNode): [Interceptor, unknown[]][] {
  const found: [Interceptor, unknown[]][] = []
  for (const [root, [{ path }]] of routesTo(node)) root.extras?.interceptors?.forEach(each => found.push([each, path]))
  return found
}

/** The keys that lead to `start` through its first parents, as text for a message. */
export function describePathTo(start: StateNode, ...more: unknown[]): string {
  const keys = more
  const passed = new Set([start])
  for (const node of passed) {
    const [link] = membersOf(node.links)
    const parent = node.owner ? undefined : link?.parent
    if (!parent || passed.has(parent)) break
    keys.unshift(keysOf(link, parent, node)[0])
    passed.add(parent)
  }
  return keys.map(String).join('.')
}
