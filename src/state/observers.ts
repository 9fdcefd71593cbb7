import type { Splice } from '../kinds/kind'
import { linkBelow, unlinkIfUnreachable } from './linking'
import { extrasOf, type StateNode } from './node'
import type { Route } from './routes'

/** A splice of one node. Every write is one, and so is every list method. Its objects are originals. */
export interface Edit extends Splice {
  node: StateNode
  /** Set when the edit is best reported as one `replace` of the whole list, as a sort is. */
  isReorder?: boolean
}

/** Called just before an edit at or below a node. What it returns is called just after. */
export type Observer = (edit: Edit, routes: Route[]) => (() => void) | void

/** Takes part in the reads and writes below a root. `path` leads from there to the node. */
export interface Interceptor {
  /** Gives what a live read returns. */
  read?(path: unknown[], key: unknown, value: unknown): unknown
  /** May change the values that are added, which are still as the app gave them. Returns whether the edit goes ahead. */
  approve?(path: unknown[], edit: Edit): boolean
  after?(path: unknown[], edit: Edit): void
}

/** What something above a node wants of it. A node that nobody has an interest in never looks upwards. */
export const Interest = { edits: 1, writes: 2, reads: 4 } as const

/** Tells `observer` of each edit at or below `node`. Returns the function that stops it. */
export function observe(node: StateNode, observer: Observer): () => void {
  const observers = (extrasOf(node).observers ??= new Set())
  observers.add(observer)
  linkBelow(node, Interest.edits)
  return () => {
    observers.delete(observer)
    unlinkIfUnreachable(node)
  }
}

/** Adds an interceptor for everything below `root`. Returns the function that removes it. */
export function addInterceptor(root: StateNode, interceptor: Interceptor): () => void {
  const interceptors = (extrasOf(root).interceptors ??= new Set())
  interceptors.add(interceptor)
  if (interceptor.read) linkBelow(root, Interest.reads)
  if (interceptor.approve || interceptor.after) linkBelow(root, Interest.writes)
  return () => void interceptors.delete(interceptor)
}
