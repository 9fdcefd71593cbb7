// Finding again what was put in. An item is found by any of its forms, and a copy also by what it was made from.
import { getUntracked } from 'proxy-compare'
import { ABSENT, isObject } from '../kinds/kind'
import { childOf, handleOf, liveNodeOf, nodeOf, originalOf } from './forms'
import { extrasOf, weakRefTo, type StateNode } from './node'

/** What a copy of `value` has as its `source`. Live state is never copied, so it has none. */
export function sourceFor(value: unknown): object | undefined {
  if (!isObject(value) || liveNodeOf(value)) return
  const node = nodeOf(value)
  return node ? weakRefTo(node) : (handleOf(value)?.version ?? getUntracked(value) ?? value)
}

/** The key under which a `Map` or `Set` keeps `value`. */
export const keyFor = (node: StateNode, value: unknown): unknown => node.kind.normalizeKey(originalOf(value))

/** The key of the entry or member that `value` finds in a `Map` or `Set`. If there is none, the key that it would get. */
export function findKey(node: StateNode, value: unknown): unknown {
  const key = keyFor(node, value)
  const copies = node.extras?.copies
  return copies && node.get(key) === ABSENT ? (copies.get(sourceFor(value)) ?? key) : key
}

/** The keys of the cells that tell whether `value` finds something in a `Map` or `Set`. */
export function keysToFollow(node: StateNode, value: unknown): unknown[] {
  const key = keyFor(node, value)
  const source = node.kind.hasPaths ? undefined : sourceFor(value)
  return source && source !== key ? [key, source] : [key]
}

/** Keeps a `Set`'s table of copies up to date when `member` comes or goes. Returns its source, if it is a copy. */
export function indexCopy(set: StateNode, member: unknown): object | undefined {
  const source = childOf(member)?.source
  if (!source) return
  const copies = (extrasOf(set).copies ??= new Map<unknown, object>())
  if (set.get(member) !== ABSENT) copies.set(source, member as object)
  else if (copies.get(source) === member) copies.delete(source)
  return source
}

/** The methods of a list that look for an item. */
export type SearchName = 'includes' | 'indexOf' | 'lastIndexOf'

/** Runs a search on `items`, which may be in any form. The item itself wins over a copy of it. */
export function searchList(name: SearchName, items: readonly unknown[], value: unknown, ...range: unknown[]): unknown {
  const search = Array.prototype[name] as (this: unknown, ...args: unknown[]) => unknown
  const isMiss = (result: unknown): boolean => result === false || result === -1
  const original = originalOf(value)
  const direct = search.call(items, original, ...range)
  if (!isObject(value) || !isMiss(direct)) return direct
  const byForm = search.call(Array.from(items, originalOf), original, ...range)
  const source = sourceFor(value)
  if (!source || !isMiss(byForm)) return byForm
  return search.call(
    Array.from(items, item => nodeOf(item)?.source),
    source,
    ...range,
  )
}

/** Whether `name` is that of a method that looks for an item. */
export const isSearch = (name: string): name is SearchName => ['includes', 'indexOf', 'lastIndexOf'].includes(name)
