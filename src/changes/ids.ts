import { findProperty, type Properties } from '../kinds/properties'
import { Computed } from '../signals/computed'
import { context } from '../signals/context'
import { nodes } from '../state/forms'
import { extrasOf } from '../state/node'
import { Interest } from '../state/observers'

type Item = Properties | null | undefined

/** Whether the item's id is a string, a number or missing, and cannot change unseen. */
function hasPlainId(item: Item): boolean {
  const node = nodes.get(item)
  if (!node?.isContainer || findProperty(node.data, 'id')?.get) return false
  return ['string', 'number', 'undefined'].includes(typeof item!.id)
}

/** Where each id first is in a list. There is no index unless every id is plain. */
function indexIds(list: Item[]): Map<string, number> | undefined {
  const indexes = new Map<string, number>()
  const isIndexed = list.every((item, index) => {
    if (!hasPlainId(item)) return false
    if (!indexes.has(`${item!.id}`)) indexes.set(`${item!.id}`, index)
    return true
  })
  return isIndexed ? indexes : undefined
}

/** The index that a list's readers share. With a search, each row's hook would depend on every id before its own. */
function sharedIndexOf(list: Item[]): Map<string, number> | undefined {
  const node = nodes.get(list)
  if (!context.tracker || context.overlay || node?.live !== list || node.interests & Interest.reads) return
  let index = node.extras?.idIndex?.deref()
  if (!index) {
    index = new Computed(() => indexIds(list), 'id')
    // Only its readers keep it, since it holds every item that it read.
    extrasOf(node).idIndex = new WeakRef(index)
  }
  return index.value
}

/** Where the first item with this id is, or -1. */
export function indexOfId(list: unknown[], id: string): number {
  const items = list as Item[]
  const indexes = sharedIndexOf(items)
  return indexes ? (indexes.get(id) ?? -1) : items.findIndex(item => `${item?.id}` === id)
}
