// The methods that go through a list, without a proxy's trap for each item. Live lists and views share them.
import { hasItem } from '../kinds/list'

/** A method of a list, before its arguments have been checked. */
export type ListMethod = (this: unknown, ...args: unknown[]) => unknown

/** What a method goes through. */
export interface Items {
  /** The items as they are stored. */
  stored: readonly unknown[]
  /** The form in which an item is handed out. */
  present(item: unknown, index: number): unknown
  /** The list that the method was called on. */
  list: unknown
}

/** Runs one built-in method on items. */
export type Iteration = (items: Items, ...args: unknown[]) => unknown

const builtIn = (name: string): ListMethod => Array.prototype[name as keyof unknown[]] as ListMethod

/** An empty list of the class that a built-in method would give its result. */
const emptyLike = (list: readonly unknown[]): unknown[] => builtIn('slice').call(list, 0, 0) as unknown[]

/**
 * For a method whose result holds no item, or only what the callback returned.
 * `map`, `filter` and the reducers have loops of their own, which take about a fifth less time.
 */
function visiting(name: string): Iteration {
  return ({ stored, present, list }, callback, self) =>
    builtIn(name).call(stored, (item: unknown, index: number) =>
      (callback as ListMethod).call(self, present(item, index), index, list),
    )
}

function finding(indexName: string): Iteration {
  return (items, callback, self) => {
    const index = visiting(indexName)(items, callback, self) as number
    return index < 0 ? undefined : items.present(items.stored[index], index)
  }
}

function reducing(name: string, step: 1 | -1): Iteration {
  return ({ stored, present, list }, callback, ...initial) => {
    const { length } = stored
    let hasTotal = initial.length > 0
    let total = initial[0]
    for (let index = step > 0 ? 0 : length - 1; index >= 0 && index < length; index += step) {
      if (!hasItem(stored, index)) continue
      const item = present(stored[index], index)
      total = hasTotal ? (callback as ListMethod)(total, item, index, list) : item
      hasTotal = true
    }
    // The built-in method has the error for an empty list.
    return hasTotal ? total : builtIn(name).call([], callback)
  }
}

const map: Iteration = ({ stored, present, list }, callback, self) => {
  const { length } = stored
  const result = emptyLike(stored)
  for (let index = 0; index < length; index++) {
    if (hasItem(stored, index))
      result[index] = (callback as ListMethod).call(self, present(stored[index], index), index, list)
  }
  result.length = length
  return result
}

const filter: Iteration = ({ stored, present, list }, callback, self) => {
  const { length } = stored
  const result = emptyLike(stored)
  for (let index = 0; index < length; index++) {
    if (!hasItem(stored, index)) continue
    const item = present(stored[index], index)
    if ((callback as ListMethod).call(self, item, index, list)) result[result.length] = item
  }
  return result
}

function* values({ stored, present }: Items): Generator<unknown> {
  for (let index = 0; index < stored.length; index++) yield present(stored[index], index)
}

/** The iteration for each built-in method that takes a callback, and for `values`, which is also the list's iterator. */
export const iterations = /* @__PURE__ */ (() => {
  const visitors = ['forEach', 'flatMap', 'some', 'every', 'findIndex', 'findLastIndex']
  return new Map<string, Iteration>([
    ...visitors.map((name): [string, Iteration] => [name, visiting(name)]),
    ['find', finding('findIndex')],
    ['findLast', finding('findLastIndex')],
    ['reduce', reducing('reduce', 1)],
    ['reduceRight', reducing('reduceRight', -1)],
    ['map', map],
    ['filter', filter],
    ['values', values],
  ])
})()

/** Whether an iteration can take these arguments. For bad ones, the built-in method has the better error. */
export const canIterate = (name: string, args: unknown[]): boolean => name === 'values' || typeof args[0] === 'function'

/** The name of the built-in list method that `value` is, if it is one. */
export function builtInNameOf(value: { name: string }): string | undefined {
  return value === builtIn(value.name) ? value.name : undefined
}
