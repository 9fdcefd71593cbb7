import { ambient } from './ambient'
import { Computed } from './computed'
import type { Container } from './containers'
import { INTERCEPTS_READS } from './links'
import { nodes } from './node'

/** Where each id is in a list. There is none if an id could change unseen, or is no plain text or number. */
export type IdIndex = Computed<Map<string, number> | undefined>

function indexIds(list: Container[]): Map<string, number> | undefined {
  const indexes = new Map<string, number>()
  for (const [i, item] of list.entries()) {
    const node = nodes.get(item)
    if (!node?.kind || node.mayRunAccessor('id') || !/string|number|undefined/.test(typeof item.id)) return
    if (!indexes.has(`${item.id}`)) indexes.set(`${item.id}`, i)
  }
  return indexes
}

/** The index that a list's readers share. With a search, each row's hook would depend on every id before its own. */
function sharedIndexOf(list: Container[]): Map<string, number> | undefined {
  const node = nodes.get(list)
  if (!ambient.tracker || ambient.hydrating || node?.live !== list || node.flags & INTERCEPTS_READS) return
  let index = node.idIndex?.deref()
  // Only its readers keep it, since it holds every item that it read.
  if (!index) node.idIndex = new WeakRef((index = new Computed(() => indexIds(list), 'id')))
  return index.value
}

/** Where the first item with this id is, or -1. */
export function indexOfId(list: Container[], id: string): number {
  const indexes = sharedIndexOf(list)
  return indexes ? (indexes.get(id) ?? -1) : list.findIndex(item => `${item?.id}` === id)
}
